"""From a grid to its series: choosing the dates, then parting the values by column, key and block."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError, some_of
from . import words
from .axis import Axis, counted_axes, find_axes, is_dated
from .body import Body, find_body
from .crossed import unfold, with_season_heading
from .dates import Dates, read_dates
from .grid import Grid, quoted
from .headings import JOINT, Name, name_columns, title_of
from .keys import Keys, find_keys
from .numbers import parse_number, read_numbers
from .options import Options
from .words import is_headed, words_of

_ROWS_SEARCHED_FOR_DATES = 2000


@dataclass(frozen=True, eq=False)
class Piece:
    """The values of one series as a block of the file gives them, with the title of that block."""

    name: Name
    title: str
    dates: Dates
    values: FloatArray
    lines: IntArray


def best_axes(grid: Grid, options: Options) -> list[Axis]:
    """The ways to date a sheet, in its better direction and with the best first."""
    down = find_axes(grid) or counted_axes(grid)
    turned = grid.turned()
    across = []
    if max((axis.size for axis in down), default=0) < 12 * grid.cells.shape[1]:
        across = find_axes(turned) if find_axes(turned.part(0, _ROWS_SEARCHED_FOR_DATES)) else []
    if not down and not across:
        across = find_axes(_with_periods_apart(grid).turned())
    if options.date_column is not None:
        named = [axis for axis in down + across if axis.heading.lower() == str(options.date_column).lower()]
        if not named and down + across:
            headings = some_of([quoted(axis.heading) for axis in down + across])
            raise InputError(f"date_column={options.date_column!r} heads no dates. Use {headings}.")
        return named[:1]
    ranked = [sorted(axes, key=lambda axis: axis.rank, reverse=True) for axes in (down, across) if axes]
    return max(ranked, key=lambda axes: axes[0].rank[0], default=[])


def _with_periods_apart(grid: Grid) -> Grid:
    """Headings such as "Exports 2020M01" as two rows, one of periods and one of names."""
    for row, cells in enumerate(grid.cells[:10]):
        parts = [cell.rpartition(" ") for cell in cells]
        pairs = [
            (last, rest) if rest and is_dated(last) else (rest + gap + last, "") for rest, gap, last in parts
        ]
        if 2 * sum(bool(name) for _, name in pairs) > len(pairs):
            parted = np.vstack([np.array(pairs, object).T, grid.cells[row + 1 :]])
            return replace(grid, cells=parted, lines=np.vstack([grid.lines[row], grid.lines[row:]]))
    return grid.part(0, 0)


def read_pieces(axes: list[Axis], options: Options, notes: list[str]) -> list[Piece]:
    """Read a sheet. Tables that stand side by side, each with its own dates, are read one by one."""
    grid = axes[0].grid
    edges = _table_edges(axes)
    if len(edges) == 1:
        _note_rivals(axes, notes)
        return _read_table(axes[0], options, notes)
    pieces = []
    for start, stop in pairwise([*edges, grid.cells.shape[1]]):
        if found := find_axes(grid.part(start, stop)):
            table = _read_table(max(found, key=lambda axis: axis.rank), options, notes)
            pieces += [replace(piece, title=piece.title or _lone_title(grid, start)) for piece in table]
    return pieces


def _lone_title(grid: Grid, start: int) -> str:
    """The text that stands alone above a table whose periods run across."""
    if not grid.across:
        return ""
    column = start - 1 if start else 0
    return str(grid.cells[0, column]) if not any(grid.cells[1:, column]) else ""


def _table_edges(axes: list[Axis]) -> list[int]:
    """The first column of each table: a further column of dates with values both before and after it."""
    best, cells = axes[0], axes[0].grid.cells
    dating = {column for axis in axes for column in axis.columns}
    sample = cells[best.first :][:: len(cells) // 50 + 1]
    numeric = [c for c in range(cells.shape[1]) if c not in dating and any(map(parse_number, sample[:, c]))]
    edges: list[int] = []
    for axis in sorted(axes, key=lambda axis: min(axis.columns)):
        start = min(axis.columns)
        labels = [label for label in axis.labels if is_dated(label)]
        plain_numbers = parse_number(labels[0]) and axis.heading != best.heading and axis.season_row is None
        if axis is not best and (plain_numbers or words_of(axis.heading) & words.PUBLICATION):
            continue
        between = not edges or any(edges[-1] < column < start for column in numeric)
        if between and len(set(labels)) > 0.9 * len(labels) and any(column > start for column in numeric):
            edges.append(start)
    return [0, *edges[1:]]


def _note_rivals(axes: list[Axis], notes: list[str]) -> None:
    best = axes[0]
    rivals = [axis for axis in axes[1:] if axis.size >= 0.9 * best.size and axis.heading != best.heading]
    if rivals and len(best.columns) == 1:
        notes.append(
            f"The dates are those under {quoted(best.heading)}. "
            f"For the others, pass date_column={quoted(rivals[0].heading)}."
        )


def _read_table(axis: Axis, options: Options, notes: list[str]) -> list[Piece]:
    notes += axis.notes
    yearly = axis.columns == (0,) and re.fullmatch(r"\d{4}", axis.labels[axis.first])
    if yearly and options.frequency != "annual" and (headed := with_season_heading(axis.grid, axis.first)):
        years = [label for label in axis.labels if is_dated(label)]
        if len(set(years)) == len(years) and all(len(label) == 4 for label in years):
            notes.append("Each row was read as the periods of a year. If not, pass frequency='annual'.")
            axis = Axis(headed, headed.cells[:, 0].tolist(), (0,), axis.first + 1, axis.first)
    if axis.season_row is not None:
        grid = unfold(axis.grid, axis.labels, axis.columns, axis.season_row, axis.first)
        labels = grid.cells[:, 0].tolist()
        axis = Axis(grid, labels, (0,), labels.index("date") + 1)
    body = find_body(axis, notes)
    if body is None:
        return []
    dates = read_dates(body.labels, axis.grid.lines[body.rows, axis.columns[0]], options, notes)
    keys = find_keys(axis, body, dates, _has_new_headings(axis, body))
    if not keys.by_block and not axis.grid.across:
        _note_interruptions(axis, body, notes)
    values = read_numbers(axis.grid, body.rows, keys.values, options, notes)
    return list(_pieces(axis, body, keys, dates, values))


def _note_interruptions(axis: Axis, body: Body, notes: list[str]) -> None:
    above = set(axis.labels[: body.rows[0]])
    for row in (row for rows in body.breaks.values() for row in rows):
        if words_of(axis.labels[row]) and axis.labels[row] not in above:
            notes.append(
                f"{quoted(axis.labels[row])} on line {axis.grid.lines[row, 0]} interrupts the values, which "
                "were read as continuing. If another series starts there, give it a heading."
            )
            return


def _has_new_headings(axis: Axis, body: Body) -> bool:
    """Whether a heading comes again further down, with other names or in another order."""
    cells, first = axis.grid.cells, int(body.rows[0])
    above = {tuple(row) for row in cells[:first, body.numeric]}
    return not axis.grid.across and any(
        all(cells[row, body.numeric])
        and (len(body.numeric) > 1 or axis.labels[row])
        and tuple(cells[row, body.numeric]) not in above
        for rows in body.breaks.values()
        for row in rows
    )


def _pieces(
    axis: Axis, body: Body, keys: Keys, dates: Dates, values: dict[int, FloatArray]
) -> Iterator[Piece]:
    blocks = _blocks(axis, body, keys)
    starts = sorted(blocks)
    order = np.argsort(keys.groups, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(keys.groups[order])) + 1):
        rows = body.rows[members]
        title, names = blocks[starts[np.searchsorted(starts, rows[0], side="right") - 1]]
        key = [cells[members[0]] for cells in keys.cells.values()]
        facts = [axis.grid.cells[rows, column] for column in body.textual]
        aliases = [*key, *(cells[0] for cells in facts if (cells == cells[0]).all())]
        own_dates = Dates(dates.index[members], dates.kinds[members])
        for column, name in names.items():
            parts = key if key and len(names) == 1 else [*key, name.text]
            if not key and len(names) == 1 and is_headed(name.text, words.VALUE):
                parts = _identity(axis, body) or parts
            full = Name(JOINT.join(filter(None, parts)), (*aliases, *name.aliases))
            yield Piece(full, title, own_dates, values[column][members], axis.grid.lines[rows, column])


def _blocks(axis: Axis, body: Body, keys: Keys) -> dict[int, tuple[str, dict[int, Name]]]:
    """The title and the names of each block, by its first row. One without headings keeps the last."""
    first = int(body.rows[0])
    blocks, names = {}, dict.fromkeys(keys.values, Name(""))
    opening = list(range(first))
    if axis.grid.across and not first:  # the names stand to the right of the values
        opening = list(range(int(body.rows[-1]) + 1, len(axis.labels)))
    for start, above in {first: opening, **(body.breaks if keys.by_block else {})}.items():
        found = name_columns(axis, above, keys.values)
        names = found if any(name.text for name in found.values()) else names
        blocks[start] = title_of(axis, above, keys.values), names
    return blocks


def _identity(axis: Axis, body: Body) -> list[str]:
    """The code of the only series in a long table, a better name than "value"."""
    first = int(body.rows[0])
    codes = [c for c in body.textual if words_of(axis.grid.heading(c, first)) & {"series", "vector", "key"}]
    return [axis.grid.cells[first, column] for column in codes[:1]]
