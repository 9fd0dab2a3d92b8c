"""The physics simulation and its cameras. No other package calls PyBullet."""
