"""Plays planners on the same seeded scenes."""

import logging
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path

from toro_sim.envs.sources import scene_source
from toro_sim.experiments.contenders import Contender
from toro_sim.experiments.execution import played
from toro_sim.experiments.exports import save_csv, save_json
from toro_sim.experiments.ledger import Ledger, key_of, settings_of
from toro_sim.experiments.results import Comparison, Episode
from toro_sim.experiments.trials import Conditions, Played, Trial, staged
from toro_sim.model.buffers import Buffers
from toro_sim.model.cost import Cost
from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.randomization import IDEAL, Randomization, as_randomization
from toro_sim.model.scene import Scene
from toro_sim.planners.options import DEFAULT_SOLVER, DEFAULT_TIME_LIMIT, Objective, Options
from toro_sim.scenarios import DEFAULT_SCENARIO

_log = logging.getLogger(__name__)

DEFAULT_PLANNERS = ("optimal", "greedy", "random")
DEFAULT_EPISODES = 3


def compare(
    scenes: Scene | FilePath | Sequence[Scene | FilePath] = (),
    *,
    scenario: int | None = None,
    objects: int | None = None,
    shape: str | None = None,
    density: float | None = None,
    overlap: bool | None = None,
    planners: Sequence[str] = DEFAULT_PLANNERS,
    episodes: int | None = None,
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    physics: bool = True,
    cost: Cost | None = None,
    on_progress: Callable[[int, int], None] | None = None,
    solver: str = DEFAULT_SOLVER,
    perception: bool = False,
    randomize: Randomization | bool = False,
    buffers: Buffers | None = None,
    objective: Objective = "distance",
    regret: bool = False,
    workers: int = 0,
    scheduler: str | None = None,
    output: FilePath | None = None,
) -> Comparison:
    """Play each planner on given scenes, a scenario (by default 3) or random scenes.

    Episode k uses `seed` + k for the scene and the planner. `episodes` counts for each given scene, where it
    defaults to 1; otherwise to 3. A scene that the arm cannot handle is played without physics, and noted. A name
    may be `module:name`, for a planner or a policy of your own. One that has no plan, crashes or overruns fails its
    episode. `on_progress` gets the episodes done and their total.

    `perception` and `randomize` are the environment's. All planners meet the same light, camera and run of slips.
    `buffers` and `objective` are those of `plan`; buffers on the table are played in the continuous environment.
    `regret` seeks each scene's optimum even where no episode of "optimal" gives it.

    Episodes are played in this process, in that many `workers`, or on the Dask cluster at `scheduler`. The folder
    `output` gets them as they come, and the reports at the end; those that it has already are not played again.
    """
    if isinstance(scenes, Scene | str | PathLike):
        scenes = [scenes]
    contenders = [Contender.named(name) for name in dict.fromkeys(planners)]
    if not contenders:
        raise InputError("name at least one planner")
    options = Options(time_limit, seed, solver, objective)
    conditions = Conditions(options, physics, cost or Cost(), perception, as_randomization(randomize), buffers)
    if perception and not physics:
        raise InputError("perception needs physics, since the camera looks at the simulated table")
    if episodes is None:
        episodes = 1 if scenes else DEFAULT_EPISODES
    if episodes < 1:
        raise InputError(f"episodes must be 1 or more, not {episodes}")
    if workers < 0:
        raise InputError(f"workers must be 0 or more, not {workers}")

    ideal = not perception and conditions.randomize == IDEAL
    seeks = regret and objective == "distance" and not (ideal and "optimal" in planners)
    rounds: list[list[Trial]] = []
    generated = f"{objects} random objects" if objects else f"scenario {scenario or DEFAULT_SCENARIO}"
    for number, given in enumerate(scenes or [None], start=1):
        name = f"scene {number}" if isinstance(given, Scene) else str(given or generated)
        source = scene_source(scenario, given, objects, shape, density, overlap)
        if not staged(source, seed, conditions)[0].objects:
            raise InputError(f"{name}: the scene has no objects, so there is nothing to compare")
        for one in range(seed, seed + episodes):
            trials = [
                Trial(who, name, source, one, conditions, filmed=bool(output and not rounds)) for who in contenders
            ]
            rounds.append(trials + [Trial(Contender("optimal"), name, source, one, conditions, reference=True)] * seeks)

    ledger = None if output is None else Ledger(Path(output), conditions)
    results = _results(rounds, ledger, workers, scheduler, on_progress or (lambda done, total: None))
    listed = (episode for some in results for episode in _with_regret(some, len(contenders), ideal=ideal))
    notes = {result.episode.scene: result.note for some in results[::-1] for result in some if result.note}
    comparison = Comparison(tuple(listed), tuple(notes.values())[::-1])
    if output is not None:
        from toro_sim.experiments.report.page import save_page

        save_json(comparison, Path(output) / "results.json")
        save_csv(comparison, Path(output) / "episodes.csv")
        save_page(comparison, results[0], settings_of(conditions), Path(output) / "report.html")
    return comparison


def _results(
    rounds: list[list[Trial]],
    ledger: Ledger | None,
    workers: int,
    scheduler: str | None,
    report: Callable[[int, int], None],
) -> list[list[Played]]:
    keys = [[key_of(trial) for trial in trials] for trials in rounds]
    wanted = {
        key: trial for row, trials in zip(keys, rounds, strict=True) for key, trial in zip(row, trials, strict=True)
    }
    results = {key: result for key, result in ledger.known.items() if key in wanted} if ledger else {}
    if results:
        _log.info("%d of %d episodes were played before, and are kept", len(results), len(wanted))
    report(len(results), len(wanted))
    with closing(played([trial for key, trial in wanted.items() if key not in results], workers, scheduler)) as ends:
        for trial, result in ends:
            results[key_of(trial)] = result
            if ledger:
                ledger.add(trial, result)
            report(len(results), len(wanted))
    return [[results[key] for key in row] for row in keys]


def _with_regret(results: list[Played], count: int, *, ideal: bool) -> list[Episode]:
    """The first `count` episodes on one scene. Any further one is a reference."""
    episodes = [result.episode for result in results]
    best = next((e for e in episodes[0 if ideal else count :] if e.planner == "optimal" and e.proven_optimal), None)
    return [
        replace(
            e,
            regret_actions=e.actions - best.actions,
            regret_distance=round(e.distance - best.distance, 6) + 0,
            regret=round(e.cost - best.cost, 9) + 0,
        )
        if best and not e.failure
        else e
        for e in episodes[:count]
    ]
