from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import toro_sim
from toro_sim.cli import options
from toro_sim.cli.output import note, print_json, say
from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import check_writable, replacing

_SUFFIXES = (".png", ".jpg", ".jpeg")


def render(
    scene: Annotated[Path, Argument(metavar="SCENE", help="A scene file.")],
    output: Annotated[Path, Option("--output", "-o", metavar="IMAGE", help="A PNG or JPEG to write.")],
    view: Annotated[str, Option(metavar="overhead|side", help="The rig's camera, or a view of the arm.")] = "overhead",
    size: Annotated[str, Option(metavar="WxH", help="In pixels.")] = "1920x1080",
    as_json: options.Json = False,
) -> None:
    """Save the overhead camera's picture of a scene's start."""
    from PIL import Image

    from toro_sim.world.camera import OVERHEAD, camera_for

    if output.suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot write {output}: a picture's name must end in {', '.join(_SUFFIXES)}")
    check_writable(output, sources=(scene,))
    try:
        width, height = map(int, size.lower().split("x"))
    except ValueError:
        raise InputError(f"--size needs a width and a height, such as 1280x720, not {size!r}") from None
    loaded = toro_sim.load_scene(scene)
    camera = camera_for(view, loaded, (width, height))
    if view == "overhead" and camera.eye != OVERHEAD.eye:
        note(f"note: the camera was centred {camera.eye[2]:.0f} mm above the table to see the whole workspace")
    picture = toro_sim.photograph(loaded, view, camera.size)
    with replacing(output) as scratch:
        Image.fromarray(picture.rgb).save(scratch, quality=95)
    if as_json:
        print_json({"image": str(output), "size": camera.size, "eye": camera.eye, "matrix": camera.matrix.tolist()})
    else:
        say(f"wrote {output}")
