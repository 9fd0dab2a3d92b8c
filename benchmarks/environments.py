"""Steps a second without physics, against CartPole-v1; and how much of physics is spent outside PyBullet.

Usage: python benchmarks/environments.py

Times are those of `reset` and `step`, with actions drawn beforehand. Exits with status 1 if a target is missed.
"""

import sys
import time

import gymnasium as gym
import numpy as np

import toro_sim
from toro_sim.world import engine

STEPS, BATCH, REPEATS = 20_000, 1024, 5


def script(env, steps, legal):
    """Random actions, among the legal ones or among all."""
    dice, (_, info), actions = np.random.default_rng(0), env.reset(seed=0), []
    for _ in range(steps):
        if isinstance(env, gym.vector.VectorEnv):
            chances = dice.random(info["action_mask"].shape) + legal * info["action_mask"]
            actions.append(chances.argmax(axis=1))
            info = env.step(actions[-1])[-1]
        else:
            actions.append(int(dice.choice(np.flatnonzero(info["action_mask"]) if legal else env.action_space.n)))
            *_, terminated, truncated, info = env.step(actions[-1])
            if terminated or truncated:
                info = env.reset()[1]
    return actions


def rate(env, actions):
    size = getattr(env, "num_envs", 0)
    env.reset(seed=0)
    began = time.perf_counter()
    for action in actions:
        _, _, terminated, truncated, _ = env.step(action)
        if not size and (terminated or truncated):
            env.reset()
    return len(actions) * max(1, size) / (time.perf_counter() - began)


def without_physics():
    print("| scenes | actions | one: steps/s | over CartPole's | 1,024: steps/s | over one's |")
    cartpole, met = gym.make("CartPole-v1"), True
    for settings in ({"scenario": 3}, {"scenario": 2}, {"scenario": 1}, {"objects": 12, "shape": "mixed"}):
        for legal in (True, False):
            single = gym.make("ToroTabletop-v0", physics=False, **settings)
            batch = gym.make_vec("ToroTabletop-v0", BATCH, physics=False, **settings)
            runs = [(cartpole, script(cartpole, STEPS, False)), (single, script(single, STEPS, legal))]
            peer, one = np.median([[rate(*run) for run in runs] for _ in range(REPEATS)], axis=0)
            many = rate(batch, script(batch, 500, legal))
            met &= one >= peer / 4 and many >= 20 * one
            kind = "legal" if legal else "any"
            print(
                f"| {settings} | {kind} | {one:,.0f} | {one / peer:.2f} | {many:,.0f} | {many / one:.0f} |", flush=True
            )
    return met


def outside_pybullet():
    """Each of PyBullet's functions is wrapped in a stopwatch, whose own cost counts as outside."""
    inside = [0.0]

    def timed(function):
        def call(*arguments, **settings):
            began = time.perf_counter()
            result = function(*arguments, **settings)
            inside[0] += time.perf_counter() - began
            return result

        return call

    for name, function in vars(engine.pybullet).items():
        if callable(function) and not isinstance(function, type):
            setattr(engine.pybullet, name, timed(function))
    total = 0.0
    with gym.make("ToroTabletop-v0") as env:
        policy, inside[0] = toro_sim.PlannerPolicy(), 0.0
        for seed in range(10):
            began = time.perf_counter()
            obs, info = env.reset(seed=seed)
            while not info["is_success"]:
                total += time.perf_counter() - began
                action = policy(obs, info)
                began = time.perf_counter()
                obs, *_, info = env.step(action)
            total += time.perf_counter() - began
    print(f"scenario 3 in physics: {1 - inside[0] / total:.0%} of the time is outside PyBullet's calls")
    return 1 - inside[0] / total <= 1 / 3


if __name__ == "__main__":
    sys.exit(0 if all([without_physics(), outside_pybullet()]) else 1)
