from pathlib import Path
from typing import Annotated, Any

import gymnasium
from typer import Argument, Option

import toro_sim
from toro_sim.cli import options
from toro_sim.cli.output import print_json, progress_bar, say
from toro_sim.model.errors import InputError
from toro_sim.planners.options import DEFAULT_TIME_LIMIT


def collect(
    scene: Annotated[Path | None, Argument(metavar="[SCENE]", help="A scene file.")] = None,
    scenario: options.Scenario = None,
    objects: options.Objects = None,
    shape: options.ShapeName = None,
    density: options.Density = None,
    overlap: options.Overlap = None,
    planner: Annotated[str, Option(metavar="NAME", help="A planner, or your module:name.")] = "optimal",
    episodes: Annotated[int, Option(metavar="N", help="One for each seed.")] = 100,
    seed: options.Seed = 0,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    env: Annotated[str, Option(metavar="ID", help="Any of toro-sim's environments.")] = "ToroTabletop-v0",
    physics: options.Physics = True,
    pixels: Annotated[bool, Option("--pixels", help="Keep the overhead camera's pictures too.")] = False,
    randomize: options.Randomize = False,
    dataset_id: Annotated[str, Option(metavar="ID", help="Minari's name for it.")] = "toro/demonstrations-v0",
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FOLDER", help="The datasets' root; by default Minari's own.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write a planner's demonstrations as a Minari dataset. Ctrl-C keeps the episodes so far."""
    if env not in (known := [name for name in gymnasium.registry if name.startswith("ToroTabletop")]):
        raise InputError(f"unknown environment {env!r}; choose from {', '.join(known)}")
    chosen: dict[str, Any] = {
        "scene": scene and str(scene.resolve()),
        "scenario": scenario,
        "objects": objects,
        "shape": shape,
    }
    chosen |= {"density": density, "overlap": overlap, "physics": physics, "pixels": pixels, "randomize": randomize}
    with (
        gymnasium.make(env, **{key: value for key, value in chosen.items() if value is not None}) as played,
        progress_bar("episodes", transient=True) as bar,
    ):
        task = bar.add_task("", total=episodes)
        folder = toro_sim.collect(
            dataset_id,
            played,
            planner=planner,
            episodes=episodes,
            seed=seed,
            time_limit=time_limit,
            root=output,
            on_episode=lambda: bar.advance(task),
        )
    if as_json:
        print_json({"dataset_id": dataset_id, "path": str(folder)})
    else:
        say(f"wrote {folder}")
        say(f"load it with minari.load_dataset({dataset_id!r})" + f" and MINARI_DATASETS_PATH={output}" * bool(output))
