"""Which calendar effects a series has.

X-13 admits an effect that lowers AICc, which a third of series without any do. A false effect goes straight
into the adjusted series, so here an effect must pass an F test at a far stricter level.

A few leap years could seldom pass such a test. But in logs that effect has a known size, a day's worth of the
series, so its presence and its absence are weighed as two simple hypotheses. So is a retail calendar's 53rd
week.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.special import fdtrc

from ..arrays import FloatArray
from ..spec import RegARIMA
from ..timeline import Timeline
from ..timeline.clock import Clock
from .arima import difference
from .calendar import (
    has_trading_days,
    leap_year_column,
    leap_year_log_factors,
)
from .calendar_options import Option, easter_options, own_weekend, trading_day_options
from .design import Design, build_design, has_leap_year, weighs_leap_year
from .likelihood import Estimate
from .outliers import critical_value
from .setup import Scaled

_LEVEL = 0.0007  # for each candidate
_SECOND_LEVEL = 0.005  # in a series that has already shown that it is a sum over days
_REFINING_LEVEL = 0.05  # once there is a trading-day effect, for a further part of it
_LEAP_ODDS = 10.0  # against a leap-year effect on its own; for one beside a trading-day effect
_LEAST_FREEDOM = 8
_LEAST_VARIATION = 1e-4  # that the other regressors must leave of a column, whose entries are near 1
_NOTHING = RegARIMA(trading_day=False, easter=None, leap_year=False)


class CalendarTests:
    """Tests the calendar effects that the settings leave open, in any model of one series.

    Attributes
    ----------
    untested
        The settings without those effects.
    """

    def __init__(self, series: Scaled, settings: RegARIMA) -> None:
        self._series, self._forced_easter, timeline = series, settings.easter is True, series.timeline
        self._trading_days = {each: self._design(each) for each in trading_day_options(timeline, settings)}
        self._easters = {each: self._design(each) for each in easter_options(timeline, settings)}
        self._weighs_leap_year = weighs_leap_year(timeline, settings)
        self.untested = replace(
            own_weekend(timeline, settings).added_to(settings),
            trading_day=False if settings.trading_day == "auto" else settings.trading_day,
            easter=None if settings.easter == "auto" or self._forced_easter else settings.easter,
        )

    @property
    def open(self) -> bool:
        """Whether there is anything to test."""
        return bool(self._weighs_leap_year or self._trading_days or self._easters)

    @cached_property
    def names(self) -> set[str]:
        """The regressors that are in question."""
        names = {name for design in (self._trading_days | self._easters).values() for name in design.names}
        return names | ({leap_year_column(self._series.timeline)[0]} if self._weighs_leap_year else set())

    def choose(self, estimate: Estimate, offset: FloatArray, tested: list[int], found: int) -> RegARIMA:
        """The settings with the effects to keep, at the estimate's ARMA coefficients.

        The estimate has the earlier choices, in its ``offset`` and its ``tested`` columns. Its last ``found``
        columns are outliers that the search found.
        """
        regression = estimate.regression.without_columns(tested) if tested else estimate.regression
        if self._weighs_leap_year and offset.any():
            back = difference(offset[self._series.span], estimate.model.order, estimate.model.period)
            regression = replace(regression, series=regression.series + back)
        base = estimate if regression is estimate.regression else Estimate(regression, estimate.model)
        tests = _WhitenedTests(self._series, base, found, self._weighs_leap_year)
        trading_days, easters = (
            {option: tests.effect(design.matrix) for option, design in designs.items()}
            for designs in (self._trading_days, self._easters)
        )
        days, leap = tests.days(trading_days, [])
        easter = tests.easter(easters, trading_days.get(days), leap, self._forced_easter)
        if easter in easters:
            days, leap = tests.days(trading_days, [easters[easter]])
        chosen = easter.added_to(days.added_to(self.untested))
        return with_leap_year(chosen, self._series.timeline, bool(leap)) if self._weighs_leap_year else chosen

    def _design(self, option: Option) -> Design:
        timeline = self._series.timeline
        return _design_of(option, timeline.clock, timeline.first, timeline.size)


@lru_cache(maxsize=32)  # the series of a table share their dates
def _design_of(option: Option, clock: Clock, first: int, size: int) -> Design:
    return build_design(Timeline(clock, first, size, ()), option.added_to(_NOTHING), log=False)


def with_leap_year(settings: RegARIMA, timeline: Timeline, wanted: bool) -> RegARIMA:
    """Settings whose ``leap_year`` is None, with or without it; still None if it goes with the weekdays."""
    follows = has_trading_days(timeline) and has_leap_year(settings) == wanted
    return settings if follows else replace(settings, leap_year=wanted)


def leap_year_stands_alone(series: Scaled, estimate: Estimate) -> bool:
    """Whether the series shows a leap-year effect beside an estimate without it or a trading-day effect."""
    return bool(_WhitenedTests(series, estimate, 0, True).leap_year([], presumed=False))


@dataclass(frozen=True, eq=False)
class _Effect:
    """Columns, and last an effect of known size.

    Attributes
    ----------
    whitened
        What the other regressors leave of them.
    shadows
        What each found outlier takes of them.
    """

    whitened: FloatArray
    shadows: FloatArray


class _LeastSquares(NamedTuple):
    squares: float  # infinite if the columns are collinear
    columns: int
    outliers: FloatArray  # the sizes of the found ones


class _WhitenedTests:
    """Tests among whitened effects."""

    def __init__(self, series: Scaled, base: Estimate, found: int, leap: bool) -> None:
        self._series, self._base, self._weighs_leap_year = series, base, leap
        self._found = base.inverse_factor[:, len(base.effects) - found :]
        self._freedom = base.regression.size - base.parameters + 1
        self._floor = base.regression.size * base.regression.resolution**2
        self._fits: dict[frozenset[_Effect], _LeastSquares] = {}

    def effect(self, columns: FloatArray, known: FloatArray | None = None) -> _Effect:
        base, both = (
            self._base,
            np.column_stack((columns, np.zeros(len(columns)) if known is None else known)),
        )
        both = base.covariance.whiten(
            difference(both[self._series.span], base.model.order, base.model.period)
        )
        shadows = self._found.T @ base.inverse_factor @ (base.whitened.T @ both)
        return _Effect(base.unexplained(both), shadows)

    def days(self, options: dict[Option, _Effect], given: list[_Effect]) -> tuple[Option, list[_Effect]]:
        """The trading-day effect, and the leap-year effect if there is one."""
        # Retail calendars are kept for sales, which a 53rd week adds to.
        alone = self.leap_year(given, presumed=not has_trading_days(self._series.timeline))
        if not options:
            return Option(), alone
        (few, one), (many, six) = options.items()
        # A sum over days has both effects. Testing them together keeps weekdays out of stocks and prices.
        leap = self._leap_year
        p_value = min(self._p_value([*given, *alone], [*given, *leap, effect]) for effect in (one, six))
        if p_value >= (_SECOND_LEVEL if alone else _LEVEL):
            return Option(), alone
        chosen = many if self._p_value([*given, *leap, one], [*given, *leap, six]) < _REFINING_LEVEL else few
        return chosen, self.leap_year([*given, options[chosen]], presumed=True)

    def leap_year(self, given: list[_Effect], presumed: bool) -> list[_Effect]:
        """The leap-year effect, or nothing. Where it is ``presumed``, its absence needs the evidence."""
        leap = self._leap_year
        if leap and self._series.log:
            evidence = (self._deviance(given) - self._deviance([*given, *leap])) / 2
            return leap if evidence > math.log(1 / _LEAP_ODDS if presumed else _LEAP_ODDS) else []
        level = _REFINING_LEVEL if presumed else _LEVEL
        return leap if leap and self._p_value(given, [*given, *leap]) < level else []

    def easter(
        self, options: dict[Option, _Effect], days: _Effect | None, leap: list[_Effect], forced: bool
    ) -> Option:
        if not options:
            return Option()
        given = [days, *leap] if days else leap
        best = min(
            options,
            key=lambda option: (
                self._freedom * math.log(self._fit([*given, options[option]]).squares)
                - 2 * math.log(option.odds)
            ),
        )
        level = best.odds * (_SECOND_LEVEL if days else _LEVEL)
        return best if forced or self._p_value(given, [*given, options[best]]) < level else Option()

    @cached_property
    def _leap_year(self) -> list[_Effect]:
        """The effect at a day's worth; but in levels, where the origin means nothing, as a regressor."""
        timeline = self._series.timeline
        if not self._weighs_leap_year:
            return []
        if self._series.log:
            return [self.effect(np.zeros((timeline.size, 0)), leap_year_log_factors(timeline))]
        estimated = [self.effect(leap_year_column(timeline)[1][:, None])]
        return estimated if self._fit(estimated).squares < math.inf else []

    def _deviance(self, effects: list[_Effect]) -> float:
        """Twice the negative log likelihood, and a price for each found outlier that is still needed.

        Without that price, leap Februaries that were taken for outliers would be no evidence at all.
        """
        fit, size = self._fit(effects), self._base.regression.size
        t_squares = fit.outliers**2 / np.square(self._found).sum(axis=0) * size / fit.squares
        prices = np.minimum(t_squares, critical_value(size) ** 2)
        return (self._freedom - fit.columns) * math.log(fit.squares) + float(prices.sum())

    def _p_value(self, fewer: list[_Effect], more: list[_Effect]) -> float:
        (before, used_before, _), (after, used, _) = self._fit(fewer), self._fit(more)
        freedom = self._freedom - used
        if freedom < _LEAST_FREEDOM or not after < before:
            return 1.0
        return float(
            fdtrc(used - used_before, freedom, (before / after - 1) * freedom / (used - used_before))
        )

    def _fit(self, effects: list[_Effect]) -> _LeastSquares:
        key = frozenset(effects)
        if key not in self._fits:
            self._fits[key] = self._least_squares(effects)
        return self._fits[key]

    def _least_squares(self, effects: list[_Effect]) -> _LeastSquares:
        base = self._base
        left = base.residuals - sum(effect.whitened[:, -1] for effect in effects)
        sizes = base.effects[len(base.effects) - self._found.shape[1] :]
        sizes = sizes - sum(effect.shadows[:, -1] for effect in effects)
        count = sum(effect.whitened.shape[1] - 1 for effect in effects)
        if count:
            columns = np.hstack([effect.whitened[:, :-1] for effect in effects])
            factor, weights, failed = dposv(columns.T @ columns, left @ columns)
            if failed or factor.diagonal().min() < _LEAST_VARIATION:
                return _LeastSquares(math.inf, count, sizes)
            left = left - columns @ weights
            sizes = sizes - np.hstack([effect.shadows[:, :-1] for effect in effects]) @ weights
        return _LeastSquares(max(float(left @ left), self._floor), count, sizes)
