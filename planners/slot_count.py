"""The fewest buffer slots that allow any plan."""

import math
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import NamedTuple

from toro_sim.model.errors import NoPlanError
from toro_sim.model.scene import Scene
from toro_sim.model.scene_check import check_scene
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.digraph import Graph, cyclic_components, restricted
from toro_sim.planners.feedback.reduction import greedy_fvs
from toro_sim.planners.groups.counting import LARGEST, Counting
from toro_sim.planners.options import DEFAULT_TIME_LIMIT, Options
from toro_sim.planners.problem import Problem
from toro_sim.planners.routes.running_buffer import RunningBuffer


class SlotCount(NamedTuple):
    """There is a plan with `slots` slots, and none with fewer than `bound`."""

    slots: int
    bound: int

    @property
    def is_minimum(self) -> bool:
        return self.slots == self.bound


def fewest_slots(scene: Scene, time_limit: float = DEFAULT_TIME_LIMIT) -> SlotCount:
    """How many slots `scene` needs if nothing waits on the table, whatever slots it has. Those in use count."""
    deadline = Deadline(Options(time_limit).time_limit)
    check_scene(scene)
    return count_slots(Problem(scene), deadline)


def count_slots(problem: Problem, deadline: Deadline) -> SlotCount:
    graph, held = dict(enumerate(problem.blockers)), problem.held.keys()
    count = _labeled(graph, held, deadline.share(0.3) if problem.groups else deadline)
    if problem.groups:

        def suffice(slots: int, limit: Deadline) -> bool:
            counting = Counting(problem, slots)
            return counting.possible(counting.left, counting.parked, math.inf, limit)

        bound = _labeled(restricted(graph, problem.loners), (), deadline.share(0.3)).bound
        count = SlotCount(count.slots, max(len(held), bound))
        if problem.size <= LARGEST:
            count = _narrowed(count, suffice, deadline)
    return count if problem.certain else count._replace(bound=len(held))


def too_few_slots(problem: Problem, deadline: Deadline) -> NoPlanError:
    """For a problem that its slots have been shown not to do for."""
    given, count = len(problem.slots), count_slots(problem, deadline.share(0.8))
    having = f"with {given} buffer slot{'' if given == 1 else 's'}"
    enough = f"{count.slots} would be enough; or let objects wait on the table"
    if not problem.certain:
        return NoPlanError(f"no plan found {having}: {enough}")
    needed = max(count.bound, given + 1)
    return NoPlanError(f"no plan exists {having}: the scene needs at least {needed}, and {enough}")


def _labeled(graph: Graph, held: Collection[int], deadline: Deadline) -> SlotCount:
    """Strongly connected components are cleared one after another, unless objects in slots tie them together."""
    count = SlotCount(len(held), len(held))
    for part in [graph] if held else sorted(cyclic_components(graph), key=len):
        search, enough = RunningBuffer(part, held), len(held) + len(greedy_fvs(part, set(), deadline))
        if enough > count.slots:
            found = _narrowed(SlotCount(enough, count.bound), search.suffice, deadline)
            count = SlotCount(max(count.slots, found.slots), found.bound)
    return count


def _narrowed(count: SlotCount, suffice: Callable[[int, Deadline], bool], deadline: Deadline) -> SlotCount:
    """A short try from above, a longer one from below, and the rest of the time from above again."""
    slots, bound = count
    for share, from_above in ((0.05, True), (0.1, False), (1.0, True)):
        limit = deadline.share(share)
        with suppress(TimeoutError):
            while bound < slots:
                tried = slots - 1 if from_above else bound
                slots, bound = (tried, bound) if suffice(tried, limit) else (slots, tried + 1)
    return SlotCount(slots, bound)
