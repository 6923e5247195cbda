"""How often to difference, and whether a mean remains, by the unit-root search of Gómez and Maravall (2001).

An AR(2)(1) model gives the first differences. ARMA(1,1)(1,1) models then add one for each AR coefficient
near 1 that the MA coefficient does not cancel. The limits are the Census program's.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.optimize import leastsq

from ...arrays import FloatArray
from ..arima import Arima, Order, difference, inverse_roots
from ..likelihood import Estimate, Regression
from .igls import igls, restart, x13_start

LOOSE = 1e-3  # the tolerance while models are compared
_NEAR_UNIT_ROOT = 0.99
_FIRST_MODULUS = 1 / 0.96
_NEAR_ONE = 0.136, 0.19  # for the regular and the seasonal AR coefficient
_EXPLOSIVE, _FAR_OUT = 1.02, 1.12
_CANCELLING, _CANCELLING_STEP = 0.1, 0.002
_MOST_ROUNDS = 7
_MOST_DIFFERENCES = 2, 1
_LONGEST_AUTOREGRESSION = 50
_MEAN_LIMITS = [(80, 1.96), (155, 1.98), (230, 2.1), (350, 2.3), (math.inf, 2.5)]  # t-values by length
_LEVEL_LIMITS = [(80, 1.96), (200, 2.0), (math.inf, 2.55)]


class Roots(NamedTuple):
    """Of the regular and the seasonal AR factor: the unit roots, and the largest other real inverse root."""

    units: list[int]
    largest: list[float]


def ar_roots(model: Arima, modulus: float) -> Roots:
    """A positive real root counts as a unit root up to this modulus."""
    found = Roots([], [])
    for factor in model.factors[:2]:
        inverses = inverse_roots(factor).astype(complex)
        roots = 1 / inverses[inverses.real > 0]
        unit = (np.abs(roots) <= modulus) & (roots.imag <= 0.05)
        found.units.append(int(unit.sum()))
        found.largest.append(float((1 / np.abs(roots[~unit & (roots.imag <= 0.02)])).max(initial=-1.0)))
    return found


def has_unit_root(factors: Iterable[FloatArray]) -> bool:
    """Whether a root of one of the factors is so near the unit circle that an estimate hangs on rounding."""
    return any((np.abs(inverse_roots(factor)) > _NEAR_UNIT_ROOT).any() for factor in factors)


def fit_alone(values: FloatArray, start: Arima, constant: bool = False, tolerance: float = LOOSE) -> Estimate:
    """An estimate for a series without regression effects."""
    series = difference(values, start.order, start.period)
    return igls(Regression(series, np.ones((len(series), int(constant)))), start, tolerance)


def cancelling_limits() -> Iterator[float]:
    """How near an AR and an MA coefficient must be to cancel. It falls with each model tried for a series."""
    return count(_CANCELLING - _CANCELLING_STEP, -_CANCELLING_STEP)


def choose_differences(
    values: FloatArray, period: int, seasonal: bool, most: tuple[int, int], cancelling: Iterator[float]
) -> tuple[tuple[int, int], Order, bool]:
    """The regular and seasonal differences, the last order that was tried, and whether they are in doubt.

    The search stops as soon as they exceed ``most``, or include a seasonal one in a model that can have none.
    They are in doubt if the program's fallback, the conditional estimate of the first model, leads to others.
    """
    most = most[0], most[1] * seasonal
    model = hannan_rissanen(values, ((2, 0, 0), (int(seasonal), 0, 0)), period)
    if model.stationary:
        return *_differences_from(model, values, most, cancelling), False
    exact = fit_alone(values, x13_start(model.order, period)).model
    wanted, last = _differences_from(exact, values, most, cancelling)
    other = _differences_from(_conditional(values, model), values, most, cancelling_limits())[0]
    return wanted, last, bool((np.minimum(wanted, most) != np.minimum(other, most)).any())


def _conditional(values: FloatArray, start: Arima) -> Arima:
    """An autoregression by least squares, given its first values. It may be explosive."""

    def residuals(coefficients: FloatArray) -> FloatArray:
        return np.convolve(values, start.with_free(coefficients).ar, "valid")

    return start.with_free(leastsq(residuals, start.coefficients, full_output=True)[0])


def _differences_from(
    model: Arima, values: FloatArray, most: tuple[int, int], cancelling: Iterator[float]
) -> tuple[tuple[int, int], Order]:
    """The search from an estimate of the first model."""
    period, seasonal = model.period, model.order[1][0]
    counts, largest = ar_roots(model, _FIRST_MODULUS)
    unsound, going = False, True
    for turn in range(2, _MOST_ROUNDS + 1):
        possible = np.minimum(counts, _MOST_DIFFERENCES) if turn == 2 else np.array(counts)
        if not going or (possible > most).any():
            break
        counts = possible.tolist()
        order = (1, counts[0], 1), (seasonal, counts[1], seasonal)
        model = hannan_rissanen(values, order, period)
        if unsound or (turn > 2 and not any(counts)):
            sound = not unsound and model.stationary and model.is_invertible
            model = fit_alone(values, restart(model) if sound else x13_start(order, period)).model
        counts, unsound, going = _next_differences(model, counts, largest, turn, next(cancelling))
    regular, by_season = counts
    return (regular, by_season), model.order


def _next_differences(
    model: Arima, before: list[int], largest: list[float], turn: int, cancelling: float
) -> tuple[list[int], bool, bool]:
    """The differences that an ARMA(1,1)(1,1) model calls for; if it is unsound; and whether to go on."""
    ar, ma = ([float(each.sum()) for each in pair] for pair in (model.factors[:2], model.factors[2:]))
    if not model.order[1][0]:  # the program reads the coefficients where a seasonal model has them
        ar, ma = [ar[0], ma[0]], [0.0, 0.0]
    counts = list(before)
    cancels = [abs(a - m) <= cancelling for a, m in zip(ar, ma, strict=True)]
    unsound, changes = False, 0
    for part in range(2):
        near = abs(1 - ar[part]) <= _NEAR_ONE[part]
        if (ar[part] > _EXPLOSIVE) if near else (abs(ar[part]) > _FAR_OUT):
            unsound, changes = True, 1
        elif near and not cancels[part] and not (part and counts[part]):
            counts[part] += 1
            unsound, changes = False, changes + (not unsound)
    stronger = int(largest[0] <= largest[1])
    if not any(counts):  # a series is seldom left undifferenced
        gaps = abs(1 - ar[0]), abs(1 - ar[1])
        doubtful = any(cancels) or gaps[0] <= 0.15 or gaps[1] <= 0.16
        large = largest[0] >= (0.9 if doubtful else 0.91) or largest[1] >= (0.88 if doubtful else 0.89)
        if turn == 2 and large:
            counts[stronger] += 1
            unsound, changes = False, 1
        elif gaps[0] <= 0.15 or gaps[1] <= 0.25:
            largest[:] = ar
            counts[int(ar[0] <= ar[1])] += 1
    if changes == 2:  # one at a time, against overdifferencing
        counts[1 - stronger] -= 1
    return counts, unsound, changes > 0


def has_mean(values: FloatArray, order: Order, period: int, differenced: bool) -> bool:
    """Whether the series has a significant mean under the last order of the search."""
    if differenced:
        limits, t_value = _MEAN_LIMITS, fit_alone(values, x13_start(order, period), constant=True).t_values[0]
    else:
        limits, t_value = _LEVEL_LIMITS, math.sqrt(len(values)) * values.mean() / values.std()
    return bool(abs(t_value) >= next(limit for size, limit in limits if len(values) <= size))


def hannan_rissanen(values: FloatArray, order: Order, period: int) -> Arima:
    """Coefficients by regression on lagged values, and on the residuals of a long autoregression."""
    model = Arima.start(order, period)
    series = difference(values, order, period)
    series = series - series.mean()
    (p, _, q), (seasonal_p, _, seasonal_q) = order
    ar_lags, ma_lags = (
        [lag + year * period for year in range(years + 1) for lag in range(regular + 1)][1:]
        for regular, years in ((p, seasonal_p), (q, seasonal_q))
    )
    weights = _regress(series, ar_lags, ma_lags, max((*ar_lags, 2 * max(ma_lags, default=0))))
    ar = [weights[ar_lags.index(lag)] for lag in (*range(1, p + 1), *[period] * seasonal_p)]
    model.coefficients[: len(ar)] = ar
    if ma_lags:
        least = ma_lags[-1] + max(ma_lags[-1], ar_lags[-1] + 1)
        weights = _regress(np.convolve(series, model.ar, "valid"), [], ma_lags, least)
        model.coefficients[len(ar) :] = [-weights[ma_lags.index(lag)] for lag in (1, *[period] * seasonal_q)]
    return model


def _regress(series: FloatArray, ar_lags: list[int], ma_lags: list[int], least: int) -> FloatArray:
    """The coefficients of the lags; the long autoregression has at least ``least``."""
    size, first, shocks = len(series), max((*ar_lags, *ma_lags)), series
    if size <= first + len(ar_lags) + len(ma_lags):
        raise np.linalg.LinAlgError("The series is too short for the unit-root search.")
    if ma_lags:
        length = max(int(math.log(size) ** 2), least)
        length = min(length if length < size else size - size // 4, _LONGEST_AUTOREGRESSION)
        covariances = np.correlate(series, series, "full")[size - 1 : size + length]
        shocks = np.convolve(series, np.append(1, -solve_toeplitz(covariances[:-1], covariances[1:])))[:size]
    lagged = [
        each[first - lag : -lag] for each, lags in ((series, ar_lags), (shocks, ma_lags)) for lag in lags
    ]
    return np.asarray(np.linalg.lstsq(np.array(lagged).T, series[first:], rcond=None)[0], float)
