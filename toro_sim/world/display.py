"""Whether a window can be opened."""

import os
import subprocess
import sys
from functools import cache


def display_expected() -> bool:
    """A guess that costs nothing and flashes no window."""
    return not sys.platform.startswith("linux") or bool(os.environ.get("DISPLAY"))


def display_available() -> bool:
    return not sys.platform.startswith("linux") or _can_open_window(os.environ.get("DISPLAY", ""))


@cache
def _can_open_window(display: str) -> bool:
    """PyBullet ends the process when it cannot open its window, so another process tries first."""
    if not display:
        return False
    trial = "import os, pybullet; pybullet.connect(pybullet.GUI); os._exit(42)"
    try:
        return subprocess.run([sys.executable, "-c", trial], capture_output=True, timeout=60).returncode == 42
    except subprocess.TimeoutExpired:
        return False
