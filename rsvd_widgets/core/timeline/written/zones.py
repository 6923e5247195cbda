"""UTC offsets and daylight saving: giving the stamps of a file one time zone."""

import datetime
import zoneinfo

import numpy as np
import pandas as pd

from ...arrays import FloatArray, IntArray
from ...errors import InputError

# Tried first, so that of the many zones with the same clock a familiar one is named.
_FAMILIAR = (
    "Europe/London Europe/Paris Europe/Athens America/New_York America/Chicago America/Denver "
    "America/Los_Angeles Australia/Sydney Australia/Adelaide Pacific/Auckland"
)


def with_zone(
    wall: pd.DatetimeIndex, offsets: FloatArray, zone: str | None, notes: list[str]
) -> pd.DatetimeIndex:
    """Stamps within a day get a zone if they have offsets. Days and longer periods are plain local dates."""
    if np.isnan(offsets).all():
        return wall
    if np.isnan(offsets).any():
        raise InputError(
            f"{wall[np.isnan(offsets).argmax()]} has no UTC offset, though other dates have. "
            "Write them all alike."
        )
    instants = (wall - pd.to_timedelta(offsets.astype(int), unit="s")).tz_localize("UTC").rename(wall.name)
    if zone is not None:
        local = instants.tz_convert(zone)
        return local if is_within_day(local) else local.tz_localize(None)
    if not is_within_day(wall):
        if not offsets.any() and (wall.hour > 12).any():
            raise InputError(
                f"{wall[wall.hour > 12][0]} UTC may be the start of the next day in local time. "
                "Name the local zone, as in timezone='Europe/Paris', or pass timezone='UTC'."
            )
        return wall
    if not np.ptp(offsets):
        if not offsets[0]:
            notes.append("The times are in UTC. To follow the local clock, pass timezone=.")
        return instants.tz_convert(datetime.timezone(datetime.timedelta(seconds=offsets[0])))
    zone = _matching_zone(instants, wall)
    notes.append(f"The UTC offsets change as they do in {zone}, which is used. For another, pass timezone=.")
    return instants.tz_convert(zone)


def with_slots(
    days: pd.DatetimeIndex, slots: IntArray, a_day: int, zone: str | None, notes: list[str]
) -> pd.DatetimeIndex:
    """The start of each day's numbered periods, counted from 0. Days vary when the clocks change."""
    step, days = pd.Timedelta(days=1) / a_day, days.tz_localize(None)
    past = pd.TimedeltaIndex(slots * step).as_unit(days.unit)
    counts = pd.Series(slots + 1).groupby(days).max()
    overlong = counts.max() > a_day
    for name in (
        [zone] if zone else [*_FAMILIAR.split(), *sorted(zoneinfo.available_timezones()) * int(overlong)]
    ):
        lengths = (
            _midnights(counts.index + pd.Timedelta(days=1), name) - _midnights(counts.index, name)
        ) / step
        if (counts <= lengths).all() and ((counts == lengths) & (lengths != a_day)).any():
            if zone is None:
                notes.append(
                    f"The days' lengths change as in {name}, which is used. For another, pass timezone=."
                )
            return (_midnights(days, name) + past).rename(days.name)
    if overlong:
        raise InputError(
            f"{counts.idxmax():%Y-%m-%d} has {counts.max()} periods, and the clocks did not go back "
            "that day. Correct the numbers of its periods, or timezone= if you gave it."
        )
    return (days + past).rename(days.name)


def _midnights(days: pd.DatetimeIndex, zone: str) -> pd.DatetimeIndex:
    return days.tz_localize(zone, ambiguous=np.ones(len(days), bool), nonexistent="shift_forward")


def on_local_clock(index: pd.DatetimeIndex, zone: str | None) -> pd.DatetimeIndex:
    """Give the zone to one series' local times. The hour that repeats is told apart by the order of rows."""
    if zone is None or index.tz is not None or not is_within_day(index):
        return index
    summer = ~index.duplicated(keep="first" if index[0] < index[-1] else "last")
    local = index.tz_localize(zone, ambiguous=summer, nonexistent="NaT")
    if local.hasnans:
        raise InputError(
            f"{index[local.isna()][0]} does not exist in timezone={zone!r}, where the clocks went forward. "
            "If the file keeps standard time all year, leave the zone out."
        )
    return local


def is_within_day(index: pd.DatetimeIndex) -> bool:
    """Whether most days have several stamps."""
    stamps = index.tz_localize(None).unique()
    return len(stamps) >= 1.5 * stamps.normalize().nunique()


def _matching_zone(instants: pd.DatetimeIndex, wall: pd.DatetimeIndex) -> str:
    for zone in (*_FAMILIAR.split(), *sorted(zoneinfo.available_timezones())):
        if all(
            (instants[::step].tz_convert(zone).tz_localize(None) == wall[::step]).all()
            for step in (len(wall) // 20 + 1, 1)
        ):
            return zone
    raise InputError(
        "The UTC offsets fit no one time zone. Name the local zone, as in timezone='Europe/Paris'."
    )
