import toro_sim
from toro_sim.cli.output import say


def warm_up() -> None:
    """Compile the planners' loops now, not during the first large plan."""
    toro_sim.warm_up()
    say("the planners' loops are compiled")
