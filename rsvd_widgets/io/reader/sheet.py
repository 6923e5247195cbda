"""What a sheet holds, kept as bytes so that a million numbers never become a million strings.

A cell's shape is its text with 9 for each digit but a leading zero: ``9,099.9 p``. A large sheet has a few
dozen shapes, so each question about a spelling is asked once, and all cells of a shape are converted at once.
"""

import re
import unicodedata
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...core.arrays import FloatArray, IntArray
from .numbers import is_missing, parse_number, to_floats
from .options import MOST_CELLS, require_size

Cells = NDArray[Any]  # of str
BLANK, GAP, TEXT, NUMBER = range(4)  # what a cell holds; a gap is a mark for a missing value

# Invisible characters go, and full-width digits and their punctuation become ordinary ones.
_PLAINER: dict[int, int | None] = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))
_PLAINER |= {ord(sign) + 0xFEE0: ord(sign) for sign in "0123456789+,-./:"}
_FIRST_BYTES = np.array([256**count - 1 for count in range(9)], np.uint64)
_LONGEST_PACKED = 32  # bytes; longer shapes are compared as strings
_MANY = 500
_AT_ONCE = 1 << 16  # cells, whose working arrays fit in the processor's cache


class Rows(NamedTuple):
    """The cells of a sheet, as stretches of UTF-8. Each is followed by one byte that parts it from the next.

    Attributes
    ----------
    stops
        Where each cell ends.
    widths, lines
        For each row, how many cells it has, and its line in the file.
    numbers
        The value of each cell that the file holds as a number and not as text; otherwise NaN.
    """

    data: bytes
    stops: IntArray
    widths: IntArray
    lines: IntArray
    numbers: FloatArray | None = None


def joined_rows(rows: list[str], numbers: FloatArray | None = None) -> Rows:
    """Rows from text in which a null character parts the cells."""
    data = "\0".join([*rows, ""]).encode(errors="replace")
    widths = np.array([row.count("\0") + 1 for row in rows], np.int64)
    stops = np.flatnonzero(np.frombuffer(data, np.uint8) == 0)
    return Rows(data, stops, widths, np.arange(len(rows)) + 1, numbers)


class Sheet:
    """The cells by id, counted row after row. The id -1 is a blank that is not in the file.

    Attributes
    ----------
    ids
        The cells as a rectangle, in which a run of empty rows has become one.
    widths, lines
        For each row of that, how many cells it had, and its line in the file.
    kinds
        What each cell holds.
    shapes, shape_of
        The distinct shapes, and which one each cell has.
    stored
        Whether the file holds each cell as a number and not as text, so that its point is a decimal point.
    separator
        What parted the cells: a character, a space for any white space, or nothing in a workbook.
    """

    def __init__(self, name: str, rows: Rows, separator: str = "") -> None:
        self.name, self.separator, self._data = name, separator, rows.data + bytes(8)
        self._stops = np.append(rows.stops, len(rows.data)).astype(np.int32)
        self._starts = np.r_[np.int32(0), self._stops[:-1] + 1]
        self._known: dict[bytes, int] = {}
        self.shape_of = self._shapes(self._starts, self._stops)
        self.shapes = self._trim()
        self.kinds = np.array([_kind(shape) for shape in self.shapes], np.int8)[self.shape_of]
        self._numbers = None if rows.numbers is None else np.append(rows.numbers, np.nan)
        self.stored = np.zeros(len(self.kinds), bool) if self._numbers is None else ~np.isnan(self._numbers)
        self._values: dict[str, FloatArray] = {}
        self._lay_out(rows)

    def line(self, cell: int) -> int:
        """The line of the file on which a cell stands."""
        return int(self.lines[np.searchsorted(self._openings, cell, side="right") - 1])

    def texts(self, ids: Any) -> Any:
        """The text of a cell, or of an array of them."""
        if not np.ndim(ids):
            return self._data[self._starts[ids] : self._stops[ids]].decode()
        starts, stops = self._starts[ids].ravel(), self._stops[ids].ravel()
        which: Any = slice(None)
        if ids.size > _MANY and len(set(self.texts(ids.ravel()[:_MANY]))) < _MANY / 2:  # keys, which repeat
            examples, which = _distinct(self._data, starts, stops - starts)
            starts, stops = starts[examples], stops[examples]
        texts = [
            self._data[start:stop].decode()
            for start, stop in zip(starts.tolist(), stops.tolist(), strict=True)
        ]
        return np.fromiter(texts, object, len(texts))[which].reshape(ids.shape)

    def values(self, decimal: str) -> FloatArray:
        """The value of each cell, with this decimal mark wherever its shape allows both; or NaN."""
        if decimal not in self._values:
            values = np.full(len(self.kinds), np.nan) if self._numbers is None else self._numbers.copy()
            for start in range(0, len(values), _AT_ONCE):
                some = slice(start, start + _AT_ONCE)
                self._convert(
                    start + np.flatnonzero((self.kinds[some] == NUMBER) & ~self.stored[some]), decimal, values
                )
            self._values[decimal] = values
        return self._values[decimal]

    def _convert(self, ids: IntArray, decimal: str, values: FloatArray) -> None:
        which = self.shape_of[ids].astype(np.min_scalar_type(len(self.shapes)))  # small, to sort by radix
        order = np.argsort(which, kind="stable")
        for group in np.split(ids[order], np.flatnonzero(np.diff(which[order])) + 1) if len(ids) else ():
            shape = self.shapes[self.shape_of[group[0]]]
            size = len(shape.encode())
            stretches = np.ndarray(len(self._data) - size, f"V{size}", self._data, strides=(1,))
            cells = stretches[self._starts[group]].view(np.uint8).reshape(-1, size)
            values[group] = to_floats(shape, cells, decimal)

    def _shapes(self, starts: NDArray[np.int32], stops: NDArray[np.int32]) -> NDArray[np.int32]:
        """The number of each cell's shape among the known ones, which grow."""
        shape_of = np.empty(len(starts), np.int32)
        for start in range(0, len(starts), _AT_ONCE):
            some = slice(start, start + _AT_ONCE)
            first, last = starts[some][0], stops[some][-1]
            shapes, which = _distinct_shapes(
                self._data[first:last], starts[some] - first, stops[some] - starts[some]
            )
            shape_of[some] = np.array([self._known.setdefault(shape, len(self._known)) for shape in shapes])[
                which
            ]
        return shape_of

    def _trim(self) -> list[str]:
        """Move the bounds of the cells with something around them, and append those that change within."""
        quoting = self.separator not in ("", " ")
        tidy = [_trimmed(shape.decode(), quoting).encode() for shape in self._known]
        if tidy != list(self._known):
            skipped = np.array([*map(bytes.find, self._known, tidy)], np.int32)[self.shape_of]
            changed = np.flatnonzero(skipped < 0)
            rows = joined_rows([_trimmed(cell, quoting) for cell in self.texts(changed)])
            self._starts += skipped
            self._stops = self._starts + np.array([*map(len, tidy)], np.int32)[self.shape_of]
            self._stops[changed] = len(self._data) + rows.stops
            self._starts[changed] = len(self._data) + np.r_[0, rows.stops + 1][:-1]
            self._data, self._known = self._data + rows.data + bytes(8), {}
            self.shape_of[changed] = len(tidy) + self._shapes(self._starts[changed], self._stops[changed])
            tidy += self._known
        return [shape.decode() for shape in tidy]

    def _lay_out(self, rows: Rows) -> None:
        openings = np.cumsum(rows.widths) - rows.widths
        sizes = rows.widths - (self.kinds[openings + rows.widths - 1] == BLANK)  # without the last blanks
        ragged = np.flatnonzero((self.kinds[openings + sizes - 1] == BLANK) & (sizes > 0))
        if len(ragged):
            filled = np.r_[-1, np.flatnonzero(self.kinds)]
            last = filled[np.searchsorted(filled, (openings + sizes)[ragged]) - 1]
            sizes[ragged] = np.maximum(last - openings[ragged] + 1, 0)
        kept = (sizes > 0) | np.r_[False, sizes > 0][:-1]
        self._openings, self.widths, self.lines = openings[kept], rows.widths[kept], rows.lines[kept]
        width = sizes.max(initial=1)
        require_size(len(self.lines) * width, MOST_CELLS, "cells")
        self.ids = self._openings[:, None] + np.arange(width)
        if (self.widths < width).any():
            self.ids[np.arange(width) >= self.widths[:, None]] = -1


def _distinct_shapes(data: bytes, starts: NDArray[Any], sizes: NDArray[Any]) -> tuple[list[bytes], IntArray]:
    """The shapes of some cells, and which one each has."""
    codes = np.frombuffer(b"\0" + data + bytes(8), np.uint8)
    digit = codes - np.uint8(ord("0")) < 10
    hidden = digit[1:] & (digit[:-1] | (codes[1:] != ord("0")))
    shaped = (codes[1:] + hidden * (np.uint8(ord("9")) - codes[1:])).tobytes()
    examples, which = _distinct(shaped, starts, sizes)
    return [
        shaped[start : start + size] for start, size in zip(starts[examples], sizes[examples], strict=True)
    ], which


def _distinct(data: bytes, starts: NDArray[Any], sizes: NDArray[Any]) -> tuple[IntArray, IntArray]:
    """One of each distinct stretch, and which of those each equals, compared 8 bytes at a time."""
    words = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))
    which, distinct = pd.factorize(words[starts] & _FIRST_BYTES.take(sizes, mode="clip"), size_hint=256)
    count, longer = len(distinct), np.flatnonzero(sizes > 8)
    for offset in range(8, _LONGEST_PACKED + 1, 8):
        if not len(longer):
            break
        if offset < _LONGEST_PACKED:
            rest = words[starts[longer] + offset] & _FIRST_BYTES.take(sizes[longer] - offset, mode="clip")
        else:
            spans = zip(starts[longer].tolist(), sizes[longer].tolist(), strict=True)
            rest = np.fromiter((data[start : start + size] for start, size in spans), object, len(longer))
        parts, distinct = pd.factorize(rest, size_hint=256)
        parts, distinct = pd.factorize(which[longer] * len(distinct) + parts, size_hint=256)
        which[longer], count = count + parts, count + len(distinct)
        longer = longer[sizes[longer] > offset + 8]
    examples = np.zeros(count, np.int64)  # a first part that no whole stretch equals is never looked up
    examples[which] = np.arange(len(which))
    return examples, which


def _kind(shape: str) -> int:
    return BLANK if not shape else NUMBER if parse_number(shape) else GAP if is_missing(shape) else TEXT


def _trimmed(cell: str, quoting: bool) -> str:
    if quoting and len(cell) > 1 and cell[0] == cell[-1] == '"':
        cell = cell[1:-1].replace('""', '"')
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", cell).translate(_PLAINER)
    cell = " ".join(cell.split())
    if re.fullmatch(r"[0-9]+\.0", cell):  # a year or a month that was stored as a float
        return cell[:-2]
    # Spreadsheets guard text as ="0123" or '0123, and some programs quote with apostrophes.
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    if cell.startswith("'") and (cell[1:2].isdigit() or cell.endswith("'")):
        return cell.strip("'")
    return cell
