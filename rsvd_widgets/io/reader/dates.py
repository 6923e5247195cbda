"""A column of dates read as a whole, which settles what each cell leaves open."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from ...core.arrays import IntArray
from ...core.errors import InputError
from ...core.timeline.infer import infer_clock
from .grid import quoted
from .options import Options
from .stamps import SEASONS, Stamp, parse_stamp
from .zones import with_zone

_YEARS_AHEAD = 10  # how far into the future a two-digit year may lie
_ORDERS = {"day first": (0, 2, 1), "month first": (0, 1, 2), "year first": (1, 2, 0)}
Stamps = dict[str, Stamp]  # by the text of the cell, in the file's order


@dataclass(frozen=True, eq=False)
class Dates:
    """For each row, the start of its period and the frequency that its label names."""

    index: pd.DatetimeIndex
    kinds: np.ndarray


def read_dates(labels: Sequence[str], lines: IntArray, options: Options, notes: list[str]) -> Dates:
    """Read labels, each of which ``parse_stamp`` knows."""
    line_of = dict(zip(labels[::-1], lines[::-1].tolist(), strict=True))
    stamps = {label: stamp for label in labels if (stamp := parse_stamp(label))}
    stamps = _numbered(_fractions(stamps), options, notes)
    stamps = _with_centuries(_ordered(stamps, line_of, options, notes), notes)
    _refuse_false_years(stamps)
    moments = {label: _moment(stamp) for label, stamp in stamps.items()}
    if wrong := [label for label, moment in moments.items() if moment is None]:
        raise InputError(
            f"{quoted(wrong[0])} on line {line_of[wrong[0]]} is not in the calendar. Correct it."
        )
    index = pd.DatetimeIndex([moments[label] for label in labels], name="date")
    index = with_zone(index, [stamps[label].offset for label in labels], options.timezone, notes)
    return Dates(index, np.array([stamps[label].kind for label in labels]))


def is_even(moments: Sequence[datetime.datetime] | np.ndarray) -> bool:
    """Whether dates lie on a clock, and fill at least half of its periods."""
    stamps = np.unique(np.array(moments, "M8[s]"))
    try:
        clock = infer_clock(stamps, False)
    except InputError:
        return False
    return clock is not None and 2 * len(stamps) > int(np.ptp(clock.count(stamps)))


def _moment(stamp: Stamp) -> datetime.datetime | None:
    year = stamp.year or 0
    try:
        if stamp.kind == "weekly":
            return datetime.datetime.fromisocalendar(year, stamp.number, 1)
        month = (stamp.number - 1) * 12 // SEASONS.get(stamp.kind, 12) + 1
        return datetime.datetime(year, month, stamp.day) + datetime.timedelta(seconds=stamp.seconds or 0)
    except ValueError:
        return None


def _fractions(stamps: Stamps) -> Stamps:
    """1960.25 is a quarter of the way through the year, but 1960.1 and 1960.01 count its periods."""
    digits = {
        label: re.findall(r"\d+", label)[1] for label, stamp in stamps.items() if stamp.kind == "fraction"
    }
    if not digits:
        return stamps
    twelfths = {label: 12 * float(f"0.{text}") for label, text in digits.items()}
    for lag in (0, 0.5):  # some mark the middle of the month
        if all(abs(value - lag - round(value - lag)) < 0.07 for value in twelfths.values()):
            months = {label: round(twelfths.get(label, lag) - lag) + 1 for label in stamps}
            return {label: Stamp("monthly", stamp.year, months[label]) for label, stamp in stamps.items()}
    if long := [label for label, text in digits.items() if len(text) > 2]:
        raise InputError(
            f"{quoted(long[0])} is a fraction of a year, but of no month. Write dates as 2020-01-31."
        )
    # A spreadsheet shortens 2020.10 to 2020.1.
    size = 2 if any(text.startswith("0") for text in digits.values()) else 1
    return stamps | {
        label: Stamp("numbered", stamps[label].year, int(text.ljust(size, "0")))
        for label, text in digits.items()
    }


def _numbered(stamps: Stamps, options: Options, notes: list[str]) -> Stamps:
    """The highest number within a year tells months from quarters."""
    fiscal = {label: s._replace(kind="annual") for label, s in stamps.items() if s.kind == "fiscal"}
    if fiscal and all(s.kind == "fiscal" or s.number == ((s.year or 0) + 1) % 100 for s in stamps.values()):
        return {label: Stamp("annual", stamp.year) for label, stamp in stamps.items()}
    stamps = stamps | fiscal
    open_ones = {label: stamp for label, stamp in stamps.items() if stamp.kind == "numbered"}
    if not open_ones:
        return stamps
    peers = [stamp for stamp in stamps.values() if stamp.kind in ("numbered", "monthly")]
    highest = max(stamp.number for stamp in peers)
    several_years = len({stamp.year for stamp in peers}) > 1
    if options.frequency in SEASONS:
        kind = options.frequency
    elif len({stamp.number for stamp in peers}) > 40:
        kind = "weekly"
    elif highest > 6 or len(peers) > len(open_ones):
        kind = "monthly"
    elif highest in (2, 4) and several_years:
        kind = "quarterly" if highest == 4 else "half-yearly"
        notes.append(
            f"Each year has periods 1 to {highest}, read as {kind}. If not, pass frequency='monthly'."
        )
    else:
        raise InputError(
            f"The periods of a year go up to {highest}, which may count months or something else. "
            "Name them: frequency='monthly' or frequency='quarterly'."
        )
    return stamps | {label: stamp._replace(kind=kind) for label, stamp in open_ones.items()}


def _ordered(stamps: Stamps, line_of: dict[str, int], options: Options, notes: list[str]) -> Stamps:
    """Find the one order of day, month and year in which every date exists, or in which they are even."""
    open_ones = {label: stamp for label, stamp in stamps.items() if stamp.kind == "unordered"}
    if not open_ones:
        return stamps
    _refuse_half_converted(stamps, open_ones)
    orders = {None: list(_ORDERS), True: ["day first"], False: ["month first", "year first"]}[
        options.dayfirst
    ]
    if any((stamp.year or 0) > 99 for stamp in open_ones.values()):
        orders = [order for order in orders if order != "year first"]
    readings = {order: {label: _in_order(s, order) for label, s in open_ones.items()} for order in orders}
    moments = {order: _trial(stamps | reading) for order, reading in readings.items()}
    wrong = {order: [label for label in open_ones if moments[order][label] is None] for order in orders}
    possible = [order for order in orders if not wrong[order]]
    if not possible:
        order = min(orders, key=lambda order: len(wrong[order]))
        raise InputError(
            f"{quoted(wrong[order][0])} on line {line_of[wrong[order][0]]} is no date with the {order}. "
            "Write all dates in one order, and name it with dayfirst=True or dayfirst=False."
        )
    if any(moments[order] != moments[possible[0]] for order in possible):
        even = [order for order in possible if is_even([m for m in moments[order].values() if m])]
        if not even or any(moments[order] != moments[even[0]] for order in even):
            label = next(x for x in open_ones if len({moments[order][x] for order in possible}) > 1)
            raise InputError(
                f"{quoted(label)} on line {line_of[label]} may have the day or the month first, and the "
                "other dates do not show which. Pass dayfirst=True or dayfirst=False."
            )
        possible = even
        notes.append(f"The dates were read with the {even[0]}, the only order that spaces them evenly.")
    return stamps | readings[possible[0]]


def _refuse_half_converted(stamps: Stamps, open_ones: Stamps) -> None:
    """A spreadsheet that expects the other order converts the dates it can, wrongly, and leaves the rest."""
    converted = [stamp for stamp in stamps.values() if stamp.kind == "daily"]
    left = all(max(stamp.number, stamp.day) > 12 for stamp in open_ones.values())
    if len(converted) > 2 and len(open_ones) > 2 and left and all(stamp.day <= 12 for stamp in converted):
        raise InputError(
            f"Dates such as {quoted(next(iter(open_ones)))} are text, and all up to the 12th converted, "
            "probably with day and month swapped. Read the original file, or write all dates alike."
        )


def _in_order(stamp: Stamp, order: str) -> Stamp:
    year, month, day = ((stamp.year or 0, stamp.number, stamp.day)[place] for place in _ORDERS[order])
    return stamp._replace(kind="daily", year=year, number=month, day=day)


def _trial(stamps: Stamps) -> dict[str, datetime.datetime | None]:
    return {label: _moment(stamp) for label, stamp in _with_centuries(stamps, []).items()}


def _with_centuries(stamps: Stamps, notes: list[str]) -> Stamps:
    """Two-digit years form one run, which ends as late as it can without lying far in the future."""
    short = {
        label: stamp.year for label, stamp in stamps.items() if stamp.year is not None and stamp.year < 100
    }
    if not short:
        return stamps
    years = sorted(set(short.values()))
    if len(years) == 100:
        raise InputError("The years have two digits and span a century or more. Write them with four digits.")
    last = max(pairwise([*years, years[0] + 100]), key=lambda pair: pair[1] - pair[0])[0]
    limit = datetime.date.today().year + _YEARS_AHEAD
    end = limit - (limit - last) % 100
    full = {year: end - (last - year) % 100 for year in years}
    _refuse_days_without_year([stamps[label] for label in short], next(iter(short)))
    notes.append(f"The two-digit years were read as {min(full.values())} to {end}.")
    return stamps | {label: stamps[label]._replace(year=full[year]) for label, year in short.items()}


def _refuse_days_without_year(stamps: list[Stamp], label: str) -> None:
    months = [stamp for stamp in stamps if stamp.kind == "monthly"]
    same_month = sum(first.number == second.number for first, second in pairwise(months))
    if same_month > len(months) / 2 and all(1 <= (stamp.year or 0) <= 31 for stamp in months):
        raise InputError(
            f"{quoted(label)} seems to be a day without its year. Write the years with four digits."
        )


def _refuse_false_years(stamps: Stamps) -> None:
    """Catch financial years given as calendar years, and months that a spreadsheet turned into days."""
    months = [(label, s.year or 0, s.number) for label, s in stamps.items() if s.kind == "monthly"]
    steps = {(b[1] - a[1], b[2] - a[2]): b[0] for a, b in pairwise(months)}
    for sign in (1, -1):
        if (0, -11 * sign) in steps and (sign, sign) in steps and (sign, -11 * sign) not in steps:
            raise InputError(
                f"The year changes at {quoted(steps[sign, sign])} and not in January, as a financial year "
                "does. Give each month its calendar year."
            )
    days = [stamp for stamp in stamps.values() if stamp.kind == "daily"]
    monthly = sum(a.day == b.day and abs(a.number - b.number) == 1 for a, b in pairwise(days))
    if len(days) > 12 and monthly > 0.8 * len(days) and len({stamp.year for stamp in days}) == 1:
        raise InputError(
            "The dates go month by month but all lie in one year, as when a spreadsheet takes Jan-08 for "
            "8 January. Write them as 2008-01."
        )
    in_january = all(stamp.number == 1 and stamp.day <= 12 for stamp in days)
    if in_january and len({stamp.day for stamp in days}) == 12 and len({stamp.year for stamp in days}) > 1:
        raise InputError(
            "The dates are 1 to 12 January of each year, so day and month seem swapped. "
            "Correct them in the file, or change dayfirst= if you gave it."
        )
