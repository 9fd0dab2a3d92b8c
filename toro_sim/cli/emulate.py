import signal
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Option

import toro_sim
from toro_sim.cli import options
from toro_sim.cli.output import note


def emulate(
    scene: Annotated[Path | None, Option(metavar="FILE", help="A scene or a plan; by default a bare table.")] = None,
    firmware: Annotated[str, Option(metavar="3.2|4.10", help="Whose protocol and quirks to show.")] = "4.10",
    speed: Annotated[float, Option(metavar="X", help="Times as fast as a real arm, if the computer keeps up.")] = 1.0,
    camera: Annotated[
        Path | None, Option(metavar="PIPE", help="Where to make the named pipe that gives the camera's pictures.")
    ] = None,
    fault: options.Faults = None,
    randomize: Annotated[bool, Option("--randomize", help="Vary the light, the camera's pose and its noise.")] = False,
    seed: options.Seed = 0,
    table_height: Annotated[float, Option(metavar="MM", help="The firmware's z with the cup on the table.")] = 0.0,
    wrist_gain: Annotated[
        float | None, Option(metavar="G", help="Degrees turned for each one told; by default 1 on 3.2, -1 on 4.10.")
    ] = None,
) -> None:
    """Serve a simulated uArm on a pseudo-terminal until Ctrl-C. The first line of output is its port."""
    from toro_sim.model.files.documents import located, read_document

    table = None
    if scene:
        with located(scene):
            is_plan = "actions" in read_document(scene)
        table = toro_sim.load_plan(scene).scene if is_plan else toro_sim.load_scene(scene)
    with toro_sim.Emulator(
        table,
        firmware,
        speed,
        faults=fault or (),
        seed=seed,
        camera=camera,
        randomize=randomize,
        table_height=table_height,
        wrist_gain=wrist_gain,
    ) as emulator:
        earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            _attend(emulator)
        signal.signal(signal.SIGTERM, earlier)
        for name, pose in emulator.poses().items():
            note(f"{name} ends at {pose}")


def _attend(emulator: "toro_sim.Emulator") -> None:
    """Tell of each new port, and of what goes wrong on the table."""
    port, told = emulator.port, 0
    print(port, flush=True)
    note(f"note: the camera is {emulator.camera}")
    while True:
        time.sleep(0.05)
        if emulator.port != port:
            port = emulator.port
            print(port, flush=True)
        for incident in emulator.incidents[told:]:
            note(f"{incident.kind}: {incident.reason}")
            told += 1
