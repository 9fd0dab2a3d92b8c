"""Data that ships with the package: the arm's URDF and the layouts of the paper's scenarios."""

from pathlib import Path

_HERE = Path(__file__).parent

ARM_URDF = _HERE / "uarm_swift_pro.urdf"
SCENARIOS = _HERE / "scenarios"
