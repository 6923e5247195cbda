"""Series that are left as they are: constant and stepped ones, which would break every model, among them."""

from functools import partial

import numpy as np
from scipy.ndimage import convolve1d, median_filter
from scipy.special import bdtrc

from .arrays import FloatArray, changes, median
from .scales.zeros import periods_left_open, zero_stretches
from .spec import Method
from .stages import Decomposition
from .timeline import Timeline

_LEAST_SHARE_UNCHANGED = 0.7
_CHANCE = 0.1


def flat_reason(values: FloatArray, timeline: Timeline) -> str | None:
    """Why the series plainly has no seasonality, or None if it may have some."""
    if np.nanmax(values) > 0 and np.nanmin(values) == 0:
        if periods_left_open(values, timeline.periods) != timeline.periods:
            return "The series is constant at zero for all but a few cycles"
        values = np.where(zero_stretches(values, timeline.periods[-1]), np.nan, values)
    known = values[~np.isnan(values)]
    # Not the largest value: beside a fill value such as 1e20, every change would pass for rounding.
    unchanged = np.abs(np.diff(known)) <= 1e-13 * np.maximum(np.abs(known[1:]), median(np.abs(known)))
    if unchanged.all():
        return "The series is constant"
    if unchanged.mean() < min(_LEAST_SHARE_UNCHANGED, 0.95 - 1 / timeline.period):
        return None
    levels = _carried_forward(values)
    if any(_blips_are_seasonal(levels, timeline, period) for period in timeline.periods):
        return None
    return "The series is constant apart from a few steps or single values"


def _blips_are_seasonal(levels: FloatArray, timeline: Timeline, period: float) -> bool:
    """Whether short departures from the level keep to some seasons more than chance would have them."""
    seasons = round(period)
    # A running median follows steps that last most of a cycle. At the ends it must not favour the last value.
    departs = levels != median_filter(levels, size=seasons | 1, mode="mirror")
    opens = departs & (np.diff(levels, prepend=np.nan) != 0)
    place = np.rint(timeline.cycle_time(period)[opens] * seasons).astype(np.int64) % seasons
    counts = np.bincount(place, minlength=seasons)
    for width in {1, min(3, seasons // 2), max(seasons // 4, 1)}:
        most = int(convolve1d(counts, np.ones(width), mode="wrap").max())
        if most >= 3 and bdtrc(most - 1, len(place), width / seasons) * seasons / width < _CHANCE:
            return True
    return False


def neutral_decomposition(trend: FloatArray, timeline: Timeline, method: Method, log: bool) -> Decomposition:
    """A decomposition without a seasonal. Gaps in the trend take the value before them."""
    neutral = np.ones if log else np.zeros
    return Decomposition(
        seasonals=neutral((timeline.size, len(timeline.periods))),
        trend=_carried_forward(trend),
        multiplicative=log,
        method=method,
        details=partial(method._details_without_seasonality, timeline),
        project=neutral,
        stderr=partial(changes, np.zeros(timeline.size)),
    )


def _carried_forward(values: FloatArray) -> FloatArray:
    known = np.flatnonzero(~np.isnan(values))
    return values[known[np.maximum(np.searchsorted(known, np.arange(len(values)), "right") - 1, 0)]]
