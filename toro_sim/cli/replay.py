from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import toro_sim
from toro_sim.cli import options
from toro_sim.cli.arm_output import Commentary, conclude
from toro_sim.cli.output import print_json, say
from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import check_writable


class Found(StrEnum):
    pick = "pick"
    place = "place"


def replay(
    plan: Annotated[Path, Argument(metavar="PLAN", help="A plan file.")],
    port: options.Port = None,
    rig: options.ArmRig = None,
    speed: options.ArmSpeed = None,
    yes: options.Yes = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Print the G-code, and open no port.")] = False,
    firmware: Annotated[
        str | None, Option(metavar="3.2|4.10", help="For --dry-run; by default the rig's, or 4.10.")
    ] = None,
    resume: Annotated[bool, Option("--resume", help="Go on from the journal.")] = False,
    restart: Annotated[bool, Option("--restart", help="Discard a journal that is half done.")] = False,
    found: Annotated[Found | None, Option(help="For --resume: where you have stood a lost object.")] = None,
    camera: options.LiveCamera = None,
    journal: Annotated[Path | None, Option(metavar="FILE", help="By default PLAN.journal.")] = None,
    retries: options.Retries = 2,
    unfinished: options.Unfinished = False,
    as_json: options.Json = False,
) -> None:
    """Validate a plan, then run it on the arm. Ctrl-C stops it, holding."""
    loaded = toro_sim.load_plan(plan)
    if dry_run:
        if resume:
            raise InputError("--dry-run lists the whole plan; leave --resume out")
        lines = toro_sim.gcode(loaded, rig=rig, firmware=firmware, speed=speed, unfinished=unfinished)
        if as_json:
            print_json({"gcode": lines})
        for line in () if as_json else lines:
            say(line)
        return
    if firmware:
        raise InputError("--firmware is for --dry-run; a connected arm tells its own")
    journal = journal or plan.with_name(f"{plan.name}.journal")
    check_writable(journal, sources=(plan, rig))
    commentary = Commentary()
    work = partial(
        toro_sim.replay,
        loaded,
        port,
        rig=rig,
        speed=speed,
        journal=journal,
        resume=resume,
        restart=restart,
        found=found.value if found else None,
        camera=None if camera is None else options.source(camera),
        retries=retries,
        unfinished=unfinished,
        yes=yes,
        on_plan=commentary.plan,
        on_action=commentary.action,
    )
    conclude(work, journal, "go on with --resume", as_json=as_json)
