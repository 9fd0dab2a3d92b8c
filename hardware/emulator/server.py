"""Joins a firmware, the bench and the cable, and keeps them in step with the wall clock."""

import math
import select
import tempfile
import threading
import time
from collections import deque
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Self

from toro_sim.arm.kinematics import reachable
from toro_sim.arm.motion import Motions
from toro_sim.hardware.emulator.bench import TICK, Bench
from toro_sim.hardware.emulator.board import Board, Memory, Wiring
from toro_sim.hardware.emulator.cable import Cable
from toro_sim.hardware.emulator.camera_pipe import CameraPipe
from toro_sim.hardware.emulator.faults import Faults
from toro_sim.hardware.emulator.geometry import Triple
from toro_sim.hardware.emulator.grbl import Grbl
from toro_sim.hardware.emulator.marlin import Marlin
from toro_sim.model.errors import InputError
from toro_sim.model.fault import Fault
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.generators import random_generator
from toro_sim.model.randomization import Randomization, as_randomization
from toro_sim.model.scene import HOME, Scene
from toro_sim.model.shapes import Pose, as_pose
from toro_sim.model.workspace import Sector
from toro_sim.world.camera import OVERHEAD, raised_to_see
from toro_sim.world.webcam import Webcam

_FIRMWARES: dict[str, type[Board]] = {"3.2": Marlin, "4.10": Grbl}
_EMPTY = Scene(Sector((140, 280), (-45, 45)), ())
_BOOTLOADER, _OUTAGE = 1.0, 2.0
"""Seconds of the arm's clock."""
_LEAST_BOOT = 0.1
"""Seconds of the wall clock, so that a client which clears its input on opening still gets the banner."""
_POLL = 0.02
_MOST_TICKS = 20
_MOST_LINES = 100_000


class Emulator:
    """A simulated uArm Swift Pro on the pseudo-terminal `port`, served from a thread until `close`.

    `speed` is how many times faster than a real arm it may run. `camera` is a named pipe that gives the overhead
    camera's picture to each reader. `faults` are as for `inject`. `table_height` is the firmware's z on the table, as
    after a user's height calibration, and `wrist_gain` the signed degrees that the wrist turns for each that it is
    told. `received` has the latest lines that the board read, and `incidents` all collisions, drops and falls.
    """

    def __init__(
        self,
        scene: Scene | None = None,
        firmware: str = "4.10",
        speed: float = 1.0,
        *,
        faults: Iterable[str] = (),
        seed: int = 0,
        camera: FilePath | None = None,
        randomize: Randomization | bool = False,
        table_height: float = 0.0,
        wrist_gain: float | None = None,
    ) -> None:
        if firmware not in _FIRMWARES:
            raise InputError(f"firmware must be {' or '.join(_FIRMWARES)}, not {firmware!r}")
        if not 0 < speed < math.inf:
            raise InputError(f"speed must be a number above 0, not {speed:g}")
        if not (abs(table_height) <= 100 and abs(wrist_gain or 0) <= 2):
            raise InputError("table_height must be within 100 mm of 0, and wrist_gain within 2")
        self._scene, self._firmware, self._speed = scene or _EMPTY, _FIRMWARES[firmware], speed
        self._faults = Faults(faults, seed)
        self.received: deque[str] = deque(maxlen=_MOST_LINES)
        self.incidents: list[Fault] = []
        self._due: list[tuple[float, str]] = []
        self._seconds = 0.0
        self._lock, self._closing = threading.Lock(), threading.Event()

        geometry = self._firmware.GEOMETRY
        gain = self._firmware.WRIST_DIRECTION if wrist_gain is None else wrist_gain
        memory = Memory(replace(geometry, below=geometry.below - table_height))
        lens = raised_to_see(OVERHEAD, self._scene)
        webcam = Webcam(lens, self._scene, as_randomization(randomize), random_generator(seed))
        with ExitStack() as stack:
            self._bench = bench = Bench(self._scene, self._start(), geometry, gain, self._faults, self.incidents.append)
            stack.callback(bench.simulator.close)
            camera = camera or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="toro-"))) / "camera.png"
            self._pipe = CameraPipe(Path(camera), partial(webcam.picture, bench.simulator))
            stack.callback(self._pipe.close)
            self._cable = cable = Cable(self._faults)
            stack.callback(cable.unplug)
            self._resources = stack.pop_all()
        self._wiring = Wiring(bench, memory, cable.reply, cable.text, self.received.append, self._moving, self._crash)
        self._board: Board | None = None
        self._boots_at = 0.0
        self._thread = threading.Thread(target=self._serve, name="toro-emulator", daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._resources.close()

    @property
    def port(self) -> str:
        """It may change when the plug goes back in."""
        return self._cable.port

    @property
    def camera(self) -> Path:
        return self._pipe.path

    @property
    def seconds(self) -> float:
        """The arm's own clock, which stands still while nothing happens."""
        return self._seconds

    @property
    def struck(self) -> dict[str, int]:
        """How often each injected fault has struck."""
        with self._lock:
            return dict(self._faults.struck)

    def poses(self) -> dict[str, Pose]:
        with self._lock:
            return dict(zip(self._scene.index, self._bench.simulator.poses(), strict=True))

    def tip(self) -> Triple:
        """Where the cup truly is, with z above the table."""
        with self._lock:
            return self._bench.tip

    def holding(self) -> str | None:
        """The id of what hangs from the cup."""
        with self._lock:
            load = self._bench.simulator.load_altitude()
        return load[0] if load else None

    def put(self, name: str, pose: Iterable[float]) -> None:
        """Stand an object somewhere, as a hand would, even if it has to be taken off the cup."""
        if name not in self._scene.index:
            raise InputError(f"the scene has no object {name!r}")
        with self._lock:
            self._bench.simulator.put(self._scene.index[name], as_pose("pose", tuple(pose)))
            self._bench.wake()

    def inject(self, fault: str) -> None:
        """`KIND`, `KIND:N` or `KIND:P%`: on the next occasion, on the Nth from now, or on that share of them.

        The occasions are replies for `lost`, `late`, `garbled` and `stray`; moves for `power`, `reboot` and `unplug`;
        grasps for `miss` and `drop`; and placements for `nudge`, which shifts another object.
        """
        with self._lock:
            self._faults.add(fault)

    def power(self, on: bool) -> None:
        """Switch the 12 V. The board runs on from USB."""
        with self._lock:
            self._strike("power back" if on else "power off")

    def settle(self, timeout: float = 30.0) -> bool:
        """Wait until all is at rest and the plug is in, and say whether that came in time."""
        deadline = time.monotonic() + timeout
        while time.monotonic() < deadline:
            time.sleep(_POLL)
            with self._lock:
                if not self._busy and self._board and self._cable.terminal:
                    return True
        return False

    def _start(self) -> Triple:
        """Where the vendor's software leaves the arm or, over tall things, above them."""
        high = (*HOME, max(150.0, Motions(self._scene).height))
        return high if reachable(high) else (*HOME, 150.0)

    @property
    def _busy(self) -> bool:
        return bool(self._bench.busy or self._due or (self._board and self._board.busy))

    def _serve(self) -> None:
        next_tick = time.monotonic()
        while not self._closing.is_set():
            terminal = self._cable.terminal
            wait = min(max(next_tick - time.monotonic(), 0.0), _POLL) if self._busy else _POLL
            # Even when behind, it yields for a moment, or other threads would never get the lock.
            select.select(terminal.descriptors if terminal else [], [], [], max(wait, 1e-4))
            with self._lock:
                now, period = time.monotonic(), TICK / self._speed
                next_tick = max(next_tick, now - _POLL if self._busy else now + period)
                self._listen(now)
                for _ in range(_MOST_TICKS):
                    if not self._busy or next_tick > now:
                        break
                    self._tick()
                    next_tick += period
                self._cable.flush()
                self._pipe.serve()

    def _listen(self, now: float) -> None:
        if self._cable.terminal:
            opened, data = self._cable.terminal.read()
            if opened:
                self._reset("the port was opened, which reboots the board")
            for byte in data:
                if self._board:
                    self._board.receive(byte)
        if self._board is None and now >= self._boots_at:
            self._board = self._firmware(self._wiring)

    def _tick(self) -> None:
        self._seconds += TICK
        if self._board:
            self._board.tick()
        else:
            self._bench.tick((0, 0, 0), (0, 0, 0))
        for event in [event for event in self._due if event[0] <= self._seconds]:
            self._due.remove(event)
            self._strike(event[1])

    def _moving(self, seconds: float) -> None:
        for kind in ("power", "reboot", "unplug"):
            if dice := self._faults.strikes(kind):
                self._due.append((self._seconds + seconds * dice.uniform(0.1, 1.3), kind))

    def _strike(self, kind: str) -> None:
        if kind == "reboot":
            self._reset("the board rebooted")
        elif kind == "unplug":
            self._cable.unplug()
        else:
            self._bench.powered = kind == "power back"
            self._bench.wake()
            if kind == "power":
                self._due.append((self._seconds + _OUTAGE, "power back"))

    def _crash(self, reason: str) -> None:
        self.incidents.append(Fault("crashed", reason))
        self._reset("the board crashed")

    def _reset(self, cause: str) -> None:
        self._board, self._boots_at = None, time.monotonic() + max(_BOOTLOADER / self._speed, _LEAST_BOOT)
        self._bench.motors_on, self._bench.servo = True, 90.0
        self._bench.pump(False, cause)
