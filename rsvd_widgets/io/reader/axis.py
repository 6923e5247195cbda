"""Finding the dates of a sheet: in one column, or spread over columns of years, months, days and times."""

import datetime
import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from . import words
from .crossed import season_heading
from .dates import is_even
from .grid import Grid, filled
from .numbers import parse_number
from .stamps import SEASONS, Stamp, is_time, parse_stamp
from .words import is_headed, words_of

_SAMPLE = 30
_LETTERS = {"monthly": "M", "quarterly": "Q", "half-yearly": "H", "weekly": "W"}
_DAY_ZERO = datetime.datetime(1899, 12, 30)  # from which spreadsheets count days


@dataclass(frozen=True, eq=False)
class Axis:
    """One way to date the rows of a grid.

    Attributes
    ----------
    labels
        For each row, the text of its date, put together from all its parts.
    columns
        The columns that went into the labels, the main one first.
    season_row
        The heading row that gives each column its month, quarter or time, if there is one.
    """

    grid: Grid
    labels: list[str]
    columns: tuple[int, ...]
    first: int
    season_row: int | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def heading(self) -> str:
        """The heading of the main column."""
        return self.grid.heading(self.columns[0], self.first)

    @cached_property
    def size(self) -> int:
        """How many different dates there are."""
        across = 1 if self.season_row is None else len(set(self.grid.cells[self.season_row]))
        return across * sum(map(is_dated, set(self.labels)))

    @property
    def rank(self) -> tuple[float, bool, int]:
        """More dates are better, then a period beats a day in it. A date of publication comes last."""
        stamp = parse_stamp(self.labels[self.first])
        kind = stamp.kind if stamp else ""
        weight = 0.01 if words_of(self.heading) & words.PUBLICATION else 1
        if kind == "annual" and self.season_row is None and len(self.columns) == 1:
            weight *= 0.9
        return weight * self.size, kind in SEASONS and kind != "weekly", -self.columns[0]


def is_dated(label: str) -> bool:
    """Whether a label is a date with a year."""
    stamp = parse_stamp(label)
    return stamp is not None and stamp.year is not None


def find_axes(grid: Grid) -> list[Axis]:
    """Every column that can date the rows, each completed from its neighbours."""
    axes = []
    for column, cells in enumerate(grid.cells.T):
        present = cells[cells != ""]
        if any(map(is_dated, present[:: len(present) // _SAMPLE + 1])) or _heads_seasons(present):
            axes.append(_axis(grid, column, _with_years(cells.tolist())))
    return [axis for axis in axes if axis is not None]


def counted_axes(grid: Grid) -> list[Axis]:
    """Columns that count days as a spreadsheet does, or seconds since 1970."""
    axes = []
    for column, cells in enumerate(grid.cells.T[:5]):
        moments = [_counted_moment(cell) for cell in cells]
        known = [moment for moment in moments if moment]
        first = next((row for row, moment in enumerate(moments) if moment), 0)
        if len(set(known)) < 3 or len(known) < 0.8 * np.count_nonzero(cells[first:] != ""):
            continue
        month_edges = all(1 in (moment.day, (moment + datetime.timedelta(1)).day) for moment in known)
        if is_even(known) and (month_edges or words_of(grid.heading(column, first)) & words.DATE):
            labels = [str(moment or cell) for moment, cell in zip(moments, cells, strict=True)]
            note = f"The dates are counts of days or seconds: {cells[first]} was read as {known[0]}."
            zone = "Z" if len(re.split("[.,]", cells[first])[0]) > 5 else ""
            labels = [
                label + zone if moment else label for label, moment in zip(labels, moments, strict=True)
            ]
            axes.append(Axis(grid, labels, (column,), first, notes=[note]))
    return axes


def _counted_moment(cell: str) -> datetime.datetime | None:
    if re.fullmatch(r"[1-6]?\d{4}([.,]\d+)?", cell):
        return _DAY_ZERO + datetime.timedelta(seconds=round(86_400 * float(cell.replace(",", "."))))
    if re.fullmatch(r"\d{9,10}(000)?", cell):
        return datetime.datetime(1970, 1, 1) + datetime.timedelta(
            seconds=int(cell) // 1000 ** (len(cell) > 10)
        )
    return None


def _heads_seasons(cells: np.ndarray) -> bool:
    return any(map(_is_season, cells[:_SAMPLE])) and any(map(is_dated, cells[:_SAMPLE]))


def _is_season(cell: str) -> bool:
    stamp = parse_stamp(cell)
    return stamp is not None and stamp.year is None


def _with_years(cells: list[str]) -> list[str]:
    """A month or quarter without a year takes it from the last cell above that has one."""
    labels, year = [], None
    for cell in cells:
        stamp = parse_stamp(cell)
        if stamp and stamp.year is not None:
            year = stamp.year if stamp.kind in ("annual", *SEASONS) else None
        labels.append(f"{year} {cell}" if year and stamp and stamp.year is None else cell)
    return labels


def _axis(grid: Grid, column: int, labels: list[str]) -> Axis | None:
    rows = [row for row, label in enumerate(labels) if is_dated(label)]
    stamps = [stamp for row in rows if (stamp := parse_stamp(labels[row]))]
    if 2 * len(rows) < sum(map(bool, labels[rows[0] : rows[-1]])):
        return None
    # A date in a title does not open the table.
    first = next((row for row in rows if np.count_nonzero(grid.cells[row] != "") > 1), rows[0])
    axis = Axis(grid, labels, (column,), first)
    if len(rows) < 0.8 * sum(parse_number(label) is not None for label in labels[first:]):
        return None  # values, under a heading that holds a date or two
    plain_numbers = 2 * sum(parse_number(labels[row]) is not None for row in rows) > len(rows)
    if plain_numbers and not _counts_time(axis, stamps, rows):
        return None
    years = sum(stamp.kind in ("annual", "fiscal") or _is_split_year(stamp) for stamp in stamps)
    if years >= 0.9 * len(stamps):
        axis = _with_seasons(axis, rows[-1])
    axis = _with_times(_with_days(axis))
    if axis.season_row is None and _usual_kind(axis) in ("daily", "unordered"):
        axis = replace(axis, season_row=season_heading(grid, axis.first, times=True))
    return axis if axis.size > 1 else None


def _is_split_year(stamp: Stamp) -> bool:
    return stamp.kind in ("monthly", "numbered") and stamp.number == ((stamp.year or 0) + 1) % 100


def _counts_time(axis: Axis, stamps: list[Stamp], rows: list[int]) -> bool:
    """Whether plain numbers are dates, and not values that happen to lie near 2000 or 200,000."""
    if is_headed(axis.heading, words.DATE):
        return True
    years = [stamp.year or 0 for stamp in stamps]
    numbers = [number.point or number.comma or 0 for r in rows if (number := parse_number(axis.labels[r]))]
    steps = np.sign(np.diff(numbers))
    one_way = max(np.count_nonzero(steps >= 0), np.count_nonzero(steps <= 0)) >= 0.75 * len(steps)
    return bool(one_way) and sum(abs(b - a) <= 1 for a, b in pairwise(years)) >= 0.75 * len(steps)


def _usual_kind(axis: Axis) -> str:
    kinds = [stamp.kind for label in axis.labels[axis.first :][:_SAMPLE] if (stamp := parse_stamp(label))]
    return max(kinds, key=kinds.count, default="")


def _others(axis: Axis) -> list[tuple[int, str, list[str]]]:
    """The columns near the dates that are still unused, each with its heading and its first cells."""
    grid, main = axis.grid, axis.columns[0]
    near = sorted(
        range(max(main - 12, 0), min(main + 13, grid.cells.shape[1])), key=lambda c: abs(c - main - 0.1)
    )
    return [
        (column, grid.heading(column, axis.first), [c for c in grid.cells[axis.first :, column][:2000] if c])
        for column in near
        if column not in axis.columns
    ]


def _joined(axis: Axis, column: int, parts: list[str]) -> Axis:
    """Append a part to each label; a label given once stands for the rows below it."""
    labels = [
        f"{whole}{part}" if part and row >= axis.first else own
        for row, (own, whole, part) in enumerate(zip(axis.labels, filled(axis.labels), parts, strict=True))
    ]
    return replace(axis, labels=labels, columns=(*axis.columns, column))


def _with_seasons(axis: Axis, last: int) -> Axis:
    """Complete years from the column with the finest periods, or else from a heading row."""
    row = season_heading(axis.grid, axis.first)
    if row is not None:
        return replace(axis, season_row=row)
    found = []
    for column, heading, cells in _others(axis):
        cells = cells[: last - axis.first + 13]
        prefix = _number_prefix(axis, column, heading, cells)
        if months := _roman_months(axis.grid.cells[:, column].tolist()):
            found.append(_joined(axis, column, months))
        elif prefix or 2 * sum(map(_is_season, cells)) > len(cells):
            parts = [
                (prefix if prefix and cell.isdigit() else " ") + cell if cell else ""
                for cell in axis.grid.cells[:, column]
            ]
            found.append(_joined(axis, column, parts))
    # Months and days go together; weeks beside them add nothing.
    return max(found, key=lambda joined: _with_days(joined).size, default=axis)


def _roman_months(cells: list[str]) -> list[str] | None:
    """A column of I to XII as what follows a year; I to IV alone are quarters."""
    numbers = {name: f" M{number}" for number, name in enumerate(words.ROMAN_MONTHS, 1)}
    names = [cell.lower().removesuffix(".") for cell in cells]
    if not set(names) >= numbers.keys():
        return None
    return [numbers.get(name, cell and f" {cell}") for name, cell in zip(names, cells, strict=True)]


def _number_prefix(axis: Axis, column: int, heading: str, cells: list[str]) -> str | None:
    """What goes between a year and this column's numbers, if they count the periods of a year."""
    numbers = [int(cell) for cell in cells if re.fullmatch(r"[0-5]?[0-9]", cell)]
    if not numbers or len(numbers) < 0.8 * len(cells):
        return None
    for kind, letter in _LETTERS.items():
        if is_headed(heading, words.UNITS[kind]):
            return f" {letter}"
    steps = np.abs(np.diff(numbers))
    counting = abs(column - axis.columns[0]) == 1 and 2 * np.count_nonzero(steps == 1) >= len(steps)
    repeats = len(set(numbers)) < len(numbers) or len(set(filled(axis.labels))) < len(numbers)
    unnamed = not heading or re.fullmatch(r"V?\d", heading)
    return ":" if is_headed(heading, words.PERIOD) or (unnamed and counting and repeats) else None


def _with_days(axis: Axis) -> Axis:
    if _usual_kind(axis) not in ("monthly", "numbered"):
        return axis
    for column, heading, cells in _others(axis):
        days = [int(cell) for cell in cells if re.fullmatch(r"[0-3]?[0-9]", cell)]
        unnamed = not heading and len(axis.columns) == 2 and column == max(axis.columns) + 1
        counting = unnamed and len(set(days)) >= 28 and np.median(np.abs(np.diff(days))) <= 1
        if days and len(days) >= 0.9 * len(cells) and (counting or _heads_days(heading)):
            months = [
                f"{stamp.year}-{stamp.number:02}" if (stamp := parse_stamp(label)) else label
                for label in axis.labels
            ]
            parts = [cell and f"-{cell}" for cell in axis.grid.cells[:, column]]
            return _joined(replace(axis, labels=months), column, parts)
    return axis


def _heads_days(heading: str) -> bool:
    return is_headed(heading, words.UNITS["daily"] | {"date", "month"}) and not is_headed(
        heading, words.UNITS["monthly"]
    )


def _with_times(axis: Axis) -> Axis:
    stamps = [stamp for label in axis.labels[axis.first :][:_SAMPLE] if (stamp := parse_stamp(label))]
    if _usual_kind(axis) not in ("daily", "unordered") or any(stamp.seconds for stamp in stamps):
        return axis
    days = replace(axis, labels=[re.sub(r"[ T]0?0:00(:00)?$", "", label) for label in axis.labels])
    others = _others(axis)
    for column, heading, cells in others:
        whole = axis.grid.cells[:, column]
        if 2 * sum(map(is_time, cells)) > len(cells) and _days_repeat(axis):
            return _joined(days, column, [cell and f" {cell}" for cell in whole])
        hours = {int(cell) for cell in whole if re.fullmatch(r"[0-2]?[0-9]", cell)}
        if hours and is_headed(heading, words.HOUR) and _days_repeat(axis):
            ending = int(24 in hours and 0 not in hours)
            minutes = next((c for c, name, _ in others if is_headed(name, words.MINUTE)), None)
            past = ["00"] * len(whole) if minutes is None else axis.grid.cells[:, minutes]
            parts = [
                f" {int(hour) - ending}:{minute:0>2}" if hour.isdecimal() else hour
                for hour, minute in zip(whole, past, strict=True)
            ]
            joined = _joined(days, column, parts)
            notes = ["The hours count from 1 to 24, and each is dated by its start."] * ending
            return replace(joined, columns=(*joined.columns, *[minutes] * (minutes is not None)), notes=notes)  # type: ignore[arg-type]
    return axis


def _days_repeat(axis: Axis) -> bool:
    labels = filled(axis.labels[axis.first :])
    return len(labels) >= 1.5 * len(set(labels))
