from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import toro_sim
from toro_sim.cli import options
from toro_sim.cli.arm_output import Commentary, conclude
from toro_sim.cli.output import note
from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import check_writable
from toro_sim.planners.options import DEFAULT_TIME_LIMIT

_AS_FAST_AS_IT_CAN = 1000.0


def run(
    goal: Annotated[Path | None, Argument(metavar="[GOAL]", help="A scene file, of which the goals count.")] = None,
    scenario: options.Scenario = None,
    camera: options.LiveCamera = None,
    port: options.Port = None,
    rig: options.ArmRig = None,
    speed: options.ArmSpeed = None,
    planner: Annotated[str, Option(metavar="NAME", help="As for toro plan.")] = "optimal",
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    seed: options.Seed = 0,
    tolerance: Annotated[
        float, Option(metavar="MM", help="How near counts as in place, with twice as many degrees for the yaw.")
    ] = 2.0,
    look_every: Annotated[int, Option(metavar="N", help="Actions between looks; 0 looks only after a plan.")] = 1,
    most_plans: Annotated[int, Option(metavar="N", help="Give up after this many plans.")] = 10,
    journal: Annotated[Path | None, Option(metavar="FILE", help="With --camera, by default run.journal.")] = None,
    retries: options.Retries = 2,
    yes: options.Yes = False,
    firmware: Annotated[str | None, Option(metavar="3.2|4.10", help="The emulator's; by default 4.10.")] = None,
    fault: options.Faults = None,
    as_json: options.Json = False,
) -> None:
    """Look, plan, validate, act and look again, until all goals are filled. Without --camera, on the emulator."""
    from toro_sim.world.slots import playable_slots

    if goal and scenario is not None:
        raise InputError("choose one of a scene file and --scenario")
    if camera is None and port:
        raise InputError("--port needs --camera too: an index, or the pipe of `toro emulate --camera`")
    if camera is not None and (firmware or fault):
        raise InputError("--firmware and --fault are for the emulated bench, which is used without --camera")
    if camera is not None and not goal and scenario is None:
        raise InputError("give the goal: a scene file, or --scenario")
    scene = toro_sim.load_scene(goal) if goal else toro_sim.scenario_scene(3 if scenario is None else scenario, seed)
    journal = journal or (None if camera is None else Path("run.journal"))
    if journal:
        check_writable(journal, sources=(goal, rig))
    commentary = Commentary()
    with ExitStack() as stack:
        eyes: str | int | Path
        if camera is None:
            note("note: without --camera, arm and camera are emulated; the clock runs as fast as it can")
            scene = scene.with_slots(playable_slots(scene, in_view=True))
            bench = toro_sim.Emulator(scene, firmware or "4.10", _AS_FAST_AS_IT_CAN, faults=fault or (), seed=seed)
            stack.enter_context(bench)
            eyes, port, yes = bench.camera, bench.port, True
        else:
            eyes = options.source(camera)
        work = partial(
            toro_sim.run,
            scene,
            eyes,
            port,
            rig=rig,
            speed=speed,
            planner=planner,
            time_limit=time_limit,
            seed=seed,
            tolerance=toro_sim.Tolerance(tolerance, 2 * tolerance),
            look_every=look_every,
            most_plans=most_plans,
            journal=journal,
            retries=retries,
            yes=yes,
            on_plan=commentary.plan,
            on_action=commentary.action,
        )
        conclude(work, journal, "the same command goes on from there", as_json=as_json)
