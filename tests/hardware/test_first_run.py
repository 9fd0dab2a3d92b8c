import pytest

import toro_sim
from toro_sim import Box, Emulator
from toro_sim.hardware.emulator.bench import Bench

from emulated import FAST, answers, off_goal, replay, rig, sent, stops
from support import table

SCENE = table(((250, 40, 0), (220, -30, 40)), shape=Box((40, 20), 15))


def observer(emulator, gain):
    """Answers by what can be seen on the emulated bench."""

    def ask(question):
        assert emulator.settle()
        match question.key:
            case "anticlockwise":
                return "y" if gain > 0 else "n"
            case "turned":
                return f"{90 * abs(gain):g}".replace(".", ",")
            case "jog":
                gap = emulator.tip()[2]
                return "0" if gap < 0.2 else f"{min(25, gap - 0.1):.2f}"
            case "height":
                return "15"
            case "object":
                emulator.put("a", (200, 0))
            case "lifted" | "released":
                return "yes" if bool(emulator.holding()) == (question.key == "lifted") else "no"
        return "no" if question.key == "jumped" else "yes"

    return ask


@pytest.mark.parametrize(
    ("firmware", "height", "gain", "check"), [("3.2", -8, -0.85, "pump"), ("4.10", 11, 1.1, "switch")]
)
def test_it_finds_settings_with_which_a_plan_succeeds(monkeypatch, firmware, height, gain, check):
    if check == "switch":
        monkeypatch.setattr(Bench, "pump_reading", lambda bench: int(bench.pumping))
    with Emulator(SCENE, firmware, FAST, table_height=height, wrist_gain=gain) as emulator:
        checked = toro_sim.check_arm(emulator.port, rig(), ask=observer(emulator, gain))
        arm = checked.arm
        assert arm.table_height == pytest.approx(height, abs=0.35)
        assert arm.wrist_direction * arm.wrist_scale == pytest.approx(gain)
        assert (arm.grasp_check, arm.keeps_pump, arm.firmware) == (check, True, f"{firmware}.0")
        assert not sent(emulator, "M2400")
        emulator.put("a", SCENE.objects[0].start)
        replay(toro_sim.plan(SCENE), emulator, rig=checked)
        assert off_goal(emulator, SCENE) < 0.5
        assert emulator.poses()["a"].yaw == pytest.approx(40, abs=1)
        assert all(incident.kind != "collision" for incident in emulator.incidents)


def test_it_stops_when_nobody_answers():
    with Emulator(None, "4.10", FAST) as emulator:
        with stops("declined"):
            toro_sim.check_arm(emulator.port, ask=answers(start="yes"))
        assert emulator.tip()[2] > 90
