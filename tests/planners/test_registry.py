import subprocess
import sys
from dataclasses import replace

import pytest

import toro_sim
from toro_sim import InputError, InvalidPlanError, NoPlanError, plan

from support import DATA, ROOT, SLOTS, by_hand, swap, table


def steps(found):
    return [(action.object, action.to) for action in found.actions]


def test_greedy_takes_objects_in_turn_and_parks_their_blockers_nearby():
    chain = table(((170, -30), (210, -30)), ((210, -30), (250, -30)))
    found = plan(chain, "greedy")
    assert steps(found) == [("b", "buffer"), ("a", "goal"), ("b", "goal")]
    assert (found.actions[0].place.xy, found.status, found.bounds) == (SLOTS[1], "feasible", None)
    assert steps(plan(chain)) == steps(plan(replace(chain, buffers=[]), "greedy")) == [("b", "goal"), ("a", "goal")]


@pytest.mark.parametrize("planner", ["greedy", "random"])
def test_baselines_never_beat_a_proven_plan(planner):
    for seed in range(6):
        scene = toro_sim.scenario_scene(2, seed)
        best, found = plan(scene), plan(scene, planner, seed=seed)
        assert (found.action_count, found.distance + 1e-6) >= (best.action_count, best.distance)
    with pytest.raises(NoPlanError, match="ran out of buffer slots"):
        plan(swap(buffers=[]), planner, buffers="slots")


def test_random_follows_its_seed():
    scene = toro_sim.scenario_scene(3)
    assert plan(scene, "random", seed=1).actions == plan(scene, "random", seed=1).actions
    assert plan(scene, "random", seed=1).actions != plan(scene, "random", seed=2).actions


def test_a_users_planner_gets_slots_and_is_checked():
    def park_first(scene, options):
        assert options.seed == 4
        return by_hand(scene, ("a", scene.slots[0]), ("b", (200, 30)), ("a", (200, -30)))

    toro_sim.register_planner("mine", park_first)
    toro_sim.register_planner("rash", lambda scene, _: by_hand(scene, ("a", (200, -30))))
    assert plan(swap(buffers=None), "mine", seed=4).planner == "mine"
    assert "mine" in toro_sim.planner_names()
    with pytest.raises(InvalidPlanError, match=r"'rash' made an invalid plan: action 1: .* overlaps 'b'"):
        plan(swap(), "rash")
    with pytest.raises(InputError, match="built-in"):
        toro_sim.register_planner("optimal", park_first)


def test_a_users_planner_may_take_the_name_of_one_of_the_papers():
    toro_sim.register_planner("tsp", lambda scene, _: plan(scene, "greedy"))
    assert plan(swap(), "tsp").action_count == 3


@pytest.mark.parametrize(
    "arguments", [{"planner": "best"}, {"time_limit": -1}, {"time_limit": float("nan")}, {"seed": -1}]
)
def test_bad_arguments(arguments):
    with pytest.raises(InputError):
        plan(swap(), **arguments)


def test_small_scenes_need_no_simulator_and_no_compiler():
    program = f"""
import sys
sys.modules.update(pybullet=None, cv2=None, numba=None, pulp=None, elkai=None, matplotlib=None)
import toro_sim
from toro_sim.cli import main
for scenario in (1, 2, 3):
    played = toro_sim.compare(scenario=scenario, planners=["optimal"], episodes=20, physics=False)
    assert played.results[0].proven_optimal == 20
assert toro_sim.plan(toro_sim.random_scene(12, overlap=False, labeled=False)).status == "optimal"
assert toro_sim.plan(toro_sim.random_scene(200, overlap=False)).status == "optimal"
main(["plan", {str(DATA / "scene-1.json")!r}])
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stderr) == (0, "")
    assert "optimal: 4 actions" in done.stdout
