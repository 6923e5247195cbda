"""X-11's analyses of variance of the detrended series (the SI values), and M7, which combines them."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ..seasonality.regression import FTest, f_test, pattern_test
from ..spec import Transform
from .detrended import Detrended, detrend
from .outcome import Outcome, SeasonalityTest, not_run

_WORST_RATIO = 9.0  # X-11 caps both halves of M7's square here


def stable_seasonality(
    data: Any, *, period: float | None = None, transform: Transform = "auto", original: bool = False
) -> SeasonalityTest:
    """X-11's F test of whether the seasons of the detrended series have different means.

    A monthly or quarterly series is detrended by X-11 (table D8), any other by a centred moving average.
    With several periods, the test looks at the shortest.

    Parameters
    ----------
    data : Series, array or Adjustment
        A series, or a fit whose adjusted series is tested.
    period : float, optional
        The length of the seasonal cycle. Dates imply it; an array needs it.
    transform : str, default "auto"
        ``"auto"`` divides by the trend if every value is positive, ``"none"`` subtracts it.
    original : bool, default False
        For a fit, test its own SI values instead: the figure that X-13 prints for an adjustment.

    Returns
    -------
    SeasonalityTest
        As in X-11, seasonality needs a p-value below 0.001.
    """
    return stable_outcome(detrend(data, period, transform, original))


def moving_seasonality(
    data: Any, *, period: float | None = None, transform: Transform = "auto", original: bool = False
) -> Outcome:
    """X-11's F test of whether the size of the seasonal swings differs between whole years.

    Parameters
    ----------
    data, period, transform, original
        As for ``stable_seasonality``.

    Returns
    -------
    Outcome
        ``detected`` is true for a p-value below 0.05.
    """
    return moving_outcome(detrend(data, period, transform, original))


def kruskal_wallis(
    data: Any, *, period: float | None = None, transform: Transform = "auto", original: bool = False
) -> SeasonalityTest:
    """The rank test of whether the seasons of the detrended series differ.

    Parameters
    ----------
    data, period, transform, original
        As for ``stable_seasonality``.

    Returns
    -------
    SeasonalityTest
        As in X-11, seasonality needs a p-value below 0.01.
    """
    return rank_outcome(detrend(data, period, transform, original))


def m7(
    data: Any, *, period: float | None = None, transform: Transform = "auto", original: bool = False
) -> SeasonalityTest:
    """X-11's ratio of moving to stable seasonality, from 0 to 3. Below 1, seasonality is identifiable.

    Parameters
    ----------
    data, period, transform, original
        As for ``stable_seasonality``. X-13's M7 for an adjustment is ``m7(fit, original=True)``.

    Returns
    -------
    SeasonalityTest
        M7 has no p-value.
    """
    return m7_outcome(detrend(data, period, transform, original))


def stable_outcome(si: Detrended) -> SeasonalityTest:
    """The one-way analysis of variance."""
    test = pattern_test(si.values, si.period)[0]
    found = test.pvalue < 0.001
    conclusion = f"The {si.noun} has {'a' if found else 'no'} stable seasonal pattern."
    return SeasonalityTest("Stable seasonality", test.statistic, test.pvalue, found, conclusion, [*si.notes])


def moving_outcome(si: Detrended) -> Outcome:
    """The two-way analysis of variance."""
    name, test = "Moving seasonality", _between_years(si)
    if test is None:
        return not_run(name, "The test needs two whole cycles with few gaps.", si.notes)
    found = test.pvalue < 0.05
    conclusion = f"The swings of the {si.noun} {'change in' if found else 'keep their'} size over the years."
    return Outcome(name, test.statistic, test.pvalue, found, conclusion, [*si.notes])


def rank_outcome(si: Detrended) -> SeasonalityTest:
    """The Kruskal-Wallis test; tied values share their ranks."""
    ranks = pd.Series(si.values).rank().to_numpy()
    test, rest = pattern_test(ranks, si.period)
    count = np.count_nonzero(~np.isnan(ranks))
    statistic = max(count - 1 - np.nansum(rest**2) / np.nanvar(ranks, ddof=1), 0.0) if test.statistic else 0.0
    pvalue = float(chdtrc(si.period - 1, statistic))
    found = pvalue < 0.01
    conclusion = f"The seasons of the {si.noun} {'differ' if found else 'do not differ'} in rank."
    return SeasonalityTest("Kruskal-Wallis", float(statistic), pvalue, found, conclusion, [*si.notes])


def m7_outcome(si: Detrended) -> SeasonalityTest:
    """M7 from the two F statistics."""
    stable, moving = pattern_test(si.values, si.period)[0].statistic, _between_years(si)
    if moving is None:
        return not_run("M7", "M7 needs two whole cycles with few gaps.", si.notes)
    parts = 7.0, 3 * min(moving.statistic, 1e300)
    statistic = math.sqrt(sum(min(p / stable, _WORST_RATIO) if stable else _WORST_RATIO for p in parts) / 2)
    found = statistic < 1
    conclusion = f"The {si.noun} has {'' if found else 'no '}identifiable seasonality."
    return SeasonalityTest("M7", statistic, math.nan, found, conclusion, [*si.notes])


def _between_years(si: Detrended) -> FTest | None:
    """The F test of years beside seasons, on absolute SI values; a gap takes its season's mean."""
    sizes = np.abs(si.values[-si.first_season % si.period :])
    table = sizes[: len(sizes) // si.period * si.period].reshape(-1, si.period)
    table = table[np.isnan(table).mean(axis=1) <= 0.5]
    known = ~np.isnan(table)
    if len(table) < 2 or not known.any(axis=0).all():
        return None
    table = np.where(known, table - np.nanmean(table, axis=0), 0.0)
    if np.abs(table).max() <= 1e-9 * np.nanmax(sizes):
        return FTest(0.0, 1.0, 0.0)
    years = table.mean(axis=1, keepdims=True)
    spare = (len(table) - 1) * (si.period - 1) - int((~known).sum())
    return f_test(
        si.period * float(np.sum(years**2)), float(np.sum((table - years) ** 2)), len(table) - 1, spare
    )
