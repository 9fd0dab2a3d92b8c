"""Fills in `page.html`. Jinja escapes all that goes in, so names stay text."""

from collections.abc import Sequence
from pathlib import Path

import jinja2

from toro_sim.experiments.intervals import Interval, mean_interval, share_interval
from toro_sim.experiments.report.film import film
from toro_sim.experiments.report.plots import differences_plot, spread_plot
from toro_sim.experiments.results import MEASURES, Comparison, Episode
from toro_sim.experiments.trials import Played
from toro_sim.model.files.atomic import replacing
from toro_sim.model.files.documents import Document

_MOST_FAILURES = 50


def save_page(comparison: Comparison, filmed: Sequence[Played], settings: Document, path: Path) -> None:
    def interval(episodes: list[Episode], measure: str) -> Interval | None:
        values = [value for episode in episodes if (value := getattr(episode, measure)) is not None]
        return mean_interval(values) if values else None

    rows = []
    for result in comparison.results:
        solved = [e for e in comparison.episodes if e.planner == result.planner and not e.failure]
        measures = (*MEASURES, "regret_actions", "regret_distance", "regret")
        success = share_interval(len(solved), result.episodes)
        rows.append(
            {"result": result, "solved": len(solved), "success": success} | {m: interval(solved, m) for m in measures}
        )
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
    )
    page = templates.get_template("page.html").render(
        comparison=comparison,
        differences=comparison.differences,
        scenes=list(dict.fromkeys(episode.scene for episode in comparison.episodes)),
        settings=settings,
        measures=MEASURES,
        rows=rows,
        failures=[episode for episode in comparison.episodes if episode.failure],
        most_failures=_MOST_FAILURES,
        differences_plot=differences_plot(comparison),
        spread_plot=spread_plot(comparison),
        film=film(filmed),
    )
    with replacing(path) as scratch:
        scratch.write_text(page, encoding="utf-8", errors="replace")
