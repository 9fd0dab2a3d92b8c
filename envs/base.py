"""What the environments share: scenes, the table, the cameras and the episode."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import gymnasium
import numpy as np

from toro_sim.arm.reach import why_unplayable
from toro_sim.envs import diagram
from toro_sim.envs.dealer import KEYS, Dealer
from toro_sim.envs.episode import Episode
from toro_sim.envs.mishaps import Mishaps
from toro_sim.envs.observations import Observation, Observer
from toro_sim.envs.rules import Rules
from toro_sim.envs.senses import TrueState
from toro_sim.envs.sources import scene_source
from toro_sim.envs.tables import IdealTable, PhysicalTable, Table
from toro_sim.model.cost import Cost
from toro_sim.model.errors import InputError, ReachError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.plan import Plan
from toro_sim.model.randomization import IDEAL, Randomization, as_randomization
from toro_sim.model.scene import Scene
from toro_sim.world.camera import OVERHEAD, Picture, camera_for, raised_to_see
from toro_sim.world.display import display_expected
from toro_sim.world.slots import playable_slots

if TYPE_CHECKING:
    from toro_sim.envs.eyes import Eyes
    from toro_sim.world.simulator import Simulator
    from toro_sim.world.webcam import Webcam

_STEPS_PER_OBJECT = 4
_IMAGE_SIZE = (640, 360)
_PERCEPTION_SIZE = (1280, 720)


class TabletopEnv(gymnasium.Env[Any, Any], ABC):
    """All but the actions. `ToroTabletopEnv` describes the arguments."""

    metadata: dict[str, Any] = {"render_modes": ["rgb_array", "human"], "render_fps": 2}  # noqa: RUF012

    def __init__(
        self,
        scenario: int | None = None,
        *,
        scene: Scene | FilePath | None = None,
        objects: int | None = None,
        shape: str | None = None,
        density: float | None = None,
        overlap: bool | None = None,
        slots: int | None = None,
        physics: bool = True,
        pixels: bool = False,
        cost: Cost | None = None,
        max_steps: int | None = None,
        render_mode: str | None = None,
        view: str = "side",
        image_size: tuple[int, int] | None = None,
        perception: bool = False,
        randomize: Randomization | bool = False,
    ) -> None:
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise InputError(f"render_mode must be 'rgb_array', 'human' or None, not {render_mode!r}")
        if not physics and (pixels or perception or render_mode == "human"):
            raise InputError("pixel observations, perception and render_mode='human' need physics=True")
        if max_steps is not None and max_steps < 1:
            raise InputError(f"max_steps must be 1 or more, not {max_steps}")
        source = scene_source(scenario, scene, objects, shape, density, overlap)
        sample = source(0)
        if not sample.objects:
            raise InputError("the scene has no objects, so there is no action to take")
        if sample.buffers is None or slots is not None:
            sample = sample.with_slots(playable_slots(sample, self._slot_count(sample, slots), in_view=perception))
        sample = self._allowing(sample)
        self.dealer = Dealer(source, sample, hurried=not physics)

        self.render_mode = render_mode
        self._randomization = as_randomization(randomize)
        if image_size is None:
            image_size = _PERCEPTION_SIZE if perception else _IMAGE_SIZE
        self._view = camera_for(view, sample, image_size)
        self._overhead = camera_for("overhead", sample, image_size) if pixels else None
        self._pixels, self._rig = pixels, None
        if perception:
            from toro_sim.rigs import simulator_rig

            # This one stays over the markers, where the other would centre on the workspace.
            self._overhead = raised_to_see(replace(OVERHEAD, size=self._view.size), sample)
            self._rig = simulator_rig(sample, self._overhead, self._randomization.distortion)
        self._observer = Observer(sample, self._overhead if pixels else None, perception=perception)
        self.observation_space = self._observer.space
        self.action_space = self._actions(sample)

        self.cost = cost or Cost()
        self.max_steps = max_steps or _STEPS_PER_OBJECT * len(sample.objects)

        self._table: Table = IdealTable(sample)
        if physics:
            _require_playable(sample)
            self._table = PhysicalTable(parks=pixels or perception, window=render_mode == "human")
        if render_mode != "human" and not (physics and display_expected()):
            # Tools such as `check_env` try every mode that is listed.
            self.metadata = {**self.metadata, "render_modes": ["rgb_array"]}
        self._current: Episode | None = None
        self._shoot: Callable[[], Picture] | None = None
        self._eyes: Eyes | None = None

    @abstractmethod
    def _actions(self, scene: Scene) -> gymnasium.Space[Any]: ...

    @abstractmethod
    def _rules(self, scene: Scene) -> Rules: ...

    def _slot_count(self, scene: Scene, wanted: int | None) -> int | None:
        return wanted

    def _allowing(self, scene: Scene) -> Scene:
        """The scene with the buffers that the actions can reach."""
        return scene

    @property
    def _simulator(self) -> "Simulator | None":
        return self._table.simulator if isinstance(self._table, PhysicalTable) else None

    @property
    def _episode(self) -> Episode:
        if self._current is None:
            raise gymnasium.error.ResetNeeded("call reset() first")
        return self._current

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        if options:
            raise InputError(f"reset() takes no options, but got {sorted(options)}")
        scene = self.dealer.drawn(int(self.np_random.integers(KEYS))) if seed is None else self.dealer.seeded(seed)
        if self._simulator:
            _require_playable(scene)
        # Spawning leaves the stream that later scenes are drawn from as it is.
        arm, camera = (self.np_random,) * 2 if self._randomization == IDEAL else self.np_random.spawn(2)
        if isinstance(self._table, PhysicalTable) and self._overhead:
            from toro_sim.world.webcam import Webcam

            self._shoot = partial(_photograph, Webcam(self._overhead, scene, self._randomization, camera), self._table)
        if self._rig and self._shoot:
            from toro_sim.envs import eyes

            self._eyes = eyes.Eyes(self._rig, self._shoot)
        senses, mishaps = self._eyes or TrueState(self._table), Mishaps(self._randomization, arm)
        self._current = Episode(scene, self._rules, self._table, senses, mishaps, self.cost, self.max_steps)
        self._observer.begin(scene)
        return self._observe(), self._info()

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        episode = self._episode
        cost = episode.step(action)
        return self._observe(), -cost, episode.terminated, episode.truncated, self._info()

    def episode_plan(self) -> Plan:
        """The episode so far as a plan, to save, validate or replay on the arm.

        Illegal actions and missed grasps are left out, and poses are the scene's own, without noise or slips.
        """
        return self._episode.plan()

    def render(self) -> Any:
        """The `view` of the table; without physics, a flat drawing. The `human` window draws itself."""
        if self.render_mode != "rgb_array":
            return None
        scene = self._episode.rules.scene
        if self._simulator is None:
            return diagram.draw(scene, self._table.poses(), self._view.size)
        return self._simulator.picture(self._view).rgb

    def close(self) -> None:
        if self._simulator:
            self._simulator.close()

    def _observe(self) -> Observation:
        episode = self._episode
        eyes, picture = self._eyes, None
        if self._pixels and self._shoot:
            picture = eyes.picture if eyes else self._shoot()
        poses = episode.poses if eyes else self._table.poses()
        observation = self._observer.observe(poses, episode.rules.at_goal, episode.tool, picture)
        return {**observation, "seen": eyes.seen.astype(np.int8)} if eyes else observation

    def _info(self) -> dict[str, Any]:
        episode = self._episode
        return {
            "is_success": episode.success,
            "fault": episode.fault.kind if episode.fault else "",
            "fault_reason": episode.fault.reason if episode.fault else "",
            "action_count": episode.action_count,
            "distance": episode.distance,
            "execution_seconds": self._table.seconds,
            "scene": episode.rules.scene,
        }


def _photograph(webcam: "Webcam", table: PhysicalTable) -> Picture:
    return webcam.picture(table.simulator)


def _require_playable(scene: Scene) -> None:
    if reason := why_unplayable(scene):
        raise ReachError(f"{reason}; use physics=False for such a scene")
