"""Array types, and the small filters that several methods share."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]


def runs_of(mask: BoolArray) -> list[slice]:
    """The stretches in which a mask is true."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(map(slice, edges[::2], edges[1::2]))


def changes(values: FloatArray, lag: int) -> FloatArray:
    """Each row less the one ``lag`` before, so that many rows fewer. At lag 0, the rows themselves."""
    return values[lag:] - values[:-lag] if lag else values


def weighted_change_variance(
    variance: FloatArray, of_change: FloatArray, late: FloatArray, early: FloatArray
) -> FloatArray:
    """Var(late e[t] - early e[t - lag]), from that of e and that of e[t] - e[t - lag]."""
    own = late * variance[-len(of_change) :] - early * variance[: len(of_change)]
    return np.maximum(late * early * of_change + (late - early) * own, 0)


def loadings(columns: FloatArray, covariance: FloatArray) -> FloatArray:
    """L such that the error in ``columns @ coefficients`` is L times independent errors of variance 1."""
    variances, axes = np.linalg.eigh(covariance)
    return columns @ (axes * np.sqrt(variances.clip(0)))


def centred_weights(period: int) -> FloatArray:
    """Weights of the centred moving average over one cycle: 2 x 12 for months."""
    if period % 2:
        return np.full(period, 1 / period)
    return np.concatenate(([0.5], np.ones(period - 1), [0.5])) / period


def zero_at_gaps(values: FloatArray) -> FloatArray:
    """0 in place of NaN, at a tenth of the cost of ``nan_to_num``."""
    return np.where(np.isnan(values), 0.0, values)


def median(values: FloatArray) -> FloatArray:
    """The median along the first axis, of values without gaps. Numpy's is slow on few values."""
    ordered, size = np.sort(values, axis=0), len(values)
    return (ordered[(size - 1) // 2] + ordered[size // 2]) / 2


def interpolate_gaps(values: FloatArray) -> FloatArray:
    """Fill NaN along straight lines, and with the nearest value at the ends."""
    known = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), known, values[known])


def cycle_mean(values: FloatArray, period: float) -> FloatArray:
    """The centred mean over one cycle, of which the first and the last half cycle are not to be used."""
    length = round(period)
    mean = uniform_filter1d(values, length)
    return mean if length % 2 else (mean + uniform_filter1d(values, length, origin=-1)) / 2


def moving_level(values: FloatArray, period: float) -> FloatArray:
    """The centred mean over one cycle of a series without gaps, continued along its slope at the ends."""
    length, size, centre = round(period), len(values), values.mean()
    sums = np.concatenate(([0], np.cumsum(values - centre)))
    means = (sums[length:] - sums[:-length]) / length
    if not length % 2:
        means = (means[1:] + means[:-1]) / 2
    reach, steps = min(length, len(means) - 1), np.arange(1, (size - len(means)) // 2 + 1)
    before = means[0] - (means[reach] - means[0]) / max(reach, 1) * steps[::-1]
    after = means[-1] + (means[-1] - means[-1 - reach]) / max(reach, 1) * steps
    return centre + np.concatenate((before, means, after))
