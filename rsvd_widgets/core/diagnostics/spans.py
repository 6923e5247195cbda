"""Sliding spans (Findley, Monsell, Shulman and Pugh 1990): how much the adjustment depends on its span."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import InputError, is_number, require_whole
from ..methods.seats import SEATS
from ..methods.x11 import X11
from ..result import Adjustment, on_timeline, timeline_of
from ..timeline.series import LEAST_CYCLES
from .detrended import settings_of
from .outcome import Outcome
from .refit import Progress, Span, fit_of, observed_span, over_spans, refit

_CYCLES = {"3x1": 6, "3x3": 7, "3x5": 8, "3x9": 11, "3x15": 17, "stable": 16}
_CLOSEST_FILTER = ((0.5, "3x3"), (0.74, "3x5"), (0.87, "3x9"), (math.inf, "3x15"))  # by the seasonal MA
_LONGEST_FROM_JANUARY = 11  # X-13 stretches spans up to this long back to a January
# The percentages of unstable values from which an adjustment is doubtful, and unacceptable.
_LIMITS = {"seasonal": (15, 25), "change": (35, 40)}


@dataclass(frozen=True, eq=False, repr=False)
class SlidingSpans(Outcome):
    """The result of ``sliding_spans``. ``statistic`` is the percentage of unstable seasonal values.

    Attributes
    ----------
    factors, adjusted : DataFrame
        The seasonal and the adjusted series of each span, one column each.
    differences : DataFrame
        The largest difference between spans, in percent: of the ``seasonal``, of the adjusted series'
        ``change`` from one period to the next, and of its ``annual change`` (over the longest cycle).
    unstable : Series
        For each of those, the percentage of dates at which it exceeds the threshold.
    """

    factors: pd.DataFrame
    adjusted: pd.DataFrame
    differences: pd.DataFrame
    unstable: pd.Series

    def _shown(self) -> pd.DataFrame:
        return pd.DataFrame({"unstable, %": self.unstable, "largest difference, %": self.differences.max()})


def sliding_spans(
    data: Any,
    *,
    period: float | tuple[float, ...] | None = None,
    spans: int = 4,
    length: int | None = None,
    threshold: float = 3.0,
    progress: Progress | None = None,
) -> SlidingSpans:
    """Adjust overlapping spans, a year apart, and count the dates on which they disagree.

    Parameters
    ----------
    data : Adjustment, Series or array
        A fit, whose choices are kept in every span, or a series, which is first adjusted by default.
    period : float or tuple of float, optional
        For a series, the length of the seasonal cycle, or several. Spans slide by the longest.
    spans : int, default 4
        How many spans, if the series is long enough.
    length : int, optional
        The number of values in a span. By default it follows the seasonal filter, as in X-13, and is
        about eight years for a method that has none.
    threshold : float, default 3.0
        The difference, in percent, beyond which a value is unstable.
    progress : callable, optional
        Called with ``(done, total)`` before and after each fit. An exception from it cancels the run.

    Returns
    -------
    SlidingSpans
        ``detected`` is true if over 25% of the seasonal values, or over 40% of the changes, are unstable.

    Notes
    -----
    For each date in two spans or more, the difference is the range of its seasonal values over the spans, in
    percent.

    References
    ----------
    Monsell (2009). Seasonality in Data and How to Adjust. Slides, US Census Bureau.
    """
    spans = require_whole("spans", spans, 2)
    length = length if length is None else require_whole("length", length, 1)
    if not is_number(threshold) or threshold <= 0:
        raise InputError(f"threshold={threshold!r} cannot be used. Give a positive percentage, such as 3.")
    fit = fit_of(data, period, progress)
    laid, notes = _lay_out(fit, spans, length)
    fits, skipped = over_spans(fit, laid, partial(refit, fit), progress)
    if len(fits) < 2:
        raise InputError(f"Sliding spans need two spans. {skipped[0]}")
    timeline, rows = timeline_of(fit), slice(min(fits)[0], max(fits)[1])
    factors, adjusted = (_side_by_side(fits, name, timeline.size)[rows] for name in ("seasonal", "adjusted"))
    measures, remarks = _differences(factors, adjusted, fit)
    index = timeline.index[rows]
    differences = pd.DataFrame(measures, index)
    unstable = (100 * (differences > threshold).sum() / differences.count()).rename("unstable")
    names = [f"{timeline.describe(start)} to {timeline.describe(stop - 1)}" for start, stop in fits]
    found, conclusion = _conclusion(unstable, threshold, len(fits))
    head = (
        "Sliding spans",
        float(unstable["seasonal"]),
        math.nan,
        found,
        conclusion,
        notes + skipped + remarks,
    )
    tables = pd.DataFrame(factors, index, names), pd.DataFrame(adjusted, index, names)
    return SlidingSpans(*head, *tables, differences, unstable)


def _lay_out(fit: Adjustment, wanted: int, length: int | None) -> tuple[list[Span], list[str]]:
    timeline, (first, stop) = timeline_of(fit), observed_span(fit)
    cycle, size, notes = timeline.periods[-1], stop - first, []
    least, most = math.ceil(LEAST_CYCLES * cycle), size - round(cycle)
    if most < least:
        raise InputError(
            f"Sliding spans need {least + round(cycle)} values, for two spans of {LEAST_CYCLES} cycles, and "
            f"the series has {size}. Give a longer series."
        )
    if length is not None and not least <= length <= most:
        raise InputError(
            f"length={length} cannot be used. For this series give from {least} to {most} values."
        )
    usual = _usual_cycles(fit)
    chosen = length or min(round(usual * cycle), most)
    if length is None and chosen < round(usual * cycle):
        notes.append(f"The series is too short for spans of {usual} cycles, so they have {chosen} values.")
    count = max(n for n in range(2, min(wanted, size) + 1) if chosen + round((n - 1) * cycle) <= size)
    if count < wanted:
        notes.append(f"The series is long enough for {count} spans, not {wanted}.")
    start = stop - round((count - 1) * cycle) - chosen
    if length is None and timeline.simple and usual <= _LONGEST_FROM_JANUARY:
        extra = (timeline.first + start) % timeline.period
        chosen += extra if start - extra >= first else 0
    stops = [stop - round(back * cycle) for back in reversed(range(count))]
    return [(end - chosen, end) for end in stops], notes


def _usual_cycles(fit: Adjustment) -> int:
    method, name = settings_of(fit), "3x5"
    if isinstance(method, X11):
        last = method._filters_by_stage[-1]
        name = max(last, key=lambda each: _CYCLES.get(each, 0)) if isinstance(last, tuple) else last
    elif isinstance(method, SEATS) and fit.regarima is not None:
        moving_average = fit.regarima.params.filter(like="MA-Seasonal").sum()
        name = next(closest for limit, closest in _CLOSEST_FILTER if moving_average <= limit)
    return _CYCLES.get(name, _CYCLES["3x5"])


def _side_by_side(fits: dict[Span, Adjustment], component: str, size: int) -> FloatArray:
    table = np.full((size, len(fits)), np.nan)
    for column, ((start, stop), fit) in enumerate(fits.items()):
        table[start:stop, column] = on_timeline(fit, component)
    return table


def _differences(
    factors: FloatArray, adjusted: FloatArray, fit: Adjustment
) -> tuple[dict[str, FloatArray], list[str]]:
    lags = {"change": 1, "annual change": round(timeline_of(fit).periods[-1])}
    earlier = {name: pd.DataFrame(adjusted).shift(lag).to_numpy() for name, lag in lags.items()}
    if (adjusted <= 0).any():
        level = float(np.nanmean(np.abs(adjusted))) or 1.0
        measures = {"seasonal": _spread(factors)} | {name: _spread(adjusted - earlier[name]) for name in lags}
        note = "There are zero or negative values, so differences are in percent of the mean absolute value."
        return {name: 100 * spread / level for name, spread in measures.items()}, [note]
    compared = factors if fit.multiplicative else adjusted
    measures = {"seasonal": 100 * _spread(compared) / np.fmin.reduce(compared, axis=1)}
    measures |= {name: 100 * _spread(adjusted / earlier[name]) for name in lags}
    note = "The seasonal is additive, so its differences are in percent of the adjusted series."
    return measures, [] if fit.multiplicative else [note]


def _spread(table: FloatArray) -> FloatArray:
    """The range of each row that has two values or more."""
    spread = np.fmax.reduce(table, axis=1) - np.fmin.reduce(table, axis=1)
    return np.where((~np.isnan(table)).sum(axis=1) > 1, spread, np.nan)


def _conclusion(unstable: pd.Series, threshold: float, count: int) -> tuple[bool, str]:
    doubtful, found = (any(unstable[name] > limits[i] for name, limits in _LIMITS.items()) for i in (0, 1))
    return found, (
        f"The adjustment is {'unstable' if found else 'barely stable' if doubtful else 'stable'}: across "
        f"{count} spans, {unstable['seasonal']:.0f}% of the seasonal values and {unstable['change']:.0f}% of "
        f"the changes differ by more than {threshold:g}%."
    )
