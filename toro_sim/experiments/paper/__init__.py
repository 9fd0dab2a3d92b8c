"""The paper's experiments, run again beside its figures. See `reproduce`."""
