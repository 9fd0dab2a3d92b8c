import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import toro_sim
from toro_sim import Box, Cylinder, Pose, ReachError, Rest
from toro_sim.arm.commands import CheckGrasp, Dwell, MoveTo, Pump
from toro_sim.arm.kinematics import forward, inverse
from toro_sim.arm.motion import Motions, plan_commands
from toro_sim.arm.reach import check_reach, why_unplayable
from toro_sim.arm.trajectory import Trajectory, Trapezoid

from support import SLOTS, by_hand, swap, table

points = st.builds(
    lambda r, a: (r * math.cos(math.radians(a)), r * math.sin(math.radians(a))), st.floats(125, 340), st.floats(-89, 89)
)


def test_trapezoid_and_triangle():
    assert Trapezoid(100, 50, 100).duration == 2.5
    assert Trapezoid(4, 50, 100).duration == pytest.approx(0.4)
    assert Trapezoid(100, 50, 100).progress(np.array([0, 0.5, 1.25, 2.5, 9])) == pytest.approx([0, 0.125, 0.5, 1, 1])


@given(points, points, st.floats(0, 180))
def test_any_transit_stays_in_reach_and_within_the_ratings(start, end, wrist):
    motions = Motions(swap())
    moves = [motions.above(start), *motions.transit(start, end, wrist)]
    assert moves[-1] == MoveTo(*end, motions.height, wrist)
    for a, b in pairwise([*moves, MoveTo(*end, 10, wrist)]):
        trajectory, step = Trajectory(a, b), 0.005
        joints = trajectory.joints(np.arange(0, trajectory.duration + 3 * step, step))
        tip = forward(joints[:, :3])
        assert tip[-1] == pytest.approx(b.point)
        assert (np.abs(np.diff(joints, axis=0)).max(axis=0) / step <= [40, 40, 40, 60.001]).all()
        assert np.abs(np.diff(joints, n=2, axis=0)).max() / step**2 <= 200.001
        assert np.linalg.norm(np.diff(tip, axis=0), axis=1).max() / step <= 100.001


def test_a_line_through_the_base_is_refused():
    with pytest.raises(ReachError, match="cannot reach"):
        Trajectory(MoveTo(50, 200, 70), MoveTo(50, -200, 70))


@given(points, points, st.floats(-180, 180), st.floats(-180, 180), st.sampled_from([(25, 25), (40, 20)]))
def test_the_wrist_makes_up_for_the_base(pick, place, yaw, goal_yaw, size):
    shape = Box(size)
    action = toro_sim.Action("a", Pose(*pick, yaw), Pose(*place, goal_yaw))
    commands = Motions(swap(shape=shape)).pick_and_place((200, 0), action)
    down_to_pick, down_to_place = (commands[i - 1] for i, c in enumerate(commands) if isinstance(c, Pump))
    cup_yaws = [inverse(move.point)[0] + move.wrist for move in (down_to_pick, down_to_place)]
    assert math.remainder(yaw + cup_yaws[1] - cup_yaws[0] - goal_yaw, shape.period) == pytest.approx(0, abs=1e-6)
    assert abs(down_to_place.wrist - 90) <= shape.period / 4 + 1e-6


def test_a_plan_moves_sideways_only_above_everything():
    plan = toro_sim.plan(toro_sim.scenario_scene(3))
    commands = [command for _, part in plan_commands(plan) for command in part]
    moves = [command for command in commands if isinstance(command, MoveTo)]
    assert all(a.z == b.z == 70 for a, b in pairwise(moves) if a.point[:2] != b.point[:2])
    assert min(move.z for move in moves) > 14
    assert moves[-1].point[:2] == (200, 0)
    assert all(isinstance(b, Dwell) for a, b in pairwise(commands) if isinstance(a, Pump))
    assert [c.object for c in commands if isinstance(c, CheckGrasp)] == [action.object for action in plan.actions]


def test_reach_names_the_action():
    scene = swap(buffers=[SLOTS[0], (400, 200)])
    assert check_reach(by_hand(scene, ("a", SLOTS[0]))) is None
    fault = check_reach(by_hand(scene, ("a", SLOTS[0]), ("b", (400, 200))))
    assert (fault.kind, fault.action) == ("unreachable", 2)
    assert "(400.0, 200.0)" in fault.reason


@pytest.mark.parametrize(
    ("scene", "cause"),
    [
        (swap(buffers=[(400, 200)]), "buffers[0]"),
        (swap(rest=Rest((0, 0), (0, 0))), "rest position"),
        (swap(shape=Cylinder(4)), "too small for the 10 mm suction cup"),
        (table(((200, 0), (250, 0)), shape=Cylinder(13, 120)), "travel height of 250 mm"),
    ],
)
def test_why_a_scene_is_unplayable(scene, cause):
    assert cause in why_unplayable(scene)
