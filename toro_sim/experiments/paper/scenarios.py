"""The paper's three hardware experiments, in physics."""

from toro_sim.experiments.compare import compare
from toro_sim.experiments.paper.finding import Finding, Panel, Row, Settings

_PAPER = {
    1: {"optimal": (4, 68.86), "random": (4, 71.13)},
    2: {"optimal": (9, 165.57), "greedy": (10, 190.02)},
    3: {"optimal": (16, 299.95), "greedy": (20, 405.16)},
}
"""Actions and seconds, for its own planner and for the baseline."""


def in_physics(settings: Settings) -> Finding:
    episodes = settings.either(3, 20)
    rows: list[Row] = []
    for scenario, paper in _PAPER.items():
        for result in compare(scenario=scenario, planners=list(paper), episodes=episodes, seed=settings.seed).results:
            actions, seconds = paper[result.planner]
            rows.append(
                {
                    "scenario and planner": f"{scenario} {result.planner}",
                    "success rate": result.success_rate,
                    "actions": result.mean_actions,
                    "paper actions": actions,
                    "distance mm": result.mean_distance,
                    "execution s": result.mean_execution_seconds,
                    "paper execution s": seconds,
                }
            )
    return Finding(
        "scenarios",
        "The three scenarios in physics",
        f"Means of {episodes} episodes in the simulator, not on a physical arm. The paper gives neither its scenes nor "
        "its arm's speeds, so only the differences between planners compare.",
        "On a uArm Swift Pro: means of 10 scenes for scenario 1, and one scene for each of the others.",
        rows,
        [Panel("actions", ["actions", "paper actions"]), Panel("seconds", ["execution s", "paper execution s"])],
    )
