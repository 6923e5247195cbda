"""The pseudo-additive scale, for series whose seasons are at or near zero.

The series is divided by its moving level, and those ratios are decomposed additively. With the trend T and
the factor S = 1 + seasonal + calendar, which may be 0,

    adjusted = T + (observed - T S) / max(S, 1).

A high season is divided by its factor, and a low one gets its usual shortfall T (1 - S) back. Neither can
give a negative value, and no noise is blown up by a factor near zero.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd

from ..arrays import FloatArray, cycle_mean, interpolate_gaps, runs_of, weighted_change_variance
from ..seasonality.presence import seasonal_periods
from ..stages import Decomposition, Pretreatment
from ..timeline import Timeline
from .seasons import seasons_of
from .zeros import zero_stretches

_LEAST_FACTOR = 0.2  # of a longer cycle; what is lower is left to the additive model
_OPEN = 0.5  # a season with a lower factor says little of the level
_LEVEL_CYCLES, _SHORTEST = 5, 1 / 20  # of the longest cycle; a shorter stretch may be a holiday
_WILD, _EDGE = 5.0, 3.0  # robust standard deviations
_NORMAL_MEDIAN = 0.6745


@dataclass(frozen=True, eq=False)
class Ratios:
    """A series that is never negative, and what it is divided by.

    Attributes
    ----------
    values
        The series.
    depth
        In a closure or a collapse, which have no say in the seasonal, the share of the level that is left.
        Elsewhere 1.
    level
        Its mean over the longest cycle, smoothed once more.
    factors
        The average factors of each longer cycle, by season. With them divided out too, a day that is always
        zero has the same ratio all the year round.
    """

    values: FloatArray
    timeline: Timeline
    depth: FloatArray
    level: FloatArray
    factors: dict[float, FloatArray]

    @classmethod
    def of(cls, observed: FloatArray, timeline: Timeline) -> Self:
        """Find the level of a series."""
        depth = np.where(zero_stretches(observed, timeline.periods[-1]), 0.0, 1.0)
        first = cls._beside(observed, timeline, depth)
        collapse = first._collapse()
        left = np.count_nonzero(~np.isnan(first.ratios) & (collapse == 1))
        enough = (collapse < 1).any() and left >= 2 * timeline.periods[-1]
        return cls._beside(observed, timeline, depth * collapse) if enough else first

    @classmethod
    def _beside(cls, observed: FloatArray, timeline: Timeline, depth: FloatArray) -> Self:
        periods, values = timeline.periods, np.where(depth < 1, np.nan, observed)
        known, reach = ~np.isnan(values), round(periods[-1])
        filled = _periodically_filled(values, periods, reach)
        means = {period: cycle_mean(filled, period).clip(1e-9 * filled.mean()) for period in periods}
        seasonal = seasonal_periods(values, periods, False) if len(periods) > 1 else set()
        factors = {}
        for shorter, period in pairwise(periods):
            seasons = seasons_of(timeline, period)[known]
            above, below = (
                np.bincount(seasons, means[p][reach:-reach][known], round(period)) for p in (shorter, period)
            )
            ratio = np.divide(above, below, out=np.ones(len(above)), where=(below > 0) & (period in seasonal))
            factors[period] = ratio.clip(_LEAST_FACTOR)
        level = cycle_mean(means[periods[-1]], periods[-1])[reach:-reach]
        return cls(observed, timeline, depth, level, factors)

    @property
    def ratios(self) -> FloatArray:
        """What is modelled."""
        return np.where(
            self.depth < 1, np.nan, self.values / self.level / self._longer(self.timeline).prod(axis=1)
        )

    def _collapse(self) -> FloatArray:
        """The depth of each stretch whose open seasons lie far below the usual level, and 1 elsewhere."""
        ratios, periods = self.ratios, self.timeline.periods
        usual = (
            pd.Series(ratios).groupby(seasons_of(self.timeline, periods[0])).transform("median").to_numpy()
        )
        seen = np.flatnonzero((usual >= _OPEN) & ~np.isnan(ratios))
        depth = np.ones(len(ratios))
        if len(seen) < 3:
            return depth
        levels = ratios[seen] / usual[seen] * self.level[seen]
        window = round(_LEVEL_CYCLES * periods[-1] * len(seen) / len(ratios)) | 1
        typical = pd.Series(levels).rolling(window, min_periods=1, center=True).median().to_numpy()
        shares = np.divide(levels, typical, out=np.ones(len(seen)), where=typical > 0)
        spread = np.median(np.abs(np.diff(shares))) / _NORMAL_MEDIAN / np.sqrt(2)
        for run in runs_of(shares < 1 - _EDGE * spread):
            # The closed seasons within a stretch, or after it at the end of the series, share its depth.
            span = np.arange(seen[run.start], seen[run.stop - 1] + 1 if run.stop < len(seen) else len(depth))
            if shares[run].min() < min(_OPEN, 1 - _WILD * spread) and len(span) >= _SHORTEST * periods[-1]:
                depth[span] = np.interp(span, seen[run], shares[run])
        return depth

    @property
    def has_longer_factors(self) -> bool:
        """Whether some seasonality is divided out of the ratios."""
        return any((factors != 1).any() for factors in self.factors.values())

    def in_data_units(
        self, effects: Pretreatment, parts: Decomposition
    ) -> tuple[Pretreatment, Decomposition]:
        """The stages of the ratios, as amounts that add up to the series."""
        longer, own = self._longer(self.timeline), parts.trend + effects.trend_effects
        # The ratios average about 1, and so do the factors; both are made to do so exactly.
        mean = float(own[~np.isnan(self.ratios)].mean())
        factor = longer.prod(axis=1) * (1 + (parts.seasonals.sum(axis=1) + effects.calendar) / mean).clip(0)
        reach = round(self.timeline.periods[-1]) // 2
        excess = float(cycle_mean(factor, self.timeline.periods[-1])[reach:-reach].mean())
        factor, trend = factor / excess, excess * self.level * own.clip(0) * self.depth
        unit = trend * longer.prod(axis=1) / excess / mean  # the amount of a ratio of 1
        observed = np.where(np.isnan(self.values), trend * factor, self.values)
        adjusted = np.where(factor < 1, observed + trend * (1 - factor), observed / factor.clip(1))
        adjusted[(self.values == 0) & (factor >= _OPEN) & (effects.irregular_effects < 0)] = (
            0  # a short closure
        )
        calendar, seasonals = (
            unit * effects.calendar,
            trend[:, None] * (longer * (1 + parts.seasonals / mean) - 1),
        )
        seasonals[:, 0] = observed - calendar - adjusted - seasonals[:, 1:].sum(axis=1)
        slope, none = unit / factor.clip(1), np.zeros(len(trend))
        ahead = _Ahead(self, effects, parts.project, float(trend[-1]), mean, excess)
        return replace(
            effects,
            missing=np.isnan(self.values),
            linearized=observed - calendar,
            calendar=calendar,
            trend_effects=none,
            irregular_effects=none,
            calendar_errors=slope[:, None] * effects.calendar_errors,
            fit=effects.fit and replace(effects.fit, _forecast=ahead.forecast),
            extend=None,
            project=ahead.calendar,
        ), replace(
            parts,
            seasonals=seasonals,
            trend=trend,
            project=ahead.seasonal,
            stderr=parts.stderr and partial(self._stderr, parts.stderr, slope, factor, trend, adjusted),
        )

    def _longer(self, timeline: Timeline) -> FloatArray:
        columns = [factors[seasons_of(timeline, period)] for period, factors in self.factors.items()]
        return np.column_stack((np.ones(timeline.size), *columns))

    def _stderr(
        self,
        of_ratios: Callable[[int], FloatArray],
        slope: FloatArray,
        factor: FloatArray,
        trend: FloatArray,
        adjusted: FloatArray,
        lag: int,
    ) -> FloatArray:
        """That of the ratios, with the irregular that a low season does not show, and that in the level."""
        shown = (factor >= 1) & (trend > 0) & ~np.isnan(self.values)
        irregular = np.mean((adjusted[shown] / trend[shown] - 1) ** 2) if shown.any() else 0.0
        unseen = (1 - factor).clip(0) ** 2 + self.timeline.periods[-1] / self.timeline.size / 2
        own, variance = trend**2 * irregular * unseen * (factor != 1), of_ratios(0) ** 2
        if not lag:
            return np.sqrt(slope**2 * variance + own)
        shared = weighted_change_variance(variance, of_ratios(lag) ** 2, slope[lag:], slope[:-lag])
        return np.sqrt(shared + own[lag:] + own[:-lag])


@dataclass(frozen=True, eq=False)
class _Ahead:
    """The coming periods in the units of the data, with the trend held where it ended."""

    ratios: Ratios
    effects: Pretreatment
    project: Callable[[int], FloatArray]
    trend: float
    mean: float
    excess: float

    def seasonal(self, steps: int) -> FloatArray:
        return self._unit(steps) * (self.mean + self.project(steps)).clip(0) - self.trend

    def calendar(self, steps: int) -> FloatArray:
        return self._unit(steps) * self.effects.project(steps)

    def forecast(self, steps: int) -> pd.Series:
        assert self.effects.fit is not None
        timeline, level = self.ratios.timeline, self.ratios.level[-1] * self.ratios.depth[-1]
        ahead = np.maximum(timeline.ahead(steps)[1] - timeline.size, 0)
        return self.effects.fit.forecast(steps).clip(0) * level * self._longer(int(ahead.max()) + 1)[ahead]

    def _longer(self, steps: int) -> FloatArray:
        return self.ratios._longer(self.ratios.timeline.following(steps)).prod(axis=1)

    def _unit(self, steps: int) -> FloatArray:
        return self.trend * self._longer(steps) / self.excess / self.mean


def _periodically_filled(values: FloatArray, periods: tuple[float, ...], reach: int) -> FloatArray:
    """The series, reaching beyond its ends, with each gap filled from the same season of other cycles."""
    padded = pd.Series(np.pad(values, reach, constant_values=np.nan))
    by_season = padded.groupby(padded.index % round(round(periods[-1] / periods[0]) * periods[0]))
    before, after = by_season.ffill().to_numpy(), by_season.bfill().to_numpy()
    return interpolate_gaps((np.fmin(before, after) + np.fmax(before, after)) / 2)
