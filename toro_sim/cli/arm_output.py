"""What `replay` and `run` print while the arm works, and when it has finished or stopped."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from typer import Exit

import toro_sim
from toro_sim.cli.output import describe, note, print_json, say
from toro_sim.model.errors import InputError, ToroError
from toro_sim.model.fault import Fault


class Commentary:
    def __init__(self) -> None:
        self._total = 0

    def plan(self, plan: "toro_sim.Plan", done: int) -> None:
        self._total = plan.action_count
        note("the plan passes geometry, reach and physics" + (f"; {done} of its actions are done" if done else ""))
        for number, action in enumerate(plan.actions[done:], start=done + 1):
            note(describe(number, action))

    def action(self, number: int, action: "toro_sim.Action") -> None:
        note(f"[{number}/{self._total}] {action.object} -> {action.to}")


def conclude(work: Callable[[], "toro_sim.Outcome"], journal: Path | None, way_on: str, *, as_json: bool) -> None:
    """Do the work and report on it. `way_on` says how to go on after a stop."""
    try:
        outcome = work()
    except InputError:
        raise
    except (ToroError, KeyboardInterrupt) as error:
        fault = _fault(error)
        if as_json:
            print_json({"finished": False, "fault": asdict(fault)})
        note(f"error: {fault}")
        if journal and fault.kind not in ("invalid_plan", "declined"):
            _note_state(journal, way_on)
        raise Exit(1) from None
    if as_json:
        print_json({"finished": True, "fault": None, **asdict(outcome)})
        return
    plans = f" in {outcome.plans} plans" if outcome.plans > 1 else ""
    say(f"finished: {outcome.actions} actions{plans}, {outcome.missed_grasps} missed grasps")
    predicted, measured = outcome.predicted_seconds, outcome.measured_seconds
    say(f"predicted {predicted:.1f} s, measured {measured:.1f} s ({measured / (predicted or 1) - 1:+.1%})")
    if outcome.timing:
        say(f"fitted: {formula(outcome.timing)}")


def formula(timing: "toro_sim.Timing") -> str:
    return f"a command takes {timing.motion:.3f} x motion + {timing.waiting:.3f} x waiting + {timing.overhead:.3f} s"


def _fault(error: BaseException) -> Fault:
    if isinstance(error, toro_sim.ArmFaultError):
        return error.fault
    if isinstance(error, KeyboardInterrupt):
        return Fault("interrupted", "stopped by Ctrl-C")
    return Fault("invalid_plan" if isinstance(error, toro_sim.InvalidPlanError) else "no_plan", str(error))


def _note_state(path: Path, way_on: str) -> None:
    from toro_sim.hardware.journal import Journal

    with suppress(InputError):
        journal = Journal.load(path)
        if journal.plan and not journal.finished:
            load = f"; {journal.action.object!r} may hang from the cup" if journal.airborne else ""
            note(f"{journal.done} of {journal.plan.action_count} actions are done{load}; {way_on}")
