"""The stages for overlaps, each on its own, against brute force and against each other."""

import math
from dataclasses import replace

import numpy as np
import pytest

import toro_sim
from toro_sim.model.slots import lay_out_slots
from toro_sim.planners.compiled import Kernel
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.incumbent import Incumbent
from toro_sim.planners.problem import Problem
from toro_sim.planners.routes import search_pass, sweep
from toro_sim.planners.routes.anneal import HOT, anneal
from toro_sim.planners.routes.bounds import any_route_bound
from toro_sim.planners.routes.construct import in_order, nearest_first
from toro_sim.planners.routes.depth_first import DepthFirst
from toro_sim.planners.routes.flow_bound import FlowBound
from toro_sim.planners.routes.parking import fewest_parks
from toro_sim.planners.routes.relaxation import tabulate

import exhaustive
from support import small_disc_scene, table

NEVER = Deadline(math.inf)


class Start:
    """A scene with its fewest parks, and fresh incumbents whose bound is not capped by their route."""

    def __init__(self, scene):
        self.problem = Problem(scene)
        self.parking = fewest_parks(self.problem, NEVER)
        self.sets, complete = self.parking.park_sets(10_000, NEVER)
        assert complete

    def incumbent(self):
        best = Incumbent(self.problem, in_order(self.problem, self.parking.order, range(self.problem.size)))
        best.fewest = len(best.route)
        return best

    def by_search(self):
        best = self.incumbent()
        DepthFirst(best, self.sets, NEVER).deepen(math.inf)
        assert best.proven
        assert toro_sim.check_plan(best.to_plan()) is None
        return best.distance

    def bounds(self):
        best = self.incumbent()
        flows = FlowBound(best, self.parking.candidates)
        flows.tighten(NEVER)
        flows.branch(20, NEVER)
        assert toro_sim.check_plan(best.to_plan()) is None
        swept = sweep.sweep(self.incumbent(), tabulate(self.problem, self.sets, NEVER), NEVER)
        return any_route_bound(self.problem, NEVER), best.bound, *swept


def crowded(objects, slots, seed, density=0.45):
    scene = toro_sim.random_scene(objects, density=density, seed=seed)
    return replace(scene, buffers=lay_out_slots(scene, slots))


@pytest.mark.parametrize("held", [False, True], ids=["slots empty", "objects in slots"])
@pytest.mark.parametrize("seed", range(100, 160))
def test_the_search_finds_the_optimum_and_no_bound_is_above_it(seed, held, monkeypatch):
    scene = small_disc_scene(seed, held=held)
    truth = exhaustive.best_plan(scene)
    if truth is None or not truth[0]:
        return
    start = Start(scene)
    assert start.by_search() == pytest.approx(truth[1])
    monkeypatch.setattr(sweep, "_WIDTHS", (1, 2))
    assert max(start.bounds()) <= truth[1] + 1e-6


@pytest.mark.parametrize("slots", [3, 5, 30])
@pytest.mark.parametrize("seed", range(12))
def test_the_two_exact_searches_agree_beyond_brute_force(seed, slots, monkeypatch):
    start = Start(crowded(10, slots, seed, density=0.35))
    monkeypatch.setattr(sweep, "_WIDTHS", (256, 100_000))
    pairing, flow, *_, swept = start.bounds()
    assert pairing - 1e-6 <= flow <= swept + 1e-6
    assert start.by_search() == pytest.approx(swept)


@pytest.mark.parametrize("most", [8, 4096])
def test_a_table_that_overflows_changes_nothing(most, monkeypatch):
    start = Start(crowded(11, 4, 1))
    truth = start.by_search()
    monkeypatch.setattr(search_pass, "_LEAST_ENTRIES", 8)
    monkeypatch.setattr(search_pass, "_MOST_ENTRIES", most)
    assert start.by_search() == pytest.approx(truth)


def test_the_flow_bound_counts_every_trip_to_a_slot_that_is_used_many_times():
    points = [(165 + 30 * i, 30 * j - 45) for i in range(4) for j in range(4)]
    start = Start(table(*zip(points, points[::-1], strict=True), buffers=[(215, 1000)]))
    best = start.incumbent()
    FlowBound(best, start.parking.candidates).tighten(NEVER)
    assert 8 * 4 * 950 < best.bound <= start.by_search() + 1e-6


def test_a_search_that_is_cut_short_leaves_a_true_bound():
    start = Start(crowded(24, 8, 0, density=0.4))
    best = start.incumbent()
    DepthFirst(best, start.sets, NEVER).deepen(500)
    assert any_route_bound(start.problem, NEVER) < best.bound < start.by_search()


@pytest.mark.parametrize("held", [0, 2])
@pytest.mark.parametrize("slots", [5, 12])
@pytest.mark.parametrize("seed", range(4))
def test_annealing_shortens_a_route_and_keeps_it_legal(seed, slots, held):
    scene = crowded(40, slots, seed, density=0.35)
    parked = [replace(item, start=slot) for item, slot in zip(scene.objects[:held], scene.slots, strict=False)]
    problem = Problem(replace(scene, objects=(*parked, *scene.objects[held:])))
    first = nearest_first(problem, fewest_parks(problem, NEVER).order, NEVER)
    route = anneal(problem, first, 100, 20, HOT, np.random.default_rng(0), NEVER)
    assert (len(route), problem.distance(route) < problem.distance(first)) == (len(first), True)
    assert toro_sim.check_plan(problem.to_plan(first)) is toro_sim.check_plan(problem.to_plan(route)) is None


@pytest.mark.parametrize("seed", range(2))
def test_plain_and_compiled_loops_agree(seed, monkeypatch):
    """Plain Python checks every index, which compiled code does not."""
    start = Start(crowded(8, 3, seed))

    def results():
        route = anneal(start.problem, start.incumbent().route, 1, 2, HOT, np.random.default_rng(0), NEVER)
        return start.problem.distance(route), start.by_search(), *start.bounds()

    compiled = results()
    form = Kernel.form
    monkeypatch.setattr(Kernel, "form", lambda self, compiled: form(self, compiled=False))
    assert results() == pytest.approx(compiled)
