"""Whole columns of values at once: their decimal mark, their gaps, and the cells that are neither."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.errors import InputError, quoted, some_of
from .ledger import Fate, Ledger
from .numbers import Number, is_missing, parse_number
from .options import Options
from .sheet import Sheet

_CODE = re.compile(r"-(9{3,}(\.9+)?|99\.9+|99)")  # older programs write these for a missing value
_BELOW = re.compile(r"< ?(1|0[.,]0*[15])%?")  # less than the last digit shown, but not zero


def read_values(ledger: Ledger, ids: IntArray, options: Options, notes: list[str]) -> list[FloatArray]:
    """The values of a rectangle of cells, by column. One that shows no decimal mark follows the rest."""
    sheet = ledger.sheet
    # Cells are fetched in the order of the file, which is many times quicker than column by column.
    shapes = (
        np.where(sheet.stored[ids], -1, sheet.shape_of[ids]) if not sheet.separator else sheet.shape_of[ids]
    )
    parsed = [_Column(sheet, ids[:, n], shape_of, options) for n, shape_of in enumerate(shapes.T.copy())]
    if not any(shape.endswith(("9A", "9C", "9D")) for shape in sheet.shapes):
        for column in parsed:
            column.refuse_billions()
    shown = set().union(*(column.marks for column in parsed))
    decimals = [column.decimal(shown) for column in parsed]
    readings = {decimal: sheet.values(decimal)[ids].T.copy() for decimal in set(decimals)}
    values = [column.finished(readings[decimals[n]][n], notes) for n, column in enumerate(parsed)]
    for column, found in zip(parsed, values, strict=True) if options.missing_marks else ():
        ledger.enter(column.ids[np.isnan(found)], Fate.MISSING_MARK)
    if marks := sorted(set().union(*(column.gaps for column in parsed)) - {""}):
        zero = " A dash that stands for zero must be replaced by 0." if {"-", "\u2013"} & set(marks) else ""
        notes.append(f"Read as missing: {some_of([quoted(mark) for mark in marks])}.{zero}")
    for cell, half in {cell: half for column in parsed for cell, half in column.bounds.items()}.items():
        notes.append(f"{quoted(cell)} was read as {half:g}. To leave a gap, pass missing={quoted(cell)}.")
    if assumed := next((column.assumed for column in parsed if column.assumed), None):
        notes.append(f"The point in {assumed} was read as a decimal point. If it is not, pass decimal=','.")
    if any(number.bracketed for column in parsed for number in column.spellings.values()):
        notes.append("Numbers in brackets were read as negative.")
    return values


class _Column:
    """A column of values, known by the shapes of its cells."""

    def __init__(self, sheet: Sheet, ids: IntArray, shape_of: IntArray, options: Options) -> None:
        """``shape_of`` is -1 where the file holds a number and not text."""
        self.sheet, self.ids, self.options = sheet, ids, options
        self.gaps: set[str] = set()
        self.bounds: dict[str, float] = {}
        self.assumed = ""  # a cell whose point is a decimal point only by the custom of the format
        own_marks = options.missing_marks
        self.codes = [number.point for mark in own_marks if (number := parse_number(mark))]
        marked = [cell.lower() in own_marks for cell in sheet.texts(ids)] if self.codes else False
        self.shape_of = np.where(marked, -1, shape_of) if self.codes else shape_of
        shapes = [shape for shape in pd.unique(self.shape_of).tolist() if shape >= 0 and sheet.shapes[shape]]
        self.spellings = {shape: n for shape in shapes if (n := parse_number(sheet.shapes[shape]))}
        self.words = self._shaped(set(shapes) - self.spellings.keys()) | marked
        for cell in dict.fromkeys(self._cells(self.words)):
            if cell.lower() in own_marks or is_missing(cell):
                self.gaps.add(cell)
            elif bound := _BELOW.fullmatch(cell):
                self.bounds[cell] = float(bound[1].replace(",", ".")) / 2
            else:
                raise self._error(
                    sheet.texts(ids) == cell,
                    f"is not a number. Correct it, or pass missing={quoted(cell)} if it marks a gap.",
                )
        self.marks = {"." if n.comma is None else "," for n in self.spellings.values() if None in n[:2]}

    def refuse_billions(self) -> None:
        """Without other grades of quality beside it, the B of 12B is likely a scale."""
        if scaled := [shape for shape in self.spellings if self.sheet.shapes[shape].endswith("B")]:
            raise self._error(self._shaped(scaled), "is not a number. Write it out in full.")

    def decimal(self, shown_elsewhere: set[str]) -> str:
        decimal = self.options.decimal or self._shown_decimal(shown_elsewhere)
        signed = any(self.sheet.shapes[shape][0] == "-" for shape in self.spellings)
        for shape, number in self.spellings.items():
            if number[decimal == ","] is None and self.options.decimal:
                raise self._error(
                    self._shaped([shape]), f"is no number with decimal={decimal!r}. Correct one of the two."
                )
            if number.bracketed and (decimal == "," or signed):
                raise self._error(
                    self._shaped([shape]), "may be negative or only uncertain. Write it without brackets."
                )
        return decimal

    def finished(self, values: FloatArray, notes: list[str]) -> FloatArray:
        if self.bounds or self.codes:
            values[self.words] = [self.bounds.get(cell, np.nan) for cell in self._cells(self.words)]
            values[np.isin(values, [code for code in self.codes if code is not None])] = np.nan
        self._check(values, notes)
        return values

    def _shown_decimal(self, shown_elsewhere: set[str]) -> str:
        marks = self.marks or shown_elsewhere
        shapes = [shape for shape, n in self.spellings.items() if None not in n[:2] and n.point != n.comma]
        if not shapes or len(self.marks) == 1:
            return max(marks, default=".")
        unsure = self._shaped(shapes)
        first = self.sheet.texts(self.ids[unsure.argmax()])
        written = {"." if "." in self.sheet.shapes[shape] else "," for shape in shapes}
        if not self.marks and len(written) == 1:
            mark = written.pop()
            usual = mark == "." and self.sheet.separator in (",", " ")
            if self._crosses_a_thousand(shapes):
                if not usual and mark not in marks:
                    return "," if mark == "." else "."
            elif len(marks) == 1 or (usual and not marks):
                self.assumed = "" if marks else first
                return max(marks, default=".")
        low, high = sorted(_number(first)[:2], key=lambda value: abs(value or 0))
        raise self._error(
            unsure,
            f"may be {low:g} or {high:g}, and the file does not show which. "
            "Name the decimal mark: decimal='.' or decimal=','.",
        )

    def _crosses_a_thousand(self, unsure: list[int]) -> bool:
        """Whether whole hundreds stand beside numbers such as 1,020, which must then be thousands."""
        whole = [abs(n.point) for n in self.spellings.values() if n.point is not None and n.point == n.comma]
        least = min(abs(value or 0) for shape in unsure for value in self.spellings[shape][:2])
        return least < 10 and 100 <= max(whole, default=0) < 1000

    def _check(self, values: FloatArray, notes: list[str]) -> None:
        if np.isinf(values).any():
            raise self._error(np.isinf(values), "is too large. Correct it.")
        least = np.fmin.reduce(values, initial=np.inf)
        code = _CODE.fullmatch(f"{least:.12g}")
        if code and self.options.missing is None and len(others := values[values > least]):
            if least >= 2 * min(others.min(), 0):
                return
            doubt = self._error(
                values == least,
                f"looks like a code for a missing value. Pass missing='{code[0]}', or missing='' if it "
                "is not.",
            )
            if least < -99.9:
                raise doubt
            notes.append(str(doubt))

    def _shaped(self, shapes: Iterable[int]) -> BoolArray:
        return np.isin(self.shape_of, list(shapes))

    def _cells(self, chosen: BoolArray) -> list[str]:
        return list(self.sheet.texts(self.ids[chosen]))

    def _error(self, culprits: BoolArray, rest: str) -> InputError:
        cell = int(self.ids[culprits.argmax()])
        return InputError(f"{quoted(self.sheet.texts(cell))} on line {self.sheet.line(cell)} {rest}")


def _number(cell: str) -> Number:
    number = parse_number(cell)
    assert number is not None  # as its shape is one
    return number
