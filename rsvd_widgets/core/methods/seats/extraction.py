"""Wiener-Kolmogorov estimates, exact in a finite sample, in time and memory linear in its length.

The estimate makes the signal and the rest of the series jointly most likely (McElroy 2008). Each of the two,
differenced and put through Ansley's transformation, has a banded covariance. With one multiplier for each
transformed value the problem is one banded saddle-point system, in which no covariance is inverted, so a
component may have almost no variance.
"""

from functools import cached_property

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import coo_array

from ...arrays import BoolArray, FloatArray, IntArray
from .canonical import Process
from .polynomials import arma_autocovariances, both_sides, padded

# The unknowns of one date, in order. The last, the error of a filled-in value, exists only if there are gaps.
_SIGNAL_MULTIPLIER, _REST_MULTIPLIER, _SIGNAL, _GAP = range(4)
_GAP_PRECISION = 1e-8  # next to none; it keeps a series that opens with gaps solvable date by date


class SignalExtraction:
    """Separates a signal from the rest in a series of ``size`` values."""

    def __init__(self, signal: Process, rest: Process, size: int, missing: BoolArray | None = None) -> None:
        self._size = size
        self._stride = _GAP if missing is None or not missing.any() else _GAP + 1
        signal_filter, signal_covariance = _transformed(signal, size)
        self._rest_filter, rest_covariance = _transformed(rest, size)
        self._blocks = [
            (_SIGNAL_MULTIPLIER, _SIGNAL_MULTIPLIER, signal_covariance),
            (_REST_MULTIPLIER, _REST_MULTIPLIER, rest_covariance),
            (_SIGNAL_MULTIPLIER, _SIGNAL, -signal_filter),
            (_REST_MULTIPLIER, _SIGNAL, self._rest_filter),
        ]
        if missing is not None and missing.any():
            lagged = np.maximum(np.arange(size) - np.arange(len(self._rest_filter))[:, None], 0)
            self._blocks.append((_REST_MULTIPLIER, _GAP, -self._rest_filter * missing[lagged]))
            self._blocks.append((_GAP, _GAP, -np.where(missing, _GAP_PRECISION, 1.0)[None]))
        self._lags = max(len(block) for _, _, block in self._blocks)
        self._start_up = len(signal.differencing) + len(rest.differencing)

    def estimate(self, series: FloatArray) -> FloatArray:
        """The expected signal, given the series."""
        filtered = np.zeros(self._size)
        for lag, weights in enumerate(self._rest_filter):
            filtered[lag:] += weights[lag:] * series[: self._size - lag]
        return self._solve(_REST_MULTIPLIER, filtered)[_SIGNAL :: self._stride]

    def weights(self, position: int) -> FloatArray:
        """The weight of each value of the series in the estimate at one position."""
        multipliers = self._solve(_SIGNAL, 1.0 * (np.arange(self._size) == position))
        weights = np.zeros(self._size)
        for lag, terms in enumerate(self._rest_filter * multipliers[_REST_MULTIPLIER :: self._stride]):
            weights[: self._size - lag] += terms[lag:]
        return weights

    def error_variances(self, lag: int = 0) -> FloatArray:
        """The variance of the errors' ``changes``, relative to the innovations: from the system's inverse."""
        rows, columns, values = self._entries()
        order = self._size * self._stride
        matrix = coo_array((values, (rows, columns)), shape=(order, order)).tocsr()
        width = max(self._lags, self._start_up, 12) * self._stride
        strips = [
            matrix[start : start + width, max(start - width, 0) : start + width].toarray()
            for start in range(0, order, width)
        ]
        blocks, below = [s[:, -len(s) :] for s in strips], [s[:, :width] for s in strips[1:]]
        diagonals = _inverse_diagonals(blocks, below, lag * self._stride)
        own, crossed = (-diagonal[_SIGNAL :: self._stride] for diagonal in diagonals)
        return np.maximum(own[lag:] + own[:-lag] - 2 * crossed if lag else own, 0)

    def _entries(self) -> tuple[IntArray, IntArray, FloatArray]:
        """Rows, columns and values of the symmetric system."""
        parts = []
        for row_kind, column_kind, block in self._blocks:
            lags, dates = np.nonzero(block)
            rows, columns = dates * self._stride + row_kind, (dates - lags) * self._stride + column_kind
            values, mirrored = block[lags, dates], rows != columns
            parts += [(rows, columns, values), (columns[mirrored], rows[mirrored], values[mirrored])]
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        return rows, columns, values

    @cached_property
    def _factors(self) -> tuple[FloatArray, int, IntArray]:
        rows, columns, values = self._entries()
        reach = int((rows - columns).max())
        band = np.zeros((3 * reach + 1, self._size * self._stride), order="F")
        band[2 * reach + rows - columns, columns] = values
        factors, pivots, _ = lapack.dgbtrf(band, reach, reach, overwrite_ab=True)
        return factors, reach, pivots

    def _solve(self, kind: int, values: FloatArray) -> FloatArray:
        factors, reach, pivots = self._factors
        right = np.zeros(self._size * self._stride)
        right[kind :: self._stride] = values
        return lapack.dgbtrs(factors, reach, reach, right, pivots)[0]


def _inverse_diagonals(
    blocks: list[FloatArray], below: list[FloatArray], offset: int
) -> tuple[FloatArray, FloatArray]:
    """The main diagonal of the inverse of a symmetric block-tridiagonal matrix, and the one at an offset.

    Each block is reduced from both ends. That stays accurate when the first dates say almost nothing.
    """
    from_start, upwards = [blocks[0]], []
    for block, link in zip(blocks[1:], below, strict=True):
        # This takes a block of the inverse to the one above it.
        upwards.append(-np.linalg.solve(from_start[-1], link.T))
        from_start.append(block + link @ upwards[-1])
    later, main, other = np.zeros_like(blocks[-1]), [], []
    for index in reversed(range(len(blocks))):
        column, above = [np.linalg.inv(from_start[index] - later)], 0
        main.append(column[0].diagonal())
        while above < offset and len(column) <= index:
            column.append(upwards[index - len(column)] @ column[-1])
            above += len(column[-1])
        other.append(np.vstack(column[::-1]).diagonal(offset - above).copy())
        if index:
            later = below[index - 1].T @ np.linalg.solve(blocks[index] - later, below[index - 1])
    return np.concatenate(main[::-1]), np.concatenate(other[::-1])


def _transformed(process: Process, size: int) -> tuple[FloatArray, FloatArray]:
    """The filter that leaves a banded covariance, and that covariance.

    Entry ``[lag, date]`` of each is that of the matrix at ``[date, date - lag]``. The first dates have no
    difference, so no equation; the next few are only differenced; the others lose their autoregression too.
    """
    first, order = len(process.differencing) - 1, len(process.ar) - 1
    settled, count = first + order, max(len(process.numerator), order)
    dates, lags = np.arange(size), np.arange(count)[:, None]
    whole = process.denominator
    filters = np.where(dates >= settled, whole[:, None], padded(process.differencing, len(whole))[:, None])
    filters[:, :first] = 0

    covariance = np.repeat(padded(process.numerator, count)[:, None], size, axis=1)
    if order:
        differenced = arma_autocovariances(process.ar, process.numerator, count + order)
        crossed = np.convolve(both_sides(differenced), process.ar)[count + order - 1 :][:count]
        covariance = np.where(dates - lags < settled, crossed[:, None], covariance)
        covariance[:, :settled] = differenced[:count, None]
    covariance[dates - lags < first] = 0
    covariance[0, :first] = 1
    return filters[:size], covariance[:size]
