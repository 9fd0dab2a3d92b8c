"""One episode: its steps, what they cost, and how it ends."""

import math

from toro_sim.arm.cup import PLACEMENT
from toro_sim.envs.rules import Rules
from toro_sim.envs.tables import Table
from toro_sim.model.cost import Cost
from toro_sim.model.fault import Fault
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Point

_RECOVERABLE = ("illegal_action", "missed_grasp")


class Episode:
    """`fault` is that of the latest step. `tool` and `distance` follow the actions' picks and places."""

    def __init__(self, scene: Scene, table: Table, cost: Cost, max_steps: int) -> None:
        table.load(scene)
        self.rules = Rules(scene)
        self.tool = scene.rest.start
        self.action_count = 0
        self.distance = 0.0
        self.fault: Fault | None = None
        self.success = self.rules.solved
        self.terminated = self.truncated = False
        self._table, self._cost, self._steps_left = table, cost, max_steps
        left, bottom, right, top = scene.bounds
        self._dearest = cost.of(1, 2 * math.hypot(right - left, top - bottom))
        self._forfeit = (max_steps + 1) * self._dearest

    def step(self, action: int) -> float:
        """Play `action` and return its cost. Once the episode is over, nothing happens."""
        if self.terminated or self.truncated:
            return 0.0
        rules = self.rules
        self._steps_left -= 1
        self.fault, cost = None, 0.0
        if not rules.solved:
            if reason := rules.objection(action):
                self.fault, cost = Fault("illegal_action", reason), self._dearest
            else:
                cost = self._perform(action)

        halted = self.fault is not None and self.fault.kind not in _RECOVERABLE
        if rules.solved and not halted:
            self.fault = self._table.go_to_rest()
            cost += self._cost.of(0, self._travel(rules.scene.rest.end))
            halted = self.fault is not None
        elif not halted and not rules.mask().any():
            self.fault, halted = Fault("dead_end", "no action is legal: every slot and open goal is blocked"), True

        self.success = rules.solved and not halted
        self.terminated = self.success or halted
        self.truncated = not self.terminated and not self._steps_left
        return cost + self._forfeit if halted or self.truncated else cost

    def _perform(self, number: int) -> float:
        rules = self.rules
        index, place = rules.table.decode(number)
        assert place is not None  # it would have been objected to
        action = rules.action(index, place)
        self.fault = self._table.perform(action)
        self.action_count += 1
        distance = self._travel(action.pick.xy)
        if self.fault is None or self.fault.kind != "missed_grasp":
            distance += self._travel(action.place.xy)
            rules.arrive(index, place)
        if (measured := self._table.poses()) != rules.poses:
            for i, (item, pose) in enumerate(zip(rules.scene.objects, measured, strict=True)):
                if not PLACEMENT.matches(item.shape, pose, rules.poses[i]):
                    rules.stray(i, pose)
        return self._cost.of(1, distance)

    def _travel(self, point: Point) -> float:
        distance = math.dist(self.tool, point)
        self.tool = point
        self.distance += distance
        return distance
