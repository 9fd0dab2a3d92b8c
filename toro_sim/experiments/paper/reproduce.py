"""Runs the paper's experiments and keeps what they find."""

import os
import platform
from collections.abc import Callable, Sequence
from pathlib import Path

from toro_sim.experiments.paper import graphs, overlaps, scenarios, tours
from toro_sim.experiments.paper.finding import Finding, Settings
from toro_sim.experiments.paper.report import REPORT, save_finding, save_report
from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath, check_writable
from toro_sim.planners.options import DEFAULT_SOLVER, Options
from toro_sim.planners.paper.ilp import solver_name

_EXPERIMENTS: dict[str, Callable[[Settings], Finding]] = {
    "labeled": tours.labeled,
    "unlabeled": tours.unlabeled,
    "fvs-size": graphs.by_size,
    "fvs-degree": graphs.by_degree,
    "fvs-count": graphs.counts,
    "solve-time": overlaps.solve_times,
    "scenarios": scenarios.in_physics,
}


def reproduce(
    folder: FilePath,
    *,
    quick: bool = False,
    only: Sequence[str] | None = None,
    seed: int = 0,
    solver: str = DEFAULT_SOLVER,
    on_start: Callable[[str], None] | None = None,
) -> list[Finding]:
    """Write a CSV table and a plot for each experiment into `folder`, and `report.md` with all of them.

    Each is saved as soon as it ends. `quick` takes fewer and smaller instances. `on_start` gets each one's name.
    """
    names = list(dict.fromkeys(_EXPERIMENTS if only is None else only))
    for name in names or [""]:
        if name not in _EXPERIMENTS:
            raise InputError(f"unknown experiment {name!r}; choose from {', '.join(_EXPERIMENTS)}")
    settings = Settings(quick, Options(seed=seed).seed, solver_name(solver))
    target = Path(folder)
    try:
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from error
    check_writable(target / REPORT)
    introduction = (
        f"The {'quick' if quick else 'full'} setting, from seed {seed}, with {settings.solver} on {os.cpu_count()} "
        f"{platform.machine()} cores. The paper is Han, Stiffler, Krontiris, Bekris and Yu, *Complexity Results and "
        "Fast Methods for Optimal Tabletop Rearrangement with Overhand Grasps*; it ran Concorde and Gurobi 6.5 on an "
        "i7-6900K. An empty cell is a figure that it does not give, or a run that did not finish."
    )
    findings = []
    for name in names:
        if on_start:
            on_start(name)
        findings.append(_EXPERIMENTS[name](settings))
        save_finding(findings[-1], target)
        save_report(findings, introduction, target)
    return findings
