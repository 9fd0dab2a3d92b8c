from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import toro_sim
from toro_sim.cli import options
from toro_sim.cli.detect import summary
from toro_sim.cli.output import note, print_json, say
from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import check_writable
from toro_sim.model.shapes import Point, as_point


def calibrate(
    more_photos: Annotated[list[Path] | None, Argument(metavar="[PHOTO...]", help="More photos for --lens.")] = None,
    output: Annotated[
        Path, Option("--output", "-o", metavar="RIG", help="The rig file to write, or to update if it exists.")
    ] = Path("rig.json"),
    rig: Annotated[Path | None, Option(metavar="FILE", help="Start from this rig file instead.")] = None,
    scene: Annotated[
        Path | None, Option(metavar="FILE", help="Take the workspace, slots and objects from a scene.")
    ] = None,
    sheet: Annotated[
        Path | None, Option(metavar="PDF", help="The sheet to write; with no other job, RIG-sheet.pdf.")
    ] = None,
    paper: Annotated[str, Option(metavar="a4|letter", help="For the sheet.")] = "a4",
    lens: Annotated[
        list[Path] | None, Option(metavar="PHOTO", help="Fit the lens: photos of the board, a folder, or a video.")
    ] = None,
    point: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN,ROW=X,Y",
            help="A pixel and its place in mm. Give four or more, for a table without markers.",
        ),
    ] = None,
    camera_height: Annotated[
        float | None, Option(metavar="MM", help="Above the table, for a camera whose lens is not fitted.")
    ] = None,
    colors: Annotated[
        str | None, Option(metavar="IMAGE", help="Learn the colours from a picture, a video or a camera.")
    ] = None,
    color_at: Annotated[
        list[str] | None, Option(metavar="NAME=COLUMN,ROW", help="For --colors: a pixel on a top face.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write or update a rig file, and the printable sheet for its table."""
    from toro_sim.vision.rig import PointPair

    photos = [*(lens or ()), *(more_photos or ())]
    if color_at and not colors:
        raise InputError("--color-at needs the picture: add --colors IMAGE")
    if not (sheet or photos or point or colors or camera_height is not None):
        sheet = output.with_name(f"{output.stem}-sheet.pdf")
    check_writable(output, sources=(scene, colors, sheet, *photos))
    base = rig or (output if output.is_file() else None)
    simulated = toro_sim.default_rig()
    bench = before = toro_sim.load_rig(base) if base else simulated
    report: dict[str, Any] = {"rig": str(output)}
    lines = []

    if scene:
        bench = bench.for_scene(toro_sim.load_scene(scene))
    if photos:
        fitted = toro_sim.fit_lens(photos)
        bench = replace(bench, lens=fitted, camera_height=None)
        report["lens_error"] = fitted.error
        size = f"{fitted.size[0]}x{fitted.size[1]}"
        lines.append(f"lens: {size}, focal length {fitted.focal[0]:.1f} px, reprojection error {fitted.error:.2f} px")
    if camera_height is not None:
        if bench.lens not in (None, simulated.lens):
            raise InputError("--camera-height is for a rig without a lens; with one, each picture gives the height")
        bench = replace(bench, lens=None, camera_height=camera_height)
    if point:
        pairs = [_halves("--point", text, "412,230=150,-200") for text in point]
        points = tuple(PointPair(_point("--point", pixel), _point("--point", table)) for pixel, table in pairs)
        # The simulator's lens and markers say nothing about the bench that these pixels came from.
        own_lens = None if bench.lens == simulated.lens else bench.lens
        own_markers = () if bench.markers == simulated.markers else bench.markers
        bench = replace(bench, points=points, markers=own_markers, lens=own_lens)
    if colors:
        spots = [_halves("--color-at", text, "red=812,440") for text in color_at or ()]
        source = options.source(colors)
        bench = toro_sim.learn_colors(source, bench, [(name, _point("--color-at", at)) for name, at in spots])
        found = toro_sim.detect(source, bench)
        for text in (*found.notes, *(doubt.reason for doubt in found.doubts)):
            note(f"note: {text}")
        report |= {"objects": len(found.objects), "reprojection_error": round(found.reprojection_error, 3)}
        lines.append(f"with the learned colours: {summary(found)}")
    if sheet:
        report |= {"sheet": str(sheet), "pages": toro_sim.save_sheet(bench, sheet, paper)}
        lines.append(f"wrote {sheet}: {report['pages']} pages; print them at 100%, not fitted to the page")
    if base == output and bench == before:
        lines.append(f"{output} is unchanged")
    else:
        toro_sim.save_rig(bench, output)
        lines.append(f"wrote {output}")
    if as_json:
        print_json(report)
    else:
        for line in lines:
            say(line)


def _halves(option: str, text: str, example: str) -> tuple[str, str]:
    left, equals, right = text.rpartition("=")
    if not equals:
        raise InputError(f"{option} takes the form {example}, not {text!r}")
    return left.strip(), right


def _point(option: str, text: str) -> Point:
    try:
        values = tuple(map(float, text.split(",")))
    except ValueError:
        raise InputError(f"{option} needs two numbers with a comma between, not {text!r}") from None
    return as_point(f"{option} {text}", values)
