from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import toro_sim
from toro_sim.cli import options
from toro_sim.cli.output import describe, say
from toro_sim.model.files.atomic import check_writable
from toro_sim.planners.options import DEFAULT_SOLVER, DEFAULT_TIME_LIMIT

_PLANNERS = (
    "optimal, tsp, tsp:lkh, splice, fvs-single, fvs-all, greedy or random. The fvs planners take a method after a "
    "colon: ilp-constraint or ilp-enumerate, and fvs-single also msch, mch or mdh."
)


class Buffers(StrEnum):
    slots = "slots"


def plan(
    scene: Annotated[Path, Argument(metavar="SCENE", help="A scene or, with --goal, a TRLB arrangement.")],
    goal: Annotated[Path | None, Option(metavar="FILE", help="The TRLB arrangement to reach.")] = None,
    planner: Annotated[str, Option(metavar="NAME", help=_PLANNERS)] = "optimal",
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    buffers: Annotated[Buffers, Option(help="Where objects may wait.")] = Buffers.slots,
    seed: options.Seed = 0,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="PLAN", help="The file to write; else actions are listed."),
    ] = None,
    solver: options.Solver = DEFAULT_SOLVER,
    as_json: options.Json = False,
) -> None:
    """Plan for a scene. Ctrl-C gives the best plan so far."""
    from toro_sim.model.files.documents import to_text
    from toro_sim.model.files.plan_file import plan_to_dict

    if output:
        check_writable(output, sources=(scene, goal))
    problem = toro_sim.load_arrangements(scene, goal) if goal else toro_sim.load_scene(scene)
    found = toro_sim.plan(problem, planner, time_limit, seed, solver=solver)
    if output:
        toro_sim.save_plan(found, output)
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
    if output:
        say(f"wrote {output}")
