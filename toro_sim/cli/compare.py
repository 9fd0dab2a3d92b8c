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
_WIDEST = 200


def compare(
    scenes: Annotated[list[Path] | None, Argument(metavar="[SCENE...]", help="Scene files.")] = None,
    scenario: options.Scenario = None,
    objects: options.Objects = None,
    shape: options.ShapeName = None,
    density: options.Density = None,
    overlap: options.Overlap = None,
    planners: Annotated[
        str, Option(metavar="A,B", help="Planners to play, or your own module:name.")
    ] = "optimal,greedy,random",
    episodes: Annotated[int | None, Option(metavar="N", help="By default 3, or 1 for each file.")] = None,
    seed: options.Seed = 0,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    physics: options.Physics = True,
    cost: Annotated[
        str | None, Option(metavar="GRASP,RELEASE,MOVE", help="Your cost constants; adds a cost column.")
    ] = None,
    solver: options.Solver = DEFAULT_SOLVER,
    perception: Annotated[bool, Option("--perception", help="Plan from the camera's pictures alone.")] = False,
    randomize: options.Randomize = False,
    buffers: options.BufferChoice = None,
    objective: options.ObjectiveName = "distance",
    regret: Annotated[bool, Option(help="Seek each scene's optimum even if 'optimal' is not played.")] = True,
    workers: Annotated[
        int | None, Option(metavar="N", help="Processes; by default one a core. 0 plays in this one.")
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Play on this Dask cluster.")] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FOLDER", help="For CSV, JSON and a report; a run resumes from it."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Play planners and baselines on the same scenes in the simulator."""
    from toro_sim.experiments.execution import cores
    from toro_sim.experiments.exports import comparison_to_dict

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
            regret=regret,
            workers=cores() if workers is None else workers,
            scheduler=scheduler,
            output=output,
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
        print_json(comparison_to_dict(comparison))
    else:
        _print_table(comparison, ", from pixels" * perception + ", randomized" * randomize, with_cost=cost is not None)
    if output:
        note(f"wrote report.html, episodes.csv and results.json in {output}")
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

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column("planner", overflow="fold")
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
    console = Console(highlight=False)
    console.width = console.width if console.is_terminal else _WIDEST
    console.print(table)
    for result in comparison.results:
        if result.regret_episodes and (result.mean_regret or result.planner != "optimal"):
            say(
                f"regret of {result.planner}: {result.mean_regret_actions:+.1f} actions, "
                f"{result.mean_regret_distance:+.0f} mm, cost {result.mean_regret:+.2f}, "
                f"against {result.regret_episodes} proven optima"
            )
    if any(0 < result.success_rate < 1 for result in comparison.results):
        say("some episodes failed, so these means are not over the same scenes")
    for result in comparison.results:
        if result.planner == "optimal":
            proven = "episodes followed one proven plan to the end" if setting else "plans proven optimal"
            say(f"optimal: {result.proven_optimal} of {result.episodes} {proven}")
