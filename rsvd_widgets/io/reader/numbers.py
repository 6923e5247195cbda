"""Numbers as people write them: decimal commas, thousands marks, flags and marks for missing values."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError, some_of
from .grid import Grid, Typed, quoted
from .options import Options

_MISSING = re.compile(
    r"[-\u2010-\u2015\u2212.…·:*/?_ ]*|[:.]+ ?[@a-z ]{1,5}|#[a-z/0 ]+[!?]?|[(\[<]?"
    r"(?:[a-z]|n[./]? ?[acdpsv]\.?|nan|nat|null|none|missing"
    r"|s\.?o\.?|k\. ?a\.|\\n|not available|no data)[)\]>]?"
)
_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥]|EUR|USD|GBP|CHF)"
_NUMBER = re.compile(
    rf"(?:\(?[prePRE]\)? )?(?P<open>\()?(?P<sign>[-+])? ?{_CURRENCY}? ?(?P<late>[-(])? ?"
    r"(?P<digits>[.,]?\d(?:[\d.,']| (?=\d{3}))*)(?P<power>[eE][-+]?\d{1,3})?(?P<trailing>-)?"
    rf" ?(?:%|{_CURRENCY})?(?P<close>\))?"
    # Flags, but not the k, M or bn that would scale the number.
    r"(?: (?!k|bn|mn|ml|mio|mil|mrd|tsd)[a-z]{1,3}| ?[prePREA]| ?[(\[]\w{1,4}[)\]]| \d\)| ?[*†‡¹²³⁴⁽⁾]+)*",
    re.ASCII,
)
_PLAIN = re.compile(r"-?[0-9]{1,30}(\.(?![0-9]{3}$)[0-9]+)?")
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u00a0": " ", "\u202f": " "})
_CODE = re.compile(r"-(9{3,}(\.9+)?|99\.99)")  # older programs write these for a missing value


class Number(NamedTuple):
    """A cell's value if its decimal mark is a point, and if it is a comma; None where it cannot be."""

    point: float | None
    comma: float | None
    bracketed: bool = False


@lru_cache(maxsize=1 << 20)
def parse_number(cell: str) -> Number | None:
    """The readings of a cell, or None if it is no number."""
    if plain := _PLAIN.fullmatch(cell):  # most cells, so they take a short cut
        return Number(float(cell), None if plain[1] else float(cell))
    match = _NUMBER.fullmatch(cell.translate(_SIGNS)) if len(cell) < 60 else None
    if match is None or bool(match["open"] or match["late"] == "(") != bool(match["close"]):
        return None
    sign = -1 if match["close"] or "-" in (match["sign"], match["late"], match["trailing"]) else 1
    point, comma = (_value(match["digits"], mark, match["power"] or "", sign) for mark in ".,")
    return None if point is None and comma is None else Number(point, comma, bool(match["close"]))


def _value(digits: str, decimal: str, power: str, sign: int) -> float | None:
    whole, _, fraction = digits.partition(decimal)
    if not whole.isdigit() and whole:
        grouped = re.fullmatch(r"[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*|[1-9]\d?(,\d\d)+,\d{3}", whole)
        if power or not grouped:
            return None
        whole = re.sub(r"\D", "", whole)
    return sign * float(f"{whole}.{fraction}{power}") if fraction.isdigit() or not fraction else None


@lru_cache(maxsize=1 << 12)
def is_missing(cell: str) -> bool:
    """Whether a cell is blank, or holds a usual mark for a missing value."""
    return _MISSING.fullmatch(cell.lower()) is not None


def read_numbers(
    grid: Grid, rows: IntArray, columns: list[int], options: Options, notes: list[str]
) -> dict[int, FloatArray]:
    """The values of some columns. A column that does not show its decimal mark follows the others."""
    parsed = {column: _Column(grid, rows, column, options) for column in columns}
    shown = set().union(*(column.marks for column in parsed.values()))
    values = {number: column.values(shown) for number, column in parsed.items()}
    if marks := sorted(set().union(*(column.gaps for column in parsed.values())) - {""}):
        zero = " A dash that stands for zero must be replaced by 0." if {"-", "\u2013"} & set(marks) else ""
        notes.append(f"Read as missing: {some_of([quoted(mark) for mark in marks])}.{zero}")
    if assumed := next((column.assumed for column in parsed.values() if column.assumed), None):
        notes.append(f"The point in {assumed} was read as a decimal point. If it is not, pass decimal=','.")
    if any(number.bracketed for column in parsed.values() for number in column.numbers.values()):
        notes.append("Numbers in brackets were read as negative.")
    return values


class _Column:
    """The distinct cells of a column of values."""

    def __init__(self, grid: Grid, rows: IntArray, column: int, options: Options) -> None:
        self.cells, self.lines = grid.cells[rows, column].tolist(), grid.lines[rows, column]
        self.options, self.separator = options, grid.separator
        self.numbers: dict[str, Number] = {}
        self.gaps: set[str] = set()
        self.assumed = ""  # a cell whose point is a decimal point only by the custom of the format
        own_marks = options.missing_marks
        self.codes = [number.point for mark in own_marks if (number := parse_number(mark))]
        for cell in dict.fromkeys(cell for cell in self.cells if not isinstance(cell, Typed)):
            if cell.lower() not in own_marks and (number := parse_number(cell)):
                self.numbers[cell] = number
            elif cell.lower() in own_marks or is_missing(cell):
                self.gaps.add(cell)
            else:
                raise self._error(
                    cell, f"is not a number. Correct it, or pass missing={quoted(cell)} if it marks a gap."
                )
        readings = self.numbers.values()
        self.marks = {"." if n.comma is None else "," for n in readings if None in (n.point, n.comma)}

    def values(self, shown_elsewhere: set[str]) -> FloatArray:
        decimal = self.options.decimal or self._decimal(shown_elsewhere)
        known = dict.fromkeys(self.gaps, np.nan)
        for cell, number in self.numbers.items():
            value, other = number[:2] if decimal == "." else (number.comma, number.point)
            if value is None and self.options.decimal:
                raise self._error(cell, f"is no number with decimal={decimal!r}. Correct one of the two.")
            if number.bracketed and (decimal == "," or any(text[0] == "-" for text in self.numbers)):
                raise self._error(cell, "may be negative or only uncertain. Write it without brackets.")
            known[cell] = other if value is None else value  # type: ignore[assignment]
        values = np.array([float(cell) if isinstance(cell, Typed) else known[cell] for cell in self.cells])
        values[np.isin(values, [code for code in self.codes if code is not None])] = np.nan
        self._check(values)
        return values

    def _decimal(self, shown_elsewhere: set[str]) -> str:
        marks = self.marks or shown_elsewhere
        unsure = [cell for cell, n in self.numbers.items() if None not in n[:2] and n.point != n.comma]
        if not unsure or len(self.marks) == 1:
            return max(marks, default=".")
        written = {"." if "." in cell else "," for cell in unsure}
        if not self.marks and len(written) == 1:
            mark = written.pop()
            usual = mark == "." and self.separator in (",", " ")
            if self._crosses_a_thousand(unsure):
                if not usual and mark not in marks:
                    return "," if mark == "." else "."
            elif len(marks) == 1 or (usual and not marks):
                self.assumed = "" if marks else unsure[0]
                return max(marks, default=".")
        low, high = sorted(self.numbers[unsure[0]][:2], key=lambda value: abs(value or 0))
        raise self._error(
            unsure[0],
            f"may be {low:g} or {high:g}, and the file does not show which. "
            "Name the decimal mark: decimal='.' or decimal=','.",
        )

    def _crosses_a_thousand(self, unsure: list[str]) -> bool:
        """Whether whole hundreds stand beside numbers such as 1,020, which must then be thousands."""
        whole = [abs(n.point) for n in self.numbers.values() if n.point is not None and n.point == n.comma]
        least = min(abs(value or 0) for cell in unsure for value in self.numbers[cell][:2])
        return least < 10 and 100 <= max(whole, default=0) < 1000

    def _check(self, values: FloatArray) -> None:
        if np.isinf(values).any():
            raise self._error(self.cells[int(np.isinf(values).argmax())], "is too large. Correct it.")
        known = np.unique(values[~np.isnan(values)])
        apart = len(known) > 1 and known[0] < 2 * min(known[1], 0)
        if self.options.missing is None and apart and _CODE.fullmatch(code := f"{known[0]:.12g}"):
            raise self._error(
                self.cells[int(np.nanargmin(values))],
                f"looks like a code for a missing value. Pass missing='{code}', or missing='' if it is not.",
            )

    def _error(self, cell: str, rest: str) -> InputError:
        return InputError(f"{quoted(cell)} on line {self.lines[self.cells.index(cell)]} {rest}")
