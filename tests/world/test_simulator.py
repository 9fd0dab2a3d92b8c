from dataclasses import replace

import numpy as np
import pytest

from toro_sim import Box, Cylinder, Obstacle, Tolerance, random_scene
from toro_sim.arm import kinematics
from toro_sim.arm.commands import CheckGrasp, Dwell, MoveTo, Pump, execute
from toro_sim.arm.trajectory import Trajectory
from toro_sim.world.engine import MM, Engine, bullet
from toro_sim.world.robot import Robot
from toro_sim.world.simulator import STEP, Simulator

from support import table

HOVER = MoveTo(200, 0, 70)
ONE = table(((200, 0), (250, 0)))


@pytest.fixture
def simulator():
    with Simulator() as opened:
        yield opened


def grab(x=200, z=29.5):
    return [MoveTo(x, 0, 70), MoveTo(x, 0, z), Pump(True), Dwell(0.3), MoveTo(x, 0, 70), CheckGrasp("a")]


@pytest.mark.parametrize(
    "target", [MoveTo(200, 0, 150), MoveTo(150, -150, 30, 10), MoveTo(180, 120, 50, 170), MoveTo(350, 0, 5)]
)
def test_link_poses_match_the_closed_form_with_a_level_head(target):
    engine = Engine()
    robot = Robot(engine, target)
    roll, pitch, yaw = np.degrees(bullet.getEulerFromQuaternion(robot.cup_frame()[1]))
    assert robot.tip() == pytest.approx(target.point, abs=1e-3)
    assert (roll, pitch, yaw) == pytest.approx(
        (0, 0, kinematics.inverse(target.point)[0] + target.wrist - 180), abs=1e-3
    )

    joints = {engine.getJointInfo(robot.id, i)[1].decode(): i for i in range(engine.getNumJoints(robot.id))}

    def point(joint, offset):
        frame = engine.getLinkState(robot.id, joints[joint], computeForwardKinematics=True)[4:6]
        return np.array(bullet.multiplyTransforms(*frame, np.multiply(offset, MM), (0, 0, 0, 1))[0]) / MM

    # The three parallelograms close.
    assert point("lower_rod", (142.07, 0, 0)) == pytest.approx(point("plate_level", (-35, -25, 25)), abs=0.01)
    assert point("upper_rod", (158.81, 0, 0)) == pytest.approx(point("head_level", (30, -24, 28)), abs=0.01)
    assert point("drive_rod", (142.07, 0, 0)) == pytest.approx(point("elbow", (-45, 15, 0)), abs=0.01)
    limits = [engine.getJointInfo(robot.id, joints[name])[8:10] for name in ("base", "shoulder", "elbow")]
    assert np.degrees(limits) + np.array([[90], [0], [0]]) == pytest.approx(kinematics.JOINT_LIMITS, abs=1e-3)


def test_the_motors_follow_the_line_and_set_the_clock(simulator):
    start, end = MoveTo(150, -150, 70), MoveTo(150, 150, 70, wrist=20)
    simulator.load(ONE, start)
    path = []
    simulator.on_step = lambda: path.append(simulator.robot.tip())
    simulator.move(end)
    assert np.abs(np.array(path)[:, [0, 2]] - (150, 70)).max() < 0.05
    assert simulator.robot.joints() == pytest.approx([*kinematics.inverse(end.point), 20], abs=0.01)
    assert simulator.seconds == pytest.approx(Trajectory(start, end).duration, abs=STEP)
    assert simulator.seconds > 3


def test_an_object_is_carried_without_a_jump_and_settles(simulator):
    simulator.load(ONE, HOVER)
    track = []
    simulator.on_step = lambda: track.append(simulator.poses()[0].xy)
    assert (
        execute(simulator, [*grab(), MoveTo(250, 0, 70), MoveTo(250, 0, 29.7), Pump(False), Dwell(0.3), HOVER]) is None
    )
    assert np.linalg.norm(np.diff(track, axis=0), axis=1).max() < 100 * 4 * STEP + 0.01
    assert Tolerance(0.1, 1).matches(ONE.objects[0].shape, simulator.poses()[0], ONE.objects[0].goal)


@pytest.mark.parametrize(
    "commands", [grab(z=31), grab(x=210), grab(x=240, z=5)], ids=["too high", "over the edge", "bare table"]
)
def test_suction_needs_the_whole_cup_on_a_top_face(simulator, commands):
    simulator.load(ONE, HOVER)
    assert execute(simulator, commands).kind == "missed_grasp"
    assert simulator.poses()[0].xy == pytest.approx((200, 0), abs=0.1)


WALL = replace(ONE, obstacles=[Obstacle(Box((10, 80), 60), (235, 0))])


@pytest.mark.parametrize(
    ("scene", "commands", "kind", "words"),
    [
        (ONE, [MoveTo(200, 0, 20)], "collision", "the arm hit 'a'"),
        (ONE, [MoveTo(250, 0, 70), MoveTo(250, 0, -10)], "collision", "the arm hit the table"),
        (ONE, [MoveTo(250, 0, 70), MoveTo(250, 0, 5), MoveTo(210, 0, 5, speed=10)], "collision", "'a' was pushed"),
        (WALL, [*grab(), MoveTo(265, 0, 70)], "collision", "'a' hit obstacles[0]"),
        (ONE, [MoveTo(500, 0, 70)], "unreachable", "(500.0, 0.0)"),
        (table(((215, 0), (215, 0)), shape=Box((125, 135), 45)), grab(215, 44.5), "dropped", "too heavy"),
        (
            table(((200, 0), (250, 0)), shape=Cylinder(7, 60)),
            [MoveTo(230, 0, 70), MoveTo(230, 0, 56), MoveTo(185, 0, 56, speed=30)],
            "toppled",
            "'a' fell over",
        ),
    ],
)
def test_faults_are_detected(simulator, scene, commands, kind, words):
    simulator.load(scene, HOVER)
    fault = execute(simulator, commands)
    assert fault.kind == kind
    assert words in fault.reason


def test_objects_of_every_shape_stand_still_while_awake(simulator):
    scene = random_scene(12, shape="mixed", density=0.3, seed=3)
    simulator.load(scene, HOVER)
    simulator.dwell(2)
    for item, pose in zip(scene.objects, simulator.poses(), strict=True):
        assert Tolerance(0.03, 0.05).matches(item.shape, pose, item.start)


def test_a_closed_simulator_cannot_reach_the_one_that_got_its_id():
    first = Simulator()
    first.load(ONE, HOVER)
    first.close()
    with Simulator() as second:
        second.load(ONE, HOVER)
        first.close()
        with pytest.raises(RuntimeError, match="closed"):
            first.poses()
        assert execute(second, grab()) is None


def test_an_object_stays_put_while_the_cup_rests_on_it(simulator):
    simulator.load(ONE, HOVER)
    assert execute(simulator, [MoveTo(200, 0, 29.45), Dwell(10)]) is None
    assert simulator.poses()[0] == pytest.approx((200, 0, 0), abs=0.05)
