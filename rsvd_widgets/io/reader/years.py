"""Giving a month or a quarter the year that the file states only once: above it, in a title or as a name."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...core.arrays import IntArray
from ...core.errors import InputError, quoted
from ...core.timeline.written.stamps import SEASONS, Stamp, is_dated, is_season, parse_stamp
from ...core.timeline.written.words import PUBLICATION, UNITS, is_headed, words_of
from .crossed import seasons_of
from .grid import Grid, filled
from .sheet import BLANK, NUMBER, TEXT

_YEAR = re.compile(r"(?<![\d=])((?:19|20)\d\d)(?: ?[-/\u2013] ?(\d\d|\d{4}))?(?!\d| ?=)")  # no base: 2015=100
_MARKS = {"weekly": " W", "monthly": " M", "numbered": ":", "quarterly": " Q", "half-yearly": " H"}
_LEAST_SEASONS = 3


def with_years(cells: list[str]) -> list[str]:
    """A month or quarter without a year takes it from the last cell above that has one."""
    labels, year = [], None
    for cell, stamp in zip(cells, map(parse_stamp, cells), strict=True):
        if stamp and stamp.year is not None:
            year = stamp.year if stamp.kind in ("annual", *SEASONS) else None
        labels.append(f"{year} {cell}" if year and stamp and stamp.year is None else cell)
    return labels


def counted_on(grid: Grid, column: int, labels: list[str], used: tuple[int, ...]) -> dict[int, str]:
    """New labels for the rows that took their year from above, but have since passed New Year."""
    cells = grid.cells[:, column]
    if not any(
        is_dated(label) and not is_dated(cell) for label, cell in set(zip(labels, cells, strict=True))
    ):
        return {}
    given = [parse_stamp(cell) if is_dated(cell) else None for cell in cells]
    stamps = {row: s for row, label in enumerate(labels) if (s := parse_stamp(label)) and s.year}
    kinds = {stamp.kind for stamp in stamps.values()}
    finest = next((kind for kind in _MARKS if kind in kinds), "half-yearly")
    stamps = {row: stamp for row, stamp in stamps.items() if stamp.kind == finest}
    cycle = SEASONS.get(finest) or max(1, *(stamp.number for stamp in stamps.values()))
    steps = [step for a, b in pairwise(stamps.values()) if (step := (b.number - a.number) % cycle)]
    direction = 1 if steps.count(1) >= steps.count(cycle - 1) else -1
    if not steps or sum(2 * (direction * step % cycle) < cycle or cycle == 2 for step in steps) < 0.8 * len(
        steps
    ):
        return {}  # in no order
    anchors = np.maximum.accumulate([row if stamp else 0 for row, stamp in enumerate(given)])
    turns = dict(_turns(grid, stamps, anchors, direction, used))
    opening = {anchors[row]: stamps[row].number for row in reversed(stamps)}
    turning = {anchors[row] for row in turns}
    bare = all((stamp := given[anchor]) and stamp.kind == "annual" for anchor in turning)
    if bare and len(turning) > 1 and len({opening[anchor] for anchor in turning}) == 1:
        return {}  # financial years, which the dates as a whole refuse
    changed = {}
    for row, count in turns.items():
        year = stamps[row].year or 0
        changed[row] = re.sub(rf"\b{year}(?!\d)", str(year + direction * count), labels[row], count=1)
        if changed[row] == labels[row]:  # an era, or two digits
            changed[row] = f"{year + direction * count}{_MARKS[finest]}{stamps[row].number}"
    return changed


def _turns(
    grid: Grid, stamps: dict[int, Stamp], anchors: np.ndarray, direction: int, used: tuple[int, ...]
) -> Iterator[tuple[int, int]]:
    """Rows, and how often the months have started again since the year was given, within the same series."""
    rows = list(stamps)
    keys = np.array(_keys(grid, rows, used), object)
    numbered = (grid.kinds == NUMBER).any(axis=1)
    titles = grid.kinds.any(axis=1) & ~numbered
    titles[rows] = False
    titled = np.cumsum(titles)
    last: dict[object, tuple[int, int]] = {}
    for row, key in zip(rows, keys, strict=True):
        series, number = (anchors[row], titled[row], key), stamps[row].number
        before, count = last.get(series, (number, 0))
        count += (number - before) * direction < 0
        last[series] = number, count
        if count:
            yield row, count


def _keys(grid: Grid, rows: list[int], used: tuple[int, ...]) -> list[str]:
    """What the columns before the values say on each row: text, or a code that comes before the dates."""
    kinds = grid.kinds[rows]
    others = [column for column in range(kinds.shape[1]) if column not in used]
    values = next((c for c in others if c > max(used) and (kinds[:, c] == NUMBER).any()), min(used))
    columns = [filled(grid.cells[rows, column]) for column in others if column < values]
    columns = [cells for cells in columns if 2 * len(set(cells)) <= len(cells)]
    return ["\n".join(parts) for parts in zip([""] * len(rows), *columns, strict=True)]


def with_stated_years(grid: Grid, notes: list[str]) -> Grid | None:
    """A sheet whose rows or columns of months are given the year of its name, or of the title above them."""
    dated = grid.rearranged(grid.ids)
    if _with_stated_month(dated):
        notes.append("The month is taken from the name of the sheet.")
        return dated
    runs, top = _runs(dated) or (_spell_out(dated) and _runs(dated)) or [], 0
    for rows, columns in runs:
        lines = [" ".join(grid.cells[row]) for row in range(top, rows[0] + 1) if _is_title(dated, row)]
        lines = [line for line in lines if not words_of(line) & PUBLICATION]
        stated = {m[0]: m for line in lines for m in _YEAR.finditer(line)}
        named = list(_YEAR.finditer(grid.sheet.name))
        found = named if len(named) == 1 and (len(runs) == 1 or not stated) else list(stated.values())
        heading = grid.cells[max(rows[0] - 1, 0) : rows[0] + 1].flat
        own_years = len(set(rows)) == 1 and any(is_headed(cell, UNITS["annual"]) for cell in heading)
        if len(found) != 1 or (
            own_years and grid.kinds[rows[0] + 1 :, : columns[0]].max(initial=0) == NUMBER
        ):
            return None
        dated.write((rows, columns), _in_year(dated.cells[rows, columns].tolist(), found[0]))
        notes.append(f"The year is taken from the {'name of the sheet' if found is named else 'title'}.")
        top = rows[-1] + 1
    return dated if runs else None


def _with_stated_month(grid: Grid) -> bool:
    """Complete the days on a sheet that is named after its month."""
    month = parse_stamp(grid.sheet.name.strip())
    if not month or month.kind != "monthly" or (month.year or 0) < 100:
        return False
    return _complete(grid, UNITS["daily"], f"{month.year}-{month.number:02}-")


def _spell_out(grid: Grid) -> bool:
    """Write seasons that are only numbered, or are initials, as M1 or Q1."""
    if _complete(grid, UNITS["monthly"], "M") or _complete(grid, UNITS["quarterly"], "Q"):
        return True
    headings = {
        row: seasons for row in range(min(grid.height, 200)) if (seasons := seasons_of(grid.cells[row]))
    }
    for row, seasons in headings.items():
        grid.write((row, list(seasons)), list(seasons.values()))
    return bool(headings)


def _complete(grid: Grid, words: frozenset[str], prefix: str) -> bool:
    """Put a prefix before the numbers of the first column that these words head."""
    for row, column in np.argwhere(grid.kinds[:20, :5] == TEXT).tolist():
        if is_headed(grid.cells[row, column], words):
            rows = [r for r in range(row + 1, grid.height) if re.fullmatch(r"\d\d?", grid.cells[r, column])]
            grid.write((rows, column), [prefix + cell for cell in grid.cells[rows, column]])
            return bool(rows)
    return False


def _runs(grid: Grid) -> list[tuple[IntArray, IntArray]]:
    """The rows and columns of each row of seasons without a year, or else of each stretch of a column."""
    seasons, texts = np.zeros(grid.ids.shape, bool), grid.kinds == TEXT
    seasons[texts] = list(map(is_season, grid.cells[texts]))
    if len(rows := np.flatnonzero(seasons.sum(axis=1) >= _LEAST_SEASONS)):
        return [(np.full(seasons[row].sum(), row), np.flatnonzero(seasons[row])) for row in rows]
    column = int(seasons.sum(axis=0).argmax())
    if len(rows := np.flatnonzero(seasons[:, column])) < _LEAST_SEASONS:
        return []
    titles = np.cumsum(texts.any(axis=1) & ~seasons[:, column] & ~(grid.kinds == NUMBER).any(axis=1))
    return [
        (part, np.full(len(part), column))
        for part in np.split(rows, np.flatnonzero(np.diff(titles[rows])) + 1)
    ]


def _is_title(grid: Grid, row: int) -> bool:
    """Whether a row has no number, but perhaps for a year in its first cell."""
    kinds = grid.kinds[row]
    return NUMBER not in kinds[kinds != BLANK][1:]


def in_financial_years(years: list[str], seasons: list[str]) -> list[str]:
    """Each month beside a year such as 2019/20 with its calendar year."""
    rows = {
        row: m
        for row, season in enumerate(seasons)
        if is_season(season) and (m := _YEAR.fullmatch(years[row]))
    }
    if not rows:
        return years
    # The fullest year shows where they start.
    fullest = Counter(years[row] for row in rows).most_common(1)[0][0]
    order = list(dict.fromkeys(seasons[row] for row in rows if years[row] == fullest))
    labels = [""] * len(years)
    for row, year in rows.items():
        labels[row] = _in_year([*order, seasons[row]], year)[-1]
    return [label or season for label, season in zip(labels, seasons, strict=True)]


def _in_year(seasons: list[str], year: re.Match[str]) -> list[str]:
    """In a year such as 2019/20, January and what follows lie in 2020."""
    stamps = [stamp for season in seasons if (stamp := parse_stamp(season))]
    months = [stamp.number for stamp in stamps if stamp.kind == "monthly"]
    months = months or [stamp.number for stamp in stamps if stamp.kind == stamps[0].kind]
    opening = months[0] if len(months) > 1 and (months[1] - months[0]) % 12 < 6 else 1
    turns = any(month < opening for month in months)
    split = bool(year[2]) and int(year[2]) % 100 == (int(year[1]) + 1) % 100
    if (turns or year[2]) and not (
        split and (turns or opening > 3) and all(s.kind == "monthly" for s in stamps)
    ):
        raise InputError(
            f"The periods from {quoted(seasons[0])} of {quoted(year[0])} may lie in either of two calendar "
            "years. Write the year beside each, as in 'Apr 2019'."
        )
    return [
        f"{int(year[1]) + (split and stamp.number < opening)} {season}"
        for season, stamp in zip(seasons, stamps, strict=True)
    ]
