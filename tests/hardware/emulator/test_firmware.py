"""The emulator against the firmwares' documented behaviour, with no driver in between."""

import ast
import math
import re
import time

import pytest

from toro_sim import Emulator, InputError

from emulated import ONE, on_both, wired
from support import ROOT, table

FEED = {"3.2": 1800, "4.10": 22.5}
"""30 degrees/s."""


def move(firmware, x, y, z, code="G1"):
    return f"#1 {code} X{x} Y{y} Z{z} F{FEED[firmware]}"


def test_it_shares_no_code_with_the_driver():
    for path in (ROOT / "hardware" / "emulator").glob("*.py"):
        modules = [node.module for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)]
        assert all(".emulator." in module for module in modules if module.startswith("toro_sim.hardware"))


def test_3x_answers_in_its_own_forms():
    with wired("3.2") as wire:
        assert wire.banner.startswith("start")
        assert "@1" not in wire.banner
        for line, reply in {
            "#5 P2201": "$5 ok VSwiftPro\r\n",
            "#0 P2203": "ok V3.2.0\r\n",
            "#5 G1 X200 Y0 Z140 F1800": "$5 ok \n",
            "#5 G1 X100 Y0 Z50 F1800": "$5 ok E22 unreachable\r\n\n",
            "#5 M2222 X200 Y0 Z178 P0": "$5 ok V0\r\n",
            "#5 M2200": "$5 ok V0\r\n",
            "#5 M9": 'echo:Unknown command: "#5 M9"\r\n',
        }.items():
            assert wire.say(line) == reply


def test_4x_answers_in_its_own_forms():
    with wired("4.10") as wire:
        assert wire.banner.endswith("work mode : 0\r\n@1\n@5 V1\n")
        for line, reply in {
            "#5 P2201": "$5 ok SwiftPro\n",
            "#5 G1 X200 Y0 Z140": "$5\n",
            "#5 G1 X100 Y0 Z50 F20": "$5 E22\n",
            "#5 M2222 X200 Y0 Z178 P0": "$5 ok V1\n",
            "#5 M2200": "$5 E20\n",
            "#5 G2202 N3 V90": "sscanf 1\r\n$5 E21\n",
            "#5 G1 X" + "1" * 80: "error: E23\r\n",
            "hello": "",
            "#5 M2231 V1": "$5 ok\n",
        }.items():
            assert wire.say(line) == reply
        assert re.fullmatch(r"value:\d+ +value2:\d+\$5 ok V1\n", wire.say("#5 P2231"))
        assert wire.say("#5 G2004 P0", "#6 M17") == "$5 ok\n"


@pytest.mark.parametrize(("firmware", "joints"), [("3.2", (123.69, 73.45, 48.12)), ("4.10", (123.69, 73.17, 48.44))])
def test_each_has_its_own_shoulder_height(firmware, joints):
    with wired(firmware) as wire:
        wire.say(move(firmware, 180, 120, 50))
        read = [float(text) for text in re.findall(r"[BLR]([\d.]+)", wire.say("#2 P2200"))]
        assert read == pytest.approx(joints, abs=0.1)


@on_both
def test_each_has_its_own_unit_of_feed(firmware):
    with wired(firmware) as wire:
        wire.say(move(firmware, 150, -150, 30))
        began = wire.emulator.seconds
        wire.say(move(firmware, 150, 150, 30, "G0"))
        # A quarter turn of the base at 30 degrees/s, 0.5 s to settle, and on 3.x the arms' share of a straight line.
        assert 3.5 < wire.emulator.seconds - began < (3.7 if firmware == "4.10" else 4.5)


@pytest.mark.parametrize(("firmware", "arrived"), [("3.2", False), ("4.10", True)])
def test_ok_means_arrived_only_on_4x(firmware, arrived):
    with wired(firmware, speed=2) as wire:
        wire.write(move(firmware, 200, 0, 100))
        if arrived:  # 4.x would answer the query at once; 3.x does so right after the `ok`
            wire.until("$1")
        text = wire.say("#2 P2200") + wire.say("#3 P2200")
        after_ok, at_rest = ([float(x) for x in angles] for angles in re.findall(r"B(\S+) L(\S+) R(\S+)", text))
        assert (math.dist(after_ok, at_rest) < 0.3) == arrived


@pytest.mark.parametrize(
    ("firmware", "code", "hits"), [("4.10", "G0", True), ("4.10", "G1", False), ("3.2", "G0", False)]
)
def test_g0_curves_into_a_neighbour_on_4x(firmware, code, hits):
    with wired(firmware, table(((232, 0), (232, 0)))) as wire:
        wire.say(move(firmware, 200, -100, 20))
        wire.say(move(firmware, 200, 100, 20, code))
        assert any(incident.kind == "collision" for incident in wire.emulator.incidents) == hits


@on_both
@pytest.mark.parametrize("waits", [False, True])
def test_a_driver_that_does_not_wait_for_motion_drops_the_object(firmware, waits):
    with wired(firmware, ONE) as wire:
        for line in (move(firmware, 200, 30, 70), move(firmware, 200, 30, 29.5), "#1 M2231 V1"):
            wire.say(line)
        wire.say(move(firmware, 200, 30, 45))
        assert wire.emulator.holding() == "a"
        # On 4.x a move of ten pieces fits the planner whole; 3.x needs a fast one for that.
        down = f"#2 G1 X200 Y30 Z29.7 F{7000 if firmware == '3.2' else 50}"
        if waits:
            wire.say(down)
        wire.say(*([] if waits else [down]), "#3 M2231 V0")
        assert [incident.kind for incident in wire.emulator.incidents] == ([] if waits else ["dropped"])


@on_both
def test_nothing_protects_the_table(firmware):
    with wired(firmware) as wire:
        assert "$1 ok" in wire.say(move(firmware, 200, 0, -5))
        assert "the arm hit the table" in wire.emulator.incidents[0].reason


@on_both
def test_without_power_a_move_is_accepted_and_the_arm_stays(firmware):
    with wired(firmware) as wire:
        wire.emulator.power(False)
        assert "@5 V0" in wire.say()
        assert "$1 ok" in wire.say(move(firmware, 200, 80, 150))
        assert abs(wire.emulator.tip()[1]) < 1


@on_both
def test_setting_the_mode_erases_the_height_calibration(firmware):
    with wired(firmware, table_height=-7) as wire:
        before = float(wire.say("#1 P2220").split("Z")[1])
        wire.say("#2 M2400 S0")
        assert float(wire.say("#3 P2220").split("Z")[1]) - before == pytest.approx(7, abs=0.01)


@on_both
def test_opening_the_port_reboots_the_board_and_stops_its_pump(firmware):
    with wired(firmware) as wire:
        wire.say("#1 M2231 V1")
        wire.serial.close()
        time.sleep(0.1)
        wire.serial.open()
        wire.until("@5 V1")
        assert "$2 ok V0" in wire.say("#2 P2231")


def test_the_two_wrists_turn_opposite_ways():
    yaws = []
    for firmware in FEED:
        with wired(firmware, ONE) as wire:
            for line in (move(firmware, 200, 30, 70), move(firmware, 200, 30, 29.5), "#1 M2231 V1"):
                wire.say(line)
            wire.say(move(firmware, 200, 30, 40), "#2 G2202 N3 V120 F1")
            yaws.append(wire.emulator.poses()["a"].yaw)
    assert yaws == pytest.approx([30, -30], abs=0.5)


def test_faults_strike_on_their_occasion():
    with wired("4.10", faults=["lost:2", "garbled:3"]) as wire:
        first, second, third, fourth = (wire.say("#1 P2234") for _ in range(4))
        assert (first, second, fourth) == ("$1 ok V1\n", "", first)
        assert third != first
        assert wire.emulator.struck == {"lost": 1, "garbled": 1}


@pytest.mark.parametrize(
    "options",
    [
        {"firmware": "5"},
        {"speed": 0},
        {"speed": math.nan},
        {"faults": ["fire"]},
        {"faults": ["lost:0"]},
        {"faults": ["lost:101%"]},
    ],
)
def test_bad_settings_are_refused(options):
    with pytest.raises(InputError):
        Emulator(**options)
