import toro_sim
from toro_sim.cli import options
from toro_sim.cli.output import print_json, say
from toro_sim.planners.options import DEFAULT_TIME_LIMIT


def slots(
    scene: options.SceneFile,
    goal: options.GoalFile = None,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: options.Json = False,
) -> None:
    """Find the fewest buffer slots that allow any plan."""
    count = toro_sim.fewest_slots(options.scene(scene, goal), time_limit)
    if as_json:
        print_json({"fewest_slots": count.slots, "bound": count.bound, "proven": count.is_minimum})
    elif count.is_minimum:
        say(f"fewest slots: {count.slots}, proven")
    else:
        say(f"fewest slots: from {count.bound} to {count.slots}; more time may settle it")
