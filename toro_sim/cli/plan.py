from pathlib import Path
from typing import Annotated

from typer import Option

import toro_sim
from toro_sim.arm.motion import PUMP_SECONDS
from toro_sim.cli import options
from toro_sim.cli.output import describe, say
from toro_sim.model.files.atomic import check_writable
from toro_sim.planners.options import DEFAULT_SOLVER, DEFAULT_TIME_LIMIT

_PLANNERS = (
    "optimal, tsp, tsp:lkh, splice, fvs-single, fvs-all, greedy or random. The fvs planners take a method after a "
    "colon: ilp-constraint or ilp-enumerate, and fvs-single also msch, mch or mdh."
)


def plan(
    scene: options.SceneFile,
    goal: options.GoalFile = None,
    planner: Annotated[str, Option(metavar="NAME", help=_PLANNERS)] = "optimal",
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    buffers: options.BufferChoice = None,
    slots: Annotated[int | None, Option(metavar="N", help="Use only the scene's first N slots, or lay out N.")] = None,
    objective: options.ObjectiveName = "distance",
    grasp_seconds: Annotated[float, Option(metavar="S", help="For time: the wait at each grasp.")] = PUMP_SECONDS,
    release_seconds: Annotated[float, Option(metavar="S", help="For time: the wait at each release.")] = PUMP_SECONDS,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the plan as PNG, JPEG, SVG or PDF.")] = None,
    seed: options.Seed = 0,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="PLAN", help="The file to write; else actions are listed."),
    ] = None,
    solver: options.Solver = DEFAULT_SOLVER,
    as_json: options.Json = False,
) -> None:
    """Plan for a scene. Ctrl-C gives the best plan so far."""
    from toro_sim.experiments.plan_plot import check_plot
    from toro_sim.model.files.documents import to_text
    from toro_sim.model.files.plan_file import plan_to_dict

    if output:
        check_writable(output, sources=(scene, goal))
    if plot:
        check_plot(plot, sources=(scene, goal, output))
    found = toro_sim.plan(
        options.scene(scene, goal),
        planner,
        time_limit,
        seed,
        solver=solver,
        buffers=buffers,
        slots=slots,
        objective=objective,
        grasp_seconds=grasp_seconds,
        release_seconds=release_seconds,
    )
    if output:
        toro_sim.save_plan(found, output)
    if plot:
        toro_sim.plot_plan(found, plot)
    if as_json:
        print(to_text(plan_to_dict(found)))
        return
    if not output:
        for number, action in enumerate(found.actions, start=1):
            say(describe(number, action))
    say(f"{found.status}: {found.action_count} actions, {found.distance:.1f} mm, planned in {found.seconds:.2f} s")
    if found.bounds and found.status != "optimal":
        actions, distance = found.bounds.action_count, found.bounds.distance
        gap = f"; gap {found.distance / distance - 1:.2%}" if actions == found.action_count and distance else ""
        say(f"proven lower bounds: {actions} actions, {distance:.1f} mm{gap}")
    if found.predicted_seconds is not None:
        say(f"predicted time on the arm: {found.predicted_seconds:.1f} s")
    for path in filter(None, (output, plot)):
        say(f"wrote {path}")
