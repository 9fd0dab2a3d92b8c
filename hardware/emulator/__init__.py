"""A uArm Swift Pro on a pseudo-terminal. It shares no protocol code with the driver, so it can catch its mistakes."""
