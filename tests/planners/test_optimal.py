import csv
import itertools
import math
from dataclasses import replace

import pytest

import toro_sim
from toro_sim import Cylinder, NoPlanError, Rectangle, Scene, SceneObject, Tolerance, plan
from toro_sim.planners import best_first, bounds, optimal, sweep
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.parking import fewest_parks
from toro_sim.planners.problem import Problem

import exhaustive
from support import DATA, SLOTS, small_disc_scene, swap, table

OPTIMA = list(csv.DictReader((DATA / "optima" / "reference.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", OPTIMA, ids=lambda row: row["scene"])
def test_reference_optima(row):
    found = plan(toro_sim.load_scene(DATA / "optima" / row["scene"]), time_limit=120)
    assert (found.status, found.action_count) == ("optimal", int(row["action_count"]))
    assert found.distance == pytest.approx(float(row["distance"]), abs=1e-3)


def by_each_search(scene, monkeypatch):
    """The plans from A* alone, from the sweep alone, and from a sweep that is too narrow to prove much."""
    with monkeypatch.context() as patch:
        patch.setattr(optimal, "tabulate", lambda *_: None)
        yield plan(scene), True
    with monkeypatch.context() as patch:
        patch.setattr(optimal, "_QUICK_ROOTS", 0)
        yield plan(scene), True
        patch.setattr(sweep, "_WIDTHS", (1,))
        yield plan(scene), False


@pytest.mark.parametrize("held", [False, True], ids=["slots empty", "objects in slots"])
@pytest.mark.parametrize("seed", range(100))
def test_every_search_agrees_with_brute_force(seed, held, monkeypatch):
    scene = small_disc_scene(seed, held=held)
    truth = exhaustive.best_plan(scene)
    if truth is None:
        with pytest.raises(NoPlanError, match="no plan exists"):
            plan(scene)
        return
    actions, distance = truth
    for found, exact in by_each_search(scene, monkeypatch):
        assert found.action_count == found.bounds.action_count == actions
        assert found.bounds.distance <= distance + 1e-6
        if exact:
            assert (found.status, found.distance) == ("optimal", pytest.approx(distance))
    problem = Problem(scene)
    assert bounds.any_route_bound(problem, Deadline(9)) <= distance + 1e-6
    if problem.size:
        assert bounds.fewest_actions_bound(problem, fewest_parks(problem, Deadline(9)), Deadline(9)) <= distance + 1e-6


@pytest.mark.parametrize("seed", range(80))
def test_groups_get_true_bounds_and_no_false_claim(seed):
    scene = replace(small_disc_scene(seed, most=4, groups=True), buffers=SLOTS[:3])
    actions, distance = exhaustive.best_plan(scene)
    found = plan(scene)
    assert found.bounds.action_count <= actions <= found.action_count
    assert found.bounds.distance <= found.distance + 1e-6
    if found.bounds.action_count == actions:
        assert found.bounds.distance <= distance + 1e-6
    if found.status == "optimal":
        assert (found.action_count, found.distance) == (actions, pytest.approx(distance))


def test_groups_without_slots_are_not_called_impossible():
    scene = table(
        ((200, 30), (200, -25)), ((200, -30), (200, 25)), ((250, 30), (250, -30)), ((250, -30), (250, 30)), buffers=[]
    )
    scene = replace(scene, objects=[replace(item, group="g" if item.id < "c" else None) for item in scene.objects])
    with pytest.raises(NoPlanError, match="no plan found"):
        plan(scene)


@pytest.mark.parametrize("seed", range(12))
def test_without_overlap_the_route_is_the_best_of_all_orders(seed):
    scene = toro_sim.random_scene(7, overlap=False, seed=seed)
    best = min(
        sum(
            math.dist(a, b)
            for a, b in itertools.pairwise([(200, 0), *(p.xy for o in order for p in (o.start, o.goal)), (200, 0)])
        )
        for order in itertools.permutations(scene.objects)
    )
    found = plan(scene)
    assert (found.status, found.distance, found.scene.buffers) == ("optimal", pytest.approx(best), ())


def test_a_large_tour_is_proven():
    assert plan(toro_sim.random_scene(400, overlap=False), time_limit=120).status == "optimal"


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
        plan(swap(buffers=[]))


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


def test_roots_that_are_left_out_for_memory_leave_the_plan_unproven(monkeypatch):
    monkeypatch.setattr(best_first, "_MAX_CELLS", 0)
    monkeypatch.setattr(optimal, "tabulate", lambda *_: None)
    assert plan(toro_sim.load_scene(DATA / "optima" / "7-discs-2-slots.json")).status == "feasible"


def test_a_finished_run_repeats():
    scene = toro_sim.random_scene(15, density=0.4, seed=2)
    assert plan(scene, time_limit=120).actions == plan(scene, time_limit=120).actions
