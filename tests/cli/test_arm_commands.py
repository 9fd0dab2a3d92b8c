import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

import toro_sim
from toro_sim import Emulator

from emulated import FAST, ONE, rig
from support import by_hand, swap


@pytest.fixture(autouse=True)
def files(toro):
    toro_sim.save_plan(toro_sim.plan(ONE), "plan.json")
    toro_sim.save_rig(rig(), "rig.json")


def test_replay_on_an_emulator_in_another_process_then_a_fit(toro):
    command = [
        sys.executable,
        "-m",
        "toro_sim",
        "emulate",
        "--scene",
        "plan.json",
        "--firmware",
        "3.2",
        "--speed",
        "50",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as emulator:
        try:
            code, out, err = toro(f"replay plan.json --port {emulator.stdout.readline()} --yes --json")
        finally:
            emulator.terminate()
        assert "a ends at (220" in emulator.communicate()[1].replace("219.9", "220")
    report = json.loads(out)
    assert (code, emulator.returncode, report["finished"], report["actions"]) == (0, 0, True, 1)
    assert "[1/1] a -> goal" in err
    assert toro("fit-timing plan.json.journal --rig rig.json")[0] == 0
    assert toro_sim.load_rig("rig.json").arm == rig(timing=toro_sim.Timing(**report["timing"])).arm


@pytest.mark.parametrize(("typed", "code"), [("Y\n", 0), ("no\n", 1), ("", 1)])
def test_replay_shows_the_plan_and_asks(toro, monkeypatch, typed, code):
    monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
    with Emulator(ONE, "4.10", FAST) as emulator:
        done, out, err = toro(f"replay plan.json --port {emulator.port}")
        assert (done, bool(emulator.received), "predicted" in out) == (code, not code, not code)
    assert err.index("1. a: (200, 30) -> goal (220, -30)") < err.index("[yes/no]")


def test_a_stop_says_how_to_go_on(toro):
    with Emulator(ONE, "4.10", FAST, faults=["drop"], seed=1) as emulator:
        code, out, err = toro(f"replay plan.json --port {emulator.port} --rig rig.json -y --json")
    assert (code, json.loads(out)["fault"]["kind"]) == (1, "dropped")
    assert "0 of 1 actions are done; 'a' may hang from the cup; go on with --resume" in err


def test_a_dry_run_needs_no_port_and_writes_nothing(toro):
    code, out, _ = toro("replay plan.json --dry-run --firmware 3.2")
    assert (code, out.splitlines()) == (0, toro_sim.gcode(toro_sim.load_plan("plan.json"), firmware="3.2"))
    assert not Path("plan.json.journal").exists()
    toro_sim.save_plan(by_hand(swap(), ("a", (200, -30))), "bad.json")
    assert toro("replay bad.json --dry-run")[:2] == (1, "")


def test_run_needs_no_hardware(toro):
    code, out, _ = toro("run --scenario 1 --look-every 0 --fault miss --json")
    assert (code, json.loads(out)["actions"], json.loads(out)["missed_grasps"]) == (0, 4, 1)


@pytest.mark.parametrize(
    ("line", "why"),
    [
        ("replay plan.json --port none -y", "no such port"),
        ("replay plan.json --speed 500", "mm/s"),
        ("replay plan.json --found pick", "--resume"),
        ("replay plan.json --journal plan.json", "plan.json"),
        ("replay plan.json --journal rig.json", "no journal"),
        ("replay plan.json --dry-run --firmware 2.0", "not supported"),
        ("run --port none", "--camera"),
        ("emulate --camera plan.json", "exists"),
        ("emulate --fault flood", "unknown fault"),
        ("fit-timing plan.json", "no journal"),
    ],
)
def test_bad_usage_names_its_cause(toro, line, why):
    code, out, err = toro(line)
    assert (code, out) == (2, "")
    assert why in err
