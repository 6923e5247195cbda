"""Recognising the frequency of a series from the spacing of its dates."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import IntArray
from ..errors import InputError, some_of
from .clock import DAY, DAYS_A_YEAR, ROWS, Clock, Dates, seconds_since_monday
from .hours import opening_hours
from .retail import retail_clock
from .written.labels import joined_labels, written_dates

_LAST_WEEK_OF_MONTH = 24  # a stamp after this day closes its quarter
_FIRST_WEEK_OF_MONTH = 7


def as_dates(index: pd.Index, notes: list[str] | None = None) -> pd.DatetimeIndex | pd.PeriodIndex | None:
    """The index as dates, or None if it holds none. ``notes`` gets what had to be assumed."""
    notes = [] if notes is None else notes
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return index
    if not len(index) or isinstance(index, pd.RangeIndex | pd.TimedeltaIndex):
        return None
    if isinstance(index, pd.MultiIndex):
        return _dates_of_levels([index.get_level_values(n) for n in range(index.nlevels)], notes)
    if isinstance(index, pd.CategoricalIndex) or isinstance(index[0], pd.Period):
        index = pd.Index(index.tolist(), name=index.name)
    try:
        if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
            return index
        if isinstance(index[0], datetime.date | np.datetime64):
            zones = {stamp.utcoffset() for stamp in index.dropna() if isinstance(stamp, datetime.datetime)}
            if len(zones) > 1 and len({str(getattr(stamp, "tzinfo", None)) for stamp in index.dropna()}) > 1:
                raise InputError(
                    "The dates mix several UTC offsets. Give them one time zone: "
                    "pd.to_datetime(y.index, utc=True).tz_convert('Europe/Paris')."
                )
            return pd.DatetimeIndex(index)
        if index.dtype.kind not in "iufb" and index.astype(str).str.fullmatch(r"\d{4}-?Q[1-4]").all():
            return pd.PeriodIndex(index, freq="Q")
    except InputError:
        raise
    except (ValueError, TypeError) as error:
        raise InputError(f"The index looks like dates but cannot be read: {error}. Correct it.") from error
    if index.dtype.kind not in "iufb" and index.astype(str).str.match(r"\d{4}-\d{2}").all():
        with suppress(ValueError, TypeError):  # pandas keeps fractions of a second, and any year
            return pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601"))
    return written_dates(index, is_even, notes)


def is_standard(index: pd.Index) -> bool:
    """Whether an index opens with a date object or ISO text, and so needs no interpretation."""
    first = index[0] if len(index) else None
    iso = isinstance(first, str) and re.match(r"\d{4}(-\d\d|-?Q[1-4]$)", first)
    return bool(iso) or isinstance(first, datetime.date | pd.Period)


def _dates_of_levels(levels: list[pd.Index], notes: list[str]) -> pd.DatetimeIndex | pd.PeriodIndex | None:
    """The dates of a MultiIndex, unless its other levels tell several series apart."""
    varying = [n for n, level in enumerate(levels) if level.nunique(dropna=False) > 1]
    if (joined := joined_labels(levels, True)) and set(varying) <= set(joined[1]):
        return written_dates(joined[0], is_even, notes)
    return as_dates(levels[varying[0]], notes) if len(varying) == 1 else None


def wall_clock(dates: pd.DatetimeIndex | pd.PeriodIndex) -> Dates:
    """Local dates and times; a period gives its first moment."""
    stamps = dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates
    return (stamps.tz_localize(None) if stamps.tz else stamps).to_numpy().astype("M8[s]")


def check_dates(dates: pd.DatetimeIndex | pd.PeriodIndex) -> None:
    """Refuse absent and repeated dates."""
    if dates.hasnans:
        rows = np.flatnonzero(dates.isna()).tolist()
        raise InputError(f"Row {some_of(rows)} has no date. Give every value a date, or drop those rows.")
    if not dates.is_unique:
        repeated = dates[dates.duplicated()].unique().astype(str).tolist()
        hint = " If the clocks went back, use y.tz_localize(zone, ambiguous='infer')." * (":" in repeated[0])
        raise InputError(
            f"The date {some_of(repeated)} occurs more than once. Keep one value for each date, "
            f"or sum or average them.{hint}"
        )


def infer_clock(stamps: Dates, stamps_open_periods: bool) -> Clock | None:
    """The clock on which the stamps most likely lie, or None if they follow no calendar."""
    clock = _readings(stamps, stamps_open_periods)[0]
    return None if clock == ROWS else clock


def is_even(moments: Sequence[datetime.datetime] | np.ndarray) -> bool:
    """Whether dates lie on a clock, and fill at least half of its periods."""
    stamps = np.unique(np.array(moments, "M8[s]"))
    try:
        clock = infer_clock(stamps, False)
    except InputError:
        return False
    return clock is not None and 2 * len(stamps) > int(np.ptp(clock.count(stamps)))


def _readings(stamps: Dates, stamps_open_periods: bool) -> list[Clock]:
    ordered = np.unique(stamps)
    if len(ordered) < 2:
        return [ROWS]
    retail = None if stamps_open_periods else retail_clock(ordered)
    if retail is None:
        hours, even = opening_hours(ordered), _even_clock(ordered, stamps_open_periods) or ROWS
        return [even] if hours is None else [hours, even]
    with suppress(InputError):
        even = _even_clock(ordered, stamps_open_periods) or ROWS
        # Without a 53rd week equal periods are just that, and so are the last Fridays of calendar quarters.
        plain = even.unit == "second" or (even.unit == "month" and _last_of_their_weekday(ordered))
        return [even, retail] if plain else [retail, even]
    return [retail]


def _last_of_their_weekday(stamps: Dates) -> bool:
    """Whether each stamp is the last Monday, ..., or Friday of its month."""
    days = stamps.astype("M8[D]")
    return bool(np.is_busday(days).all() and ((days + 7).astype("M8[M]") > days.astype("M8[M]")).all())


def _even_clock(ordered: Dates, stamps_open_periods: bool) -> Clock | None:
    """The clock of evenly spaced stamps, of which some may be absent."""
    seconds = seconds_since_monday(ordered)
    gaps = np.diff(seconds)
    usual = int(np.partition(gaps, len(gaps) // 2)[len(gaps) // 2])
    same_gaps = len(gaps) > 3 and not (gaps % usual).any() and usual < 360 * DAY
    if usual >= 27 * DAY and (gaps % (28 * DAY)).any() and not same_gaps:
        return _month_clock(ordered, stamps_open_periods)
    if usual >= 0.9 * DAY:
        return _day_clock(seconds // DAY, stamps_open_periods)
    step = _even_step(gaps)
    if step is None:
        return None
    # Opening hours leave the same times of day empty, and an outage does not.
    round_the_clock = len(np.unique(seconds % DAY)) >= DAY / step
    if len(ordered) < 0.6 * (seconds[-1] - seconds[0]) / step and not round_the_clock:
        return None
    return Clock("second", step, int(seconds[0] % step))


def clocks_of(
    dates: pd.DatetimeIndex | pd.PeriodIndex,
) -> tuple[list[Clock], pd.DatetimeIndex | pd.PeriodIndex]:
    """The ways to read these dates, the likeliest first; ``ROWS`` among them if they are unevenly spaced.

    Also the dates without the fractions of a second that spreadsheets add.
    """
    if isinstance(dates, pd.PeriodIndex):
        stamps = wall_clock(dates)
        return _readings(stamps, True) if len(np.unique(stamps)) == len(stamps) else [ROWS], dates
    universal = dates.tz_convert("UTC") if dates.tz else dates
    if np.median(np.diff(np.sort(wall_clock(universal))).astype(np.int64)) < 0.9 * DAY:
        universal = universal.round("s")
        if not universal.is_unique:
            return [ROWS], dates
        dates = universal.tz_convert(dates.tz) if dates.tz else universal
    stamps = wall_clock(dates)
    clocks = _readings(stamps, False)
    if clocks[-1] == ROWS and dates.tz:
        # Steps of two hours or more fall an hour later in summer, which is still the same period of the day.
        even = _readings(wall_clock(universal), False)[-1]
        if even.within_day:
            winter = (stamps - wall_clock(universal)).argmin()
            clocks[-1] = replace(even, shift=int(seconds_since_monday(stamps)[winter] % even.step))
    return clocks, dates


def plausible_periods(stamps: Dates) -> str:
    """How many values unevenly spaced stamps have in a day, a week, a month and a year."""
    days = seconds_since_monday(stamps) // DAY
    groups = {"day": days, "week": days // 7, "month": stamps.astype("M8[M]"), "year": stamps.astype("M8[Y]")}
    offers = []
    for name, group in groups.items():
        counts = np.unique(group, return_counts=True)[1]
        if len(counts) >= 3 and np.median(counts) >= 2:
            offers.append(f"period={np.median(counts):.0f} for a {name}")
    return ", ".join(offers) or "period=12"


def _even_step(gaps: IntArray) -> int | None:
    """The step of which every gap is a multiple, if it is also the usual gap."""
    step = int(np.gcd.reduce(gaps))
    return step if step and gaps.all() and np.count_nonzero(gaps == step) >= len(gaps) / 3 else None


def _month_clock(stamps: Dates, stamps_open_periods: bool) -> Clock | None:
    months = stamps.astype("M8[M]")
    gaps = np.diff(months).astype(np.int64)
    if not gaps.all():
        if np.isin(np.diff(stamps).astype(np.int64), np.array([28, 35, 42]) * DAY).all():
            return None  # retailers' months of four and five weeks
        twice = np.flatnonzero(gaps == 0)[0]
        first, second = stamps[twice : twice + 2].astype("M8[D]")
        raise InputError(f"{first} and {second} fall in the same month. Keep one value for each month.")
    step = _even_step(gaps)
    if step is None:
        return None
    month = int(months[0].astype(np.int64))
    day = (stamps[0] - months[0]) / np.timedelta64(1, "D") + 1
    if stamps_open_periods or day <= _FIRST_WEEK_OF_MONTH:
        return Clock("month", step, month % step)
    return Clock("month", step, (month + 1) % step if day > _LAST_WEEK_OF_MONTH else 0)


def _day_clock(days: IntArray, stamps_open_periods: bool) -> Clock | None:
    gaps = np.diff(days)
    if not gaps.all():
        return None
    weekdays = np.bincount(days % 7, minlength=7)
    usual = int(np.median(gaps))
    if usual == 1 or (usual < 7 and _even_step(gaps) in (None, 1) and not weekdays.all()):
        if weekdays.all() or days[-1] - days[0] < 14:
            return Clock("second", DAY)
        return Clock("working day", weekmask="".join("1" if n else "0" for n in weekdays))
    if usual == 7:
        # A holiday may move a weekly stamp by a day or two. Mondays open their week, other days close it.
        weekday = int(weekdays.argmax())
        opening = weekday if stamps_open_periods or weekday == 0 else (weekday + 1) % 7
        on_time = weekdays.max() >= 0.8 * len(days)
        return (
            Clock("second", 7 * DAY, opening * DAY)
            if on_time and np.diff((days - opening) // 7).all()
            else None
        )
    step = _even_step(gaps)
    if step is None or step != usual or step > DAYS_A_YEAR:
        return None
    return Clock("second", step * DAY, int(days[0] % step) * DAY)
