import pytest

import toro_sim
from toro_sim import Emulator, InputError

from emulated import FAST, answers, off_goal, rig, sent, stops
from fault_runs import caused

SCENE = toro_sim.scenario_scene(1)


def run(emulator, **options):
    options = {"rig": rig(), "yes": True, "ask": answers(), "look_every": 0, **options}
    return toro_sim.run(SCENE, emulator.camera, emulator.port, **options)


def test_it_goes_by_the_camera_and_plans_anew_when_something_is_moved():
    with Emulator(toro_sim.scenario_scene(1, 7), "3.2", FAST, faults=["nudge:2"]) as emulator:
        assert run(emulator, look_every=2).plans == 2
        assert off_goal(emulator, SCENE) < 1


def test_it_picks_up_what_it_dropped():
    with Emulator(SCENE, "4.10", FAST, faults=["drop:2"]) as emulator:
        assert run(emulator).plans == 2
        assert off_goal(emulator, SCENE) < 1
        assert not caused(emulator.incidents)


def test_the_same_call_goes_on_after_a_stop(tmp_path):
    with Emulator(SCENE, "4.10", FAST) as emulator:
        with stops("rebooted"):
            run(emulator, journal=tmp_path / "j", on_action=lambda n, _: n == 3 and emulator.inject("reboot"))
        assert emulator.settle()
        assert run(emulator, journal=tmp_path / "j").actions == 4
        assert off_goal(emulator, SCENE) < 1


def test_an_object_that_is_missing_stops_it_before_any_grasp():
    with Emulator(SCENE, "4.10", FAST) as emulator:
        emulator.put("red-cylinder", (-200, 300))
        with stops("unseen", "red-cylinder"):
            run(emulator)
        assert not sent(emulator, "M2231")


def test_a_still_picture_is_no_camera(tmp_path):
    (tmp_path / "table.png").touch()
    with pytest.raises(InputError, match="no live camera"):
        toro_sim.run(SCENE, tmp_path / "table.png")


def test_a_block_that_fell_on_its_side_is_felt_for_and_not_crushed():
    scene = toro_sim.scenario_scene(3, 2)
    with Emulator(scene, "4.10", FAST, faults=["drop:4"], seed=2) as emulator:
        with stops("toppled", "stand it upright"):
            toro_sim.run(scene, emulator.camera, emulator.port, rig=rig(), yes=True, look_every=0)
        assert not caused(emulator.incidents)
