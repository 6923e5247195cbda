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
        trend, mean = self.level * own.clip(0) * ~self.closed, float(own[~np.isnan(self.values)].mean())
        scale = trend * longer.prod(axis=1) / mean
        factor = longer.prod(axis=1) * (1 + (parts.seasonals.sum(axis=1) + effects.calendar) / mean).clip(0)
        observed = np.where(np.isnan(self.values), trend * factor, self.values)
        adjusted = np.where(factor < 1, observed + trend * (1 - factor), observed / factor.clip(1))
        # A zero that is an outlier is a closure, and so are the zeros between two such.
        for run in runs_of(self.values == 0):
            odd = run.start + np.flatnonzero(effects.irregular_effects[run] < -0.5 * factor[run] - 1e-9)
            if len(odd):
                adjusted[odd[0] : odd[-1] + 1] = 0
        calendar = scale * effects.calendar
        seasonals = trend[:, None] * (longer * (1 + parts.seasonals / mean) - 1)
        seasonals[:, 0] = observed - calendar - adjusted - seasonals[:, 1:].sum(axis=1)
        slope, none = (
            np.where(factor < 1, scale, adjusted * longer.prod(axis=1) / mean / factor.clip(1)),
            0 * trend,
        )
        effects = replace(
            effects,
            missing=np.isnan(self.values) & ~self.closed,
            linearized=observed - calendar,
            calendar=calendar,
            trend_effects=none,
            irregular_effects=none,
            calendar_variance=slope**2 * effects.calendar_variance,
            fit=effects.fit and replace(effects.fit, _forecast=partial(self._forecast, effects.fit.forecast)),
            extend=None,
            project=partial(self._calendar_ahead, effects.project, trend[-1] / mean),
        )
        return effects, replace(
            parts,
            seasonals=seasonals,
            trend=trend,
            project=partial(self._seasonal_ahead, parts.project, trend[-1], mean),
            stderr=parts.stderr and partial(_scaled, parts.stderr, slope),
        )

    def _longer(self, timeline: Timeline) -> FloatArray:
        columns = [factors[seasons_of(timeline, period)] for period, factors in self.factors.items()]
        return np.column_stack((np.ones(timeline.size), *columns))

    def _ahead(self, steps: int) -> FloatArray:
        return self._longer(self.timeline.following(steps)).prod(axis=1)

    def _seasonal_ahead(
        self, project: Callable[[int], FloatArray], trend: float, mean: float, steps: int
    ) -> FloatArray:
        return trend * (self._ahead(steps) * (1 + project(steps) / mean).clip(0) - 1)

    def _calendar_ahead(self, project: Callable[[int], FloatArray], trend: float, steps: int) -> FloatArray:
        return trend * self._ahead(steps) * project(steps)

    def _forecast(self, forecast: Callable[[int], pd.Series], steps: int) -> pd.Series:
        ahead = np.maximum(self.timeline.ahead(steps)[1] - self.timeline.size, 0)
        level = self.level[-1] * ~self.closed[-1]
        return forecast(steps).clip(0) * level * self._ahead(int(ahead.max()) + 1)[ahead]


def _scaled(stderr: Callable[[], FloatArray], slope: FloatArray) -> FloatArray:
    return slope * stderr()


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
