import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

import toro_sim
from toro_sim import InputError, plan, shortest_tour
from toro_sim.planners.compiled import Kernel
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.legs import Legs
from toro_sim.planners.tours import assignment, scene_tour, search
from toro_sim.planners.tours.cover import BestTour

import exhaustive
from support import spread_out

GROUPS = {"labeled": [None], "unlabeled": ["g"], "partly labeled": [None, "g", "g", "h"]}


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.integers(1, 11), st.sampled_from(["one-way", "symmetric", "ties", "negative"]))
def test_shortest_tour(seed, size, kind):
    rng = np.random.default_rng(seed)
    costs = rng.integers(0, 3, (size, size)) if kind == "ties" else rng.uniform(0, 100, (size, size))
    costs = {"symmetric": costs + costs.T, "negative": costs - 80}.get(kind, costs)
    tour = shortest_tour(costs, math.inf)
    assert (tour.order[0], sorted(tour.order), tour.is_shortest) == (0, list(range(size)), True)
    assert tour.length == pytest.approx(exhaustive.shortest_tour(costs.tolist()))
    assert tour.length == pytest.approx(sum(costs[a, b] for a, b in itertools.pairwise([*tour.order, 0]) if a != b))
    assert shortest_tour(costs, 0).bound <= tour.length + 1e-6


@pytest.mark.parametrize(
    "costs", [[], [[1, 2]], [[0, 1], [1]], "abc", [[0, math.inf], [1, 0]], [[0, math.nan], [1, 0]]]
)
def test_bad_costs(costs):
    with pytest.raises(InputError, match="costs must"):
        shortest_tour(costs)


@pytest.mark.parametrize("groups", GROUPS)
@pytest.mark.parametrize("seed", range(28))
def test_scenes_without_overlap_agree_with_brute_force(seed, groups):
    scene = spread_out(seed, 1 + seed % 7, GROUPS[groups])
    truth = exhaustive.shortest_direct_route(scene)
    for planner in ("optimal", "tsp"):
        found = plan(scene, planner, math.inf)
        assert (found.status, found.action_count, found.distance) == ("optimal", 1 + seed % 7, pytest.approx(truth))
    assert plan(scene, time_limit=0).bounds.distance <= truth + 1e-6


def random_legs(seed, size, tied, spread=1000):
    tails, offsets = np.random.default_rng(seed).uniform(0, 1, (2, size, 2)) @ [1, 1j]
    return Legs.between(1000 * tails, (1000 - spread) * tails + spread * offsets, tied)


def solved(legs):
    best = BestTour(legs)
    search.search(best, np.random.default_rng(0), Deadline(math.inf))
    assert best.proven
    assert sorted(best.cover.order(legs)) == list(range(2 * legs.size))
    return best.length


@pytest.mark.parametrize("spread", [1000, 150])
@pytest.mark.parametrize("seed", range(8))
def test_the_unlabeled_tour_equals_that_of_its_one_way_form(seed, spread):
    """The two forms share no program, and the proof of either must branch on some of these."""
    legs = random_legs(seed, 22, 1, spread)
    lengths, barred = legs.rows(np.arange(22)), np.full((22, 22), 1e6)
    there, back = lengths.copy(), lengths.T.copy()
    there[:, 0], there[0, 0], back[:, 0], back[0] = lengths[:, 0], 1e6, 1e6, 1e6
    back[0, 0] = 0
    assert solved(legs) == pytest.approx(shortest_tour(np.block([[barred, there], [back, barred]]), math.inf).length)


@pytest.mark.parametrize("tied", [1, 31])
def test_plain_and_compiled_loops_agree(tied, monkeypatch):
    legs = random_legs(3, 31, tied, 300)
    compiled = solved(legs)
    form = Kernel.form
    monkeypatch.setattr(Kernel, "form", lambda self, compiled: form(self, compiled=False))
    monkeypatch.setattr(assignment, "_LARGEST_MATRIX", 0)
    assert solved(legs) == pytest.approx(compiled)


@pytest.mark.parametrize("kind", ["mixed", "apart", "grid"])
@pytest.mark.parametrize(("size", "tied"), [(30, 0), (150, 1), (150, 150)])
def test_the_auction_agrees_with_scipy(size, tied, kind, monkeypatch):
    monkeypatch.setattr(assignment, "_LARGEST_MATRIX", 0)
    legs = random_legs(size, size, tied)
    tails, heads = (points.round(-2) if kind == "grid" else points for points in (legs.tails, legs.heads))
    legs = Legs.between(tails, heads + 3000 * (kind == "apart"), tied)
    costs = legs.rows(np.arange(size))
    found, least = assignment.assign(legs, Deadline(math.inf)), costs[linear_sum_assignment(costs)].sum()
    assert sorted(found.heads) == list(range(size))
    assert (costs[np.arange(size), found.heads].sum(), found.bound) == (pytest.approx(least), pytest.approx(least))
    assert (costs - found.tail_prices[:, None] - found.head_prices).min() > -1e-9


@pytest.mark.parametrize("settings", [{"objects": 1000}, {"objects": 80, "labeled": False}], ids=str)
def test_large_tours_are_proven(settings):
    assert plan(toro_sim.random_scene(overlap=False, **settings), time_limit=math.inf).status == "optimal"


def test_groups_too_large_for_a_table_get_true_bounds(monkeypatch):
    monkeypatch.setattr(scene_tour, "_LARGEST_TABLE", 0)
    scenes = [spread_out(seed, 6, GROUPS["partly labeled"]) for seed in range(8)]
    plans = [plan(scene) for scene in scenes]
    for scene, found in zip(scenes, plans, strict=True):
        assert 0 < found.bounds.distance <= exhaustive.shortest_direct_route(scene) + 1e-6
    assert any(found.status == "feasible" for found in plans)
