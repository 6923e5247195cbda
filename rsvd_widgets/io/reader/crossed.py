"""Tables of years by months or quarters, or of days by hours, unfolded to one date a row."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...core.errors import InputError
from .grid import Cells, Grid, filled, quoted
from .numbers import is_missing, parse_number
from .stamps import SEASONS, is_time, parse_stamp
from .words import MONTHS, ROMAN_MONTHS, TOTAL, plain, words_of

_COUNTED = {4: "Q", 12: "M", 52: "W", 53: "W"}
_HEADING_ROWS = 6


def season_heading(grid: Grid, first: int, times: bool = False) -> int | None:
    """The row above the data whose cells name the seasons of a year, or the times of a day."""
    for row in range(first - 1, max(first - _HEADING_ROWS, 0) - 1, -1):
        cells = grid.cells[row]
        if sum(map(is_time, cells)) >= 4 if times else _seasons(cells):
            return row
    return None


def unfold(grid: Grid, labels: list[str], used: tuple[int, ...], heading: int, first: int) -> Grid:
    """A grid of date, descriptions and value. Columns that are no season, such as totals, are left out."""
    seasons = _parts(grid, heading, first)
    if used[0] in seasons:
        seasons = _shifted(grid, heading, seasons)
    groups = _groups(grid, heading, first, seasons)
    others = [column for column in range(grid.cells.shape[1]) if column not in (*used, *seasons)]
    codes = [c for c in range(min(seasons)) if not words_of(grid.heading(c, first)) & TOTAL]
    keys = [column for column in others if _describes(grid.cells[first:, column], column in codes)]
    _require_placed_start(grid, labels, first, seasons)
    _require_known_seasons(grid, heading, first, seasons, used)
    rows = [[cell] + [""] * (len(keys) + 2) for cell in _titles(grid.cells[:heading])]
    rows.append(["date", *(grid.heading(column, first) for column in keys), "", "value"])
    lines = [int(grid.lines[heading, 0])] * len(rows)
    repeats = any(grid.cells[first:, column].tolist().count("") for column in keys)
    for row, label in enumerate(filled(labels)[first:] if repeats else labels[first:], first):
        cells = grid.cells[row]
        if not parse_stamp(label) and (again := _seasons(cells)):
            seasons, groups = again, groups if again.keys() == groups.keys() else {}
        elif not parse_stamp(labels[row]) and not any(parse_number(cells[column]) for column in seasons):
            rows += [[cell] + [""] * (len(keys) + 2) for cell in _titles(cells[None])]
            lines += [int(grid.lines[row, 0])] * (len(rows) - len(lines))
        else:
            for column, date in _dates(label, seasons).items():
                rows.append([date, *cells[keys], groups.get(column, ""), cells[column]])
                lines.append(int(grid.lines[row, column]))
    cells = np.array(rows, dtype=object)
    return Grid(cells, np.broadcast_to(np.array(lines)[:, None], cells.shape), grid.separator)


def _shifted(grid: Grid, heading: int, seasons: dict[int, str]) -> dict[int, str]:
    """A heading without a cell over the years stands one column too far to the left."""
    if grid.cells[heading, -1] or max(seasons) + 1 == grid.cells.shape[1]:
        raise InputError(
            f"The heading on line {grid.lines[heading, 0]} puts a season over the years. Correct it."
        )
    return {column + 1: season for column, season in seasons.items()}


def _describes(cells: Cells, may_be_code: bool) -> bool:
    """Whether a column holds names, or codes before the values, and not totals."""
    distinct = {cell for cell in cells if not is_missing(cell)}
    if any(map(parse_number, distinct)):
        return may_be_code and 2 * len(distinct) <= len(cells)
    return bool(distinct)


def _titles(rows: Cells) -> list[str]:
    return [text for row in rows if (text := " ".join(cell for cell in row if cell))]


def _parts(grid: Grid, heading: int, first: int) -> dict[int, str]:
    cells = grid.cells[heading]
    if times := {column: cell for column, cell in enumerate(cells) if is_time(cell)}:
        return times
    merged = first > heading + 1 and (grid.cells[heading + 1] != "").sum() > 1.5 * (cells != "").sum()
    return _seasons(np.array(filled(cells), object) if merged else cells)


def _seasons(cells: Cells) -> dict[int, str]:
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
    for column in range(max(min(seasons) - 1, 0), min(max(seasons) + 2, grid.cells.shape[1])):
        cell = grid.cells[heading, column]
        known = column in seasons or column in used or words_of(cell) & TOTAL or parse_stamp(cell)
        if not known and any(map(parse_number, grid.cells[first:, column])):
            raise InputError(
                f"{quoted(cell)} on line {grid.lines[heading, column]} stands among the months or quarters, "
                "but is none of them. Correct it."
            )


def _require_placed_start(grid: Grid, labels: list[str], first: int, seasons: dict[int, str]) -> None:
    """Once its spaces are squeezed, a first year that starts late looks like one that ends early."""
    opening, closing = grid.cells[first, [min(seasons), max(seasons)]]
    rising = any(label > labels[first] and parse_stamp(label) for label in labels[first + 1 : first + 2])
    if grid.separator == " " and opening and not closing and rising:
        raise InputError(
            f"Line {grid.lines[first, 0]} is short, and its values may open or close the year. "
            "Write NA for each missing value."
        )


def with_season_heading(grid: Grid, first: int) -> Grid | None:
    """A table of a year and then twelve or four values, given the heading that it lacks."""
    count = grid.cells.shape[1] - 1
    if count not in (4, 12) or grid.across or (grid.cells[:first, 1:] != "").any():
        return None
    heading = np.array(["", *map(str, range(1, count + 1))], object)
    return replace(
        grid,
        cells=np.insert(grid.cells, first, heading, axis=0),
        lines=np.insert(grid.lines, first, grid.lines[first], axis=0),
        widths=(),
    )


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
