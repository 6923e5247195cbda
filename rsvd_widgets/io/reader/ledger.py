"""The account of a sheet's numbers: each is in a series, in a date or a name, or left out for a reason.

Every numeric cell starts unexplained. Only the finished series settle their cells, so a number that some
step of the reader drops is reported whether or not that step knows of it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from scipy import ndimage

from ...core.arrays import BoolArray, IntArray
from ...core.errors import quoted, some_of
from .numbers import is_missing
from .sheet import GAP, NUMBER, TEXT, Sheet

_MOST_PLACES = 6  # in one note
_MOST_REGIONS = 500  # that are looked at in one sheet; the rest count as one place


class Fate(IntEnum):
    """What became of a number."""

    READ = 0
    UNEXPLAINED = 1
    UNDATED = 2
    APART = 3
    HEADING = 4
    CODE = 5
    OTHER_FREQUENCY = 6
    MISSING_MARK = 7
    UNREAD_SHEET = 8


_REASONS = {
    Fate.UNEXPLAINED: "as fitting no table of dates and values",
    Fate.UNDATED: "as having no date",
    Fate.APART: "as standing apart from the table",
    Fate.HEADING: "as part of the headings",
    Fate.CODE: "as codes, constants or row numbers",
    Fate.OTHER_FREQUENCY: "as being of another frequency",
    Fate.MISSING_MARK: "as marking a missing value",
    Fate.UNREAD_SHEET: "with the sheet",
}


class Ledger:
    """The fate of each numeric cell of a sheet."""

    def __init__(self, sheet: Sheet, fate: Fate = Fate.UNEXPLAINED) -> None:
        self.sheet = sheet
        self.fates = np.where(sheet.kinds == NUMBER, np.int8(fate), np.int8(Fate.READ))

    def enter(self, ids: IntArray, fate: Fate) -> None:
        """Record the fate of some cells. A reason for leaving one out does not replace an earlier entry."""
        if fate == Fate.READ:
            self.fates[ids] = fate
        else:
            self.fates[ids[self.fates[ids] == Fate.UNEXPLAINED.value]] = fate


@dataclass
class _Place:
    """Numbers that lie together, or in the same columns under one label."""

    sheet: Sheet
    label: str
    rows: slice
    columns: slice
    count: int = 0
    other_sheets: set[str] = field(default_factory=set)

    def __str__(self) -> str:
        top, bottom = self.sheet.lines[[self.rows.start, self.rows.stop - 1]]
        left, right = self.columns.start + 1, self.columns.stop
        if self.sheet.separator:
            where = f"{_span('line', top, bottom)}, {_span('column', left, right)}"
        else:
            where = ":".join(dict.fromkeys([f"{_letters(left)}{top}", f"{_letters(right)}{bottom}"]))
        if self.sheet.name:
            where += f" of {some_of([quoted(self.sheet.name), *map(quoted, sorted(self.other_sheets))], 2)}"
        return f"{self.label} ({where})" if self.label else where


def left_out(ledgers: Iterable[Ledger]) -> Iterator[str]:
    """A note for each reason, with the count and the places of the numbers that are in no series."""
    places: dict[int, dict[tuple[object, ...], _Place]] = {}
    for ledger in ledgers:
        fates = ledger.fates[ledger.sheet.ids] if ledger.fates.any() else ledger.fates[:0]
        for fate in np.unique(fates[fates > 0]).tolist():
            _add_places(
                places.setdefault(fate, {}), ledger.sheet, fates == fate, fate != Fate.OTHER_FREQUENCY
            )
    for fate, found in sorted(places.items()):
        count = sum(place.count for place in found.values())
        largest = sorted(found.values(), key=lambda place: -place.count)[:_MOST_PLACES]
        more = len(found) - len(largest)
        listed = "; ".join(map(str, largest)) + f"; and {more:,} more place{'s' * (more > 1)}" * (more > 0)
        yield f"{count:,} number{'s' * (count > 1)} left out, {_REASONS[Fate(fate)]}: {listed}."


def _add_places(
    places: dict[tuple[object, ...], _Place], sheet: Sheet, chosen: BoolArray, named: bool
) -> None:
    regions = np.minimum(ndimage.label(chosen)[0], _MOST_REGIONS)
    counts = np.bincount(regions[chosen])[1:].tolist()
    for (rows, columns), count in zip(ndimage.find_objects(regions), counts, strict=True):
        label = _label(sheet, rows, columns) if named else ""
        key = label or sheet.name, columns.start, columns.stop
        place = places.setdefault(key, _Place(sheet, label, rows, columns))
        place.rows = (
            slice(place.rows.start, max(rows.stop, place.rows.stop)) if place.sheet is sheet else place.rows
        )
        place.other_sheets |= {sheet.name} - {place.sheet.name}
        place.count += count


def _label(sheet: Sheet, rows: slice, columns: slice) -> str:
    """The texts by which a person would find some cells: those above a tall block, or left of a wide one."""
    height, width = rows.stop - rows.start, columns.stop - columns.start

    def nearest(lines: IntArray) -> list[str]:
        texts = (sheet.texts(ids[np.isin(sheet.kinds[ids], (TEXT, GAP))]) for ids in lines[:3])
        return [text for line in texts for text in [t for t in line if t.isalpha() or not is_missing(t)][-1:]]

    beside = nearest(sheet.ids[rows, : columns.start])
    above = nearest(sheet.ids[max(rows.start - (1000 if height > width else 1), 0) : rows.start, columns].T)
    if height == 1:
        texts = beside or above
    else:
        texts = (above or beside) if height > max(width, 12) else above[:2] + beside
    return ", ".join(quoted(text) for text in list(dict.fromkeys(texts))[:4])


def _span(noun: str, first: int, last: int) -> str:
    return f"{noun} {first}" if first == last else f"{noun}s {first} to {last}"


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""
