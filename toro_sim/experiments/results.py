"""What a comparison measured."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import fmean


@dataclass(frozen=True)
class Episode:
    """One planner on one scene. `failure` is empty on success."""

    planner: str
    scene: str
    seed: int
    physics: bool
    failure: str
    actions: int
    distance: float
    cost: float
    execution_seconds: float
    planning_seconds: float
    proven_optimal: bool


@dataclass(frozen=True)
class Summary:
    """One planner over all its episodes.

    Planning time is the mean of all; the other means are over those that succeeded, since giving up early
    would look cheap, and are None if none did.
    """

    planner: str
    episodes: int
    success_rate: float
    mean_actions: float | None
    mean_distance: float | None
    mean_cost: float | None
    mean_execution_seconds: float | None
    mean_planning_seconds: float
    proven_optimal: int


@dataclass(frozen=True)
class Comparison:
    """`notes` say which scenes had to be played without physics, and why."""

    episodes: tuple[Episode, ...]
    notes: tuple[str, ...]

    @property
    def results(self) -> list[Summary]:
        planners = dict.fromkeys(episode.planner for episode in self.episodes)
        return [_summarize([e for e in self.episodes if e.planner == planner]) for planner in planners]


def _summarize(episodes: list[Episode]) -> Summary:
    solved = [episode for episode in episodes if not episode.failure]

    def mean(measure: Callable[[Episode], float]) -> float | None:
        return fmean(map(measure, solved)) if solved else None

    return Summary(
        planner=episodes[0].planner,
        episodes=len(episodes),
        success_rate=len(solved) / len(episodes),
        mean_actions=mean(lambda episode: episode.actions),
        mean_distance=mean(lambda episode: episode.distance),
        mean_cost=mean(lambda episode: episode.cost),
        mean_execution_seconds=mean(lambda episode: episode.execution_seconds),
        mean_planning_seconds=fmean(episode.planning_seconds for episode in episodes),
        proven_optimal=sum(episode.proven_optimal for episode in episodes),
    )
