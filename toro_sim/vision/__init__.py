"""Calibration and pose estimation. It sees a picture and a rig, and nothing of the simulator."""
