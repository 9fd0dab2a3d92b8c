"""What an experiment is given, and what it finds."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import TypeVar

from toro_sim.model.plan import Plan
from toro_sim.model.scene import Scene
from toro_sim.planners.options import Options
from toro_sim.planners.registry import run_planner

Row = dict[str, float | str | None]
"""By column. None stands for a figure that the paper does not give, or a run that did not finish."""
PAPER = "paper"
"""Begins the name of each column that holds the paper's figures."""
_T = TypeVar("_T")


@dataclass(frozen=True)
class Settings:
    quick: bool
    seed: int
    solver: str

    def either(self, quick: _T, full: _T) -> _T:
        return quick if self.quick else full

    def seeds(self, quick: int, full: int) -> range:
        return range(self.seed, self.seed + self.either(quick, full))

    def options(self, time_limit: float) -> Options:
        return Options(time_limit, self.seed, self.solver)

    def plan(self, scene: Scene, planner: str, time_limit: float) -> Plan:
        return run_planner(scene, planner, self.options(time_limit), check=True)


@dataclass(frozen=True)
class Panel:
    """A plot of `columns` against the first column of the rows."""

    label: str
    columns: Sequence[str]
    log: bool = False


@dataclass(frozen=True)
class Finding:
    name: str
    title: str
    method: str
    paper: str
    """What the paper reports."""
    rows: list[Row]
    panels: Sequence[Panel]


def mean(values: Iterable[float | None]) -> float | None:
    """None if any is missing: the mean of those that finished would flatter a slow method."""
    listed = list(values)
    return None if not listed or None in listed else fmean(value or 0.0 for value in listed)
