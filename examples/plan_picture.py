"""Redraws docs/plan.png. Run it from the repository's root."""

import toro_sim

toro_sim.plot_plan(toro_sim.plan(toro_sim.scenario_scene(2, seed=1), buffers="table"), "docs/plan.png")
