from dataclasses import replace

import gymnasium as gym
import networkx as nx
import numpy as np
import pytest
from gymnasium.vector import SyncVectorEnv

import toro_sim
from toro_sim import InputError
from toro_sim.envs import batch

from support import small_disc_scene, swap, table

SETTINGS = {
    "scenario 1": {"scenario": 1},
    "scenario 2": {"scenario": 2, "max_steps": 9},
    "scenario 3": {"cost": toro_sim.Cost(2, 3, 0.1)},
    "mixed": {"objects": 7, "shape": "mixed", "density": 0.3, "slots": 2},
    "too dense to deal": {"objects": 12, "density": 0.46},
    "groups": {"scene": small_disc_scene(5, groups=True, held=True)},
    "stuck": {"scene": swap(buffers=[])},
    "solved": {"scene": table(((200, 0, 270), (200, 0, 270)))},
    "cramped": {"scene": table(((200, 0), (200, 0)), ((227, 0), (227, 0)), ((200, 50), (250, -50)), clearance=3)},
}


@pytest.mark.parametrize("compiled", [False, True], ids=["plain", "compiled"])
@pytest.mark.parametrize("settings", SETTINGS.values(), ids=SETTINGS)
def test_it_plays_the_very_episodes_of_single_environments(settings, compiled, monkeypatch):
    monkeypatch.setattr(batch, "_PLAIN_CELLS", 0 if compiled else 10**9)
    native, sync = (gym.make_vec("ToroTabletop-v0", 3, mode, physics=False, **settings) for mode in (None, "sync"))
    assert not isinstance(native, SyncVectorEnv)
    results, dice = [envs.reset(seed=7) for envs in (native, sync)], np.random.default_rng(0)
    for step in range(110):
        (obs, *figures, info), (true_obs, *true_figures, true_info) = results
        assert obs in native.observation_space
        assert (obs.keys(), info.keys()) == (true_obs.keys(), true_info.keys())
        for key in obs:
            np.testing.assert_array_equal(obs[key], true_obs[key], strict=True)
        np.testing.assert_allclose(figures, true_figures)
        for key in ("is_success", "fault", "action_mask", "action_count", "scene"):
            assert info[key].tolist() == true_info[key].tolist()
        for key in ("distance", "execution_seconds"):
            np.testing.assert_allclose(info[key], true_info[key])
        chances = dice.random(info["action_mask"].shape) + (step % 5 > 0) * native.action_masks()
        if step == 60:
            results = [envs.reset(options={"reset_mask": np.ones(3, dtype=bool)}) for envs in (native, sync)]
        else:
            results = [envs.step(chances.argmax(axis=1)) for envs in (native, sync)]


@pytest.mark.parametrize(
    "settings",
    [
        {"scenario": 1},
        {"scenario": 2},
        {"scenario": 3},
        {"objects": 9, "shape": "mixed"},
        {"objects": 6, "overlap": False},
    ],
    ids=str,
)
def test_dealt_scenes_are_valid_varied_and_of_their_kind(settings):
    env, scenes = gym.make("ToroTabletop-v0", physics=False, **settings), set()
    env.reset(seed=0)
    for _ in range(60):
        dealt = env.reset()[1]["scene"]
        scenes.add(rebuilt := replace(dealt))
        toro_sim.check_scene(rebuilt)
        for name in ("overlaps", "fills", "parked", "bounds"):
            assert getattr(dealt, name) == getattr(rebuilt, name)
        if settings.get("scenario") in (2, 3):
            assert not nx.is_directed_acyclic_graph(toro_sim.dependency_graph(rebuilt))
        elif "shape" not in settings:
            assert not rebuilt.overlaps
    assert len(scenes) > 50


def test_other_settings_get_gymnasiums_own_and_bad_actions_are_refused():
    for settings in ({"scenario": 1}, {"physics": False, "randomize": True}):
        envs = gym.make_vec("ToroTabletop-v0", 2, **settings)
        assert isinstance(envs, SyncVectorEnv)
        envs.close()
    envs = gym.make_vec("ToroTabletop-v0", 2, physics=False)
    envs.reset()
    for actions in ([0], [0, -1], [0, 84], [0.5, 1]):
        with pytest.raises(InputError, match="2 whole numbers from 0 to 83"):
            envs.step(actions)
