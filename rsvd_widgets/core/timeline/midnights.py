"""Dates that were midnights in one time zone, and fall on the evening before as another shows them."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

# One zone for each way in which the clocks change: those ahead of UTC, and those behind it.
_EAST = (
    "Europe/London Europe/Berlin Europe/Athens Europe/Istanbul Europe/Moscow Asia/Jerusalem Asia/Tehran "
    "Africa/Cairo Africa/Casablanca Australia/Adelaide Australia/Sydney Pacific/Auckland"
)
_WEST = (
    "America/New_York America/Chicago America/Denver America/Los_Angeles America/Anchorage America/Halifax "
    "America/St_Johns America/Mexico_City America/Sao_Paulo America/Santiago Atlantic/Azores"
)
_DAY = pd.Timedelta(days=1)
_EARLIEST = pd.Timedelta(hours=10)  # no zone is more than 14 hours ahead of UTC
_AFTER_BUSINESS = pd.to_timedelta([21, 22, 23], "h")


@dataclass(frozen=True)
class Midnights:
    """Midnights of the zone ``home`` on the clock of ``shown``, which the dates carry if ``zoned``."""

    home: Any
    shown: Any
    zoned: bool

    def meant(self, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """The plain dates for which such stamps stand; any other stamp keeps its wall clock."""
        local = self._at_home(dates)
        return local.where(local == local.normalize(), dates.tz_localize(None))

    def stamped(self, dates: pd.Index) -> pd.DatetimeIndex:
        """Plain dates in the form of such stamps."""
        stamps = _localized(dates, self.home).tz_convert(self.shown)
        return stamps if self.zoned else stamps.tz_localize(None)

    def _at_home(self, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
        return (dates if dates.tz else _localized(dates, self.shown)).tz_convert(self.home).tz_localize(None)


def moved_midnights(dates: pd.DatetimeIndex | pd.PeriodIndex) -> Midnights | None:
    """How a time zone moved these dates a day back; None if they may just as well close their periods."""
    if not may_be_moved(dates):
        return None
    for midnights in _candidates(dates):
        local = midnights._at_home(dates)
        if (local == local.normalize()).all() and (local > dates.tz_localize(None)).any():
            return midnights
    return None


def may_be_moved(dates: pd.DatetimeIndex | pd.PeriodIndex) -> bool:
    """Whether these stamps of days or longer periods have times at which midnight strikes further east."""
    if isinstance(dates, pd.PeriodIndex) or len(dates) < 2 or dates.hasnans:
        return False
    wall = np.sort((dates.tz_localize(None) if dates.tz else dates).to_numpy())
    times = wall - wall.astype("M8[D]")
    return bool(
        times.max() >= _EARLIEST
        and np.diff(wall).min() > 0.9 * _DAY
        and not (times % np.timedelta64(15, "m")).any()
    )


def _candidates(dates: pd.DatetimeIndex) -> Iterator[Midnights]:
    wall, zoned = dates.tz_localize(None), dates.tz is not None
    times, shown = (wall - wall.normalize()).unique(), dates.tz or "UTC"
    if len(times) > 1:  # the changes of the clocks identify the zone
        homes = ["UTC", *_EAST.split(), *_WEST.split() * zoned]
        yield from (Midnights(home, shown, zoned) for home in homes)
        yield from (Midnights("UTC", zone, False) for zone in _WEST.split() * (not zoned))
    elif (wall.day == wall.days_in_month).all():
        yield Midnights("UTC", shown, zoned)
        if times[0] in _AFTER_BUSINESS:  # an earlier hour may be the month's close
            yield Midnights(datetime.timezone(_DAY - times[0]), shown, zoned)


def _localized(dates: pd.Index, zone: Any) -> pd.DatetimeIndex:
    return dates.tz_localize(zone, ambiguous=np.ones(len(dates), bool), nonexistent="shift_forward")
