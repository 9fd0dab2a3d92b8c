"""Planners: functions from a scene and options to a plan. See `registry.plan`."""
