"""Options that several commands take."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import toro_sim
from toro_sim.model.buffers import Buffers
from toro_sim.planners.options import Objective

SceneFile = Annotated[Path, Argument(metavar="SCENE", help="A scene or, with --goal, a TRLB arrangement.")]
GoalFile = Annotated[Path | None, Option(metavar="FILE", help="The TRLB arrangement to reach.")]
BufferChoice = Annotated[
    Buffers | None, Option(help="Where objects may wait; by default in the scene's slots or, with none, on the table.")
]
ObjectiveName = Annotated[
    Objective, Option(help="The fewest actions and then least distance, or the arm's least time.")
]
Scenario = Annotated[int | None, Option(metavar="1|2|3", help="One of the paper's scenarios; by default 3.")]
Objects = Annotated[int | None, Option(metavar="N", help="A random scene with this many objects.")]
ShapeName = Annotated[
    str | None,
    Option("--shape", metavar="SHAPE", help="For random scenes: cylinder, cube, box, polygon or mixed."),
]
Density = Annotated[
    float | None,
    Option(metavar="D", help="For random scenes: the share of the workspace that objects cover."),
]
Overlap = Annotated[
    bool | None, Option("--overlap/--no-overlap", help="For random scenes: whether starts may overlap goals.")
]
Seed = Annotated[int, Option(metavar="S", help="Fixes all random choices.")]
TimeLimit = Annotated[float, Option(metavar="SECONDS", help="For each plan; the best so far is then returned.")]
Solver = Annotated[str, Option(metavar="NAME", help="The PuLP solver for the paper's integer programs.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Physics = Annotated[bool, Option(help="Without it, the rules alone are played.")]
Randomize = Annotated[bool, Option("--randomize", help="Vary light, camera pose and noise; miss grasps and misplace.")]
Unfinished = Annotated[bool, Option("--unfinished", help="Allow a plan that leaves goals open.")]
Port = Annotated[str | None, Option("--port", metavar="PORT", help="The arm's serial port; by default it is found.")]
ArmRig = Annotated[Path | None, Option(metavar="FILE", help="A rig file, with the settings of toro check-arm.")]
ArmSpeed = Annotated[float | None, Option(metavar="MM/S", help="The cup's, up to 100; by default the rig's, or 50.")]
Yes = Annotated[bool, Option("--yes", "-y", help="Start without asking.")]
Retries = Annotated[int, Option(metavar="N", help="Further tries after a missed grasp.")]
LiveCamera = Annotated[str | None, Option(metavar="INDEX|PIPE", help="A camera, or the pipe of toro emulate.")]
Faults = Annotated[
    list[str] | None,
    Option(
        metavar="KIND[:N|:P%]",
        help="For the emulator to inject, on the Nth occasion or on a share of them: lost, late, garbled, stray, "
        "power, reboot, unplug, miss, drop or nudge. May be repeated.",
    ),
]


def scene(path: Path, goal: Path | None) -> "toro_sim.Scene":
    return toro_sim.load_arrangements(path, goal) if goal else toro_sim.load_scene(path)


def source(text: str) -> str | int:
    """A file's name or, for a number that names no file, a camera's index."""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 9 and not Path(text).is_file() else text


def names(text: str) -> list[str]:
    """The entries of an option such as `--planners a,b`."""
    return [name.strip() for name in text.split(",") if name.strip()]
