"""One episode: its steps, what they cost, and how it ends."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from toro_sim.arm.cup import PLACEMENT
from toro_sim.envs.mishaps import Mishaps
from toro_sim.envs.rules import Move, Rules
from toro_sim.envs.senses import Senses
from toro_sim.envs.tables import Table
from toro_sim.model.cost import Cost
from toro_sim.model.fault import Fault
from toro_sim.model.plan import Action, Plan, remainder
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Point, Pose

_RECOVERABLE = ("illegal_action", "missed_grasp")


def penalties(scene: Scene, cost: Cost, max_steps: int) -> tuple[float, float]:
    """For an illegal action, and for an episode that ends unsolved."""
    left, bottom, right, top = scene.bounds
    dearest = cost.of(1, 2 * math.hypot(right - left, top - bottom))
    return dearest, (max_steps + 1) * dearest


class Episode:
    """`fault` is that of the latest step. `tool` and `distance` follow the actions' picks and places.

    The rules and the arm go by `poses`, which are what the senses report. Only success is judged on the table itself.
    """

    def __init__(
        self,
        scene: Scene,
        rules: Callable[[Scene], Rules],
        table: Table,
        senses: Senses,
        mishaps: Mishaps,
        cost: Cost,
        max_steps: int,
    ) -> None:
        table.load(scene)
        self._scene = scene
        self._actions: list[Action] = []
        scene, self._hopeless = senses.begin(scene)
        self.rules = rules(scene)
        self.poses = list(self.rules.poses)
        self._table, self._senses, self._mishaps = table, senses, mishaps
        self.tool = scene.rest.start
        self.action_count = 0
        self.distance = 0.0
        self.fault = self._hopeless
        self.success = self.rules.solved and not self._hopeless and not self._unfinished()
        self.terminated = self.truncated = False
        self._cost, self._steps_left = cost, max_steps
        self._dearest, self._forfeit = penalties(scene, cost, max_steps)
        self.stuck = self.rules.stuck

    def step(self, action: Any) -> float:
        """Play `action` and return its cost. Once the episode is over, nothing happens."""
        rules = self.rules
        move = rules.judge(action)
        if self.terminated or self.truncated:
            return 0.0
        self._steps_left -= 1
        self.fault, cost = self._hopeless, 0.0
        if not (rules.solved or self.fault or self.stuck):
            if isinstance(move, str):
                self.fault, cost = Fault("illegal_action", move), self._dearest
            else:
                cost = self._perform(move)
                self.stuck = rules.stuck

        halted = self.fault is not None and self.fault.kind not in _RECOVERABLE
        if rules.solved and not halted:
            self.fault = self._table.go_to_rest() or self._unfinished()
            cost += self._cost.of(0, self._travel(rules.scene.rest.end))
            halted = self.fault is not None
        elif not halted and self.stuck:
            self.fault, halted = Fault("dead_end", "no action is legal: every slot and open goal is blocked"), True

        self.success = rules.solved and not halted
        self.terminated = self.success or halted
        self.truncated = not self.terminated and not self._steps_left
        return cost + self._forfeit if halted or self.truncated else cost

    def plan(self) -> Plan:
        starts = [item.start for item in self._scene.objects]
        return replace(remainder(Plan(self._scene, tuple(self._actions)), 0, starts), planner="episode")

    def _perform(self, move: Move) -> float:
        rules, index = self.rules, move.mover
        action = rules.action(move)
        if self._mishaps.misplaces or not self._senses.exact:
            action = replace(action, pick=self.poses[index])
        attempt, seals = self._mishaps.befall(action)
        self.fault = self._table.perform(attempt, seals=seals)
        expected = list(self.poses)
        self.action_count += 1
        distance = self._travel(action.pick.xy)
        if self.fault is None or self.fault.kind != "missed_grasp":
            distance += self._travel(action.place.xy)
            rules.arrive(move)
            self._actions.append(action)
            expected[index] = action.place
        self.poses = self._senses.poses(expected)
        if self.poses != rules.poses:
            for i, pose in enumerate(self.poses):
                if pose != rules.poses[i] and not self._still_there(i, pose):
                    rules.stray(i, pose)
        return self._cost.of(1, distance)

    def _still_there(self, index: int, pose: Pose) -> bool:
        """Whether an object at `pose` counts as where the rules have it."""
        rules = self.rules
        shape, place = rules.scene.objects[index].shape, rules.places[index]
        if self._senses.tolerance.matches(shape, pose, rules.poses[index]):
            return True
        return bool(rules.at_goal[index]) and rules.scene.tolerance.matches(shape, pose, rules.table.pose(place))

    def _unfinished(self) -> Fault | None:
        """Senses can take a table for finished that is not."""
        if self._senses.exact:
            return None
        scene = self.rules.scene
        for i, pose in enumerate(self._table.poses()):
            if scene.goal_at(i, pose, PLACEMENT.at_least(scene.tolerance)) is None:
                return Fault("unfinished", f"{scene.objects[i].id!r} was seen at its goal, but stands at {pose}")
        return None

    def _travel(self, point: Point) -> float:
        distance = math.dist(self.tool, point)
        self.tool = point
        self.distance += distance
        return distance
