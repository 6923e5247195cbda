"""Telling the rows and columns of data from titles, headings, totals, footnotes and stray blocks."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...core.arrays import BoolArray, IntArray
from ...core.errors import InputError, quoted, some_of
from ...core.timeline.written import words
from ...core.timeline.written.dates import Dates
from ...core.timeline.written.stamps import is_dated, is_time, parse_stamp, parse_stamps
from ...core.timeline.written.words import is_headed, words_of
from .axis import Axis
from .grid import Grid, filled
from .ledger import Fate, Ledger
from .sheet import BLANK, NUMBER, TEXT, Cells

_DATE_PARTS = frozenset().union(*words.UNITS.values(), words.HOUR, words.PERIOD, {"weekday"})
_DATE_PARTS -= set("hsqtkmwdu")
_ROW_NUMBERS = {"unnamed", "index", "row", "rownames", "id", "no", "nr", "obs", "x", "t"}
_QUANTITY = re.compile(r"[<>~≈≤≥±]? ?[-+]?\W?\d[\d.,' ]*(\D{0,4}|-[\d.,]+)")  # such as 3k, <5 or 10-20
_LEAST_SPAN = 12  # of a block that stands apart, for it to be taken for series


@dataclass(frozen=True, eq=False)
class Body:
    """The rows that hold data, their dates as text, and what the other columns hold.

    Attributes
    ----------
    empty
        The columns with nothing beside any date, or only marks for missing values.
    breaks
        The rows of text that interrupt the data, by the row of data that follows them.
    strays
        The rows with numbers but no date.
    """

    rows: IntArray
    labels: list[str]
    numeric: list[int]
    textual: list[int]
    empty: list[int]
    breaks: dict[int, list[int]]
    strays: IntArray


def find_body(axis: Axis, ledger: Ledger, counting: bool) -> Body | None:
    """The data along an axis; None if no date has a number beside it, unless the rows are only counted."""
    kinds, labels, dated = axis.grid.kinds, axis.labels, axis.dated
    numeric, textual, empty = _column_kinds(axis, np.flatnonzero(dated), ledger)
    has_number = dated if counting and not numeric else (kinds[:, numeric] == NUMBER).any(axis=1)
    if not (dated & has_number).any():
        return None
    first, last = np.flatnonzero(dated & has_number)[[0, -1]]
    unlabelled = has_number & ~dated
    unlabelled[unlabelled] = [not labels[row] for row in np.flatnonzero(unlabelled)]
    if textual and np.mean(unlabelled[first : last + 1]) > 0.3:  # a date given once for several rows
        while last + 1 < len(labels) and unlabelled[last + 1]:
            last += 1
        labels = [w if has_number[r] and r <= last else labels[r] for r, w in enumerate(filled(labels))]
        dated = parse_stamps(labels).year >= 0
    while first and dated[first - 1] and _kind(labels[first - 1]) == _kind(labels[first]):
        first -= 1
    while last + 1 < len(labels) and dated[last + 1]:
        last += 1
    rows = first + np.flatnonzero(dated[first : last + 1])
    breaks: dict[int, list[int]] = {}
    for row in first + np.flatnonzero(~(dated | has_number)[first:last] & kinds[first:last].any(axis=1)):
        breaks.setdefault(int(rows[np.searchsorted(rows, row)]), []).append(int(row))
    labels = [labels[row] for row in rows.tolist()]
    return Body(rows, labels, numeric, textual, empty, breaks, np.flatnonzero(has_number & ~dated))


def _kind(label: str) -> str | None:
    stamp = parse_stamp(label)
    return stamp and stamp.kind


def _column_kinds(axis: Axis, rows: IntArray, ledger: Ledger) -> tuple[list[int], list[int], list[int]]:
    """The columns of values, of text and of nothing."""
    grid, kinds = axis.grid, axis.grid.kinds[rows]
    numeric: list[int] = []
    textual, empty = [], []
    apart = _standing_apart(axis, rows)
    ledger.enter(grid.ids[:, apart], Fate.APART)
    numbers, texts = (kinds == NUMBER).any(axis=0), (kinds == TEXT).any(axis=0)
    for column in np.setdiff1d(np.flatnonzero(~apart), axis.columns).tolist():
        if grid.across and numeric and texts[column] and _names_periods(grid.cells[rows, column]):
            break  # the heading of another table, whose dates are unknown
        if texts[column] and (not numbers[column] or _mostly_text(grid, rows, column)):
            textual.append(column)
        elif grid.across and column < min(axis.columns):
            ledger.enter(grid.ids[rows, column], Fate.HEADING)
        elif not numbers[column]:
            empty.append(column)
            textual += [column] * bool(kinds[:, column].any())  # A and B may be shops, and not gaps
        elif _is_bookkeeping(axis, rows, column):
            ledger.enter(grid.ids[rows, column], Fate.CODE)
        else:
            numeric.append(column)
    return numeric, textual, empty


def _names_periods(cells: Cells) -> bool:
    distinct = set(cells) - {""}
    return 2 * sum(parse_stamp(cell) is not None for cell in distinct) > max(len(distinct), 4)


def _mostly_text(grid: Grid, rows: IntArray, column: int) -> bool:
    texts, numbers = (rows[grid.kinds[rows, column] == kind] for kind in (TEXT, NUMBER))
    distinct = len(set(grid.cells[texts, column]))
    return distinct > len(set(grid.cells[numbers[:: len(numbers) // (100 * distinct) + 1], column]))


def _standing_apart(axis: Axis, rows: IntArray) -> BoolArray:
    """The columns of each small block that a blank column parts from the table, as side calculations are."""
    kinds = axis.grid.kinds[rows]
    around = axis.grid.kinds[max(axis.first - 4, 0) : rows[-1] + 1]
    apart = np.zeros(kinds.shape[1], bool)
    spans: dict[tuple[int, ...], tuple[int, bool]] = {}
    for left, right in pairwise([-1, *np.flatnonzero(~around.any(axis=0)).tolist(), len(apart)]):
        block = [column for column in range(left + 1, right) if column not in axis.columns]
        if len(valued := np.flatnonzero((kinds[:, block] == NUMBER).any(axis=1))):
            spans[tuple(block)] = int(np.ptp(valued)) + 1, left < axis.columns[0] < right
        elif block and left < axis.columns[0] < right:
            spans[tuple(block)] = len(rows), True
    for columns, (span, beside_dates) in spans.items():
        block = list(columns)
        if not beside_dates and 2 * span < max(other for other, _ in spans.values()):
            headed = any(axis.grid.heading(column, axis.first) for column in block)
            short = span < _LEAST_SPAN and not (kinds[-1, block] == NUMBER).any()  # and no new series
            apart[block] = short or not headed or (kinds[:, block] == TEXT).any()
    # A few numbers without a heading, between columns that have one, point to footnotes.
    headed_columns = around[: min(axis.first, 4)].any(axis=0)
    few = 10 * np.count_nonzero(kinds == NUMBER, axis=0) < len(rows)
    unheaded = few & ~headed_columns & (kinds == NUMBER).any(axis=0)
    unheaded[np.flatnonzero(headed_columns).max(initial=0) :] = False
    unheaded[list(axis.columns)] = False
    return np.asarray(apart | unheaded)


def _is_bookkeeping(axis: Axis, rows: IntArray, column: int) -> bool:
    """Whether numbers only count the rows, repeat a part of the date, or point to footnotes."""
    heading = axis.grid.heading(column, axis.first)
    if is_headed(heading, words.STATUS | {"codes"}):
        return True
    unnamed = words_of(heading) <= _ROW_NUMBERS and column < min(axis.columns)
    cells = axis.grid.cells[rows if unnamed or is_headed(heading, _DATE_PARTS) else [], column]
    if not len(cells) or not all(map(str.isdecimal, cells)):
        return False
    numbers = cells.astype(float)
    if is_headed(heading, _DATE_PARTS):
        most = 31 if is_headed(heading, words.UNITS["daily"]) else 366
        return bool(numbers.max() <= most or all(map(parse_stamp, set(cells))))
    return bool(len(set(cells)) == len(cells) > 2 and np.median(np.abs(np.diff(numbers))) == 1)


def check_strays(axis: Axis, body: Body, dates: Dates, ledger: Ledger) -> None:
    """Leave out the rows with numbers but no date, unless one may be a period that the series would lack."""
    grid, rows = axis.grid, body.rows
    steps = np.diff(dates.index.asi8) if len(body.strays) else np.zeros(0)
    usual = np.median(steps[steps != 0]) if steps.any() else 1
    lost = (grid.kinds[:, body.numeric] == NUMBER).any(axis=1).cumsum()
    for row in body.strays.tolist():
        label, after = axis.labels[row], int(np.searchsorted(rows, row))
        if _is_summary(label or " ".join(grid.cells[row, : max(axis.columns) + 2])):
            continue
        near = row - 1 in rows[max(after - 1, 0) : after] or row + 1 in rows[after : after + 1]
        mistyped = parse_stamp(label) or (re.search(r"\d\d", label) and len("".join(words_of(label))) < 10)
        suspect = near and mistyped
        if 0 < after < len(rows):
            periods = steps[after - 1] / usual
            unbroken = lost[rows[after] - 1] - lost[rows[after - 1]] == rows[after] - rows[after - 1] - 1
            suspect = not 0 < periods < 1.5 and (suspect or (unbroken and periods >= 0))
        if suspect:
            line = grid.line(row, axis.columns[0])
            what = f"{quoted(label)} on line {line} is not a date" if label else f"Line {line} lacks a date"
            raise InputError(f"{what}, yet has values. Write it like {quoted(body.labels[0])}, or remove it.")
    ledger.enter(grid.ids[body.strays[body.strays > rows[0]]], Fate.UNDATED)


def _is_summary(label: str) -> bool:
    """Whether a label names a total, a span such as Jan-Jun, or a comparison of two years."""
    said = words_of(label)
    months = {words.MONTHS[word] for word in said if word in words.MONTHS}
    return bool(said & words.TOTAL) or len(months) > 1 or len(re.findall(r"(?:19|20)\d\d", label)) > 1


def note_unread(axis: Axis, body: Body, keys: list[int], notes: list[str]) -> None:
    """Note text that stands for numbers: columns such as 3k, and lines that the separator does not part."""
    grid, first = axis.grid, int(body.rows[0])
    for column in body.textual:
        cells = grid.cells[body.rows, column][grid.kinds[body.rows, column] == TEXT]
        sample = set(cells[:: len(cells) // 50 + 1])
        quantities = [c for c in sample if _QUANTITY.fullmatch(c) and not parse_stamp(c) and not is_time(c)]
        if column not in keys and 2 * len(quantities) > max(len(sample), 4):
            notes.append(
                f"{quoted(grid.heading(column, first))} is left out: its {len(cells):,} entries, such as "
                f"{quoted(min(quantities))}, are not plain numbers. Write them out in full."
            )
    lone = np.flatnonzero(np.count_nonzero(grid.kinds != BLANK, axis=1) == 1)
    parts = {
        row: re.fullmatch(r"(.+?)[;,| ] ?-?\d[\d;,|. -]*", max(grid.cells[row])) for row in lone.tolist()
    }
    kind = _kind(body.labels[0])
    if lines := [
        grid.line(row, 0)
        for row, part in parts.items()
        if part and _kind(part[1]) == kind and is_dated(part[1]) and not is_dated(part[0])
    ]:
        notes.append(f"Left out, as not separated like the others: line {some_of(lines)}. Correct it.")
