"""Writes findings as CSV tables, plots and one Markdown page."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from toro_sim.experiments.paper.finding import PAPER, Finding, Panel, Row
from toro_sim.model.files.atomic import replacing

REPORT = "report.md"


def save_finding(finding: Finding, folder: Path) -> None:
    with replacing(folder / f"{finding.name}.csv") as path, path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(finding.rows[0]))
        writer.writeheader()
        writer.writerows(finding.rows)
    figure = Figure(figsize=(5.2 * len(finding.panels), 4.2), layout="constrained")
    figure.suptitle(finding.title)
    colors: dict[str, str] = {}
    for axes, panel in zip(figure.subplots(1, len(finding.panels), squeeze=False)[0], finding.panels, strict=True):
        _draw(axes, panel, finding.rows, colors)
    with replacing(folder / f"{finding.name}.png") as path:
        figure.savefig(path, dpi=110)


def save_report(findings: Sequence[Finding], introduction: str, folder: Path) -> None:
    parts = ["# The paper's experiments, run again", introduction]
    for finding in findings:
        parts += [f"## {finding.title}", f"The paper: {finding.paper}", f"Here: {finding.method}"]
        parts += [markdown_table(finding.rows), f"![{finding.title}]({finding.name}.png)"]
    with replacing(folder / REPORT) as path:
        path.write_text("\n\n".join(parts) + "\n", encoding="utf-8")


def markdown_table(rows: Sequence[Row]) -> str:
    lines = [list(rows[0]), ["---:"] * len(rows[0]), *([_cell(value) for value in row.values()] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cell(value: float | str | None) -> str:
    if isinstance(value, float):
        value = round(value, 9) + 0
        digits = 5 if 1 <= value < 1.01 or value >= 100 else 3
        return np.format_float_positional(value, precision=digits, fractional=False, trim="-")
    return "" if value is None else str(value)


def _draw(axes: Axes, panel: Panel, rows: list[Row], colors: dict[str, str]) -> None:
    """`colors` keeps one colour for each method through all panels."""
    across = next(iter(rows[0]))
    places = [row[across] for row in rows]
    named = isinstance(places[0], str)
    xs = np.arange(len(rows)) if named else np.array(places, dtype=float)
    for number, column in enumerate(panel.columns):
        values = np.array([row[column] for row in rows], dtype=float)
        known, theirs = ~np.isnan(values), column.startswith(PAPER)
        method = re.split(r",| s$| /", column)[0]
        color = "0.55" if theirs else colors.setdefault(method, f"C{len(colors)}")
        if named:
            width = 0.8 / len(panel.columns)
            axes.bar(xs + width * (number + 0.5) - 0.4, values, width, color=color, label=column)
        else:
            axes.plot(xs[known], values[known], "s--" if theirs else "o-", color=color, label=column)
    if named:
        axes.set_xticks(xs, [str(place).replace(" ", "\n") for place in places])
    elif xs.max() > 10 * xs.min():
        axes.set_xscale("log")
        axes.set_xticks(xs, [f"{x:g}" for x in xs])
        axes.set_xticks([], minor=True)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=xs.max() > 5, steps=[1, 2, 5]))
    axes.set(xlabel=across, ylabel=panel.label, yscale="log" if panel.log else "linear", axisbelow=True)
    axes.grid(axis="y", alpha=0.3)
    axes.legend(fontsize="small", loc="lower center", bbox_to_anchor=(0.5, 1.0), ncols=3, frameon=False)
