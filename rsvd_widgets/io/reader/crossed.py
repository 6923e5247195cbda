"""Tables of years by months or quarters, or of days by hours, unfolded to one date a row."""

import re
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from ...core.errors import InputError, quoted
from ...core.timeline.written.stamps import SEASONS, is_time, parse_stamp
from ...core.timeline.written.words import DATE, MONTHS, ROMAN_MONTHS, TOTAL, plain, words_of
from .grid import Grid, filled
from .ledger import Fate, Ledger
from .numbers import is_missing, parse_number
from .sheet import NUMBER, Cells

_COUNTED = {4: "Q", 12: "M", 52: "W", 53: "W"}
_HEADING_ROWS = 6
UNFOLDED_DATE = "date"  # heads the first column of an unfolded grid


def season_heading(grid: Grid, first: int, times: bool = False) -> int | None:
    """The row above the data whose cells name the seasons of a year, or the times of a day."""
    for row in range(first - 1, max(first - _HEADING_ROWS, 0) - 1, -1):
        cells = grid.cells[row]
        if sum(map(is_time, cells)) >= 4 if times else seasons_of(cells):
            return row
    return None


def unfold(
    grid: Grid, labels: list[str], used: tuple[int, ...], heading: int, first: int, ledger: Ledger
) -> Grid:
    """A grid of date, descriptions and value. Columns that are no season, such as totals, are left out."""
    seasons = _parts(grid, heading, first)
    if used[0] in seasons:
        seasons = _shifted(grid, heading, seasons)
    groups = _groups(grid, heading, first, seasons)
    others = [column for column in range(grid.width) if column not in (*used, *seasons)]
    codes = [c for c in range(min(seasons)) if not words_of(grid.heading(c, first)) & TOTAL]
    keys = [column for column in others if _describes(grid.cells[first:, column], column in codes)]
    # After the values, or above them in the sheet, a few entries are remarks or titles.
    valued = first + np.flatnonzero((grid.kinds[first:, list(seasons)] == NUMBER).any(axis=1))
    keys = [
        c
        for c in keys
        if (c < min(seasons) and not (grid.across and np.count_nonzero(grid.kinds[:, c]) == 1))
        or 2 * np.count_nonzero(grid.kinds[valued, c]) > len(valued)
    ]
    _require_placed_start(grid, labels, first, seasons)
    _require_known_seasons(grid, heading, first, seasons, used)
    rows: list[tuple[list[str], list[int]]] = []  # the texts of all but the value, and the cells

    def add_titles(numbers: Iterable[int], corner: int | None = None) -> None:
        texts = [(" ".join(filter(None, grid.cells[row])), row) for row in numbers]
        if corner is not None and not words_of(text := grid.cells[corner, used[0]]) <= DATE:
            texts.append((text, corner))
        texts += [] if corner is None else [(UNFOLDED_DATE, corner)]
        size = len(keys) + 1
        rows.extend(
            ([text, *[""] * size], [grid.ids[row, used[0]], *[-1] * size, -1]) for text, row in texts if text
        )
        if corner is not None:
            ledger.enter(grid.ids[corner, list(seasons)], Fate.READ)

    if grid.across:  # the titles stand above the years in the sheet
        lines = [
            " ".join(filter(None, grid.cells[:, column]))
            for column in range(min(used))
            if column not in (*keys, *seasons)
        ]
        rows += [([text, *[""] * (len(keys) + 1)], [-1] * (len(keys) + 3)) for text in lines if text]
    add_titles(range(heading), heading)
    add_titles([row for row in range(heading + 1, first) if np.count_nonzero(grid.kinds[row]) == 1])
    for row, label in enumerate(filled(labels)[first:] if keys else labels[first:], first):
        ids = grid.ids[row].tolist()
        if not parse_stamp(labels[row]) and (again := seasons_of(grid.cells[row])):
            seasons, groups = again, groups if again.keys() == groups.keys() else {}
            add_titles(range(0), row)
        elif not parse_stamp(labels[row]) and not (grid.kinds[row, list(seasons)] == NUMBER).any():
            add_titles(range(row, row + 1))
        else:
            described = [ids[used[0]], *(ids[column] for column in keys), -1]
            dates = _dates(label, seasons)
            texts = grid.cells[row, keys].tolist()
            rows += [([date, *texts, groups.get(c, "")], [*described, ids[c]]) for c, date in dates.items()]
            if parse_stamp(label):
                ledger.enter(grid.ids[row, list(used)], Fate.READ)
                ledger.enter(grid.ids[row, [c for c in others if c not in (*keys, *seasons)]], Fate.UNDATED)
    unfolded = grid.rearranged(np.array([ids for _, ids in rows]))
    unfolded.write(np.s_[:, :-1], [texts for texts, _ in rows])
    names = [*(grid.heading(column, first) for column in keys), "", "value"]
    unfolded.write(np.s_[unfolded.cells[:, 0] == UNFOLDED_DATE, 1:], names)
    return unfolded


def _shifted(grid: Grid, heading: int, seasons: dict[int, str]) -> dict[int, str]:
    """A heading without a cell over the years stands one column too far to the left."""
    if grid.cells[heading, -1] or max(seasons) + 1 == grid.width:
        raise InputError(
            f"The heading on line {grid.line(heading, 0)} puts a season over the years. Correct it."
        )
    return {column + 1: season for column, season in seasons.items()}


def _describes(cells: Cells, may_be_code: bool) -> bool:
    """Whether a column holds names, or codes before the values, and not totals."""
    distinct = {cell for cell in cells if not is_missing(cell)}
    if any(map(parse_number, distinct)):
        return may_be_code and 2 * len(distinct) <= len(cells)
    return bool(distinct)


def _parts(grid: Grid, heading: int, first: int) -> dict[int, str]:
    cells = grid.cells[heading]
    if times := {column: cell for column, cell in enumerate(cells) if is_time(cell)}:
        return times
    merged = first > heading + 1 and (grid.cells[heading + 1] != "").sum() > 1.5 * (cells != "").sum()
    return seasons_of(np.array(filled(cells), object) if merged else cells)


def seasons_of(cells: Cells) -> dict[int, str]:
    """The season of each column, as ``M1`` or ``Q1``; nothing if the row is no such heading."""
    texts = [plain(cell).lstrip("0").removesuffix(".") for cell in cells]
    runs = [([str(n + 1) for n in range(size)], _COUNTED[size]) for size in sorted(_COUNTED, reverse=True)]
    runs += [(list("jfmamjjasond"), "M"), (list(ROMAN_MONTHS), "M")]
    for run, letter in runs:
        start = texts.index(run[0]) if run[0] in texts else 0
        if texts[start : start + len(run)] == run and str(len(run) + 1) not in texts:
            return {start + n: f"{letter}{n + 1}" for n in range(len(run))}
    stamps = {c: s for c, cell in enumerate(cells) if (s := parse_stamp(cell)) and s.year is None}
    for kind in ("weekly", "monthly", "quarterly", "half-yearly"):
        found = {column: stamp for column, stamp in stamps.items() if stamp.kind == kind}
        # M1, M2 and M3 may be measures of money.
        named = any(words_of(cells[column]) & MONTHS.keys() for column in found)
        if len({stamp.number for stamp in found.values()}) >= (3 if named else min(SEASONS[kind], 6)):
            return {column: f"{kind[0].upper()}{stamp.number}" for column, stamp in found.items()}
    return {}


def _groups(grid: Grid, heading: int, first: int, seasons: dict[int, str]) -> dict[int, str]:
    """Where a season heads several columns, what the neighbouring heading rows call each."""
    if len(set(seasons.values())) == len(seasons):
        return {}
    rows = [filled(grid.cells[row]) for row in range(max(heading - 2, 0), first) if row != heading]
    rows = [row for row in rows if len({row[column] for column in seasons}) > 1]
    return {column: " / ".join(row[column] for row in rows) for column in seasons}


def _require_known_seasons(
    grid: Grid, heading: int, first: int, seasons: dict[int, str], used: tuple[int, ...]
) -> None:
    """A misspelt month must not pass for a column of totals."""
    named = set(seasons.values())
    if len(named) in (2, 4, 12, 52, 53) or is_time(min(named)):
        return
    for column in range(max(min(seasons) - 1, 0), min(max(seasons) + 2, grid.width)):
        cell = grid.cells[heading, column]
        known = column in seasons or column in used or words_of(cell) & TOTAL or parse_stamp(cell)
        if not known and (grid.kinds[first:, column] == NUMBER).any():
            raise InputError(
                f"{quoted(cell)} on line {grid.line(heading, column)} stands among the months or quarters, "
                "but is none of them. Correct it."
            )


def _require_placed_start(grid: Grid, labels: list[str], first: int, seasons: dict[int, str]) -> None:
    """Once its spaces are squeezed, a first year that starts late looks like one that ends early."""
    opening, closing = grid.cells[first, [min(seasons), max(seasons)]]
    rising = any(label > labels[first] and parse_stamp(label) for label in labels[first + 1 : first + 2])
    if grid.sheet.separator == " " and opening and not closing and rising:
        raise InputError(
            f"Line {grid.line(first, 0)} is short, and its values may open or close the year. "
            "Write NA for each missing value."
        )


def with_season_heading(grid: Grid, first: int) -> Grid | None:
    """A table of a year and then twelve or four values, given the heading that it lacks."""
    count = grid.width - 1
    if count not in (4, 12) or grid.across or (grid.cells[:first, 1:] != "").any():
        return None
    headed = grid.rearranged(np.insert(grid.ids, first, -1, axis=0))
    headed.write(np.s_[first, 1:], list(map(str, range(1, count + 1))))
    return headed


def _dates(label: str, seasons: dict[int, str]) -> dict[int, str]:
    """The date of each cell in a row. In a year such as 2019/20, January and what follows lie in 2020."""
    split = re.fullmatch(r"(\d{4}) ?[-/\u2013] ?(\d\d)?\d\d", label)
    stamp = parse_stamp(label)
    if not split and not (stamp and stamp.kind == "annual"):
        return {column: f"{label} {season}".strip() if label else "" for column, season in seasons.items()}
    year = int(split[1]) if split else (stamp and stamp.year) or 0
    order = list(dict.fromkeys(seasons.values()))
    numbers = [int(season[1:]) for season in order]
    drops = [place + 1 for place, (a, b) in enumerate(pairwise(numbers)) if b < a]
    rising = sum(b == a + 1 for a, b in pairwise(numbers))
    turn = drops[0] if len(drops) == 1 and rising >= len(numbers) - 2 else None
    if bool(split) != (turn is not None):
        raise InputError(
            f"The row {quoted(label)} seems to be a financial year, and the calendar year of each value is "
            "unknown. Write such years as 2019/20 over months in their order, or use calendar years."
        )
    later = order[turn:] if turn else []
    return {column: f"{year + (season in later)} {season}" for column, season in seasons.items()}
