"""Shortest tours: the whole problem when no start overlaps a goal."""
