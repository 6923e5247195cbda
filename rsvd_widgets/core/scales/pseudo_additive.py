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

from ..arrays import BoolArray, FloatArray, cycle_mean, interpolate_gaps, runs_of
from ..seasonality.presence import seasonal_periods
from ..stages import Decomposition, Pretreatment
from ..timeline import Timeline
from .seasons import seasons_of
from .zeros import zero_stretches

_LEAST_FACTOR = 0.2  # of a longer cycle; what is lower is left to the additive model


@dataclass(frozen=True, eq=False)
class Ratios:
    """A series that is never negative, and what it is divided by.

    Attributes
    ----------
    values
        The series, with NaN also in the ``closed`` stretches of zeros.
    level
        Its mean over the longest cycle, smoothed once more.
    factors
        The average factors of each longer cycle, by season. With them divided out too, a day that is always
        zero has the same ratio all the year round.
    """

    values: FloatArray
    timeline: Timeline
    closed: BoolArray
    level: FloatArray
    factors: dict[float, FloatArray]

    @classmethod
    def of(cls, observed: FloatArray, timeline: Timeline) -> Self:
        """Find the level of a series."""
        periods = timeline.periods
        closed = zero_stretches(observed, periods[-1])
        values = np.where(closed, np.nan, observed)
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
        return cls(values, timeline, closed, level, factors)

    @property
    def ratios(self) -> FloatArray:
        """What is modelled."""
        return self.values / self.level / self._longer(self.timeline).prod(axis=1)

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
        mean = float(own[~np.isnan(self.values)].mean())
        factor = longer.prod(axis=1) * (1 + (parts.seasonals.sum(axis=1) + effects.calendar) / mean).clip(0)
        reach = round(self.timeline.periods[-1]) // 2
        excess = float(cycle_mean(factor, self.timeline.periods[-1])[reach:-reach].mean())
        factor, trend = factor / excess, excess * self.level * own.clip(0) * ~self.closed
        unit = trend * longer.prod(axis=1) / excess / mean  # the amount of a ratio of 1
        observed = np.where(np.isnan(self.values), trend * factor, self.values)
        adjusted = np.where(factor < 1, observed + trend * (1 - factor), observed / factor.clip(1))
        adjusted[self._closures(effects.irregular_effects < -factor / 2 - 1e-9)] = 0
        calendar, seasonals = (
            unit * effects.calendar,
            trend[:, None] * (longer * (1 + parts.seasonals / mean) - 1),
        )
        seasonals[:, 0] = observed - calendar - adjusted - seasonals[:, 1:].sum(axis=1)
        slope, none = unit / factor.clip(1), np.zeros(len(trend))
        ahead = _Ahead(self, effects, parts.project, float(trend[-1]), mean, excess)
        return replace(
            effects,
            missing=np.isnan(self.values) & ~self.closed,
            linearized=observed - calendar,
            calendar=calendar,
            trend_effects=none,
            irregular_effects=none,
            calendar_variance=slope**2 * effects.calendar_variance,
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

    def _closures(self, far_too_low: BoolArray) -> BoolArray:
        """The zeros that are outliers, and those between two such."""
        closures = np.zeros(len(self.values), bool)
        for run in runs_of(self.values == 0):
            if len(odd := run.start + np.flatnonzero(far_too_low[run])):
                closures[odd[0] : odd[-1] + 1] = True
        return closures

    def _longer(self, timeline: Timeline) -> FloatArray:
        columns = [factors[seasons_of(timeline, period)] for period, factors in self.factors.items()]
        return np.column_stack((np.ones(timeline.size), *columns))

    def _stderr(
        self,
        of_ratios: Callable[[], FloatArray],
        slope: FloatArray,
        factor: FloatArray,
        trend: FloatArray,
        adjusted: FloatArray,
    ) -> FloatArray:
        """That of the ratios, with the irregular that a low season does not show, and that in the level."""
        shown = (factor >= 1) & (trend > 0) & ~np.isnan(self.values)
        irregular = np.mean((adjusted[shown] / trend[shown] - 1) ** 2) if shown.any() else 0.0
        unseen = (1 - factor).clip(0) ** 2 + self.timeline.periods[-1] / self.timeline.size / 2
        return np.sqrt((slope * of_ratios()) ** 2 + trend**2 * irregular * unseen * (factor != 1))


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
        timeline, level = self.ratios.timeline, self.ratios.level[-1] * ~self.ratios.closed[-1]
        ahead = np.maximum(timeline.ahead(steps)[1] - timeline.size, 0)
        return self.effects.fit.forecast(steps).clip(0) * level * self._longer(int(ahead.max()) + 1)[ahead]

    def _longer(self, steps: int) -> FloatArray:
        return self.ratios._longer(self.ratios.timeline.following(steps)).prod(axis=1)

    def _unit(self, steps: int) -> FloatArray:
        return self.trend * self._longer(steps) / self.excess / self.mean


def _periodically_filled(values: FloatArray, periods: tuple[float, ...], reach: int) -> FloatArray:
    """The series, reaching beyond its ends, with each gap filled from the same season of other cycles.

    A zero in a season that is mostly open counts as a gap, or it would lower the level a cycle ahead of it.
    """
    padded = pd.Series(np.pad(values, reach, constant_values=np.nan))
    seasons = padded.index % round(round(periods[-1] / periods[0]) * periods[0])
    open_season = padded.groupby(seasons).transform("median") > 0
    by_season = padded.mask(open_season & (padded == 0)).groupby(seasons)
    before, after = by_season.ffill().to_numpy(), by_season.bfill().to_numpy()
    return interpolate_gaps((np.fmin(before, after) + np.fmax(before, after)) / 2)
