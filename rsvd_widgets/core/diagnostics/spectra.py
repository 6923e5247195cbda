"""The autoregressive spectrum and the periodogram, with their seasonal and trading-day peaks."""

import math
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.fft import next_fast_len, rfft
from scipy.linalg import solve_toeplitz
from scipy.special import fdtrc

from ..arrays import BoolArray, FloatArray, median
from ..errors import InputError, is_whole, some_of
from ..seasonality.autoregression import autocovariances, fit_autoregression, highest_order
from ..spec import Transform
from .frequencies import seasonal_frequencies, trading_day_frequencies
from .outcome import SeasonalityTest
from .subject import Subject, subject_of

_USUAL_ORDER = 30
_LONGEST_RESOLVED = 400
_LONG_HARMONICS = 3
_STARS = 52  # X-13 drew the spectrum's range with this many characters,
_PEAK_STARS = 6  # and a peak stands this many above both neighbours
_NEIGHBOURS = 8
_LEVEL = 0.01
_DOUBLE = 3.0  # decibels
_FLOOR = 1e-12  # of the mean power, so that a series without noise has finite decibels


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(SeasonalityTest):
    """A spectrum of the changes of a series. Frequencies are in cycles per observation.

    Attributes
    ----------
    values : Series
        Decibels by frequency, from 0 to 0.5; NaN if the series has no variation.
    seasonal_frequencies, trading_day_frequencies : list of float
        Where peaks were sought.
    seasonal_peaks, trading_day_peaks : list of float
        Where they were found.
    """

    values: pd.Series
    seasonal_frequencies: list[float]
    trading_day_frequencies: list[float]
    seasonal_peaks: list[float]
    trading_day_peaks: list[float]


def spectrum(
    data: Any,
    order: int | None = None,
    *,
    period: float | tuple[float, ...] | None = None,
    transform: Transform = "auto",
) -> Spectrum:
    """The autoregressive spectrum of the changes of a series, with X-13's rule for a visible peak.

    A peak lies above the median, and 6/52 of the whole range above the spectrum a tenth of a seasonal
    frequency to either side.

    Parameters
    ----------
    data : Series, array or Adjustment
        A series, or a fit whose adjusted series is used.
    order : int, optional
        The order of the autoregression. By default 30 for months, or enough to resolve a long cycle.
    period : float or tuple of float, optional
        The length of the seasonal cycle, or several. Dates imply it; an array needs it.
    transform : str, default "auto"
        ``"auto"`` takes logs if every value is positive; or ``"log"``, or ``"none"``.

    Returns
    -------
    Spectrum
        ``statistic`` is the height of the tallest seasonal peak, in 52nds of the range. It has no p-value.
    """
    return spectrum_of(subject_of(data, period, transform), order)


def spectrum_of(subject: Subject, order: int | None = None, yule_walker: bool = False) -> Spectrum:
    """The autoregressive spectrum of a checked series."""
    return _result(subject, "Spectrum", *_curve(subject, order, yule_walker), math.nan)


def _curve(
    subject: Subject, order: int | None = None, yule_walker: bool = False
) -> tuple[FloatArray, FloatArray, dict[str, float], BoolArray, float]:
    """Frequencies, their decibels, the seasonal ones, which of those sought have a peak, and the tallest."""
    changes, periods = subject.changes(), subject.timeline.periods
    order = _check_order(order, periods, len(changes))
    resolved = [period for period in periods if period <= _LONGEST_RESOLVED] or [periods[0]]
    seasonal, sought = _sought(subject, resolved)
    points = 120 * max(4, math.ceil(order / 25))
    grid = np.arange(points // 2 + 1) / points
    if not changes.any():
        return grid, grid * np.nan, seasonal, sought < 0, 0.0
    polynomial, variance = _autoregression(changes, order, yule_walker)
    steps = [0.1 / float(label.split("/")[1]) for label in seasonal]
    offsets = np.array([*steps, *[0.1 / periods[0]] * (len(sought) - len(steps))])
    around = sought + np.array([[0.0], [-1.0], [1.0]]) * offsets
    response = np.vander(np.exp(-2j * np.pi * around.ravel()), order + 1, increasing=True) @ polynomial
    response = response.reshape(around.shape)
    at, below, above = _decibels(variance / np.maximum(np.abs(response) ** 2, _FLOOR), changes)
    curve = _decibels(variance / np.maximum(np.abs(rfft(polynomial, points)) ** 2, _FLOOR), changes)
    extent = max(max(curve.max(), at.max()) - curve.min(), 1e-9)
    stars = np.where(at > median(curve), (at - np.maximum(below, above)) / extent * _STARS, 0.0)
    frequencies, kept = np.unique(np.round(np.concatenate((sought, grid)), 12), return_index=True)
    curve, tallest = np.concatenate((at, curve))[kept], max(float(stars[: len(seasonal)].max()), 0.0)
    return frequencies.astype(float), curve, seasonal, stars >= _PEAK_STARS, tallest


def prominent_peaks(subject: Subject) -> SeasonalityTest:
    """The visible seasonal peaks that have twice the median power. X-13's rule also sees mere ripples."""
    frequencies, curve, seasonal, visible, tallest = _curve(subject)
    heights = np.interp(list(seasonal.values()), frequencies, curve) - median(curve)
    found = list(compress(seasonal, visible[: len(seasonal)] & (heights > _DOUBLE)))
    conclusion = (
        f"The spectrum of the {subject.noun} has a seasonal peak at {some_of(found, 6)}."
        if found
        else "The spectrum has no seasonal peak of twice its median power."
    )
    return SeasonalityTest("Spectrum", tallest, math.nan, bool(found), conclusion, [])


def periodogram(
    data: Any, *, period: float | tuple[float, ...] | None = None, transform: Transform = "auto"
) -> Spectrum:
    """The periodogram of the changes of a series, with an F test of each peak against its neighbours.

    Parameters
    ----------
    data, period, transform
        As for ``spectrum``.

    Returns
    -------
    Spectrum
        ``statistic`` is the largest ratio of a seasonal ordinate to the mean of its neighbours, and
        ``pvalue`` allows for the number of seasonal frequencies.
    """
    subject = subject_of(data, period, transform)
    changes = subject.changes()
    seasonal, sought = _sought(subject, list(subject.timeline.periods))
    # Padded, so that a peak between two Fourier frequencies is drawn at close to its height.
    size, points = len(changes), next_fast_len(2 * len(changes), real=True)
    grid = np.fft.rfftfreq(points)
    if not changes.any():
        return _result(subject, "Periodogram", grid, grid * np.nan, seasonal, sought < 0, 0.0, 1.0)
    ratios, pvalues = np.array([_peak_test(changes, frequency, sought) for frequency in sought]).T
    count = len(seasonal)
    pvalues = np.minimum(pvalues * np.where(np.arange(len(sought)) < count, count, len(sought) - count), 1)
    curve, at = _decibels(np.abs(rfft(changes, points)) ** 2 / size, changes), pvalues[:count].argmin()
    return _result(subject, "Periodogram", grid, curve, seasonal, pvalues < _LEVEL, ratios[at], pvalues[at])


def _sought(subject: Subject, periods: list[float]) -> tuple[dict[str, float], FloatArray]:
    """The seasonal frequencies, and those with the trading-day frequencies after them."""
    seasonal = seasonal_frequencies(periods, few=_LONG_HARMONICS)
    return seasonal, np.array([*seasonal.values(), *trading_day_frequencies(subject.timeline)])


def _check_order(order: Any, periods: tuple[float, ...], size: int) -> int:
    most = highest_order(size)
    if order is None:
        longest = max((period for period in periods if period <= _LONGEST_RESOLVED), default=0)
        usual = min(_USUAL_ORDER, round(2.5 * periods[-1]))
        return min(max(usual, round(1.1 * longest)), most)
    if not is_whole(order) or not 1 <= order <= most:
        raise InputError(
            f"order={order!r} cannot be used. For this series give a whole number from 1 to {most}."
        )
    return int(order)


def _autoregression(changes: FloatArray, order: int, yule_walker: bool) -> tuple[FloatArray, float]:
    """The polynomial and the innovation variance: by least squares, or without noise by Yule-Walker."""
    fit = None if yule_walker else fit_autoregression(changes, order)
    if fit is not None and fit.variance > 1e-8 * changes.var():
        return np.concatenate(([1.0], -fit.coefficients)), fit.variance
    covariances = autocovariances(changes, order)
    coefficients = solve_toeplitz(covariances[:-1], covariances[1:])
    return np.concatenate(([1.0], -coefficients)), float(covariances[0] - coefficients @ covariances[1:])


def _decibels(power: FloatArray, changes: FloatArray) -> FloatArray:
    return np.asarray(10 * np.log10(np.maximum(power, _FLOOR * (changes @ changes) / len(changes))))


def _peak_test(changes: FloatArray, frequency: float, sought: FloatArray) -> tuple[float, float]:
    """An ordinate over the mean of those a whole number of Fourier steps away, and its p-value."""
    size = len(changes)
    power = np.abs(np.fft.fft(changes * np.exp(-2j * np.pi * frequency * np.arange(size)))) ** 2
    steps = np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1)
    near = frequency + steps / size
    clear = np.abs(near[:, None] - np.append(sought, 0.0)).min(axis=1) > 0.9 / size
    steps = steps[clear & (near > 0) & (near < 0.5)]
    if not len(steps):
        return 0.0, 1.0
    ratio = float(power[0] / max(power[steps].mean(), _FLOOR * power.mean()))
    return ratio, float(fdtrc(1 if frequency == 0.5 else 2, 2 * len(steps), ratio))


def _result(
    subject: Subject,
    name: str,
    frequencies: ArrayLike,
    decibels: FloatArray,
    seasonal: dict[str, float],
    peaked: BoolArray,
    statistic: float,
    pvalue: float,
) -> Spectrum:
    trading = list(trading_day_frequencies(subject.timeline))
    labels = [label for label, peak in zip(seasonal, peaked, strict=False) if peak]
    trading_peaks = [f for f, peak in zip(trading, peaked[len(seasonal) :], strict=True) if peak]
    conclusion = f"The {subject.noun} has " + (
        f"seasonal peaks at {some_of(labels, 6)}" if labels else "no seasonal peak"
    )
    if trading_peaks:
        conclusion += f", {'and' if labels else 'but'} a trading-day peak at {some_of(trading_peaks)}"
    values = pd.Series(decibels, pd.Index(frequencies, name="frequency"), name="decibels")
    head = name, float(statistic), float(pvalue), bool(labels), conclusion + ".", list(subject.notes)
    peaks = [seasonal[label] for label in labels]
    return Spectrum(*head, values, list(seasonal.values()), trading, peaks, trading_peaks)
