"""The paper's planners, as it describes them."""
