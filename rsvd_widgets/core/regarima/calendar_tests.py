"""Which calendar effects a series has.

X-13 admits an effect that lowers AICc, which a third of series without any do. A false effect goes straight
into the adjusted series, so here an effect must pass an F test at a far stricter level.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.special import fdtrc

from ..arrays import FloatArray
from ..spec import RegARIMA
from .arima import difference
from .calendar import (
    easter_column,
    has_months,
    leap_year_column,
    leap_year_log_factors,
    trading_day_columns,
    weekday_column,
)
from .likelihood import Estimate
from .setup import Scaled

EASTER_DAYS = (1, 8, 15)
_LEVEL = 0.0007  # for each of the five candidates
_SECOND_LEVEL = 0.005  # for Easter, in a series that has shown a trading-day effect
_SIX_DAYS_LEVEL = 0.05  # once there is an effect, for six coefficients against one
_LEAST_FREEDOM = 8
_LEAST_VARIATION = 1e-4  # that the other regressors must leave of a column, whose entries are near 1


@dataclass(frozen=True, eq=False)
class _Effect:
    """Columns, and a known effect that comes with them."""

    columns: FloatArray
    offset: FloatArray


class CalendarTests:
    """Tests the calendar effects that the settings leave open, in any model of one series."""

    def __init__(self, series: Scaled, settings: RegARIMA) -> None:
        self._span, self._forced_easter = series.span, settings.easter is True
        timeline, none = series.timeline, np.zeros(series.timeline.size)
        self._trading_days: dict[Any, _Effect] = {}
        self._easters: dict[Any, _Effect] = {}
        if settings.trading_day == "auto" and has_months(timeline) and timeline.clock.unit != "retail":
            leap = settings.leap_year is None
            offset = leap_year_log_factors(timeline) if leap and series.log else none
            extra = [leap_year_column(timeline)] if leap and not series.log else []
            for choice, build in ((True, trading_day_columns), ("weekday", weekday_column)):
                self._trading_days[choice] = _Effect(np.column_stack([build(timeline), *extra]), offset)
        if self._forced_easter or (settings.easter == "auto" and has_months(timeline)):
            for days in EASTER_DAYS:
                self._easters[days] = _Effect(easter_column(timeline, (-days, -1))[:, None], none)

    @property
    def open(self) -> bool:
        """Whether there is anything to test."""
        return bool(self._trading_days or self._easters)

    def choose(self, estimate: Estimate, current: dict[str, Any], tested: list[int]) -> dict[str, Any]:
        """The ``trading_day`` and ``easter`` to keep, at the estimate's ARMA coefficients.

        The estimate has the ``current`` choices, in its ``tested`` columns.
        """
        regression = estimate.regression
        series = regression.series
        if now := self._trading_days.get(current.get("trading_day")):
            series = series + self._differenced(estimate, now.offset)
        base = estimate
        if tested:
            base = Estimate(replace(regression.without_columns(tested), series=series), estimate.model)
        trading_days = {key: self._whitened(base, effect) for key, effect in self._trading_days.items()}
        easters = {key: self._whitened(base, effect) for key, effect in self._easters.items()}
        judge = _Judge(base)
        trading_day = judge.trading_day(trading_days, [])
        easter = judge.easter(
            easters, [trading_days[trading_day]] if trading_day else [], self._forced_easter
        )
        if easter:
            trading_day = judge.trading_day(trading_days, [easters[easter]])
        chosen: dict[str, Any] = {"trading_day": trading_day} if trading_days else {}
        return chosen | ({"easter": easter} if easters else {})

    def _differenced(self, estimate: Estimate, values: FloatArray) -> FloatArray:
        return difference(values[self._span], estimate.model.order, estimate.model.period)

    def _whitened(self, base: Estimate, effect: _Effect) -> _Effect:
        both = self._differenced(base, np.column_stack((effect.columns, effect.offset)))
        whitened = base.unexplained(base.covariance.whiten(both))
        return _Effect(whitened[:, :-1], whitened[:, -1])


class _Judge:
    """F tests among whitened effects."""

    def __init__(self, base: Estimate) -> None:
        self._residuals = base.residuals
        self._freedom = base.regression.size - base.parameters + 1
        self._floor = base.regression.size * base.regression.resolution**2

    def trading_day(self, options: dict[Any, _Effect], given: list[_Effect]) -> bool | str:
        if (
            not options
            or min(self._p_value(given, [*given, effect]) for effect in options.values()) >= _LEVEL
        ):
            return False
        six = self._p_value([*given, options["weekday"]], [*given, options[True]]) < _SIX_DAYS_LEVEL
        return True if six else "weekday"

    def easter(self, options: dict[Any, _Effect], given: list[_Effect], forced: bool) -> int | None:
        if not options:
            return None
        days = min(options, key=lambda days: self._fit([*given, options[days]])[0])
        level = _SECOND_LEVEL if given else _LEVEL
        return days if forced or self._p_value(given, [*given, options[days]]) < level else None

    def _p_value(self, fewer: list[_Effect], more: list[_Effect]) -> float:
        (before, used_before), (after, used) = self._fit(fewer), self._fit(more)
        freedom = self._freedom - used
        if freedom < _LEAST_FREEDOM or not after < before:
            return 1.0
        return float(
            fdtrc(used - used_before, freedom, (before / after - 1) * freedom / (used - used_before))
        )

    def _fit(self, effects: list[_Effect]) -> tuple[float, int]:
        """The residual sum of squares with these effects, infinite if they are collinear, and their count."""
        left = self._residuals - sum(effect.offset for effect in effects)
        count = sum(effect.columns.shape[1] for effect in effects)
        if effects:
            columns = np.hstack([effect.columns for effect in effects])
            factor, weights, failed = dposv(columns.T @ columns, left @ columns)
            if failed or factor.diagonal().min() < _LEAST_VARIATION:
                return math.inf, count
            left = left - columns @ weights
        return max(float(left @ left), self._floor), count
