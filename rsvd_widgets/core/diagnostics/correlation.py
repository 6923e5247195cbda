"""Autocorrelations of a series' changes, and checks of a model's residuals."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ..arrays import FloatArray
from ..errors import InputError, is_whole, require_choice
from ..result import Adjustment, stages_of, timeline_of
from ..seasonality.autoregression import HIGHEST_ORDER, autocovariances, partial_autocorrelations
from ..seasonality.changes import centred_changes
from ..spec import Transform
from .outcome import Outcome, SeasonalityTest, not_run
from .subject import Subject, check_level, subject_of

_NORMAL_975 = 1.959964
_NO_VARIATION = "There is no variation to test."


@dataclass(frozen=True, eq=False, repr=False)
class Correlogram(SeasonalityTest):
    """Correlations by lag. ``statistic`` is the seasonal lag's, and ``pvalue`` tests if it is positive.

    Attributes
    ----------
    values : Series
        The correlations, from lag 1.
    bound : float
        95% of the correlations of white noise lie within this of zero.
    seasonal_lags : list of int
        The lags that are whole cycles.
    """

    values: pd.Series
    bound: float
    seasonal_lags: list[int]

    def _shown(self) -> pd.DataFrame:
        return self.values.to_frame()


def acf(
    data: Any,
    lags: int | None = None,
    *,
    period: float | tuple[float, ...] | None = None,
    transform: Transform = "auto",
    differences: int = 1,
) -> Correlogram:
    """Autocorrelations of the changes of a series.

    Parameters
    ----------
    data : Series, array or Adjustment
        A series, or a fit whose adjusted series is used.
    lags : int, optional
        The last lag; by default three of the shortest cycles.
    period : float or tuple of float, optional
        The length of the seasonal cycle, or several. Dates imply it; an array needs it.
    transform : str, default "auto"
        ``"auto"`` takes logs if every value is positive; or ``"log"``, or ``"none"``.
    differences : int, default 1
        0, 1 or 2. Use 0 for residuals.

    Returns
    -------
    Correlogram
    """
    return _correlogram(subject_of(data, period, transform), lags, differences, partial=False)


def pacf(
    data: Any,
    lags: int | None = None,
    *,
    period: float | tuple[float, ...] | None = None,
    transform: Transform = "auto",
    differences: int = 1,
) -> Correlogram:
    """Partial autocorrelations of the changes of a series, by Yule-Walker.

    Parameters
    ----------
    data, lags, period, transform, differences
        As for ``acf``.

    Returns
    -------
    Correlogram
    """
    return _correlogram(subject_of(data, period, transform), lags, differences, partial=True)


def ljung_box(
    data: Any,
    lags: int | None = None,
    *,
    period: float | tuple[float, ...] | None = None,
    alpha: float = 0.05,
) -> Outcome:
    """Test whether a model's residuals are uncorrelated.

    Parameters
    ----------
    data : Adjustment, Series or array
        A fit, whose regARIMA residuals are tested, or residuals as they are.
    lags : int, optional
        The last lag; by default two of the shortest cycles.
    period : float or tuple of float, optional
        The length of the seasonal cycle. Dates imply it; an array needs it.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Outcome
        ``detected`` is true if they are correlated. Each ARMA coefficient costs a degree of freedom.
    """
    residuals, alpha = _residuals(data, period), check_level(alpha)
    size, notes = len(residuals.values), residuals.notes
    lags = _check_lags(lags, max(min(2 * residuals.period, size // 2), residuals.fitted + 1), size)
    if not residuals.values.any():
        return not_run("Ljung-Box", _NO_VARIATION, notes)
    if lags <= residuals.fitted:
        return not_run("Ljung-Box", f"The test needs more lags than the model's {residuals.fitted}.", notes)
    covariances = autocovariances(residuals.values / np.abs(residuals.values).max(), lags)
    squares = (covariances[1:] / covariances[0]) ** 2
    statistic = float(size * (size + 2) * np.sum(squares / (size - np.arange(1, lags + 1))))
    pvalue = float(chdtrc(lags - residuals.fitted, statistic))
    conclusion = f"The {residuals.noun} are {'' if pvalue < alpha else 'not '}correlated over {lags} lags."
    return Outcome("Ljung-Box", statistic, pvalue, pvalue < alpha, conclusion, list(notes))


def normality(data: Any, *, period: float | tuple[float, ...] | None = None, alpha: float = 0.05) -> Outcome:
    """Test whether a model's residuals have the skewness and kurtosis of a normal sample (Jarque-Bera).

    Parameters
    ----------
    data, period, alpha
        As for ``ljung_box``.

    Returns
    -------
    Outcome
        ``detected`` is true if they are not normal.
    """
    residuals, alpha = _residuals(data, period), check_level(alpha)
    if not residuals.values.any():
        return not_run("Normality", _NO_VARIATION, residuals.notes)
    scaled = residuals.values / residuals.values.std()
    skewness, kurtosis = float(np.mean(scaled**3)), float(np.mean(scaled**4))
    statistic = len(scaled) * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24)
    pvalue = math.exp(-statistic / 2)
    conclusion = (
        f"The {residuals.noun} {'do not look' if pvalue < alpha else 'look'} normal "
        f"(skewness {skewness:.2f}, kurtosis {kurtosis:.1f})."
    )
    return Outcome("Normality", statistic, pvalue, pvalue < alpha, conclusion, list(residuals.notes))


@dataclass(frozen=True, eq=False)
class _Residuals:
    values: FloatArray  # centred, without gaps
    period: int
    fitted: int
    noun: str
    notes: tuple[str, ...]


def _residuals(data: Any, period: Any) -> _Residuals:
    fitted, notes = 0, tuple[str, ...]()
    if not isinstance(data, Adjustment):
        subject = subject_of(data, period, "none")
        values, timeline, noun = subject.values, subject.timeline, "values"
    elif data.regarima is None:
        subject = subject_of(data, period, "auto" if stages_of(data)[0].log else "none")
        values, timeline = centred_changes(subject.values, 1, subject.log), subject.timeline
        noun, notes = (
            "adjusted changes",
            ("The fit has no regARIMA model, so its adjusted changes are tested.",),
        )
    else:
        (p, _, q), (seasonal_p, _, seasonal_q) = data.regarima.order
        values, timeline = data.regarima.residuals.to_numpy(float), timeline_of(data)
        fitted, noun = p + q + seasonal_p + seasonal_q, "model's residuals"
    return _Residuals(
        centred_changes(values[~np.isnan(values)], 0, False), timeline.period, fitted, noun, notes
    )


def _check_lags(lags: Any, usual: int, size: int) -> int:
    most = max(min(size - 1, 5 * HIGHEST_ORDER), 1)
    if lags is None:
        return min(usual, most)
    if not is_whole(lags) or not 1 <= lags <= most:
        raise InputError(
            f"lags={lags!r} cannot be used. For this series give a whole number from 1 to {most}."
        )
    return int(lags)


def _correlogram(subject: Subject, lags: Any, differences: int, partial: bool) -> Correlogram:
    require_choice("differences", differences, (0, 1, 2))
    changes, periods = subject.changes(differences), subject.timeline.periods
    size, name, cycle = len(changes), "PACF" if partial else "ACF", subject.timeline.period
    lags = _check_lags(lags, max(min(3 * cycle, size // 2, HIGHEST_ORDER), cycle), size)
    values = np.zeros(max(lags, min(cycle, size - 1)))
    if changes.any():
        covariances = autocovariances(changes, len(values))
        values = partial_autocorrelations(covariances) if partial else covariances[1:] / covariances[0]
    statistic = float(values[cycle - 1]) if cycle <= len(values) else 0.0
    # Bartlett's variance, so that correlation at shorter lags is not taken for seasonality.
    inflation = 1.0 if partial else 1 + 2 * float(np.sum(values[: cycle // 2] ** 2))
    pvalue = math.erfc(statistic * math.sqrt(size / inflation / 2)) / 2
    found = pvalue < 0.01
    conclusion = (
        f"The {subject.noun} has {'a' if found else 'no clear'} positive "
        f"{'partial ' if partial else ''}autocorrelation at lag {cycle}."
    )
    whole = {round(n * period) for period in periods for n in range(1, int(lags / period) + 2)}
    series = pd.Series(values[:lags], pd.RangeIndex(1, lags + 1, name="lag"), name=name.lower())
    head = name, statistic, pvalue, found, conclusion, list(subject.notes)
    return Correlogram(*head, series, _NORMAL_975 / math.sqrt(size), sorted(n for n in whole if n <= lags))
