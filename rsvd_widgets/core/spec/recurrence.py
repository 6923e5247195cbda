"""Rules for a day that comes back every year: ``Dec 25``, ``4th Thu of Nov``, ``Mon Jul 5``."""

import calendar
import re
from typing import NamedTuple

import numpy as np

from ..arrays import IntArray
from ..timeline.clock import Dates
from ..timeline.grid import MONTHS, WEEKDAYS

ORDINALS = ("1st", "2nd", "3rd", "4th", "last")
_MONTH, _WEEKDAY = f"({'|'.join(MONTHS)})", f"({'|'.join(WEEKDAYS)})"
_FIXED = re.compile(rf"(?:{_WEEKDAY} )?{_MONTH} (\d\d?)", re.IGNORECASE)
_MOVING = re.compile(rf"({'|'.join(ORDINALS)}) {_WEEKDAY} of {_MONTH}", re.IGNORECASE)


class Recurrence(NamedTuple):
    """A day of a month; with a weekday, only when it falls on it; or that weekday's turn in the month.

    Months, weekdays and turns count from 0, and -1 stands for none.
    """

    month: int
    day: int = -1
    weekday: int = -1
    turn: int = -1

    @property
    def name(self) -> str:
        """The rule as ``Holiday`` takes it."""
        if self.turn >= 0:
            return f"{ORDINALS[self.turn]} {WEEKDAYS[self.weekday]} of {MONTHS[self.month]}"
        return (
            f"{WEEKDAYS[self.weekday] if self.weekday >= 0 else ''} {MONTHS[self.month]} {self.day}".strip()
        )

    def dates(self, first: int, last: int) -> Dates:
        """Its dates from the first year to the last."""
        months = ((np.arange(first, last + 1) - 1970) * 12 + self.month).astype("M8[M]")
        opening, closing = months.astype("M8[D]"), (months + 1).astype("M8[D]")
        if self.turn >= 0:
            earliest = closing - 7 if ORDINALS[self.turn] == "last" else opening + 7 * self.turn
            return earliest + (self.weekday - weekdays_of(earliest)) % 7
        days = opening + (self.day - 1)
        return days[(days < closing) & ((weekdays_of(days) == self.weekday) | (self.weekday < 0))]


def read_recurrence(text: str) -> Recurrence | None:
    """The rule that a holiday's name states, if it states one."""
    text = " ".join(text.split())
    if match := _MOVING.fullmatch(text):
        weekday, turn = WEEKDAYS.index(match[2].title()), ORDINALS.index(match[1].lower())
        return Recurrence(MONTHS.index(match[3].title()), -1, weekday, turn)
    if match := _FIXED.fullmatch(text):
        month, day = MONTHS.index(match[2].title()), int(match[3])
        if 1 <= day <= calendar.monthrange(2000, month + 1)[1]:
            return Recurrence(month, day, WEEKDAYS.index(match[1].title()) if match[1] else -1)
    return None


def weekdays_of(dates: Dates) -> IntArray:
    """The weekday of each date, Monday being 0."""
    return (dates.astype("M8[D]").astype(np.int64) + 3) % 7
