"""The solvers that work on plain graphs and matrices, against brute force."""

import itertools
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from toro_sim import NoPlanError
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.fvs import feedback_sets, minimum_fvs
from toro_sim.planners.parking import _Component
from toro_sim.planners.tour import shortest_tour

import exhaustive


def random_graph(seed, size, chance):
    rng = random.Random(seed)
    return {v: {w for w in range(size) if w != v and rng.random() < chance} for v in range(size)}


graphs = st.builds(random_graph, st.integers(0, 10**6), st.integers(0, 11), st.sampled_from([0.15, 0.3, 0.5]))


@given(graphs)
def test_minimum_fvs(graph):
    least = next(size for size in itertools.count() if exhaustive.feedback_sets(graph, size))
    found = minimum_fvs(graph, Deadline(60))
    assert len(found.vertices) == found.bound == least
    assert exhaustive.is_acyclic(graph, found.vertices)
    hasty = minimum_fvs(graph, Deadline(0))
    assert hasty.bound <= least
    assert exhaustive.is_acyclic(graph, hasty.vertices)


@given(graphs, st.integers(0, 6))
def test_every_fvs_of_a_size_is_listed_once(graph, size):
    listed = list(feedback_sets(graph, size, Deadline(60)))
    assert len(listed) == len(set(listed))
    assert set(listed) == exhaustive.feedback_sets(graph, size)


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
        if truth is None:
            with pytest.raises(NoPlanError, match="no plan exists"):
                component.start(Deadline(60))
        else:
            component.start(Deadline(60))
            component.tighten(Deadline(60))
            assert len(component.order) == component.bound == truth
        outcomes.add(truth and truth - minimum_fvs(graph, Deadline(60)).bound)
    assert outcomes >= {None, 0, 1}


@given(st.integers(0, 10**6), st.integers(2, 8), st.sampled_from(["one-way", "symmetric", "ties"]))
def test_shortest_tour(seed, size, kind):
    rng = np.random.default_rng(seed)
    costs = rng.integers(0, 3, (size, size)).astype(float) if kind == "ties" else rng.uniform(0, 100, (size, size))
    if kind == "symmetric":
        costs += costs.T
    np.fill_diagonal(costs, np.inf)

    def length(order):
        return sum(costs[a, b] for a, b in itertools.pairwise([*order, 0]))

    best = min(length((0, *rest)) for rest in itertools.permutations(range(1, size)))
    tour = shortest_tour(costs, Deadline(60))
    assert sorted(tour.order) == list(range(size))
    assert (length(tour.order), tour.bound) == (pytest.approx(best), pytest.approx(best))
