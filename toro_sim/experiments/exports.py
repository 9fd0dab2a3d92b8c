"""A comparison as JSON and as CSV."""

import csv
import json
from dataclasses import asdict, astuple, fields
from pathlib import Path

from toro_sim.experiments.results import Comparison, Episode
from toro_sim.model.files.atomic import replacing
from toro_sim.model.files.documents import Document

_FORMULA = ("=", "+", "-", "@", "\t", "\r", "\n")


def comparison_to_dict(comparison: Comparison) -> Document:
    return {
        "results": [asdict(result) for result in comparison.results],
        "differences": [asdict(difference) for difference in comparison.differences],
        **asdict(comparison),
    }


def save_json(comparison: Comparison, path: Path) -> None:
    with replacing(path) as scratch:
        scratch.write_text(json.dumps(comparison_to_dict(comparison), indent=2, allow_nan=False) + "\n", "ascii")


def save_csv(comparison: Comparison, path: Path) -> None:
    """With a byte-order mark, without which Excel garbles names."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(field.name for field in fields(Episode))
        writer.writerows(map(_as_text, astuple(episode)) for episode in comparison.episodes)


def _as_text(cell: object) -> object:
    """A spreadsheet would run a name that starts like a formula."""
    return (
        f"'{cell}"
        if isinstance(cell, str) and (cell.startswith(_FORMULA) or cell.lstrip().startswith(_FORMULA))
        else cell
    )
