"""Numbers as people write them: decimal commas, thousands marks, flags and marks for missing values."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import FloatArray
from ...core.timeline.written.words import MONTHS

_MISSING = re.compile(
    r"[-\u2010-\u2015\u2212.…·:*/?_ ]*|[:.]+ ?[@a-z ]{1,5}|#[a-z/0 ]+[!?]?|[(\[<]?"
    r"(?:[a-z]|n[./]? ?[acdpsv]\.?|nan|nat|null|none|missing"
    r"|s\.?o\.?|n\.?[by]\.?a?\.?|k\. ?a\.|\\n|not available|not applicable|no data)[)\]>]?"
)
_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥]|EUR|USD|GBP|CHF)"
_NUMBER = re.compile(
    rf"(?:\(?[prePRE]\)? )?(?P<open>\()?(?P<sign>[-+])? ?{_CURRENCY}? ?(?P<late>[-(])? ?"
    r"(?P<digits>[.,]?\d(?:[\d.,']| (?=\d{3}))*)(?P<power>[eE][-+]?\d{1,3})?(?P<trailing>-)?"
    rf" ?(?:%|{_CURRENCY})?(?P<close>\))?"
    # Flags, but not the k, M or bn that would scale the number.
    r"(?: (?!k|bn|mn|ml|mio|mil|mrd|tsd)[a-z]{1,3}| ?[prePREA-D]| ?[(\[]\w{1,4}[)\]]| \d\)| ?[*†‡¹²³⁴⁽⁾]+)*",
    re.ASCII,
)
_PLAIN = re.compile(r"-?[0-9]{1,30}(\.(?![0-9]{3}$)[0-9]+)?")
_MOST_DIGITS = 18  # of a whole number in 64 bits
_EXACT_DIGITS = 15  # of one that a float holds, so that dividing it by a power of ten rounds only once
_EXTENDED = np.finfo(np.longdouble).nmant in (63, 112)
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u00a0": " ", "\u202f": " "})


class Number(NamedTuple):
    """A cell's value if its decimal mark is a point, and if it is a comma; None where it cannot be."""

    point: float | None
    comma: float | None
    bracketed: bool = False


@lru_cache(maxsize=1 << 14)
def parse_number(cell: str) -> Number | None:
    """The readings of a cell, or None if it is no number."""
    if plain := _PLAIN.fullmatch(cell):  # most cells, so they take a short cut
        return Number(float(cell), None if plain[1] else float(cell))
    match = _NUMBER.fullmatch(cell.translate(_SIGNS)) if len(cell) < 60 else None
    if match is None or bool(match["open"] or match["late"] == "(") != bool(match["close"]):
        return None
    if re.fullmatch(r"\d{4} \w+", cell) and cell[5:].lower() in MONTHS:  # 2020 Apr has no flags
        return None
    point, comma = (_value(match["digits"], mark, match["power"] or "", _sign(match)) for mark in ".,")
    return None if point is None and comma is None else Number(point, comma, bool(match["close"]))


def to_floats(shape: str, cells: NDArray[np.uint8], decimal: str) -> FloatArray:
    """The values of cells of one shape, given as rows of bytes. The shape may overrule the decimal mark."""
    match, number = _NUMBER.fullmatch(shape.translate(_SIGNS)), parse_number(shape)
    assert match is not None and number is not None  # noqa: PT018
    decimal = "." if number.comma is None else "," if number.point is None else decimal
    offsets = np.cumsum([0, *(len(letter.encode()) for letter in shape)])
    digits = offsets[[place for place in range(*match.span("digits")) if shape[place].isdigit()]]
    decimals = len(match["digits"].partition(decimal)[2])
    values, unsure = np.empty(len(cells)), np.ones(len(cells), bool)
    if len(digits) <= (_MOST_DIGITS if _EXTENDED else _EXACT_DIGITS) and not match["power"]:
        whole = np.zeros(len(cells), np.int64)
        for place in digits:
            whole *= 10
            whole += cells[:, place] - np.uint8(ord("0"))
        if len(digits) <= _EXACT_DIGITS:
            return np.asarray(whole / (_sign(match) * 10.0**decimals))
        # A wider quotient, rounded again, is still the nearest float unless it lies midway between two.
        quotient = whole.astype(np.longdouble) / np.array(10**decimals).astype(np.longdouble)
        values = quotient.astype(float)
        unsure = np.isin(np.abs((quotient - values).astype(float)) / np.spacing(values), (0.25, 0.5))
    text = cells[unsure][:, np.r_[digits, offsets[slice(*match.span("power"))]]]
    text = np.ascontiguousarray(np.insert(text, len(digits) - decimals, ord("."), axis=1))
    values[unsure] = list(map(float, text.view(f"S{text.shape[1]}").ravel().tolist()))
    return _sign(match) * values


def _sign(match: re.Match[str]) -> int:
    return -1 if match["close"] or "-" in (match["sign"], match["late"], match["trailing"]) else 1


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
