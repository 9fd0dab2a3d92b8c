import pytest

import toro_sim
from toro_sim import Emulator, InputError
from toro_sim.hardware.journal import Journal
from toro_sim.hardware.uarm.port import Port

from emulated import FAST, ONE, TWO, answers, off_goal, on_both, replay, sent, stops
from fault_runs import caused, fault_run, placements

PLAN = toro_sim.plan(ONE)


class CrashError(BaseException):
    """Nothing handles it, so the journal gets no last word, as after a kill."""


@pytest.fixture
def journal(tmp_path):
    return tmp_path / "run.journal"


@pytest.fixture
def cut(monkeypatch):
    """Raise errors right after the line that `when` picks is sent, and after those that follow it."""

    def arrange(when, *errors):
        write, left, begun = Port.write, list(errors), []

        def cutting(port, text):
            write(port, text)
            if left and (begun or when(text)):
                begun.append(text)
                raise left.pop(0)

        monkeypatch.setattr(Port, "write", cutting)

    return arrange


def carrying(line):
    return "G1 X220.00 Y-30.00 Z70.00" in line


@on_both
def test_a_crash_after_any_command_that_acts_is_resumed_unasked(firmware, journal, cut):
    with Emulator(ONE, firmware, FAST) as emulator:
        for last in range(100):
            acting = iter(range(100))
            cut(lambda line, n=acting, k=last: (" G1 " in line or "M2231" in line) and next(n) == k, CrashError)
            emulator.put("a", ONE.objects[0].start)
            try:
                replay(PLAN, emulator, journal=journal)
                break
            except CrashError:
                replay(PLAN, emulator, journal=journal, resume=True)
            assert off_goal(emulator, ONE) < 0.5
            assert placements(journal) == [1]
        assert last >= 9
        assert not emulator.incidents


@on_both
@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_leaves_the_object_on_the_cup(firmware, presses, journal, cut):
    cut(carrying, *[KeyboardInterrupt] * presses)
    with Emulator(ONE, firmware, FAST) as emulator:
        with pytest.raises(KeyboardInterrupt):
            replay(PLAN, emulator, journal=journal)
        assert emulator.settle()
        assert emulator.holding() == "a"
        if presses == 2:  # a halted board has to reboot, so it asks before it opens the port
            with stops("unknown_state", "--found"):
                replay(PLAN, emulator, journal=journal, resume=True)
            assert emulator.holding() == "a"
            emulator.put("a", (200, 30))
        replay(PLAN, emulator, journal=journal, resume=True, ask=answers(found="pick"))
        assert off_goal(emulator, ONE) < 0.5
        assert not caused(emulator.incidents)


@on_both
@pytest.mark.parametrize(("fault", "kind"), [("power", "no_power"), ("reboot", "rebooted"), ("unplug", "unplugged")])
def test_a_fault_between_actions_stops_the_run_and_no_action_is_done_twice(firmware, fault, kind, journal):
    plan = toro_sim.plan(TWO)
    with Emulator(TWO, firmware, FAST) as emulator:
        with stops(kind, "action 2"):
            replay(plan, emulator, journal=journal, on_action=lambda n, _: n == 2 and emulator.inject(fault))
        assert emulator.settle()
        with pytest.raises(InputError, match="--resume"):
            replay(plan, emulator, journal=journal)
        assert replay(plan, emulator, journal=journal, resume=True).actions == 2
        assert off_goal(emulator, TWO) < 0.5
        assert len([line for line in sent(emulator, "M2231") if line.endswith("V1")]) == 2


@pytest.mark.parametrize("found", ["pick", "place"])
def test_after_a_drop_it_asks_where_the_object_is(found, journal):
    with Emulator(ONE, "4.10", FAST, faults=["drop"], seed=1) as emulator:
        with stops("dropped"):
            replay(PLAN, emulator, journal=journal)
        moves = len(sent(emulator, "G1"))
        with stops("unknown_state"):
            replay(PLAN, emulator, journal=journal, resume=True)
        assert len(sent(emulator, "G1")) == moves
        emulator.put("a", getattr(PLAN.actions[0], found))
        replay(PLAN, emulator, journal=journal, resume=True, found=found)
        assert off_goal(emulator, ONE) < 0.5


def test_after_a_drop_a_camera_finds_the_object(journal):
    scene = toro_sim.scenario_scene(1)
    plan = toro_sim.plan(scene)
    with Emulator(scene, "3.2", FAST, faults=["drop"]) as emulator:
        with stops("dropped"):
            replay(plan, emulator, journal=journal)
        first = plan.actions[0]
        emulator.put(first.object, (first.pick.x - 4, first.pick.y + 3))
        replay(plan, emulator, journal=journal, resume=True, camera=emulator.camera)
        assert off_goal(emulator, scene) < 1


def test_a_new_run_does_not_drop_what_an_old_one_left_on_the_cup(journal, cut):
    cut(carrying, CrashError)
    with Emulator(ONE, "4.10", FAST) as emulator:
        with pytest.raises(CrashError):
            replay(PLAN, emulator, journal=journal)
        with stops("unknown_state", "still holds"):
            replay(PLAN, emulator, journal=journal, resume=True, found="pick")
        with stops("unknown_state", "left the pump on"):
            replay(PLAN, emulator, journal=journal, restart=True)
        assert emulator.holding() == "a"


def test_resuming_needs_this_plans_journal(journal):
    with Emulator(ONE, "4.10", FAST) as emulator:
        with pytest.raises(InputError, match="no journal"):
            replay(PLAN, emulator, journal=journal, resume=True)
        replay(PLAN, emulator, journal=journal)
        heard = len(emulator.received)
        with pytest.raises(InputError, match="another plan"):
            replay(toro_sim.plan(TWO), emulator, journal=journal, resume=True)
        assert replay(PLAN, emulator, journal=journal, resume=True).actions == 1
        assert len(emulator.received) == heard
    assert Journal.load(journal).finished


def test_a_run_with_faults_and_kills_reaches_the_goal(tmp_path):
    record = fault_run(2, "3.2", tmp_path)
    assert record.breaches == []
    assert record.stops["killed"]
