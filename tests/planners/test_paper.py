import math
import sys
from dataclasses import replace
from importlib.util import find_spec

import gymnasium
import pulp
import pytest

import toro_sim
from toro_sim import InputError, LimitError, NoPlanError, plan
from toro_sim.planners.paper import fvs_planners, min_dist

import exhaustive
from support import DATA, SLOTS, play, small_disc_scene, spread_out, swap, table

needs_lkh = pytest.mark.skipif(find_spec("elkai") is None, reason="the extra 'lkh' is not installed")
FOR_TOURS = ("tsp", "tsp:lkh", "splice")
NAMES = [pytest.param(name, marks=[needs_lkh] * name.endswith("lkh")) for name in toro_sim.planner_names()]


@pytest.mark.parametrize("held", [False, True], ids=["slots empty", "objects in slots"])
@pytest.mark.parametrize("seed", range(40))
def test_fvs_all_agrees_with_brute_force_and_fvs_single_claims_no_more_than_it_knows(seed, held):
    scene = small_disc_scene(seed, held=held)
    truth = exhaustive.best_plan(scene)
    if truth is None:
        for planner in ("fvs-all", "fvs-single"):
            with pytest.raises(NoPlanError):
                plan(scene, planner)
        return
    found = plan(scene, "fvs-all", math.inf)
    assert (found.status, found.action_count, found.distance) == ("optimal", truth[0], pytest.approx(truth[1]))
    roomy = replace(scene, buffers=SLOTS)
    single, best = plan(roomy, "fvs-single", math.inf), plan(roomy)
    assert single.action_count == single.bounds.action_count == best.action_count
    assert single.bounds.distance - 1e-6 <= best.distance <= single.distance + 1e-6


@pytest.mark.parametrize("planner", ["fvs-all", "fvs-all:ilp-constraint", "fvs-all:ilp-enumerate"])
@pytest.mark.parametrize("name", ["6-discs-3-slots", "7-discs-1-slots", "7-discs-2-slots"])
def test_fvs_all_agrees_with_optimal(name, planner):
    scene = toro_sim.load_scene(DATA / "optima" / f"{name}.json")
    found, best = plan(scene, planner, math.inf), plan(scene)
    assert (found.status, found.action_count) == ("optimal", best.action_count)
    assert found.distance == pytest.approx(best.distance)


@pytest.mark.parametrize("planner", NAMES)
def test_every_planner_is_a_policy(planner):
    scene = toro_sim.scenario_scene(1) if planner in FOR_TOURS else swap()
    _, _, info = play(gymnasium.make("ToroTabletop-v0", scene=scene, physics=False), toro_sim.PlannerPolicy(planner))
    assert info["is_success"]


@pytest.mark.parametrize("planner", NAMES)
def test_every_planner_takes_no_object_one_object_and_a_finished_one(planner):
    one, finished = ((200, 30), (200, -40)), ((250, 0), (250, 0))
    assert [plan(table(*moves), planner).distance for moves in ([], [finished], [one], [one, finished])] == [
        0,
        0,
        140,
        140,
    ]


@pytest.mark.parametrize("planner", FOR_TOURS)
def test_the_tour_planners_refuse_overlaps(planner):
    with pytest.raises(NoPlanError, match="no start overlaps a goal; use 'optimal'"):
        plan(swap(), planner)


@needs_lkh
@pytest.mark.parametrize("groups", [[None], ["g"], [None, "g", "g"]], ids=str)
@pytest.mark.parametrize("count", [2, 7])
def test_lkh_finds_small_optima_and_claims_nothing(count, groups):
    scene = spread_out(1, count, groups)
    found = plan(scene, "tsp:lkh", 60)
    assert (found.status, found.distance) == ("feasible", pytest.approx(exhaustive.shortest_direct_route(scene), 1e-4))


@needs_lkh
def test_lkh_is_stopped_at_the_time_limit():
    with pytest.raises(LimitError, match="LKH did not finish"):
        plan(toro_sim.random_scene(600, overlap=False), "tsp:lkh", 0.1)


def test_lkh_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "elkai", None)
    with pytest.raises(InputError, match="non-commercial use only: install the extra 'lkh'"):
        plan(toro_sim.scenario_scene(1), "tsp:lkh")


def test_splice_lies_between_the_optimum_and_random_and_closes_in_on_the_first():
    excess = []
    for objects in (20, 400):
        scene = toro_sim.random_scene(objects, overlap=False, seed=1)
        best, splice, anyhow = (plan(scene, planner, math.inf) for planner in ("tsp", "splice", "random"))
        assert splice.bounds.distance <= best.distance < splice.distance < anyhow.distance
        excess.append(splice.distance / best.distance)
    assert excess[1] < excess[0]


def test_every_object_of_a_heuristics_set_is_parked(monkeypatch):
    monkeypatch.setattr(fvs_planners, "find_set", lambda *_: toro_sim.FeedbackSet(frozenset({0, 1}), 1))
    found = plan(swap(), "fvs-single:mdh")
    assert (found.action_count, found.bounds.action_count) == (4, 3)


def test_min_dist_refuses_a_large_scene():
    with pytest.raises(LimitError, match=r"MinDist for \d+ actions .* use the planner 'optimal'"):
        plan(toro_sim.random_scene(120), "fvs-single")


@pytest.mark.parametrize("planner", ["fvs-single", "fvs-all"])
def test_without_an_answer_from_min_dist_the_set_still_gives_an_unproven_plan(planner, monkeypatch):
    monkeypatch.setattr(min_dist, "min_dist", lambda *_: ([], "unknown"))
    found = plan(toro_sim.scenario_scene(3), planner)
    assert (found.status, found.action_count) == ("feasible", found.bounds.action_count)


def test_another_solver():
    with pytest.raises(InputError, match=r"no installed solver 'abacus'; choose from .*HiGHS"):
        plan(swap(), "fvs-all", solver="abacus")
    if "PULP_CBC_CMD" not in pulp.listSolvers():
        pytest.skip("only PuLP 3 brings a second solver")
    found = plan(swap(), "fvs-all", solver="pulp_cbc_cmd")
    assert (found.status, found.distance) == ("optimal", pytest.approx(plan(swap()).distance))
