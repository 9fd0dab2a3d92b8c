"""`ToroTabletop-v0`."""

from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from toro_sim.envs.actions import ActionTable
from toro_sim.envs.base import TabletopEnv
from toro_sim.envs.rules import Rules
from toro_sim.model.scene import Scene


class ToroTabletopEnv(TabletopEnv):
    """Rearrange the objects on a table with a uArm Swift Pro. One step is one pick-and-place.

    Scenes come from one of `scenario` (1, 2 or 3; the default is 3), `scene` (a `Scene` or its file), and
    `objects` with `shape`, `density` and `overlap` (see `random_scene`). `reset(seed=s)` gives the scene that
    the generator gives for seed s. `slots` sets how many slots a scene gets that leaves them out.

    **Action.** `Discrete`: object × destinations + destination. Destination 0 is the object's goal and the
    last ones are the slots (see `ActionTable` for groups). `action_masks()` marks the legal actions. An
    illegal one changes nothing.

    **Observation.** A dict in mm and degrees: `poses` and `goals` (objects × [x, y, yaw]), `at_goal`, `tool`
    (where the last action ended) and, if there are any, `slots`. `pixels=True` adds the overhead camera's
    `rgb`, `depth` and `segmentation` of `image_size`; the arm then parks out of view after each action.

    `perception=True` takes `poses` from that camera's pictures alone, and adds `seen`. The mask, `at_goal`, the
    starts in `info["scene"]` and the arm's picks then follow what was seen; success is still judged on the truth.
    `randomize` varies light, camera pose, noise, grasps and placements (see `Randomization`), by the seed.

    **Reward.** Minus the action's `cost`, the way back to rest included on success, so that a solved episode
    returns minus its plan's cost. An illegal action costs as much as the dearest legal one could. An episode
    that ends unsolved costs `max_steps` + 1 of those on top, more than any solved one.

    **Ending.** Terminated on success (in physics: all within 1 mm and 2° of a goal), on a collision, a dropped
    or toppled object or an unreachable target, and when no action is legal. Truncated after `max_steps`, by
    default 4 an object.

    **Copies.** `copy.deepcopy` and `pickle` keep the episode; with physics they play it again to get there.

    **Info.** `is_success`, `fault` (a kind, or "") with `fault_reason`, `action_mask`, the totals
    `action_count`, `distance` and `execution_seconds`, and the episode's `scene`.

    `physics=False` keeps these rules and drops the engine, for scenes of any size and reach.
    """

    def action_masks(self) -> NDArray[np.bool_]:
        """Which actions are legal now. If none is, any ends the episode, and the first is marked."""
        episode = self._episode
        mask = episode.rules.legal().copy()
        if episode.stuck:
            mask[0] = True
        return mask

    def _actions(self, scene: Scene) -> gymnasium.Space[Any]:
        return gymnasium.spaces.Discrete(ActionTable(scene).size)

    def _rules(self, scene: Scene) -> Rules:
        return Rules(scene)

    def _info(self) -> dict[str, Any]:
        info = super()._info()
        info["action_mask"] = self.action_masks().view(np.int8)
        return info
