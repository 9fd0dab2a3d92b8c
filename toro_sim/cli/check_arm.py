from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Option

import toro_sim
from toro_sim.cli import options
from toro_sim.cli.output import print_json, say
from toro_sim.model.files.atomic import check_writable


def check_arm(
    port: options.Port = None,
    rig: Annotated[Path, Option(metavar="FILE", help="The rig file to write, or to update.")] = Path("rig.json"),
    as_json: options.Json = False,
) -> None:
    """Guide a first slow run that finds the table's height, the wrist's direction and the pump's waits."""
    check_writable(rig)
    checked = toro_sim.check_arm(port, rig if rig.exists() else None)
    toro_sim.save_rig(checked, rig)
    arm = checked.arm
    if as_json:
        print_json({"rig": str(rig), "arm": asdict(arm)})
        return
    say(f"table at z = {arm.table_height:g} mm; wrist direction {arm.wrist_direction}, scale {arm.wrist_scale:g}")
    say(f"waits: {arm.grip_seconds:g} s to grip, {arm.release_seconds:g} s to let go; grasp check: {arm.grasp_check}")
    say(f"opening the port again {'keeps the pump running' if arm.keeps_pump else 'stops the pump'}")
    say(f"wrote {rig}; give it to replay and run as --rig {rig}")
