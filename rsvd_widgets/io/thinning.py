"""Fewer points for drawing a long series, with its extremes kept."""

import numpy as np

from ..core.arrays import FloatArray, IntArray


def bucket_edges(size: int, most: int) -> IntArray:
    """The bounds of at most ``most`` runs of equal length, bar the last, that cover ``size`` values."""
    return np.append(np.arange(0, size, -(-size // most)), size)


def extremes(values: FloatArray, most: int) -> IntArray:
    """About ``most`` positions in order: both ends, and each run's lowest and highest. Long gaps stay."""
    if len(values) <= most:
        return np.arange(len(values))
    starts, runs = _runs(values, most // 2)
    absent = np.isnan(runs)
    lowest = np.where(absent, np.inf, runs).argmin(axis=1)
    highest = np.where(absent, -np.inf, runs).argmax(axis=1)
    return np.unique(np.concatenate(([0, len(values) - 1], starts + lowest, starts + highest)))


def _runs(values: FloatArray, count: int) -> tuple[IntArray, FloatArray]:
    edges = bucket_edges(len(values), count)
    padded = np.full((len(edges) - 1) * edges[1], np.nan)
    padded[: len(values)] = values
    return edges[:-1], padded.reshape(-1, edges[1])
