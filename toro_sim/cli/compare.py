from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text
from typer import Argument, Exit, Option

import toro_sim
from toro_sim.cli import options
from toro_sim.cli.output import note, one_line, print_json, progress_bar, say
from toro_sim.experiments.results import Comparison
from toro_sim.model.errors import InputError
from toro_sim.planners.options import DEFAULT_SOLVER, DEFAULT_TIME_LIMIT

_FAILURES_SHOWN = 10


def compare(
    scenes: Annotated[list[Path] | None, Argument(metavar="[SCENE...]", help="Scene files.")] = None,
    scenario: options.Scenario = None,
    objects: options.Objects = None,
    shape: options.ShapeName = None,
    density: options.Density = None,
    overlap: options.Overlap = None,
    planners: Annotated[str, Option(metavar="A,B", help="Planners to play.")] = "optimal,greedy,random",
    episodes: Annotated[int | None, Option(metavar="N", help="By default 3, or 1 for each file.")] = None,
    seed: options.Seed = 0,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    physics: Annotated[bool, Option(help="Without it, the rules alone are played.")] = True,
    cost: Annotated[
        str | None, Option(metavar="GRASP,RELEASE,MOVE", help="Your cost constants; adds a cost column.")
    ] = None,
    solver: options.Solver = DEFAULT_SOLVER,
    perception: Annotated[bool, Option("--perception", help="Plan from the camera's pictures alone.")] = False,
    randomize: Annotated[
        bool, Option("--randomize", help="Vary light, camera pose and noise; miss grasps and misplace.")
    ] = False,
    buffers: options.BufferChoice = None,
    objective: options.ObjectiveName = "distance",
    as_json: options.Json = False,
) -> None:
    """Play planners and baselines on the same scenes in the simulator."""
    bar = progress_bar("episodes")
    task = bar.add_task("")

    def advance(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        bar.start()  # only now, so that bad input gets its one line and no bar

    try:
        comparison = toro_sim.compare(
            scenes or (),
            scenario=scenario,
            objects=objects,
            shape=shape,
            density=density,
            overlap=overlap,
            planners=options.names(planners),
            episodes=episodes,
            seed=seed,
            time_limit=time_limit,
            physics=physics,
            cost=None if cost is None else _parse_cost(cost),
            on_progress=advance,
            solver=solver,
            perception=perception,
            randomize=randomize,
            buffers=buffers,
            objective=objective,
        )
    finally:
        if bar.live.is_started:
            bar.stop()

    for text in comparison.notes:
        note(f"note: {text}")
    failures = [episode for episode in comparison.episodes if episode.failure]
    for episode in failures[:_FAILURES_SHOWN]:
        note(f"{episode.planner} failed on {episode.scene}, seed {episode.seed}: {episode.failure}")
    if len(failures) > _FAILURES_SHOWN:
        note(f"and {len(failures) - _FAILURES_SHOWN} more failures; --json lists all")
    if as_json:
        print_json({"results": [asdict(result) for result in comparison.results], **asdict(comparison)})
    else:
        _print_table(comparison, ", from pixels" * perception + ", randomized" * randomize, with_cost=cost is not None)
    if len(failures) == len(comparison.episodes):
        raise Exit(1)


def _parse_cost(text: str) -> "toro_sim.Cost":
    try:
        grasp, release, move = map(float, text.split(","))
    except ValueError:
        raise InputError(f"--cost needs three numbers, such as 0.5,0.5,0.001, not {text!r}") from None
    return toro_sim.Cost(grasp, release, move)


def _print_table(comparison: Comparison, setting: str, *, with_cost: bool) -> None:
    names = list(dict.fromkeys(episode.scene for episode in comparison.episodes))
    modes = {episode.physics for episode in comparison.episodes}
    how = "in physics" if all(modes) else f"{'partly ' if any(modes) else ''}without physics (estimated execution time)"
    what = names[0] if len(names) == 1 else f"{len(names)} scenes"
    say(f"{what}, {how}{setting}; means of the successful episodes")

    table = Table("planner", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    headings = ["success", "actions", "distance mm", "execution s", "planning s"]
    for heading in headings + ["cost"] * with_cost:
        table.add_column(heading, justify="right")
    for result in comparison.results:
        means = [
            (result.mean_actions, 1),
            (result.mean_distance, 0),
            (result.mean_execution_seconds, 1),
            (result.mean_planning_seconds, 3),
            *[(result.mean_cost, 2)] * with_cost,
        ]
        table.add_row(
            Text(one_line(result.planner)),
            f"{round(result.success_rate * result.episodes)}/{result.episodes}",
            *("-" if value is None else f"{value:.{digits}f}" for value, digits in means),
        )
    Console(highlight=False).print(table)
    if any(0 < result.success_rate < 1 for result in comparison.results):
        say("some episodes failed, so these means are not over the same scenes")
    for result in comparison.results:
        if result.planner == "optimal":
            proven = "episodes followed one proven plan to the end" if setting else "plans proven optimal"
            say(f"optimal: {result.proven_optimal} of {result.episodes} {proven}")
