"""The dates of level shifts and temporary changes beside a run of additive outliers and gaps.

Each value of such a run has a coefficient of its own. So a change that starts anywhere in it, or at the first
value after it, is the same regression, and the likelihood cannot date it. Yet the date decides the trend, and
a temporary change that is seen only by its tail is multiplied by the inverse of its decay.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from ..arrays import BoolArray, runs_of
from ..spec.interventions import Outlier
from .detection import OutlierSearch, allowed_starts
from .outliers import decay_rate, outlier_column


def with_onsets(
    found: list[Outlier],
    effects: Mapping[Outlier, float],
    search: OutlierSearch,
    missing: BoolArray,
    period: int,
) -> list[Outlier]:
    """The same regression, with each change starting only where the values bear it out for good.

    ``effects`` are the coefficients of the found outliers and of the given ones, which keep their dates.
    """
    size, allowed = len(missing), allowed_starts(search, missing)
    free, irregular = missing.copy(), np.zeros(size)
    for outlier, effect in effects.items():
        free[outlier.position] |= outlier.kind == "AO"
        if outlier.component == "irregular":
            irregular += effect * outlier_column(outlier, size, period, search.rate)
    # A change that only the last value shows is a single odd value.
    single = (np.arange(size) == size - 1) & ("AO" in search.kinds and search.window.stop >= size)
    dated = list(found)
    for run in runs_of(free):
        for i, outlier in enumerate(found):
            if outlier.kind == "AO" or not run.start <= outlier.position <= run.stop:
                continue
            # An earlier start would only inflate a temporary change, which is irregular like the run.
            dates = np.arange(run.start if outlier.in_trend else outlier.position, min(run.stop + 1, size))
            dates = dates[allowed[dates, search.kinds.index(outlier.kind)] | single[dates]]
            rate = 1.0 if outlier.in_trend else search.rate or decay_rate(period)
            change = effects[outlier] * rate ** (dates - outlier.position)
            departure = irregular[dates] + change * (outlier.in_trend & (dates >= outlier.position))
            nearer_without = np.abs(departure) < np.abs(departure - change)
            start = int(dates[np.flatnonzero(nearer_without[:-1]).max(initial=-1) + 1])
            dated[i] = Outlier(start, "AO" if single[start] else outlier.kind)
    return dated


def bridging(found: Iterable[Outlier], spans: list[range], size: int) -> list[Outlier]:
    """The same regression with no change inside these exceptional spans, whose values are to date nothing.

    A level shift becomes a ramp across the span, and a temporary change starts after it.
    """

    def moved(outlier: Outlier) -> Outlier:
        for span in spans:
            if span.start > 0 and span.stop < size and span.start <= outlier.position <= span.stop:
                if outlier.kind == "LS":
                    return Outlier(span.start - 1, "Rp", len(span) + 1)
                return outlier._replace(position=span.stop)
        return outlier

    return [moved(outlier) for outlier in found]
