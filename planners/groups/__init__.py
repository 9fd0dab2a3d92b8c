"""Exact searches for objects that may take each other's goals."""
