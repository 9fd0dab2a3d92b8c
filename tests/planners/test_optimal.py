import csv
import math
from dataclasses import replace

import pytest

import toro_sim
from toro_sim import Cylinder, NoPlanError, Rectangle, Scene, SceneObject, Tolerance, plan
from toro_sim.planners.routes import search

import exhaustive
from support import DATA, SLOTS, small_disc_scene, swap, table

OPTIMA = list(csv.DictReader((DATA / "optima" / "reference.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", OPTIMA, ids=lambda row: row["scene"])
def test_reference_optima(row):
    found = plan(toro_sim.load_scene(DATA / "optima" / row["scene"]), time_limit=120)
    assert (found.status, found.action_count) == ("optimal", int(row["action_count"]))
    assert found.distance == pytest.approx(float(row["distance"]), abs=1e-3)


@pytest.mark.parametrize("held", [False, True], ids=["slots empty", "objects in slots"])
@pytest.mark.parametrize("seed", range(100))
def test_it_agrees_with_brute_force_whatever_the_method(seed, held, monkeypatch):
    scene = small_disc_scene(seed, held=held)
    truth = exhaustive.best_plan(scene)
    if truth is None:
        with pytest.raises(NoPlanError, match="no plan exists"):
            plan(scene)
        return
    as_small = plan(scene)
    monkeypatch.setattr(search, "tabulate", lambda *_: None)
    as_medium = plan(scene)
    monkeypatch.setattr(search, "_SEARCHABLE", 0)
    for found in (as_small, as_medium, plan(scene)):
        assert (found.status, found.action_count, found.distance) == ("optimal", truth[0], pytest.approx(truth[1]))


def test_nothing_to_do():
    for scene in (table(), table(((200, 0), (200, 0.005)))):
        found = plan(replace(scene, rest=toro_sim.Rest((200, 0), (200, 50))))
        assert (found.actions, found.distance, found.status) == ((), 50, "optimal")


def test_an_object_within_tolerance_is_set_straight_only_if_it_is_in_the_way():
    def moved(start):
        scene = table((start, (200, 0)), ((250, 50), (226, 0)), tolerance=Tolerance(1, 1))
        return [action.object for action in plan(scene).actions]

    assert moved((199.5, 0)) == ["b"]
    assert moved((200.5, 0)) == ["a", "b"]


def test_one_slot_is_reused_for_many_swaps():
    pairs = [((x, y), (x, -y)) for x in (170, 210, 250) for y in (30, -30)]
    found = plan(table(*pairs, buffers=SLOTS[:1]))
    assert (found.action_count, found.status, len(found.scene.slots)) == (9, "optimal", 1)


def test_no_slots_and_a_cycle_has_no_plan():
    with pytest.raises(NoPlanError, match=r"no plan exists with 0 buffer slots.*1 would be enough"):
        plan(swap(buffers=[]), buffers="slots")


def test_slots_that_are_left_out_are_laid_out_as_needed():
    found = plan(swap(buffers=None))
    assert (found.action_count, len(found.scene.buffers)) == (3, 1)
    toro_sim.check_scene(found.scene)


def test_one_long_cycle_takes_one_park():
    points = [(20 + 30 * i, 20) for i in range(60)]
    objects = [SceneObject(str(i), Cylinder(10), points[i], points[i - 1]) for i in range(60)]
    found = plan(Scene(Rectangle((0, 2000), (0, 40)), objects), time_limit=1)
    assert found.action_count == found.bounds.action_count == 61


@pytest.mark.parametrize("settings", [{"density": 0.5}, {"overlap": False}])
def test_with_no_time_there_is_still_a_valid_plan_with_true_bounds(settings):
    scene = toro_sim.random_scene(80, seed=1, **settings)
    hasty, better = plan(scene, time_limit=0), plan(scene, time_limit=1)
    assert hasty.bounds.action_count <= better.action_count <= hasty.action_count
    assert hasty.bounds.distance <= better.distance + 1e-6
    assert toro_sim.check_plan(hasty) is None


def test_with_too_many_sets_to_search_the_bound_is_still_true(monkeypatch):
    scene = toro_sim.load_scene(DATA / "optima" / "7-discs-2-slots.json")
    best = plan(scene)
    monkeypatch.setattr(search, "_MOST_SETS", 2)
    found = plan(scene, time_limit=math.inf)
    assert 0.8 * best.distance < found.bounds.distance <= best.distance + 1e-6 <= found.distance + 2e-6


@pytest.mark.parametrize(
    "settings",
    [
        {"objects": 15, "density": 0.4},
        {"objects": 28, "density": 0.3},
        {"objects": 100, "density": 0.01},
        {"objects": 60, "overlap": False, "labeled": False},
    ],
    ids=str,
)
def test_a_finished_run_repeats(settings):
    scene = toro_sim.random_scene(seed=2, **settings)
    first, second = plan(scene, time_limit=math.inf), plan(scene, time_limit=math.inf)
    assert (first.status, first.actions) == ("optimal", second.actions)


def test_one_object():
    found = plan(table(((200, 30), (200, -40))))
    assert (found.status, found.action_count, found.distance) == ("optimal", 1, 30 + 70 + 40)


def test_a_grid_full_of_ties_is_proven():
    points = [(165 + 30 * i, 30 * j - 45) for i in range(4) for j in range(4)]
    found = plan(table(*zip(points, points[4:] + points[:4], strict=True), buffers=SLOTS), time_limit=math.inf)
    assert (found.status, found.action_count) == ("optimal", 16 + 4)


def test_a_tour_is_the_start_where_overlaps_are_few():
    scene = toro_sim.random_scene(600, density=0.01)
    found = plan(scene, time_limit=5)
    assert toro_sim.dependency_graph(scene).number_of_edges() > 0
    assert found.distance < 1.02 * found.bounds.distance
