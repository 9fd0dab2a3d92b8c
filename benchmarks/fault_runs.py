"""One seeded run of `toro replay` against the emulator, with faults and kills, and the audit of what the arm did.

Each launch is a real process. A scripted person resumes it, and touches the table only when it asks for that.
"""

import json
import math
import multiprocessing
import os
import random
import re
import signal
import sys
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import toro_sim
from toro_sim.arm.cup import PLACEMENT
from toro_sim.arm.motion import Motions
from toro_sim.cli import main
from toro_sim.model.plan import poses_after

# Imports would otherwise take most of each launch.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(["toro_sim.cli", "toro_sim.hardware.replaying", "toro_sim.world.simulator"])

LINES_PER_ACTION = 60
MOST_LAUNCHES = 15
MOVE = re.compile(r"#\d+ G1 X(\S+) Y(\S+) Z(\S+) F")
OUR_DOING = ("the pump was switched off", "the port was opened")


@dataclass
class Record:
    """`breaches` names every broken promise. `stops` counts how the launches ended."""

    breaches: list[str] = field(default_factory=list)
    stops: Counter = field(default_factory=Counter)
    struck: Counter = field(default_factory=Counter)
    error: float = math.nan


def draw_faults(dice, actions):
    faults = [f"{kind}:{dice.uniform(0.2, 1.2):.1f}%" for kind in ("lost", "late") if dice.random() < 0.5]
    faults += [f"{kind}:{dice.uniform(1, 8):.1f}%" for kind in ("garbled", "stray") if dice.random() < 0.6]
    faults += [
        f"{kind}:{dice.randint(1, 7 * actions)}" for kind in ("power", "reboot", "unplug") if dice.random() < 0.3
    ]
    return faults + [f"{kind}:{dice.randint(1, actions)}" for kind in ("miss", "drop") if dice.random() < 0.4]


def fault_run(seed, firmware, folder, scenario=1):
    dice = random.Random(f"{seed} {firmware}")
    scene = toro_sim.scenario_scene(scenario, seed)
    plan = toro_sim.plan(scene)
    path, rig, journal = (Path(folder) / name for name in ("plan.json", "rig.json", "plan.json.journal"))
    toro_sim.save_plan(plan, path)
    toro_sim.save_rig(replace(toro_sim.default_rig(), arm=toro_sim.ArmSettings(speed=100, timeout=0.4)), rig)
    signals = dice.choices([signal.SIGKILL, signal.SIGINT], [4, 1], k=dice.randint(0, 2))
    record, answer, asked_at = Record(), [], 0
    with toro_sim.Emulator(scene, firmware, 100, faults=draw_faults(dice, plan.action_count), seed=seed) as emulator:
        camera = ["--camera", str(emulator.camera)] if dice.random() < 0.25 else []
        for _ in range(MOST_LAUNCHES):
            resume = ["--resume", *answer] if journal.exists() else []
            arguments = ["replay", str(path), "--port", emulator.port, "--rig", str(rig), "--yes", "--json"]
            left = plan.action_count - len(placements(journal))
            blow = (signals.pop(), dice.randint(1, 20 + left * LINES_PER_ACTION)) if signals else None
            tip, heard, incidents = emulator.tip(), len(emulator.received), len(emulator.incidents)
            stop = launch(emulator, [*arguments, *resume, *camera], blow, dice, folder)
            record.stops[stop] += 1
            if not emulator.settle():
                record.breaches.append("the arm did not come to rest")
            record.breaches += unsafe_moves(list(emulator.received)[heard:], tip, Motions(scene).height)
            record.breaches += caused(emulator.incidents[incidents:])
            if stop == "finished" or stop.startswith("crash"):
                break
            if stop == "unknown_state":
                answer, asked_at = lend_a_hand(emulator, plan, len(placements(journal)), dice), handlings(journal)
            elif handlings(journal) != asked_at:
                answer = []
        poses = emulator.poses()
        record.struck.update(emulator.struck)
    record.error = max(poses[item.id].distance_to(item.goal) for item in scene.objects)
    if not record.stops["finished"]:
        record.breaches.append(f"it never finished: {dict(record.stops)}")
    elif not all(PLACEMENT.matches(item.shape, poses[item.id], item.goal) for item in scene.objects):
        record.breaches.append(f"an object ends {record.error:.1f} mm from its goal")
    elif placements(journal) != list(range(1, plan.action_count + 1)):
        record.breaches.append(f"the journal has the actions {placements(journal)}")
    return record


def toro(arguments, out, err):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would ignore it
    with out.open("w") as sys.stdout, err.open("w") as sys.stderr:
        main(arguments)


def launch(emulator, arguments, blow, dice, folder):
    """How the process ended. `blow` is a signal, and the number of lines that the arm gets before it."""
    heard, out, err = len(emulator.received), Path(folder) / "out", Path(folder) / "err"
    process = PROCESSES.Process(target=toro, args=(arguments, out, err))
    process.start()
    while blow and process.is_alive():
        if len(emulator.received) - heard >= blow[1]:
            time.sleep(dice.uniform(0, 0.01))
            with suppress(ProcessLookupError):
                os.kill(process.pid, blow[0])
            break
        time.sleep(0.005)
    process.join(600)
    process.kill()
    if blow and process.exitcode in (-blow[0], 128 + blow[0]):
        return "killed"
    if process.exitcode not in (0, 1) or not out.read_text():
        return f"crash: {err.read_text()[-500:]}"
    report = json.loads(out.read_text())
    return "finished" if report["finished"] else report["fault"]["kind"]


def events(journal):
    lines = journal.read_text().split("\n")[1:-1] if journal.exists() else []
    return [json.loads(line) for line in lines]


def placements(journal):
    return [event["action"] for event in events(journal) if event["event"] == "placed"]


def handlings(journal):
    return sum(event["event"] in ("lifting", "standing", "placed") for event in events(journal))


def lend_a_hand(emulator, plan, done, dice):
    """Do as the message says: stand the object at its pick or its place, and set right what it has knocked."""
    action, cup = plan.actions[done], emulator.tip()[:2]
    clear = [name for name in ("pick", "place") if math.dist(getattr(action, name).xy, cup) > 30]
    where = dice.choice(clear or ["pick"])
    now = emulator.poses()
    for item, pose in zip(plan.scene.objects, poses_after(plan, done + (where == "place")), strict=True):
        if item.id == action.object or not PLACEMENT.matches(item.shape, now[item.id], pose):
            emulator.put(item.id, pose)
    emulator.settle()
    return ["--found", where]


def unsafe_moves(lines, tip, height):
    """From the G-code of one launch, and where the cup truly was before it."""
    breaches, (x, y, z) = [], tip
    for line in lines:
        if move := MOVE.match(line):
            to_x, to_y, to_z = map(float, move.groups())
            if to_z < 0 or (math.hypot(to_x - x, to_y - y) > 1 and min(z, to_z) < height - 0.5):
                breaches.append(f"{line!r} from ({x:.1f}, {y:.1f}, {z:.1f})")
            x, y, z = to_x, to_y, to_z
        elif re.search(r"M2019|M2400|S1100|\bG0\b", line):
            breaches.append(f"it sent {line!r}")
    return breaches


def caused(incidents):
    """What an injected fault did not cause. An object that it made fall may topple, or push another."""
    breaches, fallen = [], False
    for incident in incidents:
        if incident.kind == "dropped" and " fell " in incident.reason:
            fallen = True
            if any(cause in incident.reason for cause in OUR_DOING):
                breaches.append(incident.reason)
        elif not fallen or " hit " in incident.reason:
            breaches.append(incident.reason)
    return breaches
