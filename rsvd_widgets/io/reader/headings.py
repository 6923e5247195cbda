"""Naming the columns of values from the rows above them."""

from collections import Counter
from typing import NamedTuple

from ...core.errors import InputError
from . import words
from .axis import Axis, is_dated
from .grid import filled
from .words import is_headed, words_of

JOINT = " / "


class Name(NamedTuple):
    """What a column is called, and everything else its headings say of it."""

    text: str
    aliases: tuple[str, ...] = ()


def name_columns(axis: Axis, above: list[int], columns: list[int]) -> dict[int, Name]:
    """Name the columns from the fewest heading rows that tell them apart; without any, names are empty."""
    rows = _heading_rows(axis, above, columns)
    corners = [" ".join(row[column] for column in axis.columns) for row in rows]
    own = [[row[column] for column in columns] for row in rows]
    whole = [n for n, names in enumerate(own) if all(names) and len(set(names)) == len(names)]
    if whole:
        chosen = [own[min(whole, key=lambda n: _preference(corners[n], n, axis.grid.across))]]
    else:
        start = min(columns) if axis.grid.across else min(min(columns), max(axis.columns) + 1)
        spread = [[""] * start + filled(row[start:]) for row in rows[:-1]] + rows[-1:]
        chosen = _telling_rows([[row[column] for column in columns] for row in spread])
    texts = [JOINT.join(row[place] for row in chosen if row[place]) for place in range(len(columns))]
    if axis.grid.across and rows:
        texts = _under_subheadings(texts, rows, columns)
    return {
        column: Name(text, tuple(row[place] for row in own + chosen if row[place]))
        for place, (column, text) in enumerate(zip(columns, texts, strict=True))
    }


def title_of(axis: Axis, above: list[int], columns: list[int]) -> str:
    """The last line of text above a block that is no heading of its values."""
    rows = [axis.grid.cells[row] for row in above]
    titles = [" ".join(filter(None, row)) for row in rows if any(row) and not any(row[columns])]
    return titles[-1] if titles else ""


def _heading_rows(axis: Axis, above: list[int], columns: list[int]) -> list[list[str]]:
    """The rows that say something over the values, back to a blank row above a complete heading."""
    grid = axis.grid
    rows: list[list[str]] = []
    for row in reversed(above):
        cells = ["" if not cell.strip("-=_:") else cell for cell in grid.cells[row]]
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
    if width > max(columns) or grid.separator == " ":
        return cells
    over_dates = words_of(cells[main]) & words.DATE
    lacks_corner = len(cells[0].split()) == 1 if width == 1 else main or grid.separator != ","
    if width == len(cells) - 1 and lacks_corner and not over_dates:
        return ["", *cells[:-1]]
    if width < 2 or grid.separator != ",":
        return cells
    longer = next((r for r in range(row + 1, len(grid.cells)) if any(grid.cells[r, width:])), row)
    if not is_dated(axis.labels[longer]):  # the heading of a wider table further down
        return cells
    raise InputError(
        f"Line {grid.lines[longer, 0]} has more cells than the heading on line {grid.lines[row, 0]}. If its "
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


def _under_subheadings(texts: list[str], rows: list[list[str]], columns: list[int]) -> list[str]:
    """Rows of the same name are told apart by the line without values above each group."""
    counts, values = Counter(texts), set(columns)
    groups = filled("" if column in values else cell for column, cell in enumerate(rows[0]))
    return [
        f"{groups[column]}{JOINT}{text}" if counts[text] > 1 and groups[column] else text
        for column, text in zip(columns, texts, strict=True)
    ]
