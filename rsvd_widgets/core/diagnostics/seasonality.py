"""QS and the seasonal-dummy test: two tests whose null hypothesis is that there is no seasonality."""

import math
from typing import Any, Literal

import numpy as np

from ..arrays import FloatArray
from ..errors import require_choice
from ..seasonality.autoregression import autocorrelation, qs_statistic
from ..seasonality.changes import centred_changes
from ..seasonality.regression import pattern_tests, whiten, whitening_filter
from ..spec import Transform
from .outcome import SeasonalityTest, not_run
from .subject import Subject, check_level, subject_of


def qs(
    data: Any,
    *,
    period: float | tuple[float, ...] | None = None,
    transform: Transform = "none",
    differences: Literal["auto", 0, 1, 2] = "auto",
    alpha: float = 0.01,
) -> SeasonalityTest:
    """Test for positive autocorrelation one and two cycles apart, as X-13's QS statistic does.

    Parameters
    ----------
    data : Series, array or Adjustment
        A series, or a fit whose adjusted series is tested.
    period : float or tuple of float, optional
        The length of the seasonal cycle, or several. Dates imply it; an array needs it.
    transform : str, default "none"
        Like X-13, no log is taken unless this is ``"log"`` or ``"auto"``.
    differences : int or "auto", default "auto"
        ``"auto"`` is X-13's rule: two if the fit's model has two or more, or if the first differences are
        still persistently correlated; else one.
    alpha : float, default 0.01
        The significance level.

    Returns
    -------
    SeasonalityTest
        A small p-value means seasonality. With several periods, the most seasonal one is reported.

    Notes
    -----
    With n changes and their autocorrelations r, ``QS = n (n + 2) (r[s]^2 / (n - s) + r[2s]^2 / (n - 2s))``. A
    negative r[2s] counts as 0, and QS is 0 unless r[s] is positive. The p-value is that of a chi-squared
    variable with two degrees of freedom.

    Examples
    --------
    >>> import rsvd_widgets as rw
    >>> rw.diagnostics.qs(rw.datasets.load("airline")).seasonal
    True
    """
    require_choice("differences", differences, ("auto", 0, 1, 2))
    subject, alpha = subject_of(data, period, transform), check_level(alpha)
    periods = subject.timeline.periods
    statistics = [qs_statistic(_qs_changes(subject, round(p), differences), round(p)) for p in periods]
    pvalues = [math.exp(-statistic / 2) for statistic in statistics]
    found = "The {noun} is seasonal: its changes recur from one {cycle} cycle to the next."
    absent = "The changes of the {noun} do not recur from one cycle to the next."
    return _most_seasonal("QS", subject, statistics, pvalues, alpha, found, absent)


def seasonal_dummies(
    data: Any,
    *,
    period: float | tuple[float, ...] | None = None,
    transform: Transform = "auto",
    alpha: float = 0.01,
) -> SeasonalityTest:
    """Test for a fixed seasonal pattern, however faint, by an F test on the changes of a series.

    The errors follow a short autoregression. A fractional period has ten harmonics in place of dummies.

    Parameters
    ----------
    data, period, transform, alpha
        As for ``qs``, but logs are taken by default if every value is positive.

    Returns
    -------
    SeasonalityTest
        A small p-value means seasonality. With several periods, the most seasonal one is reported.
    """
    subject, alpha = subject_of(data, period, transform), check_level(alpha)
    periods, name = subject.timeline.periods, "Seasonal dummies"
    changes = centred_changes(subject.values, 1, subject.log)
    if np.count_nonzero(~np.isnan(changes)) < 1.5 * periods[0]:
        return not_run(name, "Too few values have a neighbour for the changes to be tested.", subject.notes)
    polynomial = whitening_filter(changes, periods)
    tests = pattern_tests(whiten(changes, polynomial), periods, len(polynomial) - 1)
    statistics, pvalues = [test.statistic for test in tests], [test.pvalue for test in tests]
    found, absent = "The {noun} has a fixed {cycle} pattern.", "The {noun} has no fixed seasonal pattern."
    return _most_seasonal(name, subject, statistics, pvalues, alpha, found, absent)


def _qs_changes(subject: Subject, period: int, differences: int | str) -> FloatArray:
    if isinstance(differences, int):
        return subject.changes(differences)
    model = None if subject.fit is None else subject.fit.regarima
    if model is not None and model.order[0][1] + model.order[1][1] >= 2:
        return subject.changes(2)
    changes = subject.changes()
    lags, least = ((1, 2, 3, 4, period), 0.0) if period > 4 else (range(1, period + 1), 0.2)
    persistent = all(autocorrelation(changes, lag) > least for lag in lags)
    return np.diff(changes) if persistent else changes


def _most_seasonal(
    name: str,
    subject: Subject,
    statistics: list[float],
    pvalues: list[float],
    alpha: float,
    found: str,
    absent: str,
) -> SeasonalityTest:
    """The result for the period with the smallest p-value, which is multiplied by the number of periods."""
    at = int(np.argmin(pvalues))
    pvalue, notes = min(pvalues[at] * len(pvalues), 1.0), list(subject.notes)
    cycle = subject.timeline.cycle_name(subject.timeline.periods[at])
    if len(pvalues) > 1:
        notes.append(
            f"This is the {cycle} cycle, the most seasonal of {len(pvalues)}; the p-value allows for that."
        )
    conclusion = (found if pvalue < alpha else absent).format(noun=subject.noun, cycle=cycle)
    return SeasonalityTest(name, statistics[at], pvalue, pvalue < alpha, conclusion, notes)
