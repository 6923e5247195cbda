"""Telling the rows of data from titles, headings, totals and footnotes."""

import re
from dataclasses import dataclass

import numpy as np

from ...core.arrays import IntArray
from ...core.errors import InputError, some_of
from . import words
from .axis import Axis, is_dated
from .grid import filled, quoted
from .numbers import is_missing, parse_number
from .stamps import parse_stamp
from .words import is_headed, words_of

_DATE_PARTS = frozenset().union(*words.UNITS.values(), words.HOUR, words.PERIOD, {"weekday"}) - set(
    "hsqtkmwd"
)


@dataclass(frozen=True, eq=False)
class Body:
    """The rows that hold data, their dates as text, and what the other columns hold.

    Attributes
    ----------
    breaks
        The rows of text that interrupt the data, by the row of data that follows them.
    """

    rows: IntArray
    labels: list[str]
    numeric: list[int]
    textual: list[int]
    breaks: dict[int, list[int]]


def find_body(axis: Axis, notes: list[str]) -> Body | None:
    """The data along an axis; None if no date has a number beside it."""
    cells, labels = axis.grid.cells, axis.labels
    dated = np.array([is_dated(label) for label in labels])
    numeric, textual = _column_kinds(axis, np.flatnonzero(dated))
    has_number = np.array([any(map(parse_number, row)) for row in cells[:, numeric]])
    if not (dated & has_number).any():
        return None
    first, last = np.flatnonzero(dated & has_number)[[0, -1]]
    blank = np.array([not label for label in labels])
    if (
        textual and np.mean((blank & has_number)[first : last + 1]) > 0.3
    ):  # a date given once for several rows
        while last + 1 < len(labels) and blank[last + 1] and has_number[last + 1]:
            last += 1
        labels = [w if has_number[r] and r <= last else labels[r] for r, w in enumerate(filled(labels))]
        dated = np.array([is_dated(label) for label in labels])
    while first and dated[first - 1] and _kind(labels[first - 1]) == _kind(labels[first]):
        first -= 1
    while last + 1 < len(labels) and dated[last + 1]:
        last += 1
    rows = first + np.flatnonzero(dated[first : last + 1])
    strays = np.flatnonzero(has_number & ~dated)
    _check_strays(axis, strays, rows, notes)
    breaks: dict[int, list[int]] = {}
    for row in first + np.flatnonzero(~(dated | has_number)[first:last]):
        if any(cells[row]):
            breaks.setdefault(int(rows[np.searchsorted(rows, row)]), []).append(int(row))
    return Body(rows, [labels[row] for row in rows], numeric, textual, breaks)


def _kind(label: str) -> str | None:
    stamp = parse_stamp(label)
    return stamp and stamp.kind


def _column_kinds(axis: Axis, rows: IntArray) -> tuple[list[int], list[int]]:
    numeric, textual = [], []
    for column, cells in enumerate(axis.grid.cells[rows].T):
        if column in axis.columns:
            continue
        distinct = list(dict.fromkeys(cells))
        sample = distinct[:: len(distinct) // 200 + 1]
        numbers = sum(parse_number(cell) is not None for cell in sample)
        texts = sum(parse_number(cell) is None and not is_missing(cell) for cell in sample)
        if numbers and numbers >= texts:
            above_dates = axis.grid.across and column < min(axis.columns)
            if not above_dates and not _is_bookkeeping(axis, column, cells):
                numeric.append(column)
        elif any(sample):
            textual.append(column)
    return numeric, textual


def _is_bookkeeping(axis: Axis, column: int, cells: np.ndarray) -> bool:
    """Whether numbers only count the rows, repeat a part of the date, or point to footnotes."""
    heading = axis.grid.heading(column, axis.first)
    if is_headed(heading, words.STATUS | {"codes"}):
        return True
    if not all(cell.isdecimal() for cell in cells):
        return False
    numbers = np.array([float(cell) for cell in cells])
    if is_headed(heading, _DATE_PARTS):
        most = 31 if is_headed(heading, words.UNITS["daily"]) else 366
        return bool(numbers.max() <= most or all(map(parse_stamp, set(cells))))
    unnamed = words_of(heading) <= {"unnamed", "index", "row", "rownames", "id", "no", "nr", "obs", "x", "t"}
    counts = len(set(cells)) == len(cells) > 2 and np.median(np.abs(np.diff(numbers))) == 1
    return unnamed and column < min(axis.columns) and bool(counts)


def _check_strays(axis: Axis, strays: IntArray, rows: IntArray, notes: list[str]) -> None:
    """Rows with numbers but no date are headings or summaries; anything else would be lost data."""
    left_out = []
    for row in strays.tolist():
        label = axis.labels[row]
        said = words_of(label or " ".join(axis.grid.cells[row, : max(axis.columns) + 2]))
        inside = rows[0] < row < rows[-1]
        near = row in (rows[0] - 1, rows[-1] + 1)
        mistyped = parse_stamp(label) or (re.search(r"\d\d", label) and len("".join(words_of(label))) < 10)
        heading = not label and row < rows[0]
        if not said & words.TOTAL and not heading and (inside or (near and mistyped)):
            line = axis.grid.lines[row, axis.columns[0]]
            what = f"{quoted(label)} on line {line} is not a date" if label else f"Line {line} lacks a date"
            raise InputError(
                f"{what}, yet has values. Write it like {quoted(axis.labels[rows[0]])}, or remove it."
            )
        if row > rows[0] or (label and is_headed(axis.grid.heading(axis.columns[0], row), words.DATE)):
            left_out.append(quoted(label) if label else f"line {axis.grid.lines[row, 0]}")
    if left_out:
        notes.append(f"Left out, as having no date: {some_of(list(dict.fromkeys(left_out)), 3)}.")
