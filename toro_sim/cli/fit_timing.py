from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import toro_sim
from toro_sim.cli import options
from toro_sim.cli.arm_output import formula
from toro_sim.cli.output import print_json, say


def fit_timing(
    journals: Annotated[list[Path], Argument(metavar="JOURNAL...", help="Journals of runs on one arm.")],
    rig: Annotated[Path | None, Option(metavar="FILE", help="A rig file to keep the model in.")] = None,
    as_json: options.Json = False,
) -> None:
    """Fit the arm's timing model to measured runs."""
    timing = toro_sim.fit_timing(journals)
    if rig:
        bench = toro_sim.load_rig(rig)
        toro_sim.save_rig(replace(bench, arm=replace(bench.arm, timing=timing)), rig)
    if as_json:
        print_json(asdict(timing))
        return
    say(formula(timing))
    if rig:
        say(f"wrote {rig}")
