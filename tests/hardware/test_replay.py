import re
from dataclasses import replace

import gymnasium as gym
import pytest

import toro_sim
from toro_sim import Box, Emulator, InvalidPlanError, Plan
from toro_sim.hardware.emulator.bench import Bench
from toro_sim.model.shapes import turn_between

from emulated import FAST, ONE, TWO, answers, off_goal, on_both, replay, rig, sent, stops
from support import by_hand, play, swap, table


@on_both
@pytest.mark.parametrize("scenario", [1, 2, 3])
def test_an_episode_ends_on_the_arm_as_in_the_environment(firmware, scenario, tmp_path):
    with gym.make("ToroTabletop-v0", scenario=scenario) as env:
        _, obs, _ = play(env, toro_sim.PlannerPolicy(), seed=3)
        toro_sim.save_plan(env.episode_plan(), tmp_path / "plan.json")
    plan = toro_sim.load_plan(tmp_path / "plan.json")
    with Emulator(plan.scene, firmware, FAST) as emulator:
        assert replay(plan, emulator).actions == plan.action_count
        emulator.settle()
        assert not emulator.incidents
        for item, pose, row in zip(plan.scene.objects, emulator.poses().values(), obs["poses"].tolist(), strict=True):
            assert pose.distance_to(toro_sim.Pose(*row)) < 1
            assert abs(turn_between(item.shape, pose.yaw, row[2])) < 2


def test_a_policys_unfinished_episode_replays_without_its_illegal_actions():
    with gym.make("ToroTabletop-v0", scene=swap(), physics=False) as env:
        env.reset(seed=0)
        assert [env.step(action)[4]["fault"] for action in (0, 1)] == ["illegal_action", ""]
        plan = env.episode_plan()
    with Emulator(plan.scene, "4.10", FAST) as emulator:
        with pytest.raises(InvalidPlanError, match="--unfinished"):
            replay(plan, emulator)
        assert replay(plan, emulator, unfinished=True).actions == 1
        assert emulator.poses()["a"].distance_to(plan.scene.slots[0]) < 1


@pytest.mark.parametrize(
    ("plan", "stage"),
    [
        (by_hand(swap(), ("a", (200, -30))), "geometry"),
        (by_hand(swap(buffers=[(400, 0)]), ("a", (400, 0)), ("b", (200, 30)), ("a", (200, -30))), "reach"),
        (by_hand(table(((215, 0), (215, 1)), shape=Box((120, 120), 60)), ("a", (215, 1))), "physics"),
    ],
)
def test_a_bad_plan_is_refused_before_the_port_is_opened(plan, stage, tmp_path):
    with pytest.raises(InvalidPlanError, match=f"fails in {stage}"):
        toro_sim.replay(plan, str(tmp_path / "no port"), yes=True)


@pytest.mark.parametrize("answer", ["no", "", None])
def test_nothing_is_sent_without_a_yes(answer):
    with Emulator(ONE, "4.10", FAST) as emulator:
        with stops("declined"):
            replay(toro_sim.plan(ONE), emulator, yes=False, ask=answers(start=answer))
        assert not emulator.received


@on_both
def test_the_dry_run_lists_what_is_sent(firmware):
    plan = toro_sim.plan(TWO)
    listed = toro_sim.gcode(plan, rig=rig(), firmware=firmware)
    with Emulator(TWO, firmware, FAST) as emulator:
        replay(plan, emulator)
        moves = [line.split(" ", 1)[1] for line in sent(emulator, "G1")]
    expected = [line for line in listed if line.startswith("G1 ")]
    assert moves[-len(expected) :] == expected


def test_a_name_stays_a_comment_in_the_g_code():
    scene = replace(ONE, objects=[replace(ONE.objects[0], id="a\nM2019\r!?~@\x18 é" * 9)])
    lines = toro_sim.gcode(toro_sim.plan(scene))
    assert all(re.fullmatch(r"[ -~]{1,79}", line) and not set(line) & set("!?~@") for line in lines)
    assert all(line.startswith(";") for line in lines if "M2019" in line)


@on_both
def test_a_users_height_calibration_and_wrist_are_followed(firmware):
    scene = table(((200, 30, 0), (220, -30, 50)), shape=Box((40, 20), 15))
    with Emulator(scene, firmware, FAST, table_height=-12.5, wrist_gain=-0.9) as emulator:
        replay(toro_sim.plan(scene), emulator, rig=rig(table_height=-12.5, wrist_direction=-1, wrist_scale=0.9))
        assert off_goal(emulator, scene) < 0.5
        assert emulator.poses()["a"].yaw == pytest.approx(50, abs=1)
        assert not emulator.incidents


@on_both
def test_the_way_round_the_base_is_in_reach(firmware):
    scene = replace(ONE, rest=toro_sim.Rest((5, -200), (5, 200)))
    with Emulator(scene, firmware, FAST) as emulator:
        replay(toro_sim.plan(scene), emulator)
        assert emulator.tip()[:2] == pytest.approx((5, 200), abs=1)


@on_both
def test_a_bad_line_changes_nothing(firmware):
    with Emulator(TWO, firmware, FAST, faults=["lost:2%", "late:20", "garbled:8%", "stray:20%"], seed=1) as emulator:
        assert replay(toro_sim.plan(TWO), emulator).missed_grasps == 0
        assert off_goal(emulator, TWO) < 0.5
        assert not emulator.incidents
        assert len(emulator.struck) == 4


@on_both
@pytest.mark.parametrize("check", ["auto", "pump", "switch"])
def test_a_missed_grasp_is_tried_again(firmware, check):
    with Emulator(ONE, firmware, FAST, faults=["miss"]) as emulator:
        assert replay(toro_sim.plan(ONE), emulator, rig=rig(grasp_check=check)).missed_grasps == 1
        assert off_goal(emulator, ONE) < 0.5


def test_it_gives_up_on_an_object_that_is_not_there():
    with Emulator(ONE, "4.10", FAST) as emulator:
        emulator.put("a", (260, 50))
        with stops("missed_grasp", "felt nothing"):
            replay(toro_sim.plan(ONE), emulator, retries=1)
        assert len(sent(emulator, "V1")) == 2
        assert emulator.tip()[2] == pytest.approx(70, abs=0.5)


def test_a_pump_that_never_reports_a_load_drops_nothing(monkeypatch):
    monkeypatch.setattr(Bench, "pump_reading", lambda bench: int(bench.pumping))
    with Emulator(TWO, "3.2", FAST) as emulator:
        replay(toro_sim.plan(TWO), emulator)
        assert off_goal(emulator, TWO) < 0.5
        assert not emulator.incidents


def test_with_a_camera_it_refuses_a_table_that_is_not_the_plans():
    scene = toro_sim.scenario_scene(1)
    with Emulator(scene, "3.2", FAST) as emulator:
        emulator.put("red-cylinder", scene.objects[scene.index["red-cylinder"]].goal)
        with stops("wrong_table", "red-cylinder"):
            replay(toro_sim.plan(scene), emulator, camera=emulator.camera)
        assert not sent(emulator, "M2231")


def test_an_empty_plan_only_goes_to_rest():
    scene = table(((200, 30), (200, 30)))
    with Emulator(scene, "4.10", FAST) as emulator:
        assert replay(Plan(scene, ()), emulator).actions == 0
        assert emulator.tip() == pytest.approx((200, 0, 70), abs=0.5)
