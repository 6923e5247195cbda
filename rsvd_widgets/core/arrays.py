"""Array types, and the small filters that several methods share."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]


def centred_weights(period: int) -> FloatArray:
    """Weights of the centred moving average over one cycle: 2 x 12 for months."""
    if period % 2:
        return np.full(period, 1 / period)
    return np.concatenate(([0.5], np.ones(period - 1), [0.5])) / period


def interpolate_gaps(values: FloatArray) -> FloatArray:
    """Fill NaN along straight lines, and with the nearest value at the ends."""
    known = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), known, values[known])
