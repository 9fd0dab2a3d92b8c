"""The paper's three hardware experiments as seeded scenes: a fixed goal layout and a rule for the starts."""

from functools import cache

from toro_sim.assets import SCENARIOS
from toro_sim.model import generators
from toro_sim.model.errors import InputError
from toro_sim.model.files.scene_loading import load_scene
from toro_sim.model.scene import Scene

DEFAULT_SCENARIO = 3
_STARTS = {
    1: generators.scattered_clear_of_goals,
    2: generators.scattered_with_cycle,
    3: generators.permuted_within_shapes,
}


@cache
def _layout(scenario: int) -> Scene:
    return load_scene(SCENARIOS / f"{scenario}.json")


def scenario_scene(scenario: int, seed: int = 0) -> Scene:
    """One instance of a scenario.

    1. Four cylinders, scattered; no start overlaps a goal.
    2. Four cylinders and four cubes, scattered so that at least one needs a buffer.
    3. Twelve objects lined up by shape; within each shape, every colour changes place.
    """
    if scenario not in _STARTS:
        raise InputError(f"scenario must be 1, 2 or 3, not {scenario!r}")
    return _STARTS[scenario](_layout(int(scenario)), generators.random_generator(seed))
