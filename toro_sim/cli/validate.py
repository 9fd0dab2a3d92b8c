from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import toro_sim
from toro_sim.cli import options
from toro_sim.cli.output import note, print_json, progress_bar, say


def validate(
    plan: Annotated[Path, Argument(metavar="PLAN", help="A plan file.")],
    video: Annotated[Path | None, Option(metavar="FILE", help="A GIF or MP4 of the run in physics.")] = None,
    video_speed: Annotated[float, Option(metavar="X", help="Times as fast as the arm.")] = 4.0,
    geometry_only: Annotated[bool, Option("--geometry-only", help="For tables that are not the uArm's.")] = False,
    force: Annotated[bool, Option("--force", help="Run physics even after a failed check.")] = False,
    unfinished: options.Unfinished = False,
    as_json: options.Json = False,
) -> None:
    """Check a plan's geometry and reach, then run it in physics."""
    loaded = toro_sim.load_plan(plan)
    with progress_bar("actions", transient=True) as bar:
        task = bar.add_task("", total=loaded.action_count)
        result = toro_sim.validate(
            loaded,
            geometry_only=geometry_only,
            force=force,
            unfinished=unfinished,
            video=video,
            video_speed=video_speed,
            on_action=lambda: bar.advance(task),
        )
    if as_json:
        print_json({"valid": result.valid, "fault": result.fault and asdict(result.fault), **asdict(result)})
    else:
        for stage, fault in result.stages.items():
            say(f"{stage}: {'ok' if fault is None else f'FAILED, {fault}'}")
        if result.valid and result.execution_seconds is not None:
            aim = "last place" if unfinished else "goal"
            say(
                f"{loaded.action_count} actions in {result.execution_seconds:.1f} s; every object within "
                f"{result.position_error:.2f} mm and {result.yaw_error:.2f} degrees of its {aim}"
            )
        if video and "physics" in result.stages:
            say(f"wrote {video}")
    if result.fault:
        unfilmed = video and "physics" not in result.stages
        note(f"error: {plan} is not valid: {result.fault}" + ("; no video, as physics did not run" if unfilmed else ""))
        raise Exit(1)
