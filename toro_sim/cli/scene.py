from pathlib import Path
from typing import Annotated

from typer import Option

import toro_sim
from toro_sim.cli import options
from toro_sim.cli.output import say


def scene(
    scenario: options.Scenario = None,
    objects: options.Objects = None,
    shape: options.ShapeName = None,
    density: options.Density = None,
    overlap: options.Overlap = None,
    unlabeled: Annotated[bool, Option("--unlabeled", help="Objects of one shape may take each other's goals.")] = False,
    seed: options.Seed = 0,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="SCENE", help="The file to write; by default it is printed."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write a scenario of the paper, or a random scene."""
    from toro_sim.envs.sources import scene_source
    from toro_sim.model.files.documents import to_text
    from toro_sim.model.files.scene_file import scene_to_dict
    from toro_sim.model.generators import grouped_by_shape

    made = scene_source(scenario, None, objects, shape, density, overlap)(seed)
    if unlabeled:
        made = grouped_by_shape(made)
    if output:
        toro_sim.save_scene(made, output)
    if as_json or not output:
        print(to_text(scene_to_dict(made)))
    else:
        say(f"wrote {output}: {len(made.objects)} objects")
