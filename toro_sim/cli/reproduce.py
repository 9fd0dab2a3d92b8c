from pathlib import Path
from typing import Annotated

from typer import Option

import toro_sim
from toro_sim.cli import options
from toro_sim.cli.output import note, print_json, say
from toro_sim.planners.options import DEFAULT_SOLVER

_NAMES = "Some of labeled, unlabeled, fvs-size, fvs-degree, fvs-count, solve-time and scenarios."


def reproduce(
    output: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="Where to write.")] = Path("reproduction"),
    quick: Annotated[bool, Option("--quick", help="Fewer and smaller instances: minutes, not hours.")] = False,
    only: Annotated[str | None, Option(metavar="A,B", help=_NAMES)] = None,
    seed: options.Seed = 0,
    solver: options.Solver = DEFAULT_SOLVER,
    as_json: options.Json = False,
) -> None:
    """Run the paper's experiments, and write tables and plots beside its figures."""
    from toro_sim.experiments.paper.report import REPORT

    findings = toro_sim.reproduce(
        output,
        quick=quick,
        only=None if only is None else options.names(only),
        seed=seed,
        solver=solver,
        on_start=lambda name: note(f"running {name}"),
    )
    if as_json:
        keys = ("name", "title", "method", "paper", "rows")
        print_json({"experiments": [{key: getattr(finding, key) for key in keys} for finding in findings]})
    else:
        say(f"wrote {output / REPORT}, with a CSV table and a plot for each experiment")
