"""The simulated arm on its table: an `Arm` whose commands play out in rigid-body physics."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np
import shapely

from toro_sim.arm.commands import MoveTo, arm_fault
from toro_sim.arm.trajectory import Trajectory
from toro_sim.model.colors import OBSTACLE_COLOR
from toro_sim.model.errors import ReachError
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Floats, Pose, Tolerance
from toro_sim.world.bodies import add_body
from toro_sim.world.camera import ARM, OBSTACLE, Camera, Picture, Vector
from toro_sim.world.engine import METRE, MM, NEWTON, Engine
from toro_sim.world.renderer import LIGHT, capture
from toro_sim.world.robot import Robot
from toro_sim.world.suction import Suction
from toro_sim.world.table import add_table, print_table
from toro_sim.world.window import Window

STEP = 1 / 120
"""Seconds of the arm's clock in one physics step."""

_WATCH_EVERY = 4
_IMPACT = 0.4
"""Newtons at one point of contact. The cup's lip presses with a quarter of it; a blocked move pushes harder."""
_NUDGE = Tolerance(position=0.5, yaw=1.0)
"""An object that was not carried and has moved by more than this was hit."""
_TOPPLED = 10.0
_SWITCH_TRAVEL = 0.08
"""The mm of pressing that close the switch above the cup. The vendor gives no figure."""


def _solver_rounds(scene: Scene) -> int:
    """A slender object needs more rounds for its contacts to settle, or it would rock and walk."""
    shapes = {item.shape for item in scene.objects}
    widths = {shape: 2 * shapely.maximum_inscribed_circle(shape.outline).length for shape in shapes}
    slenderness = max((shape.height / width for shape, width in widths.items()), default=0.0)
    return round(min(max(50 * slenderness**2, 40), 1000))


class Simulator:
    """Objects move only by gravity, contact and suction. A fault stops the arm where it is.

    Faults are `unreachable`, `collision`, `dropped` and `toppled`.
    """

    def __init__(self, *, window: bool = False) -> None:
        self._engine = Engine(window=window)
        self._window = Window(self._engine) if window else None
        self.on_step: Callable[[], None] | None = None
        """Called every few physics steps, to record or to measure."""
        self.leaking = False
        """While true, the cup does not seal."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._engine.close()

    def load(self, scene: Scene, start: MoveTo) -> None:
        """Build the world anew, so that nothing of an earlier episode can show in this one."""
        engine = self._engine
        engine.resetSimulation()
        engine.setGravity(0, 0, -9.81 * METRE)
        engine.setPhysicsEngineParameter(
            fixedTimeStep=STEP,
            numSolverIterations=_solver_rounds(scene),
            solverResidualThreshold=1e-8,
            deterministicOverlappingPairs=True,
            enableFileCaching=False,
        )
        self._scene, self.target = scene, start
        self._steps, self._pumping, self._printed = 0, False, False
        self._table = add_table(engine)
        self.robot = Robot(engine, start)
        self._bodies = [add_body(engine, item.shape, item.start, item.color) for item in scene.objects]
        self._objects = {body.id: i for i, body in enumerate(self._bodies)}
        self._obstacles = [add_body(engine, o.shape, o.pose, OBSTACLE_COLOR, fixed=True).id for o in scene.obstacles]
        self._suction = Suction(engine, self.robot, {body.id: body for body in self._bodies})
        self._resting: dict[int, Pose] = {i: item.start for i, item in enumerate(scene.objects)}
        if self._window:
            self._print()
            self._window.restart()

    @property
    def seconds(self) -> float:
        """The arm's own clock since `load`."""
        return self._steps * STEP

    def poses(self) -> list[Pose]:
        return [body.measure(self._engine)[0] for body in self._bodies]

    def picture(self, camera: Camera, light: Vector = LIGHT) -> Picture:
        self._print()
        labels = {self.robot.id: ARM, **dict.fromkeys(self._obstacles, OBSTACLE), **self._objects}
        return capture(self._engine, camera, labels, light)

    def move(self, target: MoveTo) -> None:
        try:
            trajectory = Trajectory(self.target, target)
        except ReachError as error:
            raise arm_fault("unreachable", str(error)) from None
        times = np.arange(1, math.ceil(trajectory.duration / STEP) + 1, dtype=np.float64) * STEP
        self.follow(trajectory.joints(times))
        self.target = target
        self.inspect()

    def pump(self, on: bool) -> None:
        self._pumping = on
        if not on:
            self._suction.release()

    def dwell(self, seconds: float) -> None:
        self._run([None] * round(seconds / STEP))
        self.inspect()

    def holding(self) -> bool:
        return self._suction.held is not None

    def follow(self, joints: Floats) -> None:
        """Drive the motors through rows of B, L, R and wrist, one a step, wherever they lead."""
        self._run(self.robot.targets(joints))

    def load_altitude(self) -> tuple[str, float] | None:
        """The id of what hangs from the cup, and its mm above the table."""
        if (held := self._suction.held) is None:
            return None
        index = self._objects[held]
        return self._scene.objects[index].id, self._bodies[index].altitude(self._engine)

    def pressed(self) -> bool:
        """Whether the cup, or its load, stands on something."""
        if load := self.load_altitude():
            return load[1] < _SWITCH_TRAVEL
        contacts = self._engine.getContactPoints(bodyA=self.robot.id, linkIndexA=self.robot.cup)
        return any(contact[8] < -_SWITCH_TRAVEL * MM for contact in contacts)

    def put(self, index: int, pose: Pose) -> None:
        """Stand an object at `pose`, as a hand would."""
        if self._suction.held == self._bodies[index].id:
            self._suction.release()
        self._bodies[index].put(self._engine, pose)
        self._resting[index] = pose

    def _print(self) -> None:
        if not self._printed:
            print_table(self._engine, self._scene)
            self._printed = True

    def _run(self, targets: Sequence[list[float] | None]) -> None:
        drive, step = self.robot.drive, self._engine.stepSimulation
        for count, angles in enumerate(targets, start=1):
            if angles:
                drive(angles)
            step()
            self._steps += 1
            if count % _WATCH_EVERY == 0 or count == len(targets):
                self._watch()

    def _watch(self) -> None:
        """Work the suction, and look for impacts of the arm and of what it carries."""
        if self.on_step:
            self.on_step()
        if self._window:
            self._window.keep_pace(self.seconds)
        suction, contacts = self._suction, self._engine.getContactPoints
        if self._pumping and suction.held is None and not self.leaking:
            suction.try_grip()
            if suction.held is not None:
                self._resting.pop(self._objects[suction.held], None)
        found: list[Any] = list(contacts(bodyA=self.robot.id))
        if suction.held is not None:
            found += [contact for contact in contacts(bodyA=suction.held) if contact[2] != self._table]
        for _, a, b, *_, force, _, _, _, _ in found:
            if force > _IMPACT * NEWTON:
                raise arm_fault("collision", f"{self._name(a)} hit {self._name(b)}")
        if suction.held is not None and suction.torn():
            name = self._name(suction.held)
            suction.release()
            raise arm_fault("dropped", f"{name} came off the cup: it is too heavy, or was caught")

    def inspect(self) -> None:
        """Between commands: has anything fallen over, or been pushed?"""
        measured = [body.measure(self._engine) for body in self._bodies]
        for body, (_, tilt) in zip(self._bodies, measured, strict=True):
            if tilt > _TOPPLED:
                raise arm_fault("toppled", f"{self._name(body.id)} fell over")
        for i, (body, (pose, _)) in enumerate(zip(self._bodies, measured, strict=True)):
            if body.id == self._suction.held:
                continue
            rest = self._resting.setdefault(i, pose)  # an object that was just let go rests where it landed
            if not _NUDGE.matches(body.shape, rest, pose):
                self._resting[i] = pose
                raise arm_fault("collision", f"{self._name(body.id)} was pushed from {rest}")

    def _name(self, body: int) -> str:
        if body in self._objects:
            return repr(self._scene.objects[self._objects[body]].id)
        if body in self._obstacles:
            return f"obstacles[{self._obstacles.index(body)}]"
        return "the arm" if body == self.robot.id else "the table"
