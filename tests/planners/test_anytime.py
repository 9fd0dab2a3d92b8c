"""Deadlines and Ctrl-C."""

import math
import os
import signal
import subprocess
import sys
import threading
import time

import gymnasium
import pytest

import toro_sim
from toro_sim.cli import main
from toro_sim.planners import compiled
from toro_sim.planners.anytime import supervise
from toro_sim.planners.deadline import Deadline, clock
from toro_sim.planners.routes.search import RouteSearch
from toro_sim.planners.tours import scene_tour

from support import ROOT, swap


def press_ctrl_c_and_work_until_stopped(deadline):
    os.kill(os.getpid(), signal.SIGINT)
    while not deadline.passed:
        time.sleep(0.001)


@pytest.fixture
def ctrl_c(monkeypatch):
    """Ctrl-C comes as soon as a search has begun."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr(RouteSearch, "run", lambda self: press_ctrl_c_and_work_until_stopped(self._deadline))
    monkeypatch.setattr(scene_tour, "search", lambda *arguments: press_ctrl_c_and_work_until_stopped(arguments[-1]))
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.mark.usefixtures("ctrl_c")
@pytest.mark.parametrize("scenario", [1, 3])
def test_ctrl_c_gives_the_best_plan_so_far(scenario, tmp_path):
    toro_sim.save_scene(toro_sim.scenario_scene(scenario), tmp_path / "scene.json")
    with pytest.raises(SystemExit) as end:
        main(["plan", str(tmp_path / "scene.json"), "--time-limit", "inf", "-o", str(tmp_path / "plan.json")])
    found = toro_sim.load_plan(tmp_path / "plan.json")
    assert (end.value.code, found.status, toro_sim.check_plan(found)) == (0, "feasible", None)


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_ends_a_loop_of_episodes():
    env = gymnasium.make("ToroTabletop-v0", scene=swap(), physics=False)
    with pytest.raises(KeyboardInterrupt):
        toro_sim.PlannerPolicy(time_limit=math.inf)(*env.reset())


def test_a_job_that_ignores_the_deadline_is_not_waited_for():
    release, deadline = threading.Event(), Deadline(0.01)
    supervise(deadline, release.wait)
    assert deadline.flag[0]
    release.set()


def test_a_jobs_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        supervise(Deadline(math.inf), lambda: 1 / 0)


@pytest.mark.parametrize("settings", [{"density": 0.5}, {"overlap": False, "labeled": False}], ids=str)
def test_the_workers_end_once_the_plan_is_returned(settings):
    before = set(threading.enumerate())
    toro_sim.plan(toro_sim.random_scene(300, **settings), time_limit=0.7)
    for thread in set(threading.enumerate()) - before:
        thread.join(120)
        assert not thread.is_alive()


def test_stopping_a_deadline_stops_its_shares():
    whole = Deadline(math.inf)
    part = whole.share(0.5)
    assert not part.passed
    whole.stop()
    assert part.passed


def test_the_clock_stands_still_while_numba_compiles(caplog):
    readings = []
    # A function without a source file cannot be cached, as when no folder can be written.
    kernel = compiled.Kernel(eval("lambda x: x + 1"))
    compiled._announce.cache_clear()
    caplog.handler.addFilter(lambda _: readings.extend([clock.now(), time.sleep(0.01) or clock.now()]) or True)
    with caplog.at_level("INFO", "toro_sim"):
        assert kernel.form(compiled=True)(1) == 2
    assert readings[0] == readings[1] < clock.now()
    assert "outside the time limit" in caplog.text


def test_after_the_warm_up_no_scene_needs_another_loop():
    program = """
import gc, toro_sim
from toro_sim.cli import app
from toro_sim.planners.compiled import Kernel
app(["warm-up"], standalone_mode=False)
forms = lambda: [len(k.form(compiled=True).signatures) for k in gc.get_objects() if type(k) is Kernel]
warm = forms()
for objects, density, overlap in ((60, 0.3, True), (100, 0.01, True), (900, 0.1, False)):
    toro_sim.plan(toro_sim.random_scene(objects, density=density, overlap=overlap), time_limit=1)
toro_sim.plan(toro_sim.random_scene(200, shape="mixed", overlap=False, labeled=False), time_limit=1)
assert warm == forms() and set(warm) == {1}, (warm, forms())
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
