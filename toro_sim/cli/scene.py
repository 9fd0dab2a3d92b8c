from pathlib import Path
from typing import Annotated

from typer import Option

import toro_sim
from toro_sim.cli import options
from toro_sim.cli.output import say
from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import check_writable


def scene(
    scenario: options.Scenario = None,
    objects: options.Objects = None,
    shape: options.ShapeName = None,
    density: options.Density = None,
    overlap: options.Overlap = None,
    unlabeled: Annotated[bool, Option("--unlabeled", help="Objects of one shape may take each other's goals.")] = False,
    seed: options.Seed = 0,
    source: Annotated[
        Path | None, Option("--from", metavar="FILE", help="A JSON, YAML or CSV file to convert.")
    ] = None,
    table: Annotated[Path | None, Option(metavar="SCENE", help="With --from: gives all but the objects.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="With --from: a code page, such as cp1252.")] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="SCENE", help="The file to write; by default it is printed."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write a scenario of the paper, a random scene, or a file in its clean form."""
    from toro_sim.envs.sources import scene_source
    from toro_sim.model.files.documents import to_text
    from toro_sim.model.files.scene_file import scene_to_dict
    from toro_sim.model.generators import grouped_by_shape

    if source is None and (table or encoding):
        raise InputError("--table and --encoding go with --from")
    if output:
        check_writable(output, sources=(source, table))
    given = toro_sim.load_scene(source, encoding=encoding, table=table) if source else None
    made = scene_source(scenario, given, objects, shape, density, overlap)(seed)
    if unlabeled:
        made = grouped_by_shape(made)
    if output:
        toro_sim.save_scene(made, output)
    if as_json or not output:
        print(to_text(scene_to_dict(made)))
    else:
        say(f"wrote {output}: {len(made.objects)} objects")
