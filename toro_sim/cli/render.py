from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import toro_sim
from toro_sim.cli import options
from toro_sim.cli.output import note, print_json, say
from toro_sim.model.errors import InputError


def render(
    scene: Annotated[Path, Argument(metavar="SCENE", help="A scene file.")],
    output: Annotated[Path, Option("--output", "-o", metavar="IMAGE", help="A PNG or JPEG to write.")],
    view: Annotated[str, Option(metavar="overhead|side", help="The rig's camera, or a view of the arm.")] = "overhead",
    size: Annotated[str, Option(metavar="WxH", help="In pixels.")] = "1920x1080",
    randomize: Annotated[bool, Option("--randomize", help="Vary the light, the camera's pose and its noise.")] = False,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Save the overhead camera's picture of a scene's start."""
    from toro_sim.model.files.image_file import check_picture, save_picture
    from toro_sim.world.camera import OVERHEAD, camera_for

    check_picture(output, sources=(scene,))
    try:
        width, height = map(int, size.lower().split("x"))
    except ValueError:
        raise InputError(f"--size needs a width and a height, such as 1280x720, not {size!r}") from None
    loaded = toro_sim.load_scene(scene)
    camera = camera_for(view, loaded, (width, height))
    if view == "overhead" and camera.eye != OVERHEAD.eye:
        note(f"note: the camera was centred {camera.eye[2]:.0f} mm above the table to see the whole workspace")
    save_picture(toro_sim.photograph(loaded, view, camera.size, randomize=randomize, seed=seed).rgb, output)
    if as_json:
        eye = None if randomize else camera.eye
        print_json({"image": str(output), "size": camera.size, "eye": eye, "matrix": camera.matrix.tolist()})
    else:
        say(f"wrote {output}")
