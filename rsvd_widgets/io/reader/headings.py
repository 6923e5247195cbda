"""Naming the columns of values from the rows above them."""

import re
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.timeline.written import words
from ...core.timeline.written.stamps import is_dated
from ...core.timeline.written.words import is_headed, words_of
from .axis import Axis
from .numbers import parse_number

JOINT = " / "


_REMARK = re.compile(r"(?i)(sources?|notes?|quelle|fuente|fonte|bron)\b.{0,3}:|[(\[]?\w[)\]]\s|[*†©¹²³注]")


class Name(NamedTuple):
    """What a column is called, everything that its headings say of it, and the part that identifies it."""

    text: str
    aliases: tuple[str, ...] = ()
    identity: tuple[str, ...] = ()
    figures: str = ""  # what tells it from a namesake, if no subheading does


def name_columns(axis: Axis, above: list[int], columns: list[int]) -> dict[int, Name]:
    """Name the columns from the fewest heading rows that tell them apart; without any, names are empty.

    Words come before figures, which are weights, counts or codes.
    """
    rows = _heading_rows(axis, above, columns)
    corners = [" ".join(row[column] for column in axis.columns) for row in rows]
    own = [[row[column] for column in columns] for row in rows]
    figures = [n for n, cells in enumerate(own) if _are_figures(cells) and not _heads_dates(corners[n], axis)]
    worded = [n for n in range(len(rows)) if n not in figures]
    whole = [n for n in worded if all(own[n]) and len(set(own[n])) == len(columns)]
    if whole:
        chosen = [own[min(whole, key=lambda n: _preference(corners[n], n, axis.grid.across))]]
    else:
        start = min(columns) if axis.grid.across else min(min(columns), max(axis.columns) + 1)
        spread = [[row[column] for column in columns] for row in _spread([rows[n] for n in worded], start)]
        chosen = _staircase([own[n] for n in worded]) or _telling_rows(spread)
    texts = [JOINT.join(row[place] for row in chosen if row[place]) for place in range(len(columns))]
    best = min(
        figures, key=lambda n: (not words_of(corners[n]) & words.CODE, -len(set(own[n]))), default=None
    )
    codes = [""] * len(columns) if best is None else own[best]
    fixed = chosen + [own[n] for n in range(len(rows)) if n in worded or words_of(corners[n]) & words.CODE]
    return {
        column: Name(
            text or codes[place], _cells_of(own + chosen, place), _cells_of(fixed, place), codes[place]
        )
        for place, (column, text) in enumerate(zip(columns, texts, strict=True))
    }


def titles_of(axis: Axis, above: list[int], columns: list[int]) -> tuple[str, ...]:
    """The lines of text above a block that are neither headings of its values nor remarks."""
    grid = axis.grid
    if grid.across:
        lines = [grid.cells[:, column] for column in range(min(axis.columns))]
        corner = [grid.cells[above, column] for column in axis.columns]
        lines += [cells for cells in corner if not words_of(" ".join(cells)) <= words.DATE]
    else:
        lines = [grid.cells[row] for row in above if not heads_values(axis, row, above, columns)]
    texts = [" ".join(filter(None, line)) for line in lines]
    return tuple(text for text in texts if text.strip("-=_: ") and not is_remark(text))


def is_remark(text: str) -> bool:
    """Whether a line is a footnote, a source or a date of publication."""
    return bool(_REMARK.match(text) or (words_of(text) & words.PUBLICATION - {"revised"} and ":" in text))


def heads_values(axis: Axis, row: int, above: list[int], columns: list[int]) -> bool:
    """Whether a row heads the values."""
    return bool(axis.grid.kinds[row, columns].any()) and not _is_subtitle(axis, row, above, columns)


def _is_subtitle(axis: Axis, row: int, above: list[int], columns: list[int]) -> bool:
    """Whether a row is one cell for several columns, under their complete headings."""
    kinds = axis.grid.kinds
    if axis.grid.across or len(columns) == 1 or np.count_nonzero(kinds[row]) != 1:
        return False
    later = [r for r in above if r > row]
    return not kinds[later][:, columns].any() and bool(kinds[: axis.first][:row, columns].all(axis=1).any())


def _cells_of(rows: list[list[str]], place: int) -> tuple[str, ...]:
    return tuple(row[place] for row in rows if row[place])


def _are_figures(cells: list[str]) -> bool:
    sample = list(filter(None, cells))[:200]
    return 2 * sum(bool(parse_number(cell)) or is_dated(cell) for cell in sample) > len(sample)


def _heads_dates(corner: str, axis: Axis) -> bool:
    return not axis.grid.across and is_headed(corner, words.DATE)


def _spread(rows: list[list[str]], start: int) -> list[list[str]]:
    """A heading covers the blanks to its right, but not beyond the heading above it."""
    spread: list[list[str]] = []
    for row in rows[:-1]:
        cells = [""] * len(row)
        for column in range(start, len(row)):
            opens = column == start or any(upper[column] != upper[column - 1] for upper in spread)
            cells[column] = row[column] or ("" if opens else cells[column - 1])
        spread.append(cells)
    return spread + rows[-1:]


def _staircase(rows: list[list[str]]) -> list[list[str]]:
    """Where headings step down through a hierarchy, each column is called by its lowest."""
    levels = [
        max((n for n, cell in enumerate(cells) if cell), default=0) for cells in zip(*rows, strict=True)
    ]
    lowest = [rows[level][place] for place, level in enumerate(levels)]
    return [lowest] if len(set(levels)) > 2 and all(lowest) and len(set(lowest)) == len(lowest) else []


def _heading_rows(axis: Axis, above: list[int], columns: list[int]) -> list[list[str]]:
    """The rows that say something over the values, back to a blank row above a complete heading."""
    grid = axis.grid
    rows: list[list[str]] = []
    for row in reversed(above):
        cells = ["" if not cell.strip("-=_:") else cell for cell in grid.cells[row]]
        if _is_subtitle(axis, row, above, columns):
            continue
        if not rows and grid.widths and any(cells):
            cells = _aligned(axis, row, cells, columns)
        if any(cells[column] for column in columns):
            rows.insert(0, cells)
        elif not any(cells) and not grid.across and any(_is_whole(row, axis, columns) for row in rows):
            break
    return rows


def _is_whole(row: list[str], axis: Axis, columns: list[int]) -> bool:
    corner = row[axis.columns[0]]
    named = len({row[column] for column in columns} - {""}) == len(columns)
    return named and (not corner or is_headed(corner, words.DATE))


def _aligned(axis: Axis, row: int, cells: list[str], columns: list[int]) -> list[str]:
    """Mend a heading that lacks the cell over the row names; refuse rows longer than their heading."""
    grid, main = axis.grid, axis.columns[0]
    width = grid.widths[row]
    if width > max(columns) or grid.sheet.separator == " ":
        return cells
    over_dates = words_of(cells[main]) & words.DATE
    lacks_corner = len(cells[0].split()) == 1 if width == 1 else main or grid.sheet.separator != ","
    if width == len(cells) - 1 and lacks_corner and not over_dates:
        return ["", *cells[:-1]]
    if width < 2 or grid.sheet.separator != ",":
        return cells
    longer = next((r for r in range(row + 1, grid.height) if any(grid.cells[r, width:])), row)
    if not is_dated(axis.labels[longer]):  # the heading of a wider table further down
        return cells
    raise InputError(
        f"Line {grid.line(longer, 0)} has more cells than the heading on line {grid.line(row, 0)}. If its "
        "numbers hold commas, put them in quotation marks or separate the cells with semicolons."
    )


def _preference(corner: str, place: int, across: bool) -> tuple[int, int]:
    if across:
        return not words_of(corner) & words.TITLE, place
    if is_headed(corner, words.DATE | {"observation"}):
        return 0, -place
    if is_headed(corner, words.TITLE) or not corner.strip():
        return 1, place
    return 2, -place


def _telling_rows(rows: list[list[str]]) -> list[list[str]]:
    chosen: list[list[str]] = []
    for row in rows:
        if len(set(zip(*chosen, row, strict=True))) > max(len(set(zip(*chosen, strict=True))), 1):
            chosen.append(row)
    return chosen or rows[-1:]
