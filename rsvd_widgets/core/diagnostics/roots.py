"""The root test for seasonality, and its twin for over-adjustment."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import InputError, is_number, is_whole, require_choice, some_of
from ..seasonality.autoregression import HIGHEST_ORDER, highest_order, select_order
from ..spec import Transform
from .frequencies import seasonal_frequencies
from .outcome import Outcome, SeasonalityTest
from .root_statistic import ALPHA, RHO, RootTable, describe_intervals, dip_table, intervals_of, root_table
from .subject import Subject, check_level, subject_of

_ENOUGH_CYCLES = 10
_SWAMPED = 30  # the growth of rho^-order beyond which the variance hides any signal


@dataclass(frozen=True, eq=False, repr=False)
class ByPersistence(Outcome):
    """A test run at each persistence rho and each seasonal frequency. ``pvalue`` is the largest of them.

    Attributes
    ----------
    order : int
        The number of lags used.
    alpha : float
        A root is ruled out where the p-value is at most this.
    frequencies : dict
        Cycles per observation, by label: ``"1/12"``, ``"2/12"``, ...
    """

    order: int
    alpha: float
    frequencies: dict[str, float]
    _rho: FloatArray
    _table: RootTable
    _sought: ClassVar[str] = "over-adjustment"

    @property
    def pvalues(self) -> pd.DataFrame:
        """The p-values: one row for each rho, one column for each frequency."""
        columns = pd.Index(list(self.frequencies), name="frequency")
        return pd.DataFrame(self._table.pvalues, pd.Index(self._rho, name="rho"), columns, copy=True)

    @cached_property
    def intervals(self) -> dict[str, list[tuple[float, float]]]:
        """For each frequency, the ranges of rho that are not ruled out; an empty list clears it."""
        kept = (self._table.pvalues > self.alpha).T
        return {
            label: intervals_of(self._rho, row) for label, row in zip(self.frequencies, kept, strict=True)
        }

    def _shown(self) -> pd.DataFrame:
        sets = [describe_intervals(intervals) for intervals in self.intervals.values()]
        found = ["possible" if intervals else "ruled out" for intervals in self.intervals.values()]
        columns = {
            self._sought: found,
            "largest p-value": self.pvalues.max(),
            "possible persistence (rho)": sets,
        }
        return pd.DataFrame(columns)


@dataclass(frozen=True, eq=False, repr=False)
class RootTest(ByPersistence, SeasonalityTest):
    """The result of ``root_test``. A small p-value clears the series; ``seasonal`` says which it is."""

    _sought: ClassVar[str] = "seasonality"


def root_test(
    data: Any,
    order: int | Literal["aic", "bic"] = "aic",
    include_pi: bool = True,
    *,
    period: float | tuple[float, ...] | None = None,
    transform: Transform = "auto",
    rho: Any = None,
    alpha: float = ALPHA,
    trim: float = 0,
    covariance: Literal["least-squares", "model"] = "least-squares",
) -> RootTest:
    """Test whether an autoregression for the changes of a series has a persistent seasonal root.

    The null hypothesis is that seasonality is present (McElroy 2019), so a small p-value clears the series.

    Parameters
    ----------
    data : Series, array or Adjustment
        A series, or a fit whose adjusted series is tested.
    order : int, "aic" or "bic", default "aic"
        The order of the autoregression, or the criterion that picks it.
    include_pi : bool, default True
        Whether to test the up-and-down wave of two periods, which the published test leaves out.
    period : float or tuple of float, optional
        The length of the seasonal cycle, or several. Dates imply it; an array needs it.
    transform : str, default "auto"
        ``"auto"`` takes logs if every value is positive; or ``"log"``, or ``"none"``.
    rho : float or sequence of float, optional
        The persistences to test, as decay per observation. By default 0.980, 0.981, ..., 1.
    alpha : float, default 0.1
        The significance level.
    trim : float, default 0
        How many cycles (years) to drop at each end, where a filter is one-sided.
    covariance : "least-squares" or "model", default "least-squares"
        ``"model"`` gives the form of the published tables; least squares has the better size.

    Returns
    -------
    RootTest

    Notes
    -----
    For T changes with the fitted AR polynomial phi, the statistic at the frequency omega is ``T |phi(exp(i
    omega) / rho)|^2``. Under the null it is a weighted sum of two chi-squared variables. The order is by AIC,
    where the reference advises BIC, whose low orders clear series that are plainly seasonal. With a chosen
    order the p-values are approximate.

    References
    ----------
    McElroy (2019). A Diagnostic for Seasonality Based Upon Autoregressive Roots. Slides, Seasonal Adjustment
    Practitioners Workshop.

    Examples
    --------
    >>> import rsvd_widgets as rw
    >>> result = rw.diagnostics.root_test(rw.datasets.load("airline"))
    >>> result.seasonal, result.order
    (True, 15)
    """
    require_choice("covariance", covariance, ("least-squares", "model"))
    subject = _trimmed(subject_of(data, period, transform), trim)
    settings = _check_rho(rho), check_level(alpha), _check_flag(include_pi), covariance == "model"
    return run_root_test(subject, subject.changes(), order, *settings)


def run_root_test(
    subject: Subject,
    changes: FloatArray,
    order: int | str = "aic",
    rho: FloatArray = RHO,
    alpha: float = ALPHA,
    include_pi: bool = True,
    model: bool = False,
) -> RootTest:
    """The root test on changes that are already prepared."""
    frequencies, notes = _testable_frequencies(subject, include_pi)
    chosen = _order(changes, order)
    table = root_table(changes, chosen, np.array(list(frequencies.values())), rho, model)
    statistic, pvalue, suspects = _largest(table, frequencies, alpha)
    if table.noiseless:
        notes.append(
            f"The {subject.noun} has no noise to test against, so a p-value is 1 where it has a wave of that "
            "frequency, and else 0."
        )
    elif table.growing:
        notes.append("The pattern grows, so its root lies just beyond rho = 1; it is counted at 1.")
    else:
        notes += _cautions(subject, chosen, rho)
    conclusion = (
        f"Seasonality cannot be ruled out in the {subject.noun}, at frequency {suspects} (AR order {chosen})."
        if suspects
        else f"The {subject.noun} has no persistent seasonality (AR order {chosen})."
    )
    head = "Root test", statistic, pvalue, pvalue > alpha, conclusion, notes
    return RootTest(*head, chosen, alpha, frequencies, rho, table)


def over_adjustment_test(
    data: Any,
    include_pi: bool = True,
    *,
    period: float | tuple[float, ...] | None = None,
    transform: Transform = "auto",
    rho: Any = None,
    alpha: float = ALPHA,
    trim: float = 0,
) -> ByPersistence:
    """Test for dips in the spectrum at the seasonal frequencies, a sign that too much was taken out.

    The null hypothesis is that there is a dip. The test is weak, and good filters leave dips by design,
    so it is for information only. With several periods it looks at the shortest.

    Parameters
    ----------
    data, include_pi, period, transform, rho, alpha, trim
        As for ``root_test``.

    Returns
    -------
    ByPersistence
        ``detected`` is true if over-adjustment cannot be ruled out.
    """
    subject = _trimmed(subject_of(data, period, transform), trim)
    return run_over_adjustment_test(subject, _check_rho(rho), check_level(alpha), _check_flag(include_pi))


def run_over_adjustment_test(
    subject: Subject, grid: FloatArray = RHO, alpha: float = ALPHA, include_pi: bool = True
) -> ByPersistence:
    """The over-adjustment test of a checked series."""
    changes = subject.changes()
    frequencies = _require_some(seasonal_frequencies(subject.timeline.periods[:1], include_pi))
    lags = min(subject.timeline.period, HIGHEST_ORDER)
    if changes.any():
        table = dip_table(changes, lags, np.array(list(frequencies.values())), grid)
    else:
        table = root_table(changes, lags, np.array(list(frequencies.values())), grid)
    statistic, pvalue, suspects = _largest(table, frequencies, alpha)
    conclusion = (
        f"Over-adjustment cannot be ruled out at frequency {suspects}, as for most good adjustments."
        if suspects
        else f"The {subject.noun} shows no over-adjustment."
    )
    head = "Over-adjustment", statistic, pvalue, pvalue > alpha, conclusion, list(subject.notes)
    return ByPersistence(*head, lags, alpha, frequencies, grid, table)


def _largest(table: RootTable, frequencies: dict[str, float], alpha: float) -> tuple[float, float, str]:
    """The largest p-value, its statistic, and the frequencies that are not cleared."""
    at = table.pvalues.argmax()
    suspects = [label for label, p in zip(frequencies, table.pvalues.max(axis=0), strict=True) if p > alpha]
    return float(table.statistics.flat[at]), float(table.pvalues.flat[at]), some_of(suspects, 6)


def _testable_frequencies(subject: Subject, include_pi: bool) -> tuple[dict[str, float], list[str]]:
    periods = subject.timeline.periods
    kept = [period for period in periods if period <= 0.75 * HIGHEST_ORDER] or [periods[0]]
    notes = [
        f"The {subject.timeline.cycle_name(period)} cycle is too long for an autoregression of at most "
        f"{HIGHEST_ORDER} lags to show. Test it with seasonal_dummies."
        for period in periods
        if period > 0.75 * HIGHEST_ORDER
    ]
    return _require_some(seasonal_frequencies(kept, include_pi)), [*subject.notes, *notes]


def _require_some(frequencies: dict[str, float]) -> dict[str, float]:
    if not frequencies:
        raise InputError("A period of 2 has no seasonal frequency but pi. Use include_pi=True.")
    return frequencies


def _cautions(subject: Subject, order: int, rho: FloatArray) -> list[str]:
    notes = []
    if len(subject.values) < _ENOUGH_CYCLES * subject.timeline.periods[0]:
        notes.append(f"With fewer than {_ENOUGH_CYCLES} cycles of data the test is unreliable either way.")
    informative = math.ceil(1000 * _SWAMPED ** (-1 / order)) / 1000
    if rho[0] < informative:
        notes.append(
            f"At order {order} the test can hardly rule out any rho below {informative:g}, seasonal or not. "
            "Go by the values next to 1, or pass only those as rho."
        )
    return notes


def _order(changes: FloatArray, order: Any) -> int:
    size = len(changes)
    if isinstance(order, str) and order in ("aic", "bic"):
        penalty = 2.0 if order == "aic" else math.log(size)
        return select_order(changes, highest_order(size), penalty)
    most = (size - 2) // 2
    if not is_whole(order) or not 1 <= order <= most:
        raise InputError(
            f"order={order!r} cannot be used. Give 'aic', 'bic', or for this series a whole number from 1 to "
            f"{most}."
        )
    return int(order)


def _trimmed(subject: Subject, trim: Any) -> Subject:
    if not is_number(trim) or trim < 0:
        raise InputError(
            f"trim={trim!r} cannot be used. Give the number of cycles to drop at each end, as 3."
        )
    longest = subject.timeline.periods[-1]
    cut = round(trim * longest)
    left = np.count_nonzero(~np.isnan(subject.values[cut : max(len(subject.values) - cut, 0)]))
    if cut and left < int(3 * longest):
        raise InputError(
            f"trim={trim!r} leaves {left} values, and the test needs {int(3 * longest)}. Trim less."
        )
    return subject.trimmed(cut, cut)


def _check_rho(rho: Any) -> FloatArray:
    if rho is None:
        return RHO
    values = list(rho) if np.iterable(rho) else [rho]
    if not values or not all(is_number(value) and 0 < value <= 1 + 1e-9 for value in values):
        raise InputError(
            f"rho={rho!r} cannot be used. Give numbers above 0 and at most 1, such as [0.99, 1]."
        )
    return np.unique(np.round(values, 9).astype(float))


def _check_flag(include_pi: Any) -> bool:
    if not isinstance(include_pi, bool | np.bool_):
        raise InputError(f"include_pi={include_pi!r} cannot be used. Give True or False.")
    return bool(include_pi)
