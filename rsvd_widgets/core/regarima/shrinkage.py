"""Trading-day and Easter effects as posterior means, in place of a test that takes all or nothing.

Each effect is absent, or normal about zero with one of a few spreads. An airline model gives the evidence for
each combination, and the coefficients are their average. docs/pretreatment.md states the priors.
"""

from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Self

import numpy as np

from ..arrays import BoolArray, FloatArray, loadings
from ..spec import RegARIMA
from ..stages import Pretreatment
from .arima import AIRLINE, Arima, difference
from .calendar import (
    LEAP_YEAR,
    TRADING_DAYS,
    easter_column,
    has_trading_days,
    leap_days,
    leap_year_log_factors,
    trading_day_columns,
)
from .design import build_design, has_leap_year
from .fitting import fit_resolved
from .likelihood import ROUGH, Estimate, maximise
from .setup import Scaled, set_up

# Spreads as shares of the level, with their probabilities. The small ones are typical of retail sales.
_DAY_SPREADS = {0.0: 0.5, 0.001: 0.15, 0.003: 0.15, 0.008: 0.15, 0.03: 0.04, 0.2: 0.01}
_EASTER_SPREADS = {0.01: 0.45, 0.03: 0.45, 0.15: 0.08, 1.0: 0.02}
_EASTER_DAYS = (1, 8, 15)
_EASTER_CHANCE, _LEAP_CHANCE = (0.1, 0.6), (0.03, 0.8)  # without a trading-day effect, and with one
_QUARTERLY_ODDS = 0.25  # quarters have nearly the same weekdays, so their data can hardly refute an effect
_WEEKEND_SHARE, _WAVE_SHARE = 0.3, 0.4  # of a weekly pattern's variance; the rest is each day's own
_NEEDED = 0.8  # the probability of some effect, below which a series is better left alone
# In a series with a calendar effect, the probabilities below which a further one is left out. Its mean is by
# then so small that little moves when it goes. The leap year is taken in full if its absence is as unlikely.
_FAINT_EASTER, _FAINT_LEAP = 0.2, 0.1
_USUAL_NOISE = 0.02  # of the level: the median airline innovation of retail sales
_LEAST_VALUES = 20
_NAMES = (*TRADING_DAYS, *(f"Easter[{days}]" for days in _EASTER_DAYS), LEAP_YEAR)
_DAYS, _COLUMNS = len(TRADING_DAYS), len(_NAMES)


def fit_shrunk(series: Scaled, asked: RegARIMA, settings: RegARIMA) -> Pretreatment:
    """Estimate resolved settings with shrunk effects. Those that ``asked`` left open need only be likely."""
    posterior = _Posterior.of(series, settings) if _can_shrink(series, asked, settings) else None
    if posterior and asked.trading_day == asked.easter == "auto":
        settings = posterior.with_likely_effects(settings, asked.leap_year is None)
    if not posterior or not (
        settings.trading_day is True or settings.easter or settings.leap_year == "estimate"
    ):
        return fit_resolved(series, replace(settings, shrink=False))
    means, covariance = posterior.moments(settings)
    treated = fit_resolved(series, replace(settings, parameters=means))
    assert treated.fit is not None
    regressors, stderr = treated.fit.regressors, treated.fit.stderr.copy()
    columns = regressors.to_numpy()[:, [regressors.columns.get_loc(name) for name in means]]
    stderr.iloc[[stderr.index.get_loc(name) for name in means]] = np.sqrt(covariance.diagonal())
    return replace(
        treated,
        settings=settings,
        fit=replace(treated.fit, stderr=stderr),
        calendar_errors=np.hstack((treated.calendar_errors, loadings(columns, covariance))),
    )


def shrunk_names(settings: RegARIMA) -> list[str]:
    """The coefficients that resolved settings shrink."""
    easter = [f"Easter[{settings.easter}]"] if settings.easter else []
    leap = [LEAP_YEAR] if settings.leap_year == "estimate" else []
    return [*TRADING_DAYS * bool(settings.trading_day), *leap, *easter] if settings.shrink else []


def _can_shrink(series: Scaled, asked: RegARIMA, settings: RegARIMA) -> bool:
    """Whether the effects are the plain ones that the priors are for, in a series that may have them."""
    plain = not (settings.holidays or settings.parameters) and settings.easter in (None, *_EASTER_DAYS)
    possible = bool(settings.order[1][1] or settings.trading_day or settings.easter)
    return plain and possible and asked.trading_day != "weekday" and has_trading_days(series.timeline)


@dataclass(frozen=True, eq=False)
class _Posterior:
    """For each combination of priors: its log weight, its effects, and the moments of their coefficients."""

    logs: FloatArray
    days: BoolArray
    easter: FloatArray  # its days, or 0
    leap: BoolArray
    means: FloatArray
    covariances: FloatArray

    @classmethod
    def of(cls, series: Scaled, settings: RegARIMA) -> Self | None:
        timeline = series.timeline
        bare = replace(settings, trading_day=False, easter=None, leap_year=False)
        regression = set_up(series, build_design(timeline, bare, series.log), AIRLINE, False, {}).regression
        freedom = regression.size - regression.columns.shape[1] + regression.gaps
        if freedom < _LEAST_VALUES:
            return None
        easters = [easter_column(timeline, (-days, -1)) for days in _EASTER_DAYS]
        columns = np.column_stack((trading_day_columns(timeline), *easters, leap_year_log_factors(timeline)))
        columns = difference(columns[series.span], AIRLINE, timeline.period)
        # The noise is judged beside the trading days, or it would take them for its own.
        try:
            noise = maximise(
                regression.with_columns(columns[:, :_DAYS]), Arima.start(AIRLINE, timeline.period), ROUGH / 5
            )
        except np.linalg.LinAlgError:
            return None
        base = Estimate(regression, noise.model)
        variance = noise.variance * regression.size / (freedom - _DAYS)
        # In levels the origin means nothing, so the level is the one at which this noise would be usual.
        level = 1.0 if series.log else float(np.sqrt(variance)) / _USUAL_NOISE
        white = level * base.unexplained(base.covariance.whiten(columns))
        chances, days, easter, leap, roots = _priors(series.log)
        targets = base.residuals[:, None] - np.outer(white[:, -1], leap & series.log)
        gram, scores = white.T @ white / variance, targets.T @ white / variance
        precision = np.eye(roots.shape[2]) + roots.transpose(0, 2, 1) @ gram @ roots
        covariances = roots @ np.linalg.solve(precision, roots.transpose(0, 2, 1))
        means = (covariances @ scores[:, :, None])[:, :, 0]
        squares = (targets**2).sum(axis=0) / variance - (means * scores).sum(axis=1)
        deviances = freedom * np.log(squares.clip(1e-300)) + np.linalg.slogdet(precision)[1]
        chances = chances * np.where(days & (timeline.period < 12), _QUARTERLY_ODDS, 1)
        means[:, -1] += leap & series.log
        units = np.full(_COLUMNS, level)
        units[-1] *= np.polyfit(leap_days(timeline), leap_year_log_factors(timeline), 1)[0]  # for one day
        logs = np.log(chances) - deviances / 2
        return cls(logs, days, easter, leap, units * means, np.outer(units, units) * covariances)

    def with_likely_effects(self, settings: RegARIMA, weighs_leap_year: bool) -> RegARIMA:
        """The settings with each effect that is likely enough, or that has passed its test."""
        chances = self._chances(np.ones(len(self.logs), bool))
        if chances @ (self.days | (self.easter > 0)) < _NEEDED and not (
            settings.trading_day or settings.easter
        ):
            return settings
        by_days = {days: float(chances @ (self.easter == days)) for days in _EASTER_DAYS}
        days = bool(settings.trading_day or chances @ self.days > 0.5)
        likeliest = max(by_days, key=lambda days: by_days[days])
        easter = likeliest if sum(by_days.values()) > (_FAINT_EASTER if days else 0.5) else settings.easter
        leap: bool | str = has_leap_year(settings)
        if days or leap:
            chance = chances @ self.leap
            leap = "estimate" if _FAINT_LEAP < chance < 1 - _FAINT_LEAP else bool(chance > 0.5)
        written = settings.leap_year if not weighs_leap_year else None if leap == days else leap
        return replace(settings, trading_day=days, easter=easter, leap_year=written)

    def moments(self, settings: RegARIMA) -> tuple[dict[str, float], FloatArray]:
        """The mean and the covariance of the coefficients that the settings have, if there are no others."""
        easter = settings.easter or 0
        allowed = (self.days <= bool(settings.trading_day)) & np.isin(self.easter, (0, easter))
        chances = self._chances(
            allowed & ((self.leap == has_leap_year(settings)) | (settings.leap_year == "estimate"))
        )
        names = shrunk_names(settings)
        kept = [_NAMES.index(name) for name in names]
        mean = chances @ self.means
        spread = self.means - mean
        covariance = np.tensordot(chances, self.covariances, 1) + (spread.T * chances) @ spread
        return dict(zip(names, mean[kept].tolist(), strict=True)), covariance[np.ix_(kept, kept)]

    def _chances(self, allowed: BoolArray) -> FloatArray:
        chances = np.exp(np.where(allowed, self.logs - self.logs[allowed].max(), -np.inf))
        return chances / chances.sum()


@cache
def _priors(log: bool) -> tuple[FloatArray, BoolArray, FloatArray, BoolArray, FloatArray]:
    """Each combination's probability, its trading days, Easter and leap year, and its covariance's root.

    In logs the leap year has a known size. In levels that size is its spread.
    """
    week, weekend = np.arange(7), np.array([1, 1, 1, 1, 1, -2.5, -2.5])
    pattern = (
        _WEEKEND_SHARE * np.outer(weekend, weekend) / weekend.var()
        + _WAVE_SHARE * np.cos(2 * np.pi * (week[:, None] - week) / 7)
        + (1 - _WEEKEND_SHARE - _WAVE_SHARE) * (7 * np.eye(7) - 1) / 6
    )
    rows = []
    for (spread, chance), (days, size), leap in product(
        _DAY_SPREADS.items(), [(0, 0.0), *product(_EASTER_DAYS, _EASTER_SPREADS)], (False, True)
    ):
        root, some = np.zeros((_COLUMNS, _DAYS + 2)), _EASTER_CHANCE[spread > 0]
        root[:_DAYS, :_DAYS] = spread * np.linalg.cholesky(pattern[:_DAYS, :_DAYS])
        root[_DAYS:-1, _DAYS] = size * np.equal(_EASTER_DAYS, days)
        root[-1, -1] = leap and not log
        chance *= some * _EASTER_SPREADS[size] / len(_EASTER_DAYS) if days else 1 - some
        chance *= _LEAP_CHANCE[spread > 0] if leap else 1 - _LEAP_CHANCE[spread > 0]
        rows.append((chance, spread > 0, days, leap, root))
    chances, has_days, easters, leaps, roots = map(np.array, zip(*rows, strict=True))
    return chances, has_days, easters, leaps, roots
