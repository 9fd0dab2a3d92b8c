import math
import random
from dataclasses import replace

import numpy as np
import pytest

import toro_sim
from toro_sim import Box, Cylinder, LimitError, Obstacle, Polygon, Pose, Rectangle, Rest, Scene, SceneObject, plan
from toro_sim.model.footprints import Footprints
from toro_sim.planners.places.solids import Shapes, Solids, clashes

import exhaustive
from support import SLOTS, small_disc_scene, swap, table


def parks(found):
    return [action.place for action in found.actions if action.to == "buffer"]


def discs(workspace, *moves, **settings):
    objects = [SceneObject(str(i), Cylinder(10), start, goal) for i, (start, goal) in enumerate(moves)]
    return Scene(workspace, objects, (), rest=Rest((0, 0), (0, 0)), **settings)


@pytest.mark.parametrize("gap", [0, 3])
def test_the_compiled_overlap_test_agrees_with_the_checkers(gap):
    hook = Polygon([(5, 5), (40, 5), (40, 40), (30, 40), (30, 15), (5, 15)])
    shapes, dice = [Cylinder(2), Cylinder(14), Box((40, 6)), Box((3, 3)), Box((45, 45)), hook], random.Random(gap)
    placed = [(k % 6, Pose(dice.uniform(0, 200), dice.uniform(0, 200), dice.uniform(0, 360))) for k in range(400)]
    placed += [(3, Pose(300, 0)), (3, Pose(303 + gap, 1)), (0, Pose(296.5 - gap, 0))]  # these just touch
    footprints, solids = Footprints((shapes[k], pose) for k, pose in placed), Solids.of(placed)
    found = np.column_stack(clashes(Shapes.of(shapes), solids, solids, gap))
    assert sorted(map(tuple, found.tolist())) == footprints.conflicts(footprints, gap)


def test_a_scene_without_slots_parks_next_to_the_way():
    found = plan(swap(buffers=[]))
    assert (found.action_count, found.bounds.action_count, found.scene.buffers) == (3, 3, ())
    grid = (Pose(x / 2, y / 2) for x in range(326, 535) for y in range(-114, 115))
    free = [p for p in grid if min(math.dist(p.xy, (200, y)) for y in (30, -30)) >= 26.5]
    shortest = min(30 + 2 * math.dist(p.xy, (200, 30)) + 2 * math.dist(p.xy, (200, -30)) + 60 + 30 for p in free)
    assert found.distance <= 1.005 * shortest
    assert toro_sim.validate(found).valid


@pytest.mark.parametrize("seed", range(7, 19))
def test_no_plan_on_a_grid_of_places_has_fewer_actions_or_beats_the_bounds(seed):
    scene = replace(small_disc_scene(seed, most=3, groups=seed % 3 == 0), buffers=(), table_buffers=None)
    grid = [(x, y) for x in (170, 200, 230, 260) for y in (-50, -17, 17, 50)]
    actions, distance = exhaustive.best_plan(replace(scene, buffers=grid))
    found = plan(scene, time_limit=60)
    assert found.bounds.action_count <= found.action_count <= actions
    assert found.action_count < actions or found.bounds.distance - 1e-6 <= found.distance <= 1.01 * distance


def test_a_gap_that_fits_exactly_is_found():
    height = 10 + 10 * math.sqrt(3)
    posts = [Obstacle(Cylinder(10), (x, 10)) for x in (50, 70)]
    scene = discs(Rectangle((0, 80), (0, height + 10)), ((10, 10), (30, 10)), ((30, 10), (10, 10)), obstacles=posts)
    scene = replace(scene, obstacles=[*posts, *(Obstacle(Cylinder(10), (x, height)) for x in (20, 40))])
    assert parks(plan(scene)) == [pytest.approx((60, height, 0), abs=1e-4)]


def test_objects_move_more_often_than_the_bound_says_where_they_must():
    # Neither gap of the lane takes a disc, so the third has to step aside on its way.
    lane = discs(Rectangle((0, 85), (0, 21)), ((10, 10), (30, 10)), ((30, 10), (10, 10)), ((57, 10), (58, 10)))
    found = plan(lane)
    assert (found.bounds.action_count, found.action_count, found.status) == (4, 5, "feasible")


def test_an_object_at_its_goal_makes_room_if_nothing_else_helps():
    lane = discs(Rectangle((0, 81), (0, 21)), ((10, 10), (30, 10)), ((30, 10), (10, 10)), ((60, 10), (60, 10)))
    assert [action.object for action in plan(lane).actions].count("2") == 2
    moves = [((170, 0), (196, 0)), ((196, 0), (170, 0)), ((236, 0), (236, 0))]
    in_reach = replace(table(*moves, buffers=[]), workspace=Rectangle((157, 264), (-14, 14)))
    quickest = plan(in_reach, time_limit=2, objective="time")
    assert (quickest.action_count, toro_sim.check_plan(quickest)) == (5, None)


def test_finding_nothing_is_not_called_impossible():
    with pytest.raises(LimitError, match=r"no plan found.*may exist"):
        plan(discs(Rectangle((0, 41), (0, 21)), ((10, 10), (30, 10)), ((30, 10), (10, 10))), time_limit=0.5)


@pytest.mark.parametrize("planner", ["optimal", "greedy", "random"])
@pytest.mark.parametrize("shape", ["cylinder", "box", "polygon", "mixed"])
def test_every_shape_among_obstacles_runs_in_physics(shape, planner):
    scene = toro_sim.random_scene(9, shape=shape, density=0.3, seed=4)
    *objects, last = scene.objects
    objects = [o for i, o in enumerate(objects) if (i, 8) not in scene.overlaps]
    scene = replace(scene, objects=objects, obstacles=[Obstacle(last.shape, last.start)])
    found = plan(scene, planner, time_limit=1, buffers="table")
    assert parks(found) or planner == "optimal"
    assert toro_sim.validate(found).valid


def test_both_takes_a_slot_only_when_that_is_better():
    assert parks(plan(swap(), buffers="both"))[0].xy not in SLOTS
    full = discs(Rectangle((0, 41), (0, 21)), ((10, 10), (30, 10)), ((30, 10), (10, 10)))
    found = plan(replace(full, buffers=[(20, 50)]), buffers="both")
    assert (parks(found), found.scene.table_buffers) == ([(20, 50, 0)], True)


def test_an_object_that_starts_in_a_slot_keeps_it_in_the_plans_scene(tmp_path):
    scene = table(((200, 30), (200, -30)), ((200, -30), (200, 30)), (SLOTS[1], (260, 0)))
    found = plan(scene, buffers="table")
    toro_sim.save_plan(found, tmp_path / "plan.json")
    assert toro_sim.load_plan(tmp_path / "plan.json") == found
    assert found.scene.slots == ((*SLOTS[1], 0),)


def test_buffers_stay_in_the_arms_reach():
    scene = replace(swap(buffers=[]), workspace=Rectangle((20, 214), (-44, 44)), obstacles=[])
    scene = replace(scene, objects=[replace(o, start=(130, o.start.y), goal=(130, o.goal.y)) for o in scene.objects])
    for planner in ("optimal", "random"):
        assert toro_sim.validate(plan(scene, planner, seed=3)).valid


def test_a_finished_run_repeats_and_a_paper_planner_claims_nothing_about_the_table():
    scene = toro_sim.random_scene(8, density=0.45, seed=1)
    first, second = (plan(scene, time_limit=math.inf, buffers="table") for _ in range(2))
    assert parks(first)
    assert (first.actions, first.status) == (second.actions, "feasible")
    assert plan(swap(), "fvs-all", buffers="both").bounds is None


def test_a_crowded_table_takes_hardly_more_than_the_bound():
    found = plan(toro_sim.random_scene(40, density=0.5, seed=2), time_limit=3, buffers="table")
    assert 43 <= found.bounds.action_count <= found.action_count <= found.bounds.action_count + 3
