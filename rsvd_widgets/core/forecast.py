"""Next year's forecast: the adjusted series carried on, and the projected effects put back.

The pre-treatment's ARIMA model supplies the dynamics and the error, so nothing is estimated again when the
seasonal changes. docs/growth.md has the formulas.
"""

from bisect import bisect_left
from dataclasses import dataclass
from functools import lru_cache, reduce
from statistics import NormalDist
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from .arrays import BoolArray, FloatArray, IntArray, interpolate_gaps
from .errors import InputError
from .flat import flat_reason
from .regarima import pretreat
from .regarima.arima import PLAIN_AIRLINE, Arima, fitted_model, inverse_filter
from .regarima.banded import ArmaCovariance, continue_series
from .regarima.seasonal_outliers import seasonal_effects
from .regarima.setup import CONSTANT
from .result import Adjustment, on_timeline, projected, stages_of, timeline_of
from .scales.seasons import anchored, in_empty_season
from .stages import Pretreatment, RegARIMAFit
from .threads import one_thread
from .timeline import Timeline
from .timeline.clock import Clock

_SIDES = np.array([[-1], [1]]) * NormalDist().inv_cdf(0.975)
_WEEKS_OF_DAYS, _READABLE = 8, 400
_MOST_DIFFERENCES = 2  # more would carry on the curvature of the last few values


@dataclass(frozen=True, eq=False)
class Forecast:
    """The coming periods. Under a log the values are medians; in a season that never has a value, NaN.

    Attributes
    ----------
    positions
        Where each date lies on the timeline, if that ran on.
    band
        The lower and the upper 95% bound of ``observed``, as two rows.
    """

    index: pd.Index
    positions: IntArray
    observed: FloatArray
    adjusted: FloatArray
    band: FloatArray


def forecast(fit: Adjustment) -> Forecast | None:
    """The next year; of days eight weeks, and of finer data a week or a day.

    None if the series ends in a long closure, or if its regressors end with it.
    """
    effects, trend = stages_of(fit)[0], on_timeline(fit, "trend")
    if (fit.multiplicative and not trend[-1]) or (coming := _coming(fit)) is None:
        return None
    seasonal, calendar = projected(fit, coming.calendar)
    bounded = fit.spec.transform == "pseudo-additive"
    with np.errstate(divide="ignore", invalid="ignore"):  # the zeros of closures are missing to the model
        if bounded:  # roots steady the variance between full seasons and empty ones
            model = _stand_in(np.sqrt(on_timeline(fit, "observed")), timeline_of(fit), len(calendar))
        else:
            model = coming.model or _stand_in(effects.with_gaps, timeline_of(fit), len(calendar))
        if bounded or effects.log != fit.multiplicative:  # amounts that hold at the last trend alone
            observed = (trend[-1] + seasonal + calendar).clip(0)
            adjusted = observed - seasonal - calendar
        else:
            scaled = np.log(on_timeline(fit, "adjusted")) if effects.log else on_timeline(fit, "adjusted")
            linearized = scaled - effects.trend_effects - effects.irregular_effects
            adjusted = model.continued(np.where(effects.missing, np.nan, linearized)) + coming.outliers
            adjusted = np.exp(adjusted) if effects.log else adjusted
            observed = adjusted * seasonal * calendar if effects.log else adjusted + seasonal + calendar
        centre = np.sqrt(observed) if bounded else np.log(observed) if effects.log else observed
    # Under the model, any other forecast errs by the model's own error and its distance from the model's.
    expected = model.expected if bounded else model.expected + coming.calendar + coming.outliers
    band = centre + _SIDES * np.sqrt(model.variance + (centre - expected) ** 2)
    band = band.clip(0) ** 2 if bounded else np.exp(band) if effects.log else band
    ahead = np.maximum(coming.positions - len(trend), 0)
    rows = np.where(coming.empty, np.nan, np.vstack((observed, adjusted, band)))[:, ahead]
    return Forecast(coming.index, coming.positions, rows[0], rows[1], rows[2:])


@dataclass(frozen=True, eq=False)
class _Model:
    """A seasonal ARIMA model's forecasts of the linearized series, and its part for an adjusted one."""

    expected: FloatArray
    variance: FloatArray
    ar: FloatArray
    ma: FloatArray
    differences: int
    constant: bool

    @classmethod
    def of(
        cls, model: Arima, variance: float, constant: bool, expected: FloatArray, missing: BoolArray
    ) -> Self:
        """The model; the error grows from the last observation on."""
        steps = len(expected) + int(missing[::-1].argmin())
        impulse = np.append(model.ma, np.zeros(steps))[:steps]
        weights = inverse_filter(np.convolve(model.ar, model.differencing), impulse)
        ar, seasonal_ar, ma, seasonal_ma = (np.append(1, -factor) for factor in model.factors)
        seasonal_differences = model.order[1][1]
        degree = max(len(seasonal_ar) + seasonal_differences, len(seasonal_ma)) - 1
        return cls(
            expected,
            variance * np.cumsum(weights**2)[-len(expected) :],
            np.convolve(ar, _without_seasons(seasonal_ar, degree - seasonal_differences, model.period)),
            np.convolve(ma, _without_seasons(seasonal_ma, degree, model.period)),
            model.order[0][1] + seasonal_differences,
            constant,
        )

    def continued(self, adjusted: FloatArray) -> FloatArray:
        """The expected values of an adjusted series after its end, which may be missing."""
        first, last = np.flatnonzero(~np.isnan(adjusted))[[0, -1]]
        values, steps = interpolate_gaps(adjusted[first : last + 1]), len(self.expected)
        changes, mean = np.diff(values, self.differences), 0.0
        covariance = ArmaCovariance(self.ar, self.ma, len(changes))
        if self.constant:
            weights = covariance.solve(np.ones(len(changes)))
            mean = weights @ changes / weights.sum()
        coming = mean + covariance.forecast(changes - mean, steps + len(adjusted) - 1 - last)
        differencing = reduce(np.convolve, self.differences * [np.array([1.0, -1.0])], np.ones(1))
        return continue_series(values, differencing, coming)[-steps:]


def _without_seasons(factor: FloatArray, degree: int, period: int) -> FloatArray:
    """A polynomial in B^p as one in B that acts alike on slow movement, times ``below ** degree``.

    B^p becomes above / below, for which (1 + B^p) / (1 - B^p) = (1 + B) / (p (1 - B)).
    """
    above, below = np.array([1.0 - period, 1 + period]), np.array([1.0 + period, 1 - period])
    whole = np.zeros(degree + 1)
    for power, coefficient in enumerate(factor):
        whole += coefficient * reduce(np.convolve, power * [above] + (degree - power) * [below], np.ones(1))
    return whole / whole[0]


@dataclass(frozen=True, eq=False)
class _Coming:
    """What the pre-treatment says of the coming positions, on its own scale."""

    index: pd.Index
    positions: IntArray
    empty: BoolArray
    calendar: FloatArray
    outliers: FloatArray
    model: _Model | None

    @classmethod
    def of(cls, effects: Pretreatment, timeline: Timeline, values: FloatArray, steps: int) -> Self:
        index, positions = timeline.ahead(steps)
        reach, fit, model = int(positions.max()) + 1 - timeline.size, effects.fit, None
        longer, calendar, outliers = timeline.extended(after=reach), effects.project(reach), np.zeros(reach)
        if fit and effects.extend:
            ahead, whole = np.maximum(positions - timeline.size, 0), fit.forecast(steps).to_numpy()
            expected = (effects.extend(0, reach) + seasonal_effects(effects, longer))[-reach:]
            outliers[ahead] = (np.log(whole) if effects.log else whole) - (expected + calendar)[ahead]
            if fit.order[0][1] + fit.order[1][1] <= _MOST_DIFFERENCES:
                model = _fitted(fit, timeline, expected, effects.missing)
        empty = in_empty_season(np.append(values, np.full(reach, np.nan)), longer)[-reach:]
        return cls(index, positions, empty, calendar, outliers, model)


_COMING: WeakKeyDictionary[RegARIMAFit, _Coming | None] = WeakKeyDictionary()


def _coming(fit: Adjustment) -> _Coming | None:
    """As far as the user's regressors reach. Fits that share a pre-treatment share the result."""
    effects, timeline = stages_of(fit)[0], timeline_of(fit)
    if effects.fit and effects.fit in _COMING:
        return _COMING[effects.fit]

    def reaching(steps: int) -> _Coming | None:
        try:
            return _Coming.of(effects, timeline, fit._sample.values, steps)
        except InputError:
            return None

    if (coming := reaching(_horizon(timeline))) is None:
        covered = bisect_left(range(1, _horizon(timeline)), True, key=lambda steps: reaching(steps) is None)
        coming = reaching(covered) if covered else None
    if effects.fit:
        _COMING[effects.fit] = coming
    return coming


def _horizon(timeline: Timeline) -> int:
    clock, cycles = timeline.clock, timeline.clock.cycles
    if clock.within_day:
        lengths = [round(cycles[name]) for name in ("weekly", "daily") if name in cycles]
        open_periods = [int(clock.is_open(np.arange(length)).sum()) for length in lengths]
        return next((count for count in open_periods if 0 < count <= _READABLE), _READABLE)
    if "weekly" in cycles:
        return round(_WEEKS_OF_DAYS * cycles["weekly"])
    return min(round(cycles.get("annual", timeline.periods[-1])), _READABLE)


def _fitted(fit: RegARIMAFit, timeline: Timeline, expected: FloatArray, missing: BoolArray) -> _Model:
    model = fitted_model(fit, timeline.period)
    return _Model.of(model, fit.variance, CONSTANT in fit.params, expected, missing)


def _stand_in(values: FloatArray, timeline: Timeline, reach: int) -> _Model:
    """The airline model, for a series that has no usable model on this scale."""
    return _plain_model(values.tobytes(), timeline.clock, timeline.first, timeline.periods, reach)


@lru_cache(maxsize=8)
def _plain_model(data: bytes, clock: Clock, first: int, periods: tuple[float, ...], reach: int) -> _Model:
    values = np.frombuffer(data)
    timeline, missing = Timeline(clock, first, len(values), periods), np.isnan(values)
    if flat_reason(values, timeline):
        walk, known = Arima.start(((0, 1, 0), (0, 0, 0)), 1), values[~missing]
        return _Model.of(walk, float(np.mean(np.diff(known) ** 2)), False, np.full(reach, known[-1]), missing)
    with one_thread:
        treated = pretreat(anchored(values, timeline)[0], timeline, "none", PLAIN_AIRLINE)
    assert treated.fit is not None
    assert treated.extend is not None
    return _fitted(treated.fit, timeline, treated.extend(0, reach)[-reach:], missing)
