"""What goes wrong in other PyBullet environments, tried on each of ours."""

import copy
import gc
import json
import pickle
import subprocess
import sys
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence

import toro_sim
from toro_sim import PlannerPolicy

from support import ROOT, play, swap

IDS = [name for name in gym.registry if name.startswith("ToroTabletop")]
every_id = pytest.mark.parametrize("name", IDS)
with_and_without = pytest.mark.parametrize("physics", [True, False], ids=["physics", "rules"])
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and /proc")


def advance(env, seen, steps):
    """What `greedy` meets in that many steps, with resets."""
    policy, trace = PlannerPolicy("greedy"), []
    for _ in range(steps):
        trace.append(result := env.step(policy(*seen)))
        seen = env.reset() if result[2] or result[3] else (result[0], result[4])
    return seen, trace


def fingerprint(name):
    with gym.make(name, scenario=1, randomize=True) as env:
        _, trace = advance(env, env.reset(seed=5), 7)
    return [[reward, *(value.tolist() for _, value in sorted(obs.items()))] for obs, reward, *_ in trace]


def python(code, **settings):
    command = [sys.executable, "-W", "error", "-c", code]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT / "tests", timeout=200, **settings)


@every_id
def test_check_env_passes_without_a_warning(name):
    with gym.make(name, scenario=1) as env:
        assert check_env(env) is None


def test_seeds_reproduce_in_a_fresh_process_which_prints_nothing_else():
    code = f"import json, runpy; f = runpy.run_path({__file__!r})['fingerprint']; print(json.dumps([*map(f, {IDS})]))"
    done = python(code)
    assert (done.stderr, json.loads(done.stdout)) == ("", [fingerprint(name) for name in IDS])


@every_id
def test_closing_one_leaves_another_whole(name):
    first, second = gym.make(name, scenario=1), gym.make(name, scenario=1)
    first.reset()
    first.close()
    with gym.make(name, scenario=1) as third, second:  # the third gets the first one's client id
        first.close()
        del first
        gc.collect()
        assert [play(env, PlannerPolicy("greedy"))[2]["is_success"] for env in (second, third)] == [True, True]


@every_id
@with_and_without
@pytest.mark.parametrize(
    "duplicate", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))], ids=["copy", "pickle"]
)
def test_a_copy_keeps_the_episode_and_shares_nothing(name, physics, duplicate):
    with gym.make(name, scenario=1, physics=physics, randomize=True) as env:
        seen, _ = advance(env, env.reset(seed=1), 2)
        twin = duplicate(env)
        _, expected = advance(env, seen, 5)
    with twin:
        assert data_equivalence(advance(twin, seen, 5)[1], expected, exact=True)


def test_a_copy_sees_the_same_pictures():
    with gym.make("ToroTabletop-v0", scenario=1, pixels=True, image_size=(96, 54), randomize=True) as env:
        seen, _ = advance(env, env.reset(seed=1), 1)
        with pickle.loads(pickle.dumps(env)) as twin:
            assert data_equivalence(advance(twin, seen, 2)[1], advance(env, seen, 2)[1], exact=True)


def resident_megabytes():
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 2**20


@linux_only
@every_id
def test_memory_does_not_grow_with_resets_or_with_new_environments(name):
    def churn(resets, cycles):
        with gym.make(name, scene=swap(), render_mode="rgb_array", image_size=(64, 36)) as env:
            for k in range(resets):
                env.reset()
                if k % 50 == 0:
                    env.render()
        for _ in range(cycles):
            with gym.make(name, scene=swap()) as env:
                env.reset()
        return resident_megabytes()

    before = churn(20, 5)
    # All share one engine class, so the full count is spent on one.
    assert (churn(1000, 100) if name == IDS[0] else churn(50, 10)) < before + 15


@linux_only
@pytest.mark.parametrize("context", ["fork", "spawn"])
def test_async_vector_environments_agree_with_sync_ones(context):
    done = python(f"""
import gymnasium as gym, numpy as np, toro_sim
from gymnasium.utils.env_checker import data_equivalence
for name in {IDS}:
    own = gym.make(name, scenario=1)  # a live engine, and planner threads that have run, are inherited by a fork
    toro_sim.PlannerPolicy()(*own.reset(seed=0))
    runs = []
    for mode, more in (("async", {{"context": {context!r}}}), ("sync", {{}})):
        envs = gym.make_vec(name, 2, mode, more, scenario=1, max_steps=2)
        envs.action_space.seed(0)
        runs.append([envs.reset(seed=3)[0], *(envs.step(envs.action_space.sample())[:4] for _ in range(4))])
        envs.close()
    assert data_equivalence(*runs), name
""")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


@pytest.mark.parametrize("name", [name for name in IDS if "Continuous" not in name])
@pytest.mark.parametrize(
    "settings",
    [{"scenario": 2}, {"objects": 5, "density": 0.35, "slots": 1}, {"scene": swap(buffers=[])}],
    ids=["scenario", "crowded", "stuck"],
)
def test_the_mask_agrees_with_step_and_is_never_all_false(name, settings):
    env, dice = gym.make(name, physics=False, **settings), np.random.default_rng(0)
    _, info = env.reset(seed=0)
    for _ in range(200):
        mask = env.action_masks()
        assert mask.any()
        assert (mask == info["action_mask"]).all()
        action = dice.choice(np.flatnonzero(mask) if dice.random() < 0.7 else len(mask))
        before = info["action_count"]
        *_, terminated, truncated, info = env.step(action)
        if info["fault"] != "dead_end":
            assert mask[action] == (info["fault"] != "illegal_action") == (info["action_count"] > before)
        assert info["action_mask"].any()
        if terminated or truncated:
            _, info = env.reset()


def test_without_pybullet_all_but_physics_works():
    done = python(f"""
import sys
sys.modules["pybullet"] = None
import gymnasium as gym, toro_sim
plan = toro_sim.plan(toro_sim.scenario_scene(2))
assert toro_sim.validate(plan, geometry_only=True).valid and toro_sim.predict_seconds(plan)
assert toro_sim.compare(scenario=1, episodes=1, physics=False).results[0].success_rate == 1
for name in {IDS}:
    gym.make(name, physics=False).reset()
    try:
        gym.make(name)
    except toro_sim.MissingPackageError as error:
        print(error)
""")
    assert (done.stderr, done.stdout.count("pip install pybullet")) == ("", len(IDS))
    assert issubclass(toro_sim.MissingPackageError, ImportError)
