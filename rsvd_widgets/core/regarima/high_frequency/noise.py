"""The non-seasonal ARIMA model of what the patterns leave, and the short filter that whitens it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import solve_toeplitz

from ...arrays import FloatArray
from ..arima import Arima, inverse_filter
from ..likelihood import SEARCH, Regression, arma_standard_errors, maximise

_MOST_LAGS = 12
_LAGS_FOR_MA = 40  # of the autoregression that stands for a model with MA terms
_MOST_VALUES = 3000
_CLIP = 6.0
_NORMAL_MEDIAN, _NORMAL_MEAN = 0.6745, 0.7979


@dataclass(frozen=True, eq=False)
class Noise:
    """A model, the standard errors of its coefficients, and its autoregression on the differences."""

    model: Arima
    errors: FloatArray
    autoregression: FloatArray

    @property
    def differences(self) -> int:
        """How often the series is differenced."""
        return self.model.order[0][1]

    @property
    def taps(self) -> FloatArray:
        """The whole filter, differences included."""
        return np.convolve(self.autoregression, self.model.differencing)

    def whiten(self, values: FloatArray) -> FloatArray:
        """The innovations, starting from rest; 0 where the differences use values up."""
        changes = np.diff(values, self.differences)
        return np.append(
            np.zeros(self.differences), np.convolve(changes, self.autoregression)[: len(changes)]
        )

    def whitened_pulses(self, size: int, positions: Any) -> sparse.csc_matrix:
        """What ``whiten`` makes of a 1 at each of these positions."""
        taps = self.taps
        rows = positions[:, None] + np.arange(len(taps))
        entries = np.tile(taps, (len(positions), 1))
        for i in np.flatnonzero(positions < self.differences):
            pulse = np.eye(1, len(taps) + self.differences, positions[i])[0]
            entries[i] = self.whiten(pulse)[rows[i]]
        inside = rows < size
        starts = np.append(0, np.cumsum(inside.sum(axis=1)))
        return sparse.csc_matrix((entries[inside], rows[inside], starts), (size, len(positions)))


def spread(values: FloatArray) -> float:
    """A robust standard deviation about 0, which stays positive when most values are 0."""
    sizes = np.abs(values)
    return max(float(np.median(sizes)) / _NORMAL_MEDIAN, float(sizes.mean()) / _NORMAL_MEAN / 3, 1e-150)


def fit_noise(values: FloatArray, order: Any, held: Mapping[str, float]) -> Noise:
    """Fit ``(p, d, q)`` to consecutive values; None takes the autoregression of least BIC on the changes."""
    changes = np.diff(values, order[1] if order else 1)
    changes = changes - changes.mean()
    limit = _CLIP * spread(changes)
    changes = np.clip(changes, -limit, limit)
    if order is None:
        lags = range(min(_MOST_LAGS, len(changes) // 10) + 1)
        covariances, size = _covariances(changes, lags[-1]), len(changes)
        variances = [_yule_walker(covariances[: p + 1]) @ covariances[: p + 1] for p in lags]
        order = int(np.argmin(size * np.log(variances) + np.log(size) * np.array(lags))), 1, 0
    model = Arima.start((order, (0, 0, 0)), 1, held)
    if not order[2] and model.free.all():
        polynomial = _yule_walker(_covariances(changes, order[0]))
        squares = np.cumsum(polynomial[:-1] ** 2 - polynomial[:0:-1] ** 2) / len(changes)
        return Noise(replace(model, coefficients=-polynomial[1:]), np.sqrt(np.abs(squares)), polynomial)
    recent = changes[-_MOST_VALUES:]
    estimate = maximise(Regression(recent, np.zeros((len(recent), 0))), model, SEARCH / 10)
    model, errors = estimate.model, np.full(len(model.free), np.nan)
    errors[model.free] = arma_standard_errors(estimate)
    response = inverse_filter(model.ar, np.append(model.ma, np.zeros(_MOST_VALUES)))
    return Noise(model, errors, _yule_walker(_covariances(response, _LAGS_FOR_MA)))


def _covariances(values: FloatArray, lags: int) -> FloatArray:
    covariances = np.correlate(np.append(values, np.zeros(lags)), values, "valid")
    covariances[0] = covariances[0] * (1 + 1e-9) + 1e-300
    return covariances / covariances[0]


def _yule_walker(covariances: FloatArray) -> FloatArray:
    if len(covariances) == 1:
        return np.ones(1)
    return np.append(1, -solve_toeplitz(covariances[:-1], covariances[1:]))
