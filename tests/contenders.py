"""Users' planners and policies, good and bad, for `module:name`."""

import os
import random
import re
import time

import numpy as np

import toro_sim


def planner(scene, options):
    print("chatter")
    return toro_sim.plan(scene, "greedy", options.time_limit)


def policy(obs, info):
    """The first goal that is free, or else any legal action."""
    mask = info["action_mask"].reshape(len(obs["poses"]), -1) * (1 - obs["at_goal"][:, None])
    goals = np.flatnonzero(mask[:, 0])
    return goals[0] * mask.shape[1] if len(goals) else random.choice(np.flatnonzero(mask))


class Model:
    def predict(self, obs, deterministic, action_masks):
        return policy(obs, {"action_mask": action_masks}), None


def raises(scene, options):
    raise ZeroDivisionError("=1+1 <script>alert(1)</script>")


def wild(obs, info):
    return -1


def dies(scene, options):
    os._exit(3)


def sleeps(scene, options):
    time.sleep(1000)


def spins(scene, options):
    """It never lets go of the GIL."""
    re.fullmatch("(a*)*b", "a" * 100)
