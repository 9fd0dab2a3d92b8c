import itertools

from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.minimum import minimum_fvs
from toro_sim.planners.routes.parking import _Component

from support import random_graph


def fewest_parks_by_trial(graph, slots):
    """Try every order of leaving the starts; an object waits in a slot until its blockers have left."""
    counts = []
    for order in itertools.permutations(graph):
        left, waiting, parks = set(), set(), 0
        for v in order:
            if not graph[v] <= left:
                waiting.add(v)
                parks += 1
            if len(waiting) > slots:
                break
            left.add(v)
            waiting = {w for w in waiting if not graph[w] <= left}
        else:
            counts.append(parks)
    return min(counts, default=None)


def test_scarce_slots_can_cost_more_parks_than_the_minimum_fvs():
    outcomes = set()
    for seed, slots in [*itertools.product(range(25), (1, 2, 3)), (168, 2), (2021, 2)]:
        graph = random_graph(seed, 7, 0.35)
        truth = fewest_parks_by_trial(graph, slots)
        component = _Component(graph, slots)
        assert component.start(Deadline(60)) == (truth is not None)
        if truth is not None:
            component.tighten(Deadline(60))
            assert len(component.order) == component.bound == truth
        outcomes.add(truth and truth - minimum_fvs(graph, Deadline(60)).bound)
    assert outcomes >= {None, 0, 1}
