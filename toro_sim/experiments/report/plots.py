"""The report's plots, as images that carry no script."""

import base64
import io
import warnings
from typing import TYPE_CHECKING

from toro_sim.experiments.results import MEASURES, Comparison
from toro_sim.model.names import shortened

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LONGEST_NAME = 28


def differences_plot(comparison: Comparison) -> str | None:
    from matplotlib.figure import Figure

    differences = comparison.differences
    names = list(dict.fromkeys(difference.planner for difference in differences))
    if not names:
        return None
    figure = Figure(figsize=(10, 1.1 + 0.4 * len(names)), layout="constrained")
    for axes, (measure, label) in zip(figure.subplots(1, len(MEASURES), sharey=True), MEASURES.items(), strict=True):
        axes.axvline(0, color="#888888", linewidth=1)
        for one in (difference for difference in differences if difference.measure == measure):
            half = None if one.high is None else one.high - one.mean
            axes.errorbar(one.mean, names.index(one.planner), xerr=half, fmt="o", color="#1f5fa8", capsize=4)
        axes.set(xlabel=f"more {label}", ylim=(len(names) - 0.5, -0.5))
        axes.set_yticks(range(len(names)), [shortened(name, _LONGEST_NAME) for name in names], parse_math=False)
    return _address(figure)


def spread_plot(comparison: Comparison) -> str | None:
    """Failures keep a curve from reaching the top."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import PercentFormatter

    if all(episode.failure for episode in comparison.episodes):
        return None
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    panels, results = figure.subplots(1, len(MEASURES), sharey=True), comparison.results
    for axes, (measure, label) in zip(panels, MEASURES.items(), strict=True):
        solved = [episode for episode in comparison.episodes if not episode.failure]
        least, most = (pick(getattr(episode, measure) for episode in solved) for pick in (min, max))
        margin = 0.04 * (most - least) or 1
        for k, result in enumerate(results):
            values = sorted(getattr(episode, measure) for episode in solved if episode.planner == result.planner)
            shares = [count / result.episodes for count in (*range(len(values) + 1), len(values))]
            style = ("-", "--", "-.", ":")[k % 4]
            axes.step([least - margin, *values, most + margin], shares, linestyle=style, where="post")
        axes.set_xlabel(label)
    panels[0].set_ylabel("episodes solved within that")
    panels[0].yaxis.set_major_formatter(PercentFormatter(1))
    legend = figure.legend(panels[0].lines, ["x"] * len(results), loc="outside right upper", frameon=False)
    for text, result in zip(legend.get_texts(), results, strict=True):
        text.set(text=shortened(result.planner, _LONGEST_NAME), parse_math=False)
    return _address(figure)


def _address(figure: "Figure") -> str:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables have the names in full
        figure.savefig(picture, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(picture.getvalue()).decode()
