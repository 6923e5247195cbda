"""The layout of a sheet: which way its dates run, and where one table ends and the next begins."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ...core.arrays import IntArray
from ...core.errors import InputError, quoted, some_of
from ...core.timeline.written import words
from ...core.timeline.written.stamps import is_dated, is_season
from ...core.timeline.written.words import words_of
from .axis import Axis, counted_axes, find_axes
from .grid import Grid
from .ledger import Fate, Ledger
from .numbers import parse_number
from .options import Options
from .sheet import NUMBER, TEXT
from .tables import Piece, read_table_at
from .years import with_stated_years

_ROWS_SEARCHED_FOR_DATES = 2000


@dataclass(eq=False)
class Layout:
    """One way to read a sheet, or the reason why it fails. ``size`` counts its dates."""

    ledger: Ledger
    size: int = 0
    pieces: list[Piece] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    error: InputError | None = None

    @property
    def unplaced(self) -> int:
        """How many numbers are neither in a piece nor known to be no values."""
        fates = Fate.UNEXPLAINED, Fate.UNDATED, Fate.HEADING
        undated = sum(np.count_nonzero(self.ledger.fates == fate.value) for fate in fates)
        return int(undated - sum(np.count_nonzero(~np.isnan(piece.values)) for piece in self.pieces))


def read_sheet(grid: Grid, options: Options) -> Layout:
    """Read a sheet by its dates. If that leaves most numbers unplaced, look for dates within the headings."""
    best = Layout(Ledger(grid.sheet))
    half = np.count_nonzero(grid.kinds == NUMBER) / 2
    for find in (_as_it_stands, _periods_in_headings, _years_in_titles):
        layout = Layout(Ledger(grid.sheet))
        try:
            axes = _ranked(list(find(grid, layout.notes)), options)
            if axes:
                layout.size = axes[0].size
                layout.pieces = list(_read_tables(axes, layout.ledger, options, layout.notes))
        except InputError as error:
            if not best.pieces:
                return Layout(Ledger(grid.sheet, Fate.UNREAD_SHEET), layout.size, error=error)
            continue
        if layout.pieces and (not best.pieces or layout.unplaced < best.unplaced):
            best = layout
        if best.pieces and best.unplaced <= half:
            break
    return best


def _as_it_stands(grid: Grid, notes: list[str]) -> Iterator[Axis]:
    down = find_axes(grid) or counted_axes(grid)
    yield from down
    if max((axis.size for axis in down), default=0) < 12 * grid.width:
        turned = grid.turned()
        few = turned.width <= _ROWS_SEARCHED_FOR_DATES
        if few or find_axes(turned.part(0, _ROWS_SEARCHED_FOR_DATES)):
            yield from find_axes(turned)


def _periods_in_headings(grid: Grid, notes: list[str]) -> list[Axis]:
    """Headings such as "Exports 2020M01" as two rows, one of periods and one of names."""
    for row, cells in enumerate(grid.cells[:10, :]):
        pairs = [_period_and_name(cell) for cell in cells]
        if 2 * sum(bool(name) for _, name in pairs) > len(pairs):
            parted = grid.rearranged(np.vstack([grid.ids[row], grid.ids[row:]]))
            parted.write(np.s_[:2], list(zip(*pairs, strict=True)))
            return find_axes(parted.turned())
    return []


def _period_and_name(heading: str) -> tuple[str, str]:
    if not is_dated(heading):
        parts = heading.split(" ")
        for size in range(min(len(parts) - 1, 2), 0, -1):
            for period, name in ((parts[-size:], parts[:-size]), (parts[:size], parts[size:])):
                if is_dated(" ".join(period)):
                    return " ".join(period), " ".join(name)
    return heading, ""


def _years_in_titles(grid: Grid, notes: list[str]) -> Iterator[Axis]:
    if grid.height <= _ROWS_SEARCHED_FOR_DATES * 10 and (dated := with_stated_years(grid, notes)):
        yield from _as_it_stands(dated, notes)


def _ranked(axes: list[Axis], options: Options) -> list[Axis]:
    """The axes of the better direction, the best first."""
    if options.date_column is not None and axes:
        named = [axis for axis in axes if axis.heading.lower() == str(options.date_column).lower()]
        if not named:
            headings = some_of([quoted(axis.heading) for axis in axes])
            raise InputError(f"date_column={options.date_column!r} heads no dates. Use {headings}.")
        return named[:1]
    best = max(axes, key=lambda axis: axis.rank[0], default=None)
    same_way = [axis for axis in axes if best and axis.grid.across == best.grid.across]
    return sorted(same_way, key=lambda axis: axis.rank, reverse=True)


def _read_tables(axes: list[Axis], ledger: Ledger, options: Options, notes: list[str]) -> Iterator[Piece]:
    """Tables that stand side by side, each with its own dates, are read one by one."""
    grid, edges = axes[0].grid, _table_edges(axes)
    if len(edges) == 1:
        _note_rivals(axes, notes)
        yield from read_table_at(axes[0], ledger, options, notes)
        return
    for start, stop in pairwise([*edges, grid.width]):
        if found := find_axes(grid.part(start, stop)):
            yield from read_table_at(max(found, key=lambda axis: axis.rank), ledger, options, notes)


def _table_edges(axes: list[Axis]) -> list[int]:
    """The first column of each table. A further column of dates opens one if it has values of its own."""
    best, grid = axes[0], axes[0].grid
    if len(axes) == 1:
        return [0]
    others = np.setdiff1d(range(grid.width), [column for axis in axes for column in axis.columns])
    numeric = others[(grid.kinds[min(axis.first for axis in axes) :, others] == NUMBER).any(axis=0)]
    used = grid.kinds[: max(np.flatnonzero(axis.dated)[-1] for axis in axes) + 1, others].any(axis=0)
    edges, last = [0], None
    for axis in sorted(axes, key=lambda axis: min(axis.columns)):
        start = min(axis.columns)
        between = (others < start) & (others > (min(last.columns) if last else start))
        blank = [] if grid.across else others[between & ~used][-1:].tolist()
        edge = blank[0] + 1 if blank else start
        if not (axis is best and last is None) and not _opens_table(
            axis, best, numeric[numeric >= edge], bool(blank)
        ):
            continue
        before = numeric[(numeric >= edges[-1]) & (numeric < edge)]
        # The table before may be that of an empty series.
        if last and (
            len(before) or ((between & used & (others < edge)).any() and axis.heading == last.heading)
        ):
            edges.append(int(before[-1]) + 1 if grid.across and len(before) else edge)
        last = axis
    return edges


def _opens_table(axis: Axis, best: Axis, values: IntArray, apart: bool) -> bool:
    """Whether dates belong to the next column of values. Those in the heading of an empty series do not."""
    labels = [label for label, dated in zip(axis.labels, axis.dated, strict=True) if dated]
    plain_numbers = parse_number(labels[-1]) and axis.heading != best.heading and axis.season_row is None
    if plain_numbers and axis.grid.across and all(map(str.isdecimal, labels)) and 2 < axis.size < best.size:
        plain_numbers = set(np.abs(np.diff(list(map(int, labels))))) != {1}  # a shorter table of years
    if axis is not best and ((plain_numbers and not apart) or words_of(axis.heading) & words.PUBLICATION):
        return False
    if not len(values):
        return apart and axis.heading == best.heading and axis.first == best.first
    beside = axis.grid.kinds[axis.first :, values[0]] == NUMBER
    dates_most = 2 * np.count_nonzero(beside & axis.dated[axis.first :]) >= beside.sum()
    return bool(dates_most) and (
        apart or axis.heading == best.heading or len(set(labels)) > 0.9 * len(labels)
    )


def _note_rivals(axes: list[Axis], notes: list[str]) -> None:
    best = axes[0]
    rivals = [axis for axis in axes[1:] if axis.size >= 0.9 * best.size and axis.heading != best.heading]
    if rivals and len(best.columns) == 1:
        notes.append(
            f"The dates are those under {quoted(best.heading)}. "
            f"For the others, pass date_column={quoted(rivals[0].heading)}."
        )


def why_no_dates(grid: Grid) -> str:
    """A sentence on the labels that stand where dates would, beside or above the most numbers."""
    numbers = grid.kinds == NUMBER
    if not numbers.any():
        return "It has no numbers at all. "
    lines = []
    for side in (grid, grid.turned()):
        labelled = (side.kinds == TEXT) & (side.kinds == NUMBER).any(axis=1)[:, None]
        column = labelled.sum(axis=0).argmax()
        lines.append(side.cells[labelled[:, column], column])
    labels = max(lines, key=len)[:100].tolist()
    if not labels:
        return ""
    shown = some_of([quoted(label) for label in dict.fromkeys(labels)][:3])
    if 2 * sum(map(is_season, labels)) > len(labels):
        return f"The periods {shown} have no year, nor does a title or the name of the sheet give just one. "
    return f"The labels {shown} are not read as dates. "
