"""The residuals whose sum of squares X-13 minimises, by the form of Ljung and Box (1979).

They are ``ArmaCovariance.innovations``, scaled by the determinant. A search asks for them at one set of
coefficients after another, and this form needs only matrices of the size of the model.
"""

import math
from functools import cache

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf, dtrtrs

from ...arrays import FloatArray, IntArray
from ..arima import Arima, inverse_filter
from ..banded import FLOOR, ArmaCovariance, start_covariances


class Deviations:
    """Of one differenced series, under models of one order."""

    def __init__(self, errors: FloatArray, model: Arima) -> None:
        self._first_ar = model.ar
        ar_lags, ma_lags = len(self._first_ar) - 1, len(model.ma) - 1
        self._errors, self._p, self._q = errors, ar_lags, ma_lags
        size = max(len(errors) - ar_lags, 0) + ma_lags
        self._inputs = np.full((size, 2), FLOOR, order="F")  # a pulse, and the series after its start
        self._inputs[:1, 0], self._inputs[ma_lags:, 1] = 1, errors[ar_lags:]
        self._weights, self._rows = np.zeros(ma_lags + size), np.empty((ma_lags + 1, size))
        step = self._weights.itemsize
        self._shifted = np.ndarray((ma_lags, size), float, self._weights, ma_lags * step, (-step, step))

    def __call__(self, model: Arima) -> FloatArray:
        """Raises ``LinAlgError`` if the covariance is not positive definite."""
        errors, p, q, rows = self._errors, self._p, self._q, self._rows
        ar, ma = model.ar if p else self._first_ar, model.ma
        if not q or p >= len(errors):
            covariance = ArmaCovariance(ar, ma, len(errors))
            residuals = covariance.whiten(errors)  # without an MA part these are the innovations
            return residuals * math.exp(covariance.log_determinant / (2 * len(errors)))
        if p:
            self._inputs[q:, 1] = np.convolve(errors, ar, "valid")
        # The innovations from rest are regressed on the responses to the q values before the start.
        self._weights[q:], rows[q] = inverse_filter(ma, self._inputs).T
        rows[:q] = self._shifted
        products = rows[:q] @ rows.T
        factor, before, failed = dposv(products[:, :q], products[:, q], lower=1)
        residuals, root = rows[q] - before @ rows[:q], math.prod(factor.diagonal().tolist())
        if p and not failed:
            # The p values that start the AR filter, given those innovations.
            lags, distances = _layout(p, q)
            links = np.append(inverse_filter(ar, ma), 0.0)[lags]
            unknown = dtrtrs(factor, rows[:q, :q] @ links, lower=1)[0]
            spread = start_covariances(ar, ma)[0][distances] - links.T @ links + unknown.T @ unknown
            factor, failed = dpotrf(spread, lower=1)
            first = dtrtrs(factor, errors[:p] - residuals[:q] @ links, lower=1)[0]
            residuals, root = np.concatenate((first, residuals)), root * math.prod(factor.diagonal().tolist())
        if failed or not root < math.inf:
            raise np.linalg.LinAlgError("The ARMA covariance is not positive definite.")
        return residuals * root ** (1 / len(errors))


@cache
def _layout(p: int, q: int) -> tuple[IntArray, IntArray]:
    """How long each of the first p values comes after each of the q innovations, or -1; and after another."""
    lags = np.arange(p) - np.arange(p - q, p)[:, None]
    return np.maximum(lags, -1), np.abs(np.arange(p) - np.arange(p)[:, None])
