"""Constant and stepped series, which have no seasonality and would break every model."""

from functools import partial

import numpy as np
from scipy.ndimage import median_filter

from .arrays import FloatArray
from .stages import Decomposition, Method
from .timeline import Timeline

_LEAST_SHARE_UNCHANGED = 0.7


def flat_reason(values: FloatArray, timeline: Timeline) -> str | None:
    """Why the series plainly has no seasonality, or None if it may have some."""
    known = np.flatnonzero(~np.isnan(values))
    unchanged = np.abs(np.diff(values[known])) <= 1e-13 * np.abs(values[known]).max()
    if unchanged.all():
        return "The series is constant"
    if unchanged.mean() < min(_LEAST_SHARE_UNCHANGED, 0.95 - 1 / timeline.period):
        return None
    # A running median follows steps that last most of a cycle. Blips at one season, cycle after cycle,
    # are seasonal however flat the rest is.
    levels = _carried_forward(values)
    for period in map(round, timeline.periods):
        blips = levels != median_filter(levels, size=period | 1, mode="nearest")
        recurring = blips[period:] & blips[:-period]
        if np.bincount(np.flatnonzero(recurring) % period, minlength=1).max() >= 2:
            return None
    return "The series is constant apart from a few steps or single values"


def flat_decomposition(values: FloatArray, timeline: Timeline, method: Method, log: bool) -> Decomposition:
    """A decomposition that leaves the series as it is."""
    neutral = np.ones if log else np.zeros
    return Decomposition(
        seasonals=neutral((timeline.size, len(timeline.periods))),
        trend=_carried_forward(values),
        multiplicative=log,
        method=method,
        details=partial(method._details_without_seasonality, timeline),
        project=neutral,
        stderr=partial(np.zeros, timeline.size),
    )


def _carried_forward(values: FloatArray) -> FloatArray:
    known = np.flatnonzero(~np.isnan(values))
    return values[known[np.maximum(np.searchsorted(known, np.arange(len(values)), "right") - 1, 0)]]
