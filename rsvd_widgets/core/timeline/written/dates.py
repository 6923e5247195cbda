"""A column of dates read as a whole, which settles what each cell leaves open."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...arrays import BoolArray, FloatArray, IntArray
from ...errors import InputError, quoted
from .stamps import KINDS, SEASONS, parse_stamps
from .zones import with_zone

_YEARS_AHEAD = 10  # how far into the future a two-digit year may lie
_ORDERS = {"day first": (0, 2, 1), "month first": (0, 1, 2), "year first": (1, 2, 0)}
# As pandas itself reads text: nanoseconds in version 2, microseconds in 3.
_UNIT = pd.DatetimeIndex([datetime.datetime(2000, 1, 1)]).unit
Evenness = Callable[[NDArray[np.datetime64]], bool]  # whether dates are evenly spaced


@dataclass(frozen=True, eq=False)
class Dates:
    """For each row, the start of its period, and the place in ``FREQUENCIES`` of what its label names."""

    index: pd.DatetimeIndex
    kinds: IntArray

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(self.index[rows], self.kinds[rows])


@dataclass(frozen=True, eq=False)
class _Stamps:
    """The distinct labels in their order, with an array for each field of `Stamps`."""

    labels: NDArray[Any]
    kind: IntArray
    year: IntArray
    number: IntArray
    day: IntArray
    seconds: IntArray
    offset: FloatArray

    def of(self, *kinds: str) -> BoolArray:
        return np.isin(self.kind, [KINDS.index(kind) for kind in kinds])

    def changed(self, chosen: BoolArray, kind: str | None = None, **fields: Any) -> Self:
        fields |= {"kind": KINDS.index(kind)} if kind else {}
        return replace(self, **{k: np.where(chosen, new, getattr(self, k)) for k, new in fields.items()})

    def moments(self) -> NDArray[np.datetime64]:
        """The start of each period; NaT where the calendar has none such."""
        length = np.select([self.of("quarterly"), self.of("half-yearly")], [3, 6], 1)
        years, month = (self.year - 1970).astype("M8[Y]"), (self.number - 1) * length
        months = years.astype("M8[M]") + month
        days = months.astype("M8[D]") + (self.day - 1)
        real = (days.astype("M8[M]") == months) & (month >= 0) & (month < 12)
        if (weekly := self.of("weekly")).any():  # a week belongs to the year of its Thursday
            thursdays = np.busday_offset(years.astype("M8[D]"), self.number - 1, "forward", "Thu")
            days = np.where(weekly, thursdays - 3, days)
            real = np.where(weekly, thursdays.astype("M8[Y]") == years, real)
        return np.where(real, days.astype("M8[s]") + self.seconds, np.datetime64("NaT", "s"))


def read_dates(
    labels: Sequence[str],
    place: Callable[[int], str],
    is_even: Evenness,
    notes: list[str],
    *,
    dayfirst: bool | None = None,
    frequency: str | None = None,
    timezone: str | None = None,
) -> Dates:
    """Read labels, each of which ``parse_stamp`` knows. ``place`` says where a row is, for messages."""
    which, distinct = np.arange(len(labels)), np.asarray(labels, object)
    if len(set(labels)) < len(labels):
        which, distinct = pd.factorize(distinct)
    stamps = _Stamps(distinct, *parse_stamps(distinct.tolist()))

    def first(chosen: BoolArray) -> str:
        return f"{quoted(distinct[chosen.argmax()])} {place(int(chosen[which].argmax()))}"

    stamps = _numbered(_fractions(stamps), frequency, notes)
    stamps = _with_centuries(_ordered(stamps, first, is_even, dayfirst, notes), notes)
    _refuse_false_years(stamps)
    moments = stamps.moments()
    if np.isnat(moments).any():
        raise InputError(f"{first(np.isnat(moments))} is not in the calendar. Correct it.")
    index = pd.DatetimeIndex(moments[which], name="date").as_unit(_UNIT)
    return Dates(with_zone(index, stamps.offset[which], timezone, notes), stamps.kind[which])


def _fractions(stamps: _Stamps) -> _Stamps:
    """1960.25 is a quarter of the way through the year, but 1960.1 and 1960.01 count its periods."""
    chosen = stamps.of("fraction")
    if not chosen.any():
        return stamps
    digits = [re.findall(r"\d+", label)[1] for label in stamps.labels[chosen]]
    numbers = np.ones_like(stamps.number)
    for lag in (0, 0.5):  # some mark the middle of the month
        twelfths = np.array([12 * float(f"0.{text}") for text in digits]) - lag
        if (np.abs(twelfths - twelfths.round()) < 0.07).all():
            numbers[chosen] = twelfths.round() + 1
            return stamps.changed(chosen | stamps.of("annual"), kind="monthly", number=numbers)
    if long := [label for label, text in zip(stamps.labels[chosen], digits, strict=True) if len(text) > 2]:
        raise InputError(
            f"{quoted(long[0])} is a fraction of a year, but of no month. Write dates as 2020-01-31."
        )
    # A spreadsheet shortens 2020.10 to 2020.1.
    size = 2 if any(text.startswith("0") for text in digits) else 1
    numbers[chosen] = [int(text.ljust(size, "0")) for text in digits]
    return stamps.changed(chosen, kind="numbered", number=numbers)


def _numbered(stamps: _Stamps, frequency: str | None, notes: list[str]) -> _Stamps:
    """The highest number within a year tells months from quarters."""
    fiscal = stamps.of("fiscal")
    if fiscal.any():
        split = fiscal | (stamps.number == (stamps.year + 1) % 100)
        stamps = stamps.changed(split if split.all() else fiscal, kind="annual", number=1)
    chosen = stamps.of("numbered")
    if not chosen.any():
        return stamps
    peers = chosen | stamps.of("monthly")
    highest = int(stamps.number[peers].max())
    if highest == 13 and frequency in ("monthly", "annual"):
        return stamps.changed(chosen, kind="monthly").changed(
            chosen & (stamps.number == 13), "annual", number=1
        )
    if highest == 13 and frequency is None and np.count_nonzero(stamps.number[chosen] == 13) > 1:
        raise InputError(
            f"{quoted(stamps.labels[stamps.number == 13][0])} is a thirteenth period. If it is the figure of "
            "the whole year, pass frequency='monthly'; otherwise give each period its date."
        )
    if frequency in SEASONS:
        kind = frequency
    elif len(set(stamps.number[peers])) > 40:
        kind = "weekly"
    elif highest > 6 or (peers != chosen).any():
        kind = "monthly"
    elif highest in (2, 4) and np.ptp(stamps.year[peers]):
        kind = "quarterly" if highest == 4 else "half-yearly"
        notes.append(
            f"Each year has periods 1 to {highest}, read as {kind}. If not, pass frequency='monthly'."
        )
    else:
        raise InputError(
            f"The periods of a year go up to {highest}, which may count months or something else. "
            "Name them: frequency='monthly' or frequency='quarterly'."
        )
    return stamps.changed(chosen, kind=kind)


def _ordered(
    stamps: _Stamps,
    first: Callable[[BoolArray], str],
    is_even: Evenness,
    dayfirst: bool | None,
    notes: list[str],
) -> _Stamps:
    """Find the one order of day, month and year in which every date exists, or in which they are even."""
    chosen = stamps.of("unordered")
    if not chosen.any():
        return stamps
    _refuse_half_converted(stamps, chosen)
    orders = {None: list(_ORDERS), True: ["day first"], False: ["month first", "year first"]}[dayfirst]
    if (stamps.year[chosen] > 99).any():
        orders = [order for order in orders if order != "year first"]
    readings = {}
    for order in orders:
        year, month, day = ((stamps.year, stamps.number, stamps.day)[part] for part in _ORDERS[order])
        readings[order] = stamps.changed(chosen, kind="daily", year=year, number=month, day=day)
    moments = {order: _with_centuries(reading, []).moments() for order, reading in readings.items()}
    wrong = {order: np.isnat(moments[order]) & chosen for order in orders}
    possible = [order for order in orders if not wrong[order].any()]
    if not possible:
        order = min(orders, key=lambda order: int(wrong[order].sum()))
        raise InputError(
            f"{first(wrong[order])} is no date with the {order}. "
            "Write all dates in one order, and name it with dayfirst=True or dayfirst=False."
        )

    def disputed(orders: list[str]) -> BoolArray:
        return chosen & np.any([moments[order] != moments[orders[0]] for order in orders], axis=0)

    if disputed(possible).any():
        even = [order for order in possible if is_even(moments[order][~np.isnat(moments[order])])]
        if not even or disputed(even).any():
            raise InputError(
                f"{first(disputed(possible))} may have the day or the month first, and the other dates do "
                "not show which. Pass dayfirst=True or dayfirst=False."
            )
        possible = even
        notes.append(f"The dates were read with the {even[0]}, the only order that spaces them evenly.")
    return readings[possible[0]]


def _refuse_half_converted(stamps: _Stamps, unordered: BoolArray) -> None:
    """A spreadsheet that expects the other order converts the dates it can, wrongly, and leaves the rest."""
    converted = stamps.day[stamps.of("daily")]
    left = np.maximum(stamps.number, stamps.day)[unordered]
    if len(converted) > 2 and len(left) > 2 and left.min() > 12 >= converted.max():
        raise InputError(
            f"Dates such as {quoted(stamps.labels[unordered][0])} are text, and all up to the 12th "
            "converted, probably with day and month swapped. Read the original file, or write all dates "
            "alike."
        )


def _with_centuries(stamps: _Stamps, notes: list[str]) -> _Stamps:
    """Two-digit years form one run, which ends as late as it can without lying far in the future."""
    short = stamps.year < 100
    if not short.any():
        return stamps
    years = np.unique(stamps.year[short]).tolist()
    if len(years) == 100:
        raise InputError("The years have two digits and span a century or more. Write them with four digits.")
    months = short & stamps.of("monthly")
    same_month = np.count_nonzero(np.diff(stamps.number[months]) == 0)
    if same_month > months.sum() / 2 and np.isin(stamps.year[months], range(1, 32)).all():
        raise InputError(
            f"{quoted(stamps.labels[short][0])} seems to be a day without its year. "
            "Write the years with four digits."
        )
    last = max(pairwise([*years, years[0] + 100]), key=lambda pair: pair[1] - pair[0])[0]
    limit = datetime.date.today().year + _YEARS_AHEAD
    end = limit - (limit - last) % 100
    full = end - (last - stamps.year) % 100
    notes.append(f"The two-digit years were read as {full[short].min()} to {end}.")
    return stamps.changed(short, year=full)


def _refuse_false_years(stamps: _Stamps) -> None:
    """Catch financial years given as calendar years, and months that a spreadsheet turned into days."""
    for kind in ("monthly", "quarterly"):
        chosen, back = stamps.of(kind), 1 - SEASONS[kind]
        moves = zip(
            np.diff(stamps.year[chosen]).tolist(), np.diff(stamps.number[chosen]).tolist(), strict=True
        )
        steps = dict(zip(moves, stamps.labels[chosen][1:], strict=True))
        for sign in (1, -1):
            if (0, back * sign) in steps and (sign, sign) in steps and (sign, back * sign) not in steps:
                raise InputError(
                    f"The year changes at {quoted(steps[sign, sign])} and not in January, as a financial "
                    "year does. Give each period its calendar year."
                )
    year, month, day = (field[stamps.of("daily")] for field in (stamps.year, stamps.number, stamps.day))
    monthly = np.count_nonzero((np.diff(day) == 0) & (np.abs(np.diff(month)) == 1))
    if len(day) > 12 and monthly > 0.8 * len(day) and not np.ptp(year):
        raise InputError(
            "The dates go month by month but all lie in one year, as when a spreadsheet takes Jan-08 for "
            "8 January. Write them as 2008-01."
        )
    if (month == 1).all() and set(day.tolist()) == set(range(1, 13)) and np.ptp(year):
        raise InputError(
            "The dates are 1 to 12 January of each year, so day and month seem swapped. "
            "Correct them in the file, or change dayfirst= if you gave it."
        )
