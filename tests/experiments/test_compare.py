from statistics import fmean

import pytest

import toro_sim
from toro_sim import InputError, compare

from support import by_hand, swap


def test_planners_play_the_same_seeded_scenes():
    ticks = []
    comparison = compare(scenario=2, episodes=3, seed=10, physics=False, on_progress=lambda *tick: ticks.append(tick))
    assert ticks == [(done, 9) for done in range(10)]
    assert [result.planner for result in comparison.results] == ["optimal", "greedy", "random"]
    for result in comparison.results:
        plans = [toro_sim.plan(toro_sim.scenario_scene(2, seed), result.planner, seed=seed) for seed in (10, 11, 12)]
        assert (result.episodes, result.success_rate) == (3, 1)
        assert result.mean_actions == fmean(plan.action_count for plan in plans)
        assert result.mean_distance == pytest.approx(fmean(plan.distance for plan in plans))
        assert result.proven_optimal == (3 if result.planner == "optimal" else 0)


def test_a_failure_is_recorded_and_kept_out_of_the_means():
    toro_sim.register_planner("rash", lambda scene, _: by_hand(scene, ("a", (200, -30))))
    comparison = compare([swap(), swap(buffers=[], table_buffers=False)], planners=["optimal", "rash"], physics=False)
    optimal, rash = comparison.results
    assert (optimal.success_rate, optimal.mean_actions) == (0.5, 3)
    assert (rash.success_rate, rash.mean_actions) == (0, None)
    assert "no plan exists" in comparison.episodes[2].failure


def test_it_says_when_physics_had_to_be_left_out():
    comparison = compare([swap(), swap(buffers=[(900, 0)])], planners=["greedy"])
    assert [episode.physics for episode in comparison.episodes] == [True, False]
    assert len(comparison.notes) == 1
    assert comparison.notes[0].startswith("scene 2: played without physics, because the arm cannot reach buffers[0]")


@pytest.mark.parametrize(
    "settings", [{"planners": []}, {"planners": ["best"]}, {"episodes": 0}, {"scenario": 9}, {"objects": 0}]
)
def test_bad_settings_are_refused_before_any_progress(settings):
    with pytest.raises(InputError):
        compare(**settings, on_progress=lambda *_: pytest.fail("progress was reported"))
