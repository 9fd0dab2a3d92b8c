from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import toro_sim
from toro_sim.cli import options
from toro_sim.cli.output import note, print_json, say
from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import check_writable


def detect(
    image: Annotated[str, Argument(metavar="IMAGE", help="A PNG, a JPEG, a video, or a camera's index.")],
    rig: Annotated[Path | None, Option(metavar="FILE", help="A rig file; by default the simulator's rig.")] = None,
    annotate: Annotated[
        Path | None, Option(metavar="IMAGE", help="A PNG or JPEG to write, with what was found drawn on it.")
    ] = None,
    goal: Annotated[
        str | None, Option(metavar="FILE", help="A scene file, or a picture of the goal; needs -o or --json.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="SCENE", help="With --goal, the scene file to write.")
    ] = None,
    clearance: Annotated[float, Option(metavar="MM", help="The least clearance for that scene.")] = 0.0,
    tolerance: Annotated[
        float, Option(metavar="MM", help="Its least tolerance, with twice as many degrees for the yaw.")
    ] = 0.0,
    force: Annotated[bool, Option("--force", help="Write it even if something is doubtful or doubled.")] = False,
    at: Annotated[float | None, Option(metavar="SECONDS", help="Where in a video to look.")] = None,
    as_json: options.Json = False,
) -> None:
    """Find the objects in an overhead picture and, with a goal, write a scene to plan on."""
    from toro_sim.model.files.image_file import PICTURE_SUFFIXES, check_picture, save_picture
    from toro_sim.model.files.scene_file import scene_to_dict

    if output and output.suffix.lower() in PICTURE_SUFFIXES:
        raise InputError(f"-o names the scene to write; for the annotated picture use --annotate {output}")
    if (output and not goal) or (goal and not output and not as_json):
        raise InputError("a scene needs both a goal and a file to go to: --goal FILE -o SCENE")
    if output:
        check_writable(output, sources=(image, rig, goal, annotate))
    if annotate:
        check_picture(annotate, sources=(image, rig, goal))
    least = toro_sim.Tolerance(tolerance, 2 * tolerance)
    bench = toro_sim.load_rig(rig) if rig else toro_sim.default_rig()
    wanted = toro_sim.load_scene(goal) if goal and Path(goal).suffix.lower() == ".json" else None

    found = toro_sim.detect(options.source(image), bench, expecting=wanted, at=at)
    for text in found.notes:
        note(f"note: {text}")
    if annotate:
        save_picture(toro_sim.annotate(found), annotate)
    document = _document(found)
    if not as_json:
        _print(found)
    if goal:
        target = wanted or toro_sim.detect(options.source(goal), bench)
        for text in target.notes if isinstance(target, toro_sim.Detection) else ():
            note(f"note: {goal}: {text}")
        scene = toro_sim.measured_scene(found, target, clearance=clearance, tolerance=least, force=force)
        document["scene"] = scene_to_dict(scene)
        if output:
            toro_sim.save_scene(scene, output)
        if not as_json:
            near = f"{scene.tolerance.position:g} mm and {scene.tolerance.yaw:g} degrees"
            say(f"wrote {output}: {len(scene.objects)} objects, tolerance {near}, clearance {scene.clearance:g} mm")
    if as_json:
        print_json(document)
    elif annotate:
        say(f"wrote {annotate}")


def _document(found: "toro_sim.Detection") -> dict[str, Any]:
    return {
        "objects": [
            {"id": s.id, "color": s.kind.color, "shape": s.kind.name, "pose": s.pose, "error": asdict(s.error)}
            for s in found.objects
        ],
        "problems": [asdict(problem) for problem in found.problems],
        "markers": found.markers,
        "reprojection_error": round(found.reprojection_error, 3),
        "camera": [round(value, 1) + 0 for value in found.camera],
        "notes": found.notes,
    }


def _print(found: "toro_sim.Detection") -> None:
    width = max((len(seen.id) for seen in found.objects), default=0)
    if found.objects:
        say(f"{'object':<{width}}     x mm     y mm     yaw   error mm")
    for seen in found.objects:
        x, y, yaw = (round(value, 1) + 0 for value in seen.pose)
        say(f"{seen.id:<{width}} {x:8.1f} {y:8.1f} {yaw:7.1f} {seen.error.position:10.1f}")
    for problem in found.problems:
        say(f"{problem.kind}: {problem.reason}")
    say(summary(found))


def summary(found: "toro_sim.Detection") -> str:
    markers = f"markers {', '.join(map(str, found.markers))}" if found.markers else "no markers"
    return (
        f"{len(found.objects)} objects; {markers}; camera {found.camera[2]:.0f} mm above the table; "
        f"reprojection error {found.reprojection_error:.2f} px"
    )
