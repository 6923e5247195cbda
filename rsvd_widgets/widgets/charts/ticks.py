"""Ranges and tick labels.

Every axis is linear, and dates are plotted as positions on the timeline. The browser thus never sees a date,
so its time zone cannot shift one, and undated series need no special case.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from ...core.timeline import Timeline
from ..text import short

# For each spacing of date ticks: its length in days, its pandas frequency, and its label.
_DATE_STEPS = (
    *((hours / 24, f"{hours}h", "%H:%M") for hours in (1, 3, 6, 12)),
    *((days, f"{days}D", "%d %b %Y") for days in (1, 2)),
    *((7 * weeks, f"{weeks}W-MON", "%d %b %Y") for weeks in (1, 2)),
    *((30.4 * months, f"{months}MS", "%b %Y") for months in (1, 3, 6)),
    *((365.25 * years, f"{years}YS", "%Y") for years in (1, 2, 5, 10, 20, 50, 100)),
)


@dataclass(frozen=True)
class Ruler:
    """The range of an axis, and where its labels stand."""

    low: float
    high: float
    ticks: tuple[float, ...]
    labels: tuple[str, ...]
    unit: str = ""


def number_ruler(low: float, high: float, most: int = 5) -> Ruler:
    """Round numbers within a range."""
    rough = (high - low) / most
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 2.5, 5, 10) if power * factor >= rough * 0.999)
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    ticks = tuple(float(f"{count * step:.12g}") for count in counts)
    largest = max(map(abs, ticks), default=0.0)
    return Ruler(low, high, ticks, tuple(short(tick, 10, largest) for tick in ticks))


def power_ruler(low: float, high: float, most: int = 4) -> Ruler:
    """Powers of ten, on an axis that plots logarithms."""
    step = max(math.ceil((high - low) / most), 1)
    powers = range(math.ceil(low / step) * step, math.floor(high) + 1, step)
    return Ruler(low, high, tuple(powers), tuple(short(10.0**power) for power in powers))


def season_ruler(names: Sequence[str], most: int = 12) -> Ruler:
    """One slot for each season, with at most so many of them named."""
    steps = range(math.ceil(len(names) / most), len(names) + 1)
    step = next((s for s in steps[: steps[0]] if len(names) % s == 0), steps[0])
    return Ruler(-0.5, len(names) - 0.5, tuple(range(0, len(names), step)), tuple(names[::step]))


@lru_cache(maxsize=16)
def date_ruler(timeline: Timeline, first: int, last: int, most: int = 8) -> Ruler:
    """Round dates between two positions of a timeline."""
    low, high = first - 0.5, last + 0.5
    if not timeline.dated:
        return number_ruler(low, high, min(most, last - first + 1))
    opening, closing = map(pd.Timestamp, timeline.clock.starts(timeline.first + np.array([first, last])))
    days = (closing - opening) / pd.Timedelta(days=1)
    least = max(days / most, 0.9 * days / max(last - first, 1))
    roomy = (step for step in _DATE_STEPS if step[0] >= least * (1.3 if "%d" in step[2] else 1))
    _, frequency, form = next(roomy, _DATE_STEPS[-1])
    century = pd.Timestamp(opening.year - opening.year % 100, 1, 1)
    origin = {"%Y": century, "%b %Y": pd.Timestamp(opening.year, 1, 1)}.get(form, opening.normalize())
    dates = pd.date_range(origin, closing, freq=frequency)
    positions = timeline.clock.count(dates.to_numpy()) - timeline.first
    labels = {
        int(position): date.strftime("%d %b" if form == "%H:%M" and not date.hour else form)
        for position, date in zip(positions, dates, strict=True)
        if position >= first
    }
    labels = labels or {first: timeline.describe(first)}
    return Ruler(low, high, tuple(labels), tuple(labels.values()))
