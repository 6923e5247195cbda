"""The even grid under a series' dates, where they have one."""

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.timeline import Timeline
from ...core.timeline.clock import Clock
from ...core.timeline.infer import infer_clock, wall_clock


def clock_of(index: pd.DatetimeIndex) -> Clock | None:
    """The clock on which the dates lie, if they lie on one."""
    try:
        return infer_clock(wall_clock(index), False)
    except InputError:
        return None


def timeline_of(index: pd.DatetimeIndex) -> tuple[Timeline, np.ndarray] | None:
    """The even grid under sorted dates, and the position of each."""
    clock = clock_of(index)
    if clock is None:
        return None
    counts = clock.count(wall_clock(index))
    return Timeline(clock, int(counts.min()), int(np.ptp(counts)) + 1, (), index), counts - counts.min()


def with_gaps(index: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Sorted dates, with those of the absent periods among them."""
    steps = np.diff(index.asi8)
    if len(steps) and not np.ptp(steps) and index[1] - index[0] < pd.Timedelta(hours=12):  # saves time
        return pd.DatetimeIndex(index, freq=index[1] - index[0])
    found = timeline_of(index)
    if found is None or found[0].size > 20 * len(index):
        return index
    timeline, positions = found
    if timeline.clock.within_day and timeline.clock.closes:
        return index
    if timeline.clock.within_day:
        step = pd.Timedelta(seconds=timeline.clock.step)
        even = pd.date_range(index[0], index[-1], freq=step, name=index.name, unit=index.unit)
        # Steps of several hours keep to the local clock, and so are uneven when it changes.
        return even if index.isin(even).all() else index
    absent = np.setdiff1d(np.arange(timeline.size), positions)
    return index.append(timeline.index[absent]).sort_values() if len(absent) else index
