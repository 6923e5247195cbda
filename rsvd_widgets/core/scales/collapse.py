"""Where a series falls to a fraction of its usual level."""

import numpy as np

from ..arrays import BoolArray, FloatArray, runs_of
from ..timeline import Timeline

_DEPTH = 1 / 3
_WILD, _EDGE = 7.0, 3.0  # robust standard deviations
_SHORTEST = 1 / 20  # of a year: what is shorter may be a holiday
_QUANTILE, _NORMAL_QUANTILE = 0.15, 0.189  # of |N(0, 1)|; so low that a collapse in three years spares it


def collapsed(values: FloatArray, timeline: Timeline, exceptional: BoolArray | None = None) -> BoolArray:
    """The stretches far below the same season of the years before and after, in part below a third of it.

    Values known to be ``exceptional`` are no measure of what is usual in other years.
    """
    period, found = timeline.periods[-1], np.zeros(len(values), bool)
    if timeline.dated and not timeline.is_annual(period):
        return found
    lag = round(round(period / timeline.periods[0]) * timeline.periods[0])
    logs = np.log(np.where(values > 0, values, np.nan))
    ordinary = logs if exceptional is None else np.where(exceptional, np.nan, logs)
    shifted = np.lib.stride_tricks.sliding_window_view(
        np.pad(ordinary, 2 * lag, constant_values=np.nan), len(logs)
    )
    before2, before, _, after, after2 = shifted[::lag]
    # Two years on each side, since a collapse may outlast one; after a lasting shift they are as low.
    usual = np.minimum(np.fmax(before, before2), np.fmax(after, after2))
    # Near an end nothing checks a spike, so there both years must be high, and so must the line through them.
    lines = (_carried_on(before2, before), _carried_on(after2, after))
    fall = np.where(np.isnan(usual), np.fmin.reduce((before2, before, after, after2, *lines)), usual) - logs
    changes = np.abs(np.diff(logs - before))
    if np.isnan(changes).all() or not (fall > -np.log(_DEPTH)).any():
        return found
    spread = np.nanquantile(changes, _QUANTILE) / _NORMAL_QUANTILE / np.sqrt(2)
    deep = fall > max(-np.log(_DEPTH), _WILD * spread)
    growth = 2 * abs(float(np.nanmedian(logs - before)))
    for run in runs_of(fall > _EDGE * spread + growth) if deep.any() else ():
        found[run] = deep[run].any() and run.stop - run.start >= _SHORTEST * period
    return found


def _carried_on(far: FloatArray, near: FloatArray) -> FloatArray:
    """log(2 e^near - e^far): a series that has been heading for zero has not collapsed when it gets there."""
    return near + np.log(np.maximum(2 - np.exp(far - near), 1e-300))
