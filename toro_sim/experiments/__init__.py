"""Comparisons of planners, and the paper's experiments."""
