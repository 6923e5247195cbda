"""From one table to the pieces of its series: the values parted by column, key and block."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.errors import quoted
from ...core.timeline.infer import is_even
from ...core.timeline.written import words
from ...core.timeline.written.dates import Dates, read_dates
from ...core.timeline.written.stamps import is_dated
from ...core.timeline.written.words import is_headed, words_of
from ...core.timeline.written.zones import with_slots
from .aggregation import periods_of
from .axis import Axis
from .body import Body, check_strays, find_body, note_unread
from .crossed import UNFOLDED_DATE, unfold, with_season_heading
from .headings import JOINT, Name, heads_values, is_remark, name_columns, titles_of
from .keys import Keys, find_keys
from .ledger import Fate, Ledger
from .options import Options
from .sheet import GAP, TEXT
from .values import read_values


class EmptyLine(NamedTuple):
    """A labelled row or column without values: an empty series, or a subheading over the next ones."""

    text: str
    labels: int  # how many cells name it; none if it cannot be a subheading


@dataclass(frozen=True, eq=False)
class RowBlock:
    """Rows under the same titles and headings."""

    ledger: Ledger
    titles: tuple[str, ...]
    years: range
    last_lines: tuple[EmptyLine, ...]  # those that follow all the series


@dataclass(frozen=True, eq=False)
class Piece:
    """The values of one series as one block gives them, with the cells that they come from.

    Attributes
    ----------
    lines
        The lines without values between the series before and this one.
    """

    name: Name
    block: RowBlock
    dates: Dates
    values: FloatArray
    ids: IntArray
    lines: tuple[EmptyLine, ...] = ()


def read_table_at(axis: Axis, ledger: Ledger, options: Options, notes: list[str]) -> list[Piece]:
    """Read the table that an axis dates."""
    notes += axis.notes
    axis = _one_date_a_row(axis, ledger, options, notes)
    body = find_body(axis, ledger, options.aggregate == "count")
    if body is None:
        return []
    grid, rows = axis.grid, body.rows
    dates = _dates(axis, body, options, notes)
    check_strays(axis, body, dates, ledger)
    periods = periods_of(dates.index, options.frequency) if options.aggregate else None
    keys = find_keys(axis, body, dates, _has_new_headings(axis, body), periods, notes)
    note_unread(axis, body, list(keys.cells), notes)
    if not keys.by_block and not grid.across:
        _note_interruptions(axis, body, notes)
    found = read_values(ledger, grid.ids[rows].take(keys.values, axis=1), options, notes)
    values = dict(zip(keys.values, found, strict=True)) or {axis.columns[0]: np.ones(len(rows))}
    ledger.enter(grid.ids[:, axis.columns[0]][axis.dated], Fate.READ)
    ledger.enter(grid.ids[:, [*axis.columns, *keys.cells]][rows], Fate.READ)
    ledger.enter(grid.ids[:, [c for c in body.numeric if c not in values]][rows], Fate.CODE)
    return list(_pieces(axis, body, keys, dates, values, ledger))


def _one_date_a_row(axis: Axis, ledger: Ledger, options: Options, notes: list[str]) -> Axis:
    yearly = axis.columns == (0,) and re.fullmatch(r"\d{4}", axis.labels[axis.first])
    annual = options.frequency == "annual" and not options.aggregate
    if yearly and not annual and (headed := with_season_heading(axis.grid, axis.first)):
        years = [label for label in axis.labels if is_dated(label)]
        if len(set(years)) == len(years) and all(len(label) == 4 for label in years):
            notes.append("Each row was read as the periods of a year. If not, pass frequency='annual'.")
            axis = Axis(headed, headed.cells[:, 0].tolist(), (0,), axis.first + 1, axis.first)
    if axis.season_row is None:
        return axis
    grid = unfold(axis.grid, axis.labels, axis.columns, axis.season_row, axis.first, ledger)
    labels = grid.cells[:, 0].tolist()
    return Axis(grid, labels, (0,), labels.index(UNFOLDED_DATE) + 1)


def _dates(axis: Axis, body: Body, options: Options, notes: list[str]) -> Dates:
    named = "monthly" if "yyyymm" in words_of(axis.heading) else None
    dates = read_dates(
        body.labels,
        lambda row: f"on line {axis.grid.line(body.rows[row], axis.columns[0])}",
        is_even,
        notes,
        dayfirst=options.dayfirst,
        frequency=(None if options.aggregate else options.frequency) or named,
        timezone=options.timezone,
    )
    if axis.slots is None:
        return dates
    column, first, a_day = axis.slots
    slots = axis.grid.cells[body.rows, column].astype(np.int64) - first
    return replace(dates, index=with_slots(dates.index, slots, a_day, options.timezone, notes))


def _note_interruptions(axis: Axis, body: Body, notes: list[str]) -> None:
    above = set(axis.grid.cells[: body.rows[0]].flat)
    for row in (row for rows in body.breaks.values() for row in rows):
        if text := next((cell for cell in axis.grid.cells[row] if words_of(cell) and cell not in above), ""):
            notes.append(
                f"{quoted(text)} on line {axis.grid.line(row, 0)} interrupts the values, which were read as "
                "continuing. If another series starts there, give it a heading."
            )
            return


def _has_new_headings(axis: Axis, body: Body) -> bool:
    """Whether a block further down has other headings than the first, or another title in the same place."""
    grid, columns, opening = axis.grid, body.numeric, list(range(body.rows[0]))
    if grid.across or not body.breaks:
        return False
    headings = {tuple(row) for row in grid.cells[opening][:, columns]}
    titles = set(titles_of(axis, opening, columns))
    said = [row for row in opening if grid.kinds[row].any()]
    heads = [heads_values(axis, row, opening, columns) for row in said]
    subtitled = any(heads) and not heads[-1]
    for rows in body.breaks.values():
        whole = [r for r in rows if all(grid.cells[r, columns]) and (len(columns) > 1 or axis.labels[r])]
        whole += [r for r in rows if any(grid.cells[r, columns]) and is_headed(axis.labels[r], words.DATE)]
        if whole and any(
            tuple(grid.cells[r, columns]) not in headings
            for r in rows
            if r >= min(whole) and any(grid.cells[r, columns])
        ):
            return True
        if (whole or subtitled) and not titles.issuperset(titles_of(axis, rows, columns)):
            return True
    return False


def _pieces(
    axis: Axis, body: Body, keys: Keys, dates: Dates, values: dict[int, FloatArray], ledger: Ledger
) -> Iterator[Piece]:
    grid, first = axis.grid, int(body.rows[0])
    blocks = dict(_blocks(axis, body, keys, dates, ledger))
    starts = sorted(blocks)
    identifying = [c for c in body.textual if is_headed(grid.heading(c, first), words.IDENTITY)]
    texts = {column: grid.cells[body.rows, column] for column in body.textual}
    order = np.argsort(keys.groups, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(keys.groups[order])) + 1):
        rows, own_dates = body.rows[members], dates[members]
        ids = grid.ids[rows]
        own = members if len(members) < len(body.rows) else slice(None)
        block, names, lines = blocks[starts[np.searchsorted(starts, rows[0], side="right") - 1]]
        key = [cells[members[0]] for cells in keys.cells.values()]
        facts = {c: cells[members[0]] for c, cells in texts.items() if len(set(cells[members].tolist())) == 1}
        identity = [*key, *(facts[column] for column in identifying if column in facts)]
        for column, name in (names or {axis.columns[0]: Name("count")}).items():
            parts = key if key and len(values) == 1 else [*key, name.text]
            if not key and len(values) == 1 and is_headed(name.text, words.VALUE):
                parts = _series_code(axis, body) or parts
            full = Name(
                JOINT.join(filter(None, parts)),
                (*key, *facts.values(), *name.aliases),
                (*identity, *name.identity),
                name.figures,
            )
            yield Piece(full, block, own_dates, values[column][own], ids[:, column], lines.get(column, ()))


def _blocks(
    axis: Axis, body: Body, keys: Keys, dates: Dates, ledger: Ledger
) -> Iterator[tuple[int, tuple[RowBlock, dict[int, Name], dict[int, tuple[EmptyLine, ...]]]]]:
    """Each block by its first row, with its names and its lines. One without headings keeps the last."""
    grid, first = axis.grid, int(body.rows[0])
    years = range(dates.index.min().year, dates.index.max().year + 1)
    names = dict.fromkeys(keys.values, Name(""))
    opening = list(range(first))
    if grid.across and not first:  # the names stand to the right of the values
        opening = list(range(int(body.rows[-1]) + 1, len(axis.labels)))
    lines = None
    for start, above in {first: opening, **(body.breaks if keys.by_block else {})}.items():
        found = name_columns(axis, above, keys.values) if keys.values else {}
        names = found if any(name.text for name in found.values()) else names
        lines = _lines(axis, body, keys, above, names) if lines is None else lines
        for column, name in found.items():
            ids, parts = grid.ids[above, column], name.text.split(JOINT)
            ledger.enter(ids[[cell in parts for cell in grid.cells[above, column]]], Fate.READ)
        ledger.enter(grid.ids[above][:, keys.values + body.empty], Fate.HEADING)
        titles = titles_of(axis, above, keys.values)
        yield start, (RowBlock(ledger, titles, years, lines.get(-1, ())), names, lines)


def _lines(
    axis: Axis, body: Body, keys: Keys, above: list[int], names: dict[int, Name]
) -> dict[int, tuple[EmptyLine, ...]]:
    """The labelled lines without values, by the column of values that follows them, or else -1."""
    grid = axis.grid
    lines: dict[int, tuple[EmptyLine, ...]] = {}
    if not grid.across:
        if keys.cells or any(is_headed(name.text, words.VALUE) for name in names.values()):
            return {}  # in a long table they are unused descriptions
        parts = {part for name in names.values() for part in name.text.split(JOINT)} - {""}
        above = [row for row in above[::-1] if parts.intersection(grid.cells[row, keys.values])]
    for column in sorted({*body.empty, *body.textual * grid.across}):
        texts = [cell for cell in grid.cells[above, column] if cell.strip("-=_:. ")]
        inside = grid.cells[body.rows, column][grid.kinds[body.rows, column] == TEXT].tolist()
        texts = texts if not inside else inside if len(inside) == 1 and not texts else []
        before_dates = grid.across and column < max(axis.columns)
        if not texts or before_dates or is_remark(texts[0]) or is_headed(texts[0], words.STATUS | words.CODE):
            continue
        marked = (grid.kinds[body.rows, column] == GAP).any()
        place = np.searchsorted(keys.values, column)
        following = keys.values[place] if place < len(keys.values) else -1
        if following < 0 and not marked and not grid.kinds[:, keys.values[-1] : column].any(axis=0).all():
            break  # footnotes, after a blank line
        text = next((text for text in texts if words_of(text)), texts[0])
        line = EmptyLine(text, len(texts) if grid.across and not marked else 0)
        lines[following] = (*lines.get(following, ()), line)
    return lines


def _series_code(axis: Axis, body: Body) -> list[str]:
    """The code of the only series in a long table, a better name than "value"."""
    first = int(body.rows[0])
    codes = [c for c in body.textual if words_of(axis.grid.heading(c, first)) & {"series", "vector", "key"}]
    return [axis.grid.cells[first, column] for column in codes[:1]]
