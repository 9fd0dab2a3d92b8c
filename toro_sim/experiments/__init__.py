"""Comparisons of planners."""
