"""Feedback vertex sets (FVS): vertices whose removal leaves a directed graph without a cycle."""
