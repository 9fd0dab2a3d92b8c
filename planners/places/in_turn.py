"""The baselines where objects may wait on the table. A buffer is clear of the goal that is next, and of no other."""

from collections.abc import Callable, Iterable

import numpy as np

from toro_sim.model.errors import NoPlanError
from toro_sim.model.plan import Action, Plan
from toro_sim.model.shapes import Floats
from toro_sim.planners.arm_model import ArmModel
from toro_sim.planners.places.cast import Cast
from toro_sim.planners.places.solids import Solids, clashes, joined
from toro_sim.planners.places.stands import copy_solid
from toro_sim.planners.places.supply import Supply
from toro_sim.planners.problem import Problem


def in_turn_on_table(
    problem: Problem,
    arm: ArmModel | None,
    order: Iterable[int],
    choose: Callable[[Floats], int],
    rng: np.random.Generator,
) -> Plan:
    """`choose` picks among the free places, given how far away each is."""
    cast, waiting = Cast(problem), list(order)
    places, now = Supply(cast, arm, rng).everywhere(), cast.ends.take(np.arange(cast.size))
    actions: list[Action] = []

    def finish(mover: int) -> tuple[Solids, list[Action]] | None:
        after, goal, steps = now.take(np.arange(cast.size)), cast.ends.take(np.array([cast.size + mover])), []
        for v in sorted(
            set(clashes(cast.shapes, goal, now, cast.scene.clearance)[1].tolist()) & set(waiting) - {mover}
        ):
            options, others = places.take(places.kind == now.kind[v]), after.take(np.arange(cast.size) != v)
            taken, _ = clashes(cast.shapes, options, joined(others, goal), cast.roomy)
            options = options.take(np.setdiff1d(np.arange(len(options.kind)), taken))
            if not len(options.kind):
                return None
            copy_solid(options, choose(np.abs(options.at - now.at[v])), after, v)
            steps.append(Action(cast.items[v].id, now.pose(v), after.pose(v), "buffer"))
        steps.append(Action(cast.items[mover].id, now.pose(mover), problem.goal_poses[mover]))
        copy_solid(goal, 0, after, mover)
        return after, steps

    while waiting:
        for mover in waiting:
            if done := finish(mover):
                now, actions = done[0], actions + done[1]
                waiting.remove(mover)
                break
        else:
            raise NoPlanError("no plan found: this planner ran out of room on the table; 'optimal' may find a way")
    return Plan(problem.scene, tuple(actions))
