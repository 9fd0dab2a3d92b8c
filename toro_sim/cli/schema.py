from typing import Annotated, Literal

from typer import Argument

import toro_sim
from toro_sim.cli.output import print_json


def schema(kind: Annotated[Literal["scene", "plan"], Argument(help="Which files.")] = "scene") -> None:
    """Print the JSON Schema of scene or plan files."""
    print_json(toro_sim.json_schema(kind))
