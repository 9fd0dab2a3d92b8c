"""The uArm Swift Pro without any engine: kinematics, timing, and plans as motion commands."""
