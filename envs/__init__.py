"""The Gymnasium environment, and planners as its policies."""
