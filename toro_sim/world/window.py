"""PyBullet's own window, for `render_mode="human"`."""

import time

from toro_sim.world.engine import MM, Engine, bullet


class Window:
    def __init__(self, engine: Engine) -> None:
        # Dragging things with the mouse would change the episode.
        for feature in (bullet.COV_ENABLE_GUI, bullet.COV_ENABLE_MOUSE_PICKING, bullet.COV_ENABLE_SHADOWS):
            engine.configureDebugVisualizer(feature, False)
        engine.resetDebugVisualizerCamera(380 * MM, 50, -28, (130 * MM, 0, 80 * MM))
        self.restart()

    def restart(self) -> None:
        self._zero = time.perf_counter()

    def keep_pace(self, seconds: float) -> None:
        """Wait until the arm's clock is due. Time lost between steps is not made up for by rushing."""
        early = self._zero + seconds - time.perf_counter()
        if early > 0:
            time.sleep(early)
        else:
            self._zero -= early
