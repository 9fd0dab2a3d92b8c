import math
import random
from dataclasses import replace

import pytest

import toro_sim
from toro_sim import Box, InputError, plan, predict_seconds

import exhaustive
from support import DISC, SLOTS, by_hand, swap, table


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_the_quickest_of_all_plans(seed):
    dice = random.Random(seed)
    points = dice.sample([(x, y) for x in (170, 215, 260) for y in (-45, 0, 45)], 4)
    starts, goals = ([(*points[k], dice.uniform(-90, 90)) for k in ks] for ks in ((0, 1, 2), (1, 0, 3)))
    scene = table(*zip(starts, goals, strict=True), shape=Box((30, 16), 15) if seed % 2 else DISC, buffers=SLOTS[:2])
    plans = (by_hand(scene, *(("abc"[i], to) for i, to in steps)) for steps in exhaustive.every_plan(scene, 4))
    found = plan(scene, time_limit=math.inf, objective="time")
    assert found.predicted_seconds == pytest.approx(min(map(predict_seconds, plans)), rel=1e-3)


@pytest.mark.parametrize(("scenario", "buffers"), [(1, None), (2, None), (3, None), (2, "table")])
def test_the_prediction_is_the_simulators_time_and_no_more_than_that_of_the_shortest_plan(scenario, buffers):
    scene = toro_sim.scenario_scene(scenario, 1)
    shortest, quickest = (plan(scene, time_limit=60, objective=o, buffers=buffers) for o in ("distance", "time"))
    assert quickest.predicted_seconds == pytest.approx(toro_sim.validate(quickest).execution_seconds, rel=0.01)
    assert quickest.predicted_seconds <= predict_seconds(shortest) + 1e-3
    assert quickest.status == "feasible" or quickest.distance == pytest.approx(shortest.distance)


def test_the_waits_count_once_an_action_and_the_prediction_is_saved(tmp_path):
    slow = plan(swap(), objective="time", grasp_seconds=5.6, release_seconds=2)
    assert slow.predicted_seconds == pytest.approx(predict_seconds(slow, 0, 0) + 3 * 7.6, abs=1e-3)
    toro_sim.save_plan(slow, tmp_path / "plan.json")
    assert toro_sim.load_plan(tmp_path / "plan.json") == slow


@pytest.mark.parametrize(
    ("scene", "settings", "why"),
    [
        (replace(swap(), buffers=[(900, 0)]), {}, "cannot reach"),
        (swap(), {"planner": "greedy"}, "no account of time"),
        (swap(), {"grasp_seconds": math.nan}, "seconds of a grasp"),
        (swap(), {"objective": "speed"}, "'distance' or 'time'"),
    ],
)
def test_what_cannot_be_timed_is_refused(scene, settings, why):
    with pytest.raises(InputError, match=why):
        plan(scene, **{"objective": "time", **settings})
