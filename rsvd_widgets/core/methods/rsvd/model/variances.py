"""The variance components of drift, trend and irregular, and the terms of docs/model.md that they weigh."""

from typing import Any, NamedTuple

import numpy as np

from ....arrays import FloatArray, IntArray, centred_weights
from .constants import CANONICAL_HALF


class VarianceComponents(NamedTuple):
    """The shape of the covariance. Its scale is that of trend plus irregular at the seasonal frequencies.

    Attributes
    ----------
    drift
        The variance of a season's random change from one cycle to the next.
    drift_shared
        How much further drift neighbouring seasons share, as a multiple of that.
    drift_peaks
        The share of the drift that is spread over the seasons by the square of their fixed effects.
    drift_slope
        The variance, across seasons, of a change that is the same in every cycle.
    irregular_share
        The irregular's variance, as a share of it and the trend's innovation variance together.
    trend_ar, trend_ar2
        The partial autocorrelations of the trend's changes, at lags 1 and 2.
    """

    drift: float
    drift_shared: float
    drift_peaks: float
    drift_slope: float
    irregular_share: float
    trend_ar: float
    trend_ar2: float


def white_noise(drift: Any) -> Any:
    """The part of a drift's variance that goes to the irregular, as in SEATS's canonical decomposition.

    A random walk is a smoother walk plus white noise of up to a quarter of its variance, and that of a fast
    drift cannot be told from the irregular.
    """
    return drift**2 / (drift + CANONICAL_HALF) / 4


def spectra(
    taps: FloatArray, share: FloatArray, period: int, differenced: bool
) -> tuple[FloatArray, FloatArray]:
    """S_h and c, for each row of the trend's AR polynomial and each ``irregular_share``."""
    lags = np.exp(np.outer((0, 1, 2), np.arange(1, period // 2 + 1) * (2j * np.pi / period)))
    unscaled = (1 - share[:, None]) / np.abs(taps @ lags * (1 - lags[1]) ** differenced) ** 2 + share[:, None]
    scale = np.exp(np.log(unscaled).sum(axis=1) / (period // 2))
    return unscaled / scale[:, None], scale


def drift_filters(period: int) -> tuple[FloatArray, FloatArray]:
    """The weights of a season's own change a, and of the shared b: equally strong at the first harmonic."""
    own = -centred_weights(period)
    own[len(own) // 2] += 1
    return own, 2 * np.sin(np.pi / period) * np.cumsum(own)


def harmonic_waves(period: int) -> tuple[IntArray, FloatArray]:
    """An orthonormal basis of cosines and sines for zero-sum patterns, with the harmonic of each."""
    harmonics = np.arange(2, period + 1) // 2
    waves = np.cos(
        2 * np.pi * np.outer(np.arange(period), harmonics) / period - np.pi / 2 * (np.arange(period - 1) % 2)
    )
    return harmonics, waves / np.linalg.norm(waves, axis=0)


def shared_strengths(period: int) -> FloatArray:
    """q_h: how much of the shared drift each harmonic has, beside the first."""
    return (np.sin(np.pi / period) / np.sin(np.pi * np.arange(1, period // 2 + 1) / period)) ** 2


def walk_precisions(rows: int) -> FloatArray:
    """A random walk's precision in each cosine over the rows, but the constant."""
    return 2 - 2 * np.cos(np.pi * np.arange(1, rows) / rows)
