import gymnasium as gym
import minari
import numpy as np
import pytest

import toro_sim
from toro_sim import NoPlanError

from support import swap


@pytest.fixture(autouse=True)
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path / "datasets"))
    return tmp_path / "datasets"


@pytest.mark.parametrize("name", ["ToroTabletop-v0", "ToroTabletopContinuousGoal-v0"])
def test_minari_loads_it_and_its_environment_plays_it_again(toro, name):
    line = (
        f"collect --scenario 2 --env {name} --planner greedy --episodes 3 --seed 4 --no-physics --dataset-id lab/a/b-v1"
    )
    assert toro(line)[::2] == (0, "")
    dataset = minari.load_dataset("lab/a/b-v1")
    env = dataset.recover_environment()
    assert (dataset.total_episodes, list(minari.list_local_datasets())) == (3, ["lab/a/b-v1"])
    for episode, about in zip(dataset, dataset.storage.get_episode_metadata(range(3)), strict=True):
        seen = [env.reset(seed=int(about["seed"]))[0]]
        steps = [env.step(action) for action in episode.actions]
        for key, values in episode.observations.items():
            np.testing.assert_array_equal(values, [obs[key] for obs in seen + [step[0] for step in steps]])
        assert episode.rewards.tolist() == [step[1] for step in steps]
        assert (episode.terminations[-1], episode.infos["is_success"][-1]) == (True, True)
    status, _, err = toro(line)
    assert (status, "exists already" in err) == (2, True)


def test_a_failure_leaves_nothing_behind(toro, root):
    toro_sim.save_scene(swap(buffers=[]), "stuck.json")
    with pytest.raises(NoPlanError):
        toro_sim.collect("none-v0", gym.make("ToroTabletop-v0", scene="stuck.json", physics=False), episodes=2)
    assert toro("collect --dataset-id ../out-v0")[0] == 2
    assert list(root.iterdir()) == []


def test_ctrl_c_keeps_the_episodes_so_far():
    def interrupt():
        raise KeyboardInterrupt

    toro_sim.collect("some-v0", gym.make("ToroTabletop-v0", scenario=1, physics=False), on_episode=interrupt)
    assert minari.load_dataset("some-v0").total_episodes == 1
