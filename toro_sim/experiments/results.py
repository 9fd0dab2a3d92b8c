"""What a comparison measured."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import fmean

from toro_sim.experiments.intervals import mean_interval

MEASURES = {"actions": "actions", "distance": "distance mm", "execution_seconds": "execution s"}


@dataclass(frozen=True)
class Episode:
    """One planner on one scene. `failure` is empty on success.

    The regrets are its actions, distance and cost less those of the optimum. They are None unless it succeeded and
    that optimum is proven.
    """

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
    regret_actions: int | None = None
    regret_distance: float | None = None
    regret: float | None = None


@dataclass(frozen=True)
class Summary:
    """One planner over all its episodes.

    Planning time is the mean of all; the other means are over those that succeeded, since giving up early
    would look cheap, and are None if none did. Those of the regrets are over `regret_episodes`.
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
    regret_episodes: int = 0
    mean_regret_actions: float | None = None
    mean_regret_distance: float | None = None
    mean_regret: float | None = None


@dataclass(frozen=True)
class Difference:
    """A planner's `measure` less the baseline's, over the scenes that both solved, with its 95% interval."""

    planner: str
    baseline: str
    measure: str
    pairs: int
    mean: float
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Comparison:
    """`notes` say which scenes had to be played without physics, and why."""

    episodes: tuple[Episode, ...]
    notes: tuple[str, ...]

    @property
    def results(self) -> list[Summary]:
        return [_summarize(episodes) for episodes in self._by_planner()]

    @property
    def differences(self) -> list[Difference]:
        """Of each planner from the first."""
        found, groups = [], self._by_planner()
        for episodes in groups[1:]:
            pairs = [(a, b) for a, b in zip(episodes, groups[0], strict=False) if not a.failure and not b.failure]
            for measure in MEASURES if pairs else ():
                interval = mean_interval([getattr(a, measure) - getattr(b, measure) for a, b in pairs])
                found.append(Difference(episodes[0].planner, groups[0][0].planner, measure, len(pairs), *interval))
        return found

    def _by_planner(self) -> list[list[Episode]]:
        planners = dict.fromkeys(episode.planner for episode in self.episodes)
        return [[episode for episode in self.episodes if episode.planner == planner] for planner in planners]


def _summarize(episodes: list[Episode]) -> Summary:
    solved = [episode for episode in episodes if not episode.failure]

    def mean(measure: Callable[[Episode], float | None]) -> float | None:
        values = [value for value in map(measure, solved) if value is not None]
        return fmean(values) if values else None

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
        regret_episodes=sum(episode.regret is not None for episode in episodes),
        mean_regret_actions=mean(lambda episode: episode.regret_actions),
        mean_regret_distance=mean(lambda episode: episode.regret_distance),
        mean_regret=mean(lambda episode: episode.regret),
    )
