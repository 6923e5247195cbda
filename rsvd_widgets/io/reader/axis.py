"""Finding the dates of a sheet: in one column, or spread over columns of years, months, days and times."""

import datetime
import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress, pairwise

import numpy as np

from ...core.arrays import BoolArray
from ...core.errors import quoted
from ...core.timeline.infer import is_even
from ...core.timeline.written import words
from ...core.timeline.written.stamps import (
    SEASONS,
    Stamp,
    is_dated,
    is_season,
    is_time,
    parse_stamp,
    parse_stamps,
)
from ...core.timeline.written.words import is_headed, words_of
from .crossed import season_heading
from .grid import Grid, filled
from .numbers import parse_number
from .sheet import BLANK, NUMBER, TEXT
from .years import counted_on, in_financial_years, with_years

_SAMPLE = 30
_STRETCH = 200  # of a long column of numbers, enough to tell dates from values
_SLOTS = (24, 48, 96, 144, 288)  # in a day
_LETTERS = {"monthly": "M", "quarterly": "Q", "half-yearly": "H", "weekly": "W"}
_DAY_ZERO = datetime.datetime(1899, 12, 30)  # from which spreadsheets count days


@dataclass(eq=False)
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
    slots
        Where the periods of each day are numbered: their column, the first number and how many a day has.
    """

    grid: Grid
    labels: list[str]
    columns: tuple[int, ...]
    first: int
    season_row: int | None = None
    notes: list[str] = field(default_factory=list)
    slots: tuple[int, int, int] | None = None

    @cached_property
    def dated(self) -> BoolArray:
        """Which rows have a date."""
        return parse_stamps(self.labels).year >= 0

    @property
    def heading(self) -> str:
        """The heading of the main column."""
        return self.grid.heading(self.columns[0], self.first)

    @cached_property
    def size(self) -> int:
        """How many different dates there are."""
        across = 1 if self.season_row is None else len(set(self.grid.cells[self.season_row]))
        return across * len(set(compress(self.labels, self.dated.tolist())))

    @property
    def rank(self) -> tuple[float, bool, int]:
        """More dates are better, then a period beats a day in it. A date of publication comes last."""
        stamp = parse_stamp(self.labels[self.first])
        kind = stamp.kind if stamp else ""
        weight = 0.01 if words_of(self.heading) & words.PUBLICATION else 1
        if kind == "annual" and self.season_row is None and len(self.columns) == 1:
            weight *= 0.9
        return weight * self.size, kind in SEASONS and kind != "weekly", -self.columns[0]


def find_axes(grid: Grid) -> list[Axis]:
    """Every column that can date the rows, each completed from its neighbours."""
    columns = [column for column in range(grid.width) if _may_date(grid, column)]
    return [axis for column in columns if (axis := _axis(grid, column))]


def _may_date(grid: Grid, column: int) -> bool:
    """Whether a sample of a column holds dates."""
    rows = np.flatnonzero(grid.kinds[:, column] >= TEXT)
    numbers = rows[grid.kinds[rows, column] == NUMBER]
    if len(numbers) > max(_STRETCH, 0.9 * len(rows)):
        stretch = grid.cells[numbers[len(numbers) // 2 - _STRETCH // 2 :][:_STRETCH], column]
        if sum(map(is_dated, stretch[::10])) < _STRETCH / 20:
            return False
        return _counts_time(grid.heading(column, numbers[0]), list(filter(is_dated, stretch)))
    opening = grid.cells[rows[:_SAMPLE], column]
    heads_seasons = any(map(is_season, opening[grid.kinds[rows[:_SAMPLE], column] == TEXT]))
    return any(map(is_dated, opening if heads_seasons else ())) or any(
        map(is_dated, grid.cells[rows[:: len(rows) // _SAMPLE + 1], column])
    )


def counted_axes(grid: Grid) -> list[Axis]:
    """Columns that count days as a spreadsheet does, or seconds since 1970."""
    axes = []
    for column in range(min(grid.width, 5)):
        if not any(map(_counted_moment, grid.cells[:: grid.height // _SAMPLE + 1, column])):
            continue
        cells = grid.cells[:, column]
        moments = [_counted_moment(cell) for cell in cells]
        known = [moment for moment in moments if moment]
        first = next((row for row, moment in enumerate(moments) if moment), 0)
        if len(set(known)) < 3 or len(known) < 0.8 * np.count_nonzero(cells[first:] != ""):
            continue
        month_edges = all(1 in (moment.day, (moment + datetime.timedelta(1)).day) for moment in known)
        heading = grid.heading(column, first)
        if is_even(known) and (month_edges or words_of(heading) & words.DATE - words.UNITS["annual"]):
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


def _axis(grid: Grid, column: int) -> Axis | None:
    axis = Axis(grid, grid.cells[:, column].tolist(), (column,), 0)
    if any(map(is_season, {axis.labels[row] for row in np.flatnonzero(~axis.dated).tolist()})):
        axis = replace(axis, labels=with_years(axis.labels))
    rows, kinds = np.flatnonzero(axis.dated), grid.kinds[:, column]
    if 2 * len(rows) < np.count_nonzero(kinds[rows[0] : rows[-1]]):
        return None
    # A date in a title does not open the table.
    first = int(rows[(np.count_nonzero(grid.kinds[rows] != BLANK, axis=1) > 1).argmax()])
    end = rows[-1] + np.append(grid.kinds[rows[-1] :].any(axis=1), False).argmin()  # the next blank row
    if len(rows) < 0.8 * np.count_nonzero(kinds[first : end if len(rows) > 2 else None] == NUMBER):
        return None  # values, under a heading that holds a date or two
    axis.first = first
    plain_numbers = 2 * np.count_nonzero(kinds[rows] == NUMBER) > len(rows)
    if plain_numbers and not _counts_time(axis.heading, [axis.labels[row] for row in rows]):
        return None
    stamps = [stamp for row in rows[:: len(rows) // 1000 + 1] if (stamp := parse_stamp(axis.labels[row]))]
    years = sum(stamp.kind in ("annual", "fiscal") or _is_split_year(stamp) for stamp in stamps)
    if years >= 0.9 * len(stamps):
        axis = _with_seasons(
            axis,
            rows[-1],
            any(stamp.kind == "fiscal" for stamp in stamps) or all(map(_is_split_year, stamps)),
        )
    axis = _with_times(_with_days(_past_new_year(axis)))
    if axis.season_row is None and _usual_kind(axis) in ("daily", "unordered"):
        axis = replace(axis, season_row=season_heading(grid, axis.first, times=True))
    return axis if axis.size > 1 else None


def _past_new_year(axis: Axis) -> Axis:
    if _usual_kind(axis) in ("daily", "unordered"):
        return axis
    changed = counted_on(axis.grid, axis.columns[0], axis.labels, axis.columns)
    if not changed:
        return axis
    row = min(changed)
    note = (
        f"The year is not given on line {axis.grid.line(row, axis.columns[0])}, where the periods start "
        f"again. They were read as going on, with {quoted(changed[row])}."
    )
    labels = [changed.get(row, label) for row, label in enumerate(axis.labels)]
    return replace(axis, labels=labels, notes=[*axis.notes, note])


def _is_split_year(stamp: Stamp) -> bool:
    return stamp.kind in ("monthly", "numbered") and stamp.number == ((stamp.year or 0) + 1) % 100


def _counts_time(heading: str, labels: list[str]) -> bool:
    """Whether plain numbers are dates, and not values that happen to lie near 2000 or 200,000."""
    if is_headed(heading, words.DATE):
        return True
    years = [stamp.year or 0 for label in labels if (stamp := parse_stamp(label))]
    numbers = [number.point or number.comma or 0 for label in labels if (number := parse_number(label))]
    if any(number % 1 for number in numbers) and len(set(years)) > 0.75 * len(years):
        return False  # a year would have several periods
    steps = np.sign(np.diff(numbers))
    one_way = max(np.count_nonzero(steps >= 0), np.count_nonzero(steps <= 0)) >= 0.75 * len(steps)
    return bool(one_way) and sum(abs(b - a) <= 1 for a, b in pairwise(years)) >= 0.75 * len(steps)


def _usual_kind(axis: Axis) -> str:
    kinds = [
        stamp.kind
        for label in axis.labels[axis.first : axis.first + _SAMPLE]
        if (stamp := parse_stamp(label))
    ]
    return max(kinds, key=kinds.count, default="")


def _others(axis: Axis) -> list[tuple[int, str, list[str]]]:
    """The columns near the dates that are still unused, each with its heading and its first cells."""
    grid, main = axis.grid, axis.columns[0]
    near = sorted(range(max(main - 12, 0), min(main + 13, grid.width)), key=lambda c: abs(c - main - 0.1))
    return [
        (
            column,
            grid.heading(column, axis.first),
            [c for c in grid.cells[axis.first : axis.first + 2000, column] if c],
        )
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


def _with_seasons(axis: Axis, last: int, split: bool) -> Axis:
    """Complete years from the column with the finest periods, or else from a heading row."""
    found = []
    for column, heading, cells in _others(axis):
        cells = cells[: last - axis.first + 13]
        prefix = _number_prefix(axis, column, heading, cells)
        roman = any(cell.lower().startswith("xii") for cell in cells)
        if roman and (months := _roman_months(axis.grid.cells[:, column].tolist())):
            found.append(_joined(axis, column, months))
        elif split and 2 * sum(map(is_season, cells)) > len(cells):
            labels = in_financial_years(filled(axis.labels), axis.grid.cells[:, column].tolist())
            found.append(replace(axis, labels=labels, columns=(*axis.columns, column)))
        elif prefix or 2 * sum(map(is_season, cells)) > len(cells):
            parts = [
                (prefix if prefix and cell.isdigit() else " ") + cell if cell else ""
                for cell in axis.grid.cells[:, column]
            ]
            found.append(_joined(axis, column, parts))
    # Months and days go together; weeks beside them add nothing.
    best = max(found, key=lambda joined: _with_days(joined).size, default=axis)
    row = season_heading(axis.grid, axis.first)
    return best if row is None or best.size > axis.size else replace(axis, season_row=row)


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
    stamps = [
        stamp for label in axis.labels[axis.first : axis.first + _SAMPLE] if (stamp := parse_stamp(label))
    ]
    timed = any(stamp.seconds for stamp in stamps)
    if _usual_kind(axis) not in ("daily", "unordered") or timed or not _days_repeat(axis):
        return axis
    midnightless = {label: re.sub(r"[ T]0?0:00(:00)?$", "", label) for label in set(axis.labels)}
    days = replace(axis, labels=[midnightless[label] for label in axis.labels])
    others = _others(axis)
    minutes = [column for column, heading, _ in others if is_headed(heading, words.MINUTE)][:1]
    for column, heading, cells in others:
        whole = axis.grid.cells[:, column]
        if 2 * sum(map(is_time, cells)) > len(cells):
            return _joined(days, column, [cell and f" {cell}" for cell in whole])
        if not words_of(heading) & (words.HOUR | words.SLOT):
            continue
        numbers = {int(cell) for cell in set(whole[axis.first :]) if cell.isdecimal()}
        hourly = is_headed(heading, words.HOUR)
        ending = int(0 not in numbers and (not hourly or max(numbers, default=0) >= 24))
        if numbers and hourly and (minutes or not ending) and max(numbers) <= 24:
            past = axis.grid.cells[:, minutes[0]] if minutes else ["00"] * len(whole)
            parts = [
                f" {int(hour) - ending}:{minute:0>2}" if hour.isdecimal() else hour
                for hour, minute in zip(whole, past, strict=True)
            ]
            joined = _joined(days, column, parts)
            notes = ["The hours count from 1 to 24, and each is dated by its start."] * ending
            return replace(joined, columns=(*joined.columns, *minutes), notes=notes)
        count = max(numbers, default=0) + 1 - ending
        if a_day := next((size for size in _SLOTS if size <= count <= size + size // 24), None):
            note = (
                f"{quoted(heading)} counts the {'hours' if a_day == 24 else 'periods'} of a day from "
                f"{ending} to {a_day - 1 + ending}, and each is dated by its start."
            )
            labels = [d if n.isdecimal() else "" for d, n in zip(filled(days.labels), whole, strict=True)]
            slots = column, ending, a_day
            return replace(axis, labels=labels, columns=(*axis.columns, column), notes=[note], slots=slots)
    return axis


def _days_repeat(axis: Axis) -> bool:
    labels = filled(axis.labels[axis.first :])
    return len(labels) >= 1.5 * len(set(labels))
