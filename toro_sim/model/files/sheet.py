"""A table as a spreadsheet saves it: any usual separator, a title above the header, blank rows, decimal commas."""

import csv
import difflib
import io
import math
import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from toro_sim.model.errors import InputError
from toro_sim.model.files.limits import MOST_OBJECTS

_SEPARATORS = ",;\t|"
_TITLE_ROWS, _TITLE_LENGTH = 50, 100_000
_LEAST_KNOWN = 3
_UNIT = re.compile(r"(.*?)(?:[(\[]([^()\[\]]*)[)\]]|[ _](mm|cm|m|deg|rad))")
_PLAIN = re.compile(r"[-+]?(?:[0-9]+[.,]?|[0-9]*[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[0-9]{1,3}([., '])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_LONGEST_CELL = 100


class Row(NamedTuple):
    """Its cells that are not empty, by column."""

    line: int
    cells: dict[str, str]


class Sheet:
    """`columns` maps every spelling, in lower case and without spaces or punctuation, to a column's name.

    `units` has what the header puts in brackets after a name.
    """

    def __init__(self, text: str, columns: Mapping[str, str], numeric: Collection[str]) -> None:
        self._columns = columns
        self.units: dict[str, str] = {}
        known, _, separator, start = max(self._candidates(text[:_TITLE_LENGTH]), default=(0, 0, ",", 0))
        if known < _LEAST_KNOWN:
            names = ", ".join(dict.fromkeys(columns.values()))
            raise InputError(f"no row near the top is a header; it should name columns from {names}")
        records = islice(_records(text, separator), start, None)
        self.rows = list(islice(self._rows(records, *next(records)), MOST_OBJECTS + 1))
        if len(self.rows) > MOST_OBJECTS:
            raise InputError(f"there are too many rows: the limit is {MOST_OBJECTS:,}")
        numbers = (_tidy(row.cells[name]) for row in self.rows for name in row.cells.keys() & numeric)
        clear = (cell for cell in numbers if _PLAIN.fullmatch(cell) and not _EITHER.fullmatch(cell))
        self._marks = {mark for cell in clear for mark in ".," if mark in cell} or {"," if separator == ";" else "."}

    def number(self, cell: str) -> float:
        text = _tidy(cell)
        if _EITHER.fullmatch(text) and self._marks != {text[-4]}:
            digits = text.replace(text[-4], "")
            raise InputError(f"{cell!r} is ambiguous: write {digits} for thousands, or {text}0 for a decimal mark")
        if not _PLAIN.fullmatch(text) and (grouped := _GROUPED.fullmatch(text)):
            text = text.replace(grouped[1], "")
        if not _PLAIN.fullmatch(text) or not math.isfinite(value := float(text.replace(",", "."))):
            raise InputError(f"{cell[:_LONGEST_CELL]!r} is not a number")
        return value

    def _candidates(self, top: str) -> Iterator[tuple[int, int, str, int]]:
        for separator in _SEPARATORS:
            try:
                for k, (_, cells) in enumerate(islice(_records(top, separator), _TITLE_ROWS)):
                    yield sum(_heading(cell)[0] in self._columns for cell in cells), -k, separator, k
            except InputError:
                continue  # quotes that suit another separator

    def _rows(self, records: Iterator[tuple[int, list[str]]], top: int, header: list[str]) -> Iterator[Row]:
        names = [self._column(top, cell) if cell else None for cell in header]
        if twice := next((name for name in names if name and names.count(name) > 1), None):
            raise InputError(f"line {top}: the column {twice!r} is there twice")
        for line, cells in records:
            if stray := next((c for k, c in enumerate(cells) if c and (k >= len(names) or not names[k])), None):
                hint = "; with decimal commas, separate cells by semicolons" * (len(cells) > len(names))
                raise InputError(f"line {line}: {stray[:_LONGEST_CELL]!r} is in a column without a heading{hint}")
            if cells != header:
                yield Row(line, {name: cell for name, cell in zip(names, cells, strict=False) if name and cell})

    def _column(self, line: int, cell: str) -> str:
        spelling, unit = _heading(cell)
        if spelling not in self._columns:
            close = difflib.get_close_matches(spelling, self._columns, n=1)
            known = ", ".join(dict.fromkeys(self._columns.values()))
            hint = f"did you mean {self._columns[close[0]]!r}?" if close else f"known: {known}"
            raise InputError(f"line {line}: unknown column {cell[:_LONGEST_CELL]!r}; {hint}")
        self.units[self._columns[spelling]] = unit
        return self._columns[spelling]


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not blank, each with its line."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(cells := [cell.strip().strip("\u200b\ufeff") for cell in cells]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}; is a quote left open?") from None


def _tidy(cell: str) -> str:
    """A cell that is too long for any number or heading becomes a question mark."""
    if len(cell) > _LONGEST_CELL:
        return "?"
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-").replace("\u2019", "'")


def _heading(cell: str) -> tuple[str, str]:
    text = _tidy(cell).lower()
    name, unit = (found[1], found[2] or found[3] or "") if (found := _UNIT.fullmatch(text)) else (text, "")
    return re.sub(r"[\W_]", "", name), unit.strip()
