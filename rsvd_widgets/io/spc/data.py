"""The numbers that a spec holds or names: the series, the user's regressors and the prior adjustment."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.errors import quoted
from ...core.methods.x13.program import MISSING_CODE
from .paths import locate, read_text
from .syntax import YES_NO, Argument, Block, Place, SpecFile, as_number

_DATED = ("datevalue", "datevaluecomma", "x13save", "x12save")
_UNDATED = ("free", "freecomma", "tramo")
_FIELD = re.compile(r"(\d{0,2})(?:[fegd](\d{1,2})\.(\d)|(x))|/")
_MOST_VALUES = 12_000


class Data(NamedTuple):
    """A row for each period. ``first`` counts the periods from the year 0; None if nothing says."""

    values: FloatArray
    first: int | None


def period_of(file: SpecFile) -> int:
    """The number of values in a year."""
    argument = file["series"].get("period")
    if argument and argument.whole() not in (4, 12):
        argument.unavailable()
    return argument.whole() if argument else 12


def series_of(file: SpecFile, data_file: Path | None = None) -> pd.Series:
    """The whole series of a spec file, or of a data file that is in the spec's format."""
    block, period = file["series"], period_of(file)
    data = read_data(block, period, 1, data_file)
    if data is None:
        block.refuse("The series spec has neither data nor file. Give one, or read the data by themselves.")
    if data.first is None:
        block.refuse("The series has no dates. Give its first one, such as start=1998.1.")
    code, power = block.get("missingcode"), block.get("divpower")
    values, first = data.values[:, 0], data.first
    # Under a Fortran format the program takes the zeros at the ends for padding, which has no dates.
    form, trims = block.get("format"), block.choice("trimzero", YES_NO | {"span": True}, True)
    padded = trims and form and form.text().startswith("(") and not block.get("data")
    if padded and values.any():
        used = np.flatnonzero(values)
        values = values[used[0] : used[-1] + 1]
    values = np.where(values == (code.number() if code else MISSING_CODE), np.nan, values)
    if np.isnan(values).all():
        block.refuse("Every value of the series is the code for a missing one. Correct missingcode.")
    if power and abs(power.whole()) > 9:
        power.bad("Give a power of ten from -9 to 9.")
    return pd.Series(values / 10.0 ** power.whole() if power else values, dates(first, len(values), period))


def dates(first: int, size: int, period: int) -> pd.DatetimeIndex:
    """The first days of so many periods."""
    months = (first + np.arange(size)) * (12 // period) - 1970 * 12
    return pd.DatetimeIndex(months.astype("M8[M]").astype("M8[us]"))


def read_data(block: Block, period: int, width: int, data_file: Path | None = None) -> Data | None:
    """The numbers of a spec's ``data`` or ``file``, with ``width`` of them for each period."""
    inline, named, start = block.get("data"), block.get("file"), block.get("start")
    if inline and named:
        named.refuse(f"{block.name} has both data and file. Leave one out.")
    if inline and data_file is None:
        data = Data(
            _rows(np.array([inline.number(entry) for entry in inline.entries() if entry]), width, inline),
            None,
        )
    elif named or data_file:
        with (named or block).blamed():
            path = data_file or locate(named.text() if named else "", block.path.parent)
            data = _read_file(read_text(path), path, block.get("format"), period, width)
    else:
        return None
    if start is None:
        return data
    year, season = start.date(period)
    if data.first not in (None, year * period + season - 1):
        start.refuse(f"{start} is not the first date of the data file. Leave it out, and give span.")
    return Data(data.values, year * period + season - 1)


def _read_file(text: str, path: Path, form: Argument | None, period: int, width: int) -> Data:
    name, lines = form.text().lower().replace(" ", "") if form else "free", text.rstrip("\x1a").split("\n")
    if form and name.startswith("("):
        return Data(_rows(np.array(list(_fixed_fields(lines, path, form))), width, Place(path, 1)), None)
    if form and name not in (*_DATED, *_UNDATED):
        form.unavailable()
    skipped = 2 * name.endswith("save") + (name == "tramo")
    mark = "." if name.endswith("comma") else " "
    rows = [line.replace(",", mark).split() for line in lines[skipped:]]
    places = [number for number, row in enumerate(rows, skipped + 1) if row]
    rows = [row for row in rows if row]
    numbers = _numbers(rows, path, places)
    if name == "tramo" and len(numbers) > 4:
        count, year, season, its_period = numbers[:4]
        if (
            its_period != period
            or count != len(numbers) - 4
            or not 1000 <= year < 3000
            or not 1 <= season <= period
        ):
            Place(path, places[0]).refuse(
                f"Give the number of values, the first year and season, and {period}."
            )
        return Data(_rows(numbers[4:], width, Place(path, places[-1])), int(year * period + season - 1))
    if name not in _DATED or not rows:
        return Data(_rows(numbers, width, Place(path, (1, *places)[-1])), None)
    columns = width + (1 if name.endswith("save") else 2)
    for row, line in zip(rows, places, strict=True):
        if len(row) != columns:
            Place(path, line).refuse(
                f"The line has {len(row)} entries, and the format {name} needs {columns}."
            )
    table = numbers.reshape(-1, columns)
    years, seasons = np.divmod(table[:, 0], 100) if name.endswith("save") else table[:, :2].T
    counts = years * period + seasons - 1
    wrong = (counts != np.floor(counts[0]) + np.arange(len(counts))) | (seasons < 1) | (seasons > period)
    if (wrong := wrong | (years < 1000) | (years >= 3000)).any():
        Place(path, places[int(wrong.argmax())]).refuse(
            f"The dates must run on, with a year of four digits and a period from 1 to {period}. Correct the "
            "line, or the spec's period."
        )
    return Data(table[:, -width:], int(counts[0]))


def _numbers(rows: list[list[str]], path: Path, places: list[int]) -> FloatArray:
    words = [word for row in rows for word in row]
    try:
        numbers = np.array(words, dtype=float)
        if np.isfinite(numbers).all() and "_" not in "".join(words):
            return numbers
    except ValueError:
        pass
    return np.array(
        [_number(word, Place(path, line)) for row, line in zip(rows, places, strict=True) for word in row]
    )


def _number(word: str, place: Place) -> float:
    number = as_number(word)
    if number is None:
        place.refuse(f"{quoted(word)} is not a number. Correct it, or the spec's format.")
    return number


def _rows(numbers: FloatArray, width: int, place: Place) -> FloatArray:
    if not 0 < len(numbers) <= _MOST_VALUES * width or len(numbers) % width:
        place.refuse(
            f"There are {len(numbers)} numbers. Give {width} for each period, of {_MOST_VALUES:,} at most."
        )
    return numbers.reshape(-1, width)


def _fixed_fields(lines: list[str], path: Path, form: Argument) -> Iterator[float]:
    """The numbers under a Fortran format of one level, such as ``(6x,12f6.1)``."""
    items = [_FIELD.fullmatch(item) for item in form.text().lower().replace(" ", "")[1:-1].split(",")]
    fields = [item for item in items if item and item[0] != "/"]
    if len(fields) < len(items) or not any(item[2] for item in fields):
        form.unavailable()
    for number, line in enumerate("\n".join(lines).rstrip().split("\n"), 1):
        column = 0
        for item in fields:
            for _ in range(int(item[1] or 1)):
                start, column = column, column + int(item[2] or 1)
                if item[2] and line[start:].strip():
                    cell = line[start:column].strip() or "0"
                    yield _number(cell, Place(path, number)) / 10 ** (0 if "." in cell else int(item[3]))
