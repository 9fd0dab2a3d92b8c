"""Scenes, plans, their files and their checks. Millimetres and degrees, in the arm's frame."""
