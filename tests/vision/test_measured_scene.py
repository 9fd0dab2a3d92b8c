import math
from dataclasses import replace

import numpy as np
import pytest

import toro_sim
from toro_sim import PictureError, Pose, Tolerance, detect, measured_scene
from toro_sim.arm.commands import execute
from toro_sim.arm.motion import Motions, plan_commands
from toro_sim.model.footprints import Footprints
from toro_sim.model.scatter import scatter
from toro_sim.vision.catalogue import catalogue_of
from toro_sim.vision.detection import Problem, Seen
from toro_sim.world.simulator import Simulator

from pictures import BY_ID, PAPER, arranged, scattered, shot

ERROR = Tolerance(0.5, 1.0)
ROW = [(name, (210, 25 * i - 40)) for i, name in enumerate(["red-cube", "blue-cube", "green-cube", "yellow-cube"])]


def sensed(scene, seed):
    """A detection whose poses are off by up to their stated error, which rendered pictures never come near."""
    rng = np.random.default_rng(seed)
    kinds = {kind.look: kind for kind in catalogue_of(scene.objects)}
    objects = []
    for item in scene.objects:
        x, y, yaw = item.start + rng.uniform(-1, 1, 3) * (0.35, 0.35, 1.0)
        objects.append(Seen(item.id, kinds[item.color, item.shape], Pose(float(x), float(y), float(yaw)), ERROR))
    return toro_sim.Detection(tuple(objects), (), (), toro_sim.default_rig(), None, None)


def assert_no_collision(plan, truth):
    """Play the plan on the true poses: each object keeps the offset that it was picked with."""
    poses = {item.id: item.start for item in truth.objects}
    for action in plan.actions:
        true, turn = poses[action.object], action.place.yaw - action.pick.yaw
        offset = Pose(*action.place.xy, turn).transform((true.x - action.pick.x, true.y - action.pick.y))
        poses[action.object] = Pose(*offset, true.yaw + turn)
        assert not Footprints((item.shape, poses[item.id]) for item in truth.objects).clashes()


@pytest.mark.parametrize("seed", range(10))
def test_touching_objects_in_place_are_neither_refused_nor_moved(seed):
    scene = arranged(*ROW, clearance=0)
    for goal in (scene, sensed(scene, seed + 100)):
        assert toro_sim.plan(measured_scene(sensed(scene, seed), goal)).actions == ()


@pytest.mark.parametrize("seed", range(10))
def test_a_row_of_touching_objects_is_reordered_without_a_collision(seed):
    start = arranged(*ROW, clearance=0)
    order = np.random.default_rng(seed).permutation(4)
    goal = arranged(*((ROW[i][0], pose) for i, (_, pose) in zip(order, ROW, strict=True)), clearance=0)
    for wanted in (goal, sensed(goal, seed + 100)):
        assert_no_collision(toro_sim.plan(measured_scene(sensed(start, seed), wanted)), start)


@pytest.mark.parametrize("seed", range(10))
def test_crowded_random_tables_give_safe_plans(seed):
    rng = np.random.default_rng(seed)
    tight, shapes = toro_sim.Rectangle((150, 270), (-75, 75)), [item.shape for item in PAPER.objects]
    start, goal = (arranged(*zip(BY_ID, scatter(shapes, tight, rng, gap=0), strict=True)) for _ in range(2))
    scene = measured_scene(sensed(start, seed), sensed(goal, seed))
    assert_no_collision(toro_sim.plan(scene, "greedy"), start)


def test_tolerance_and_clearance_follow_from_the_errors():
    scene = arranged(("red-cube", (200, 0)), clearance=0)
    margin = 0.5 + math.radians(1) * math.hypot(12.5, 12.5)
    measured = measured_scene(sensed(scene, 0), scene)
    assert (measured.tolerance, measured.clearance) == (ERROR, pytest.approx(2 * margin, abs=0.1))
    assert measured_scene(sensed(scene, 0), sensed(scene, 1)).tolerance == Tolerance(1, 2)
    wider = measured_scene(sensed(scene, 0), scene, clearance=5, tolerance=Tolerance(3, 0))
    assert (wider.tolerance, wider.clearance) == (Tolerance(3, 1), 5)


def test_from_two_pictures_to_a_finished_table_in_physics():
    start, goal = scattered(0), scattered(1)
    plan = toro_sim.plan(measured_scene(detect(shot(start, 0)), detect(shot(goal, 1))))
    with Simulator() as simulator:
        simulator.load(start, Motions(start).above(plan.scene.rest.start))
        assert [execute(simulator, commands) for _, commands in plan_commands(plan)] == [None] * (plan.action_count + 1)
        ends = dict(zip(BY_ID, simulator.poses(), strict=True))
    assert all(Tolerance(0.7, 1).matches(item.shape, ends[item.id], item.goal) for item in plan.scene.objects)
    assert all(item.goal.distance_to(ends[item.id]) < 2 for item in goal.objects)


def test_look_alikes_in_a_goal_picture_are_a_group():
    start = arranged(("red-cube", (200, 60)), ("red-cube", (200, 0)))
    goal = arranged(("red-cube", (200, 0)), ("red-cube", (200, -60)))
    assert toro_sim.plan(measured_scene(sensed(start, 0), sensed(goal, 1))).action_count == 1


def test_an_object_put_in_a_slot_by_hand_is_fetched_from_there():
    start = arranged(("red-cube", (113, 163, 25)))
    (action,) = toro_sim.plan(measured_scene(sensed(start, 0), arranged(("red-cube", (200, 0))))).actions
    assert action.pick == pytest.approx((113, 163, 25), abs=1)


def test_an_object_without_a_goal_is_an_obstacle_and_takes_its_slot():
    start = arranged(("red-cube", (200, 60)), ("blue-cube", (110, 165)))
    scene = measured_scene(sensed(start, 0), arranged(("red-cube", (200, 0))))
    assert (len(scene.objects), len(scene.obstacles), scene.slots) == (1, 1, PAPER.slots[1:])


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ([("red-cube", (200, 60))], "missing from the picture: 'blue-cube'"),
        ([*ROW[:2], ("red-cube", (200, 90))], "'red-cube' is doubled"),
        ([ROW[0], ("blue-cube", (210, -25))], "overlaps, by more than the measurement's error"),
        ([ROW[0], ("blue-cube", (280, 0))], "'blue-cube' is not wholly inside the workspace"),
        ([ROW[0], ("blue-cube", (200, 90)), ("green-cube", (205, -10))], "'blue-cube' overlaps the obstacle"),
    ],
)
def test_real_trouble_is_refused(start, message):
    with pytest.raises(PictureError, match=message):
        measured_scene(sensed(arranged(*start), 0), arranged(*ROW[:2], clearance=0))


def test_a_doubt_stops_the_scene_unless_forced():
    scene = arranged(ROW[0])
    doubtful = replace(sensed(scene, 0), problems=(Problem("doubtful", "something is there", (200, 0)),))
    with pytest.raises(PictureError, match="in doubt: something is there"):
        measured_scene(doubtful, scene)
    assert len(measured_scene(doubtful, scene, force=True).objects) == 1
