"""Outliers and interventions: X-13's notation, their regressors, and the critical value."""

import math
from functools import cache
from statistics import NormalDist

import numpy as np

from ..arrays import FloatArray
from ..spec.interventions import Outlier

_MONTHLY_DECAY = 0.7
_FALSE_ALARMS = 0.05  # the chance of any outlier of one type in a clean series


def decay_rate(period: float) -> float:
    """What is left of a temporary change after one period: 0.7 for months, 0.343 for quarters."""
    return _MONTHLY_DECAY ** (12 / period)


def outlier_column(outlier: Outlier, size: int, period: float, rate: float | None = None) -> FloatArray:
    """The regressor of an outlier. As in X-13, a lasting change leaves the latest values alone."""
    since = np.arange(size) - outlier.position
    if outlier.kind == "AO":
        return (since == 0).astype(float)
    if outlier.kind == "LS":
        return np.where(since < 0, -1.0, 0.0)
    if outlier.kind == "TC":
        rate = rate or decay_rate(period)
        lasting = (since >= 0) & (since < math.log(1e-30) / math.log(rate))  # denormal numbers are slow
        column = np.zeros(size)
        column[lasting] = rate ** since[lasting]
        return column
    if outlier.kind == "SO":
        return np.where(since % round(period), 1 / (round(period) - 1), -1.0) * (since < 0)
    length = outlier.length
    if outlier.kind == "TL":
        return ((since >= 0) & (since <= length)).astype(float)
    done = np.clip(since, 0, length).astype(float)
    if outlier.kind == "Rp":
        return done - length
    return done**2 - length**2 if outlier.kind == "QI" else -((length - done) ** 2)


def critical_value(size: int) -> float:
    """X-13's default for the t-value of an outlier: 3.89 for 144 values, 4.07 for 368."""
    return float(_extreme_value_terms(max(size, 2)) @ _critical_weights())


@cache
def _critical_weights() -> FloatArray:
    """Ljung's (1993) limit at 100 and 200 values, and the exact value at 2, joined by the limit's terms."""
    gumbel = -math.log(-math.log(2 - math.sqrt(1 + _FALSE_ALARMS)) / 2)
    terms = np.array([_extreme_value_terms(size) for size in (2, 100, 200)])
    anchors = terms[:, 2] - terms[:, 1] + gumbel / terms[:, 2]
    anchors[0] = NormalDist().inv_cdf((1 + math.sqrt(1 - _FALSE_ALARMS)) / 2)
    return np.linalg.solve(terms, anchors)


def _extreme_value_terms(size: int) -> FloatArray:
    root = math.sqrt(2 * math.log(size))
    return np.array([1, math.log(4 * math.pi * math.log(size)) / (2 * root), root])
