"""Predicted against measured time, and the timing model that fits the measurements."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass

import numpy as np

from toro_sim.hardware.journal import Journal
from toro_sim.hardware.journal_file import Timed
from toro_sim.model.arm_settings import Timing
from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.shapes import Floats

_LEAST_COMMANDS = 8
"""Those of one pick-and-place, about."""
_NOISE = 0.05
"""Seconds. Larger misses, such as a wait for a lost reply, count for less and less."""


@dataclass(frozen=True)
class Outcome:
    """A finished run, with all that came before a resume. The seconds are those of the commands that ran, retries
    included; time spent looking, planning and asking is not. `timing` is fitted to them, if they are enough.
    """

    actions: int
    plans: int
    missed_grasps: int
    predicted_seconds: float
    measured_seconds: float
    timing: Timing | None


def outcome(journal: Journal, model: Timing) -> Outcome:
    timed = journal.timed
    return Outcome(
        actions=journal.placed,
        plans=journal.plans,
        missed_grasps=journal.misses,
        predicted_seconds=round(sum(model.seconds(one.motion, one.waiting) for one in timed), 3),
        measured_seconds=round(sum(one.seconds for one in timed), 3),
        timing=_fit(timed) if len(timed) >= _LEAST_COMMANDS else None,
    )


def fit_timing(journals: FilePath | Iterable[FilePath]) -> Timing:
    """The timing model that fits the commands in these journals best. A rig keeps it as `arm.timing`."""
    paths = journals if isinstance(journals, Iterable) and not isinstance(journals, str) else [journals]
    timed = [one for path in paths for one in Journal.load(path).timed]
    if len(timed) < _LEAST_COMMANDS:
        raise InputError(
            f"a fit needs {_LEAST_COMMANDS} timed commands, and there are {len(timed)}; run a whole action"
        )
    return _fit(timed)


def _fit(timed: Sequence[Timed]) -> Timing:
    from scipy.optimize import least_squares

    nominal = np.array([(one.motion, one.waiting, 1.0) for one in timed])
    seconds = np.array([one.seconds for one in timed])

    def misses(model: Floats) -> Floats:
        return np.asarray(nominal @ model - seconds)

    fit = least_squares(misses, astuple(Timing()), bounds=(0, 1000), loss="soft_l1", f_scale=_NOISE)
    return Timing(*(round(value, 4) for value in fit.x.tolist()))
