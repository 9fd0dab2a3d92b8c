"""Routes for scenes in which starts overlap goals, and bounds on them."""
