"""Step one: the coefficients of one pattern by the regularized power algorithm, for a batch of tables."""

from dataclasses import dataclass

import numpy as np

from ....arrays import BoolArray, FloatArray, interpolate_gaps
from .smoother import Smoother, smoother

_FILLING_PASSES = 8


@dataclass(frozen=True)
class Algorithm:
    """How patterns are drawn from the working table. ``absent`` marks its cells that have no data."""

    absent: BoolArray
    zero_sum: bool
    max_iter: int | None
    tolerance: float = 1e-9
    newton_steps: int = 2
    most_passes: int = 100  # GCV can jump between two minima for ever


@dataclass(frozen=True)
class ExtractedPattern:
    """One pattern from each table of a batch, and the tables without it."""

    coefficients: FloatArray
    unsmoothed: FloatArray
    smoothing: FloatArray  # before and after the break
    remainder: FloatArray


def working_table(table: FloatArray, differenced: bool) -> tuple[FloatArray, BoolArray]:
    """The table less trend and fixed pattern, and its absent cells, which start as their neighbours."""
    working = np.diff(table, axis=1) if differenced else table.copy()
    absent = np.isnan(working)
    for column in np.flatnonzero(absent.any(axis=0)):
        working[:, column] = 0 if absent[:, column].all() else interpolate_gaps(working[:, column])
    return working - working.mean(axis=0), absent


def leading_vectors(tables: FloatArray, algorithm: Algorithm) -> FloatArray:
    """The first pass's pattern: the first right singular vector, centred if it must sum to zero."""
    vectors = np.linalg.eigh(tables.transpose(0, 2, 1) @ tables)[1][:, :, -1]
    return _unit(vectors, algorithm.zero_sum)


def segments(rows: int, break_row: int) -> list[tuple[slice, Smoother]]:
    """The stretches that are smoothed apart."""
    spans = [slice(0, break_row), slice(break_row, rows)] if break_row else [slice(0, rows)]
    return [(span, smoother(span.stop - span.start)) for span in spans]


def extract(
    tables: FloatArray,
    break_row: int,
    smoothing: tuple[float, float] | None,
    algorithm: Algorithm,
    start: FloatArray | None = None,
) -> ExtractedPattern:
    """Draw one pattern from each table. ``start`` may hold their ``leading_vectors``."""
    power = _Power(tables, break_row, smoothing, algorithm)
    if smoothing is not None and algorithm.max_iter is None:
        power.solve()
    else:
        power.iterate(leading_vectors(tables, algorithm) if start is None else start)
    return power.result()


def _unit(vectors: FloatArray, zero_sum: bool) -> FloatArray:
    if zero_sum:
        vectors = vectors - vectors.mean(axis=1, keepdims=True)
    lengths = np.sqrt(np.einsum("bs,bs->b", vectors, vectors))
    return vectors / np.maximum(lengths, 1e-300)[:, None]


class _Power:
    """The iteration, with the rows of each table rotated into the penalty's eigenbasis."""

    def __init__(
        self, tables: FloatArray, break_row: int, smoothing: tuple[float, float] | None, algorithm: Algorithm
    ) -> None:
        batch, rows, seasons = tables.shape
        self.algorithm, self.automatic = algorithm, smoothing is None
        self.segments = segments(rows, break_row)
        self.basis = self.segments[0][1].basis
        if break_row:
            self.basis = np.zeros((rows, rows))
            for span, part in self.segments:
                self.basis[span, span] = part.basis
        self.rotated = self.basis.T @ tables
        self.alphas = np.tile(smoothing or (0.0, 0.0), (batch, 1))
        self.patterns = np.zeros((batch, seasons))
        self.gappy_rows = np.flatnonzero(algorithm.absent.any(axis=1))

    def solve(self) -> None:
        """With alpha given, the iteration's limit is an eigenvector."""
        kept = self._kept(self.alphas)
        for remaining in range(_FILLING_PASSES if len(self.gappy_rows) else 0, -1, -1):
            rotated = self.rotated
            if self.algorithm.zero_sum:
                rotated = rotated - rotated.mean(axis=2, keepdims=True)
            self.patterns = np.linalg.eigh((rotated.transpose(0, 2, 1) * kept[:, None]) @ rotated)[1][
                :, :, -1
            ]
            if remaining:
                self._fill(kept * (self.rotated @ self.patterns[:, :, None])[:, :, 0], self.patterns)

    def iterate(self, patterns: FloatArray) -> None:
        """Alternate between pattern and coefficients; a table drops out once its pattern has settled."""
        algorithm, active = self.algorithm, np.arange(len(patterns))
        rotated, alphas = self.rotated, self.alphas
        passes = min(algorithm.max_iter or algorithm.most_passes, algorithm.most_passes)
        for number in range(passes):
            raw = (rotated @ patterns[:, :, None])[:, :, 0]
            if self.automatic:
                sides = [
                    part.best_alpha(raw[:, span], algorithm.newton_steps) for span, part in self.segments
                ]
                alphas = np.column_stack((sides[0], sides[-1]))
            self.patterns[active], self.alphas[active] = patterns, alphas
            smooth = self._kept(alphas) * raw
            filling = len(self.gappy_rows) and number < min(_FILLING_PASSES, passes - 1)
            if filling:
                self._fill(smooth, patterns)
            previous, patterns = patterns, _unit((smooth[:, None] @ rotated)[:, 0], algorithm.zero_sum)
            moving = np.abs(patterns - previous).max(axis=1) > algorithm.tolerance
            if not filling and not moving.all():
                active, rotated, patterns, alphas = (a[moving] for a in (active, rotated, patterns, alphas))
                if not len(active):
                    return

    def result(self) -> ExtractedPattern:
        raw = (self.rotated @ self.patterns[:, :, None])[:, :, 0]
        smooth = self._kept(self.alphas) * raw
        remainder = self.basis @ (self.rotated - smooth[:, :, None] * self.patterns[:, None])
        return ExtractedPattern(smooth @ self.basis.T, raw @ self.basis.T, self.alphas, remainder)

    def _kept(self, alphas: FloatArray) -> FloatArray:
        removed = [part.removed(alphas[:, side]) for side, (_, part) in enumerate(self.segments)]
        return 1 - np.concatenate(removed, axis=1)

    def _fill(self, smooth: FloatArray, patterns: FloatArray) -> None:
        """Move absent cells to their fitted values, so that they carry no weight, and centre again."""
        basis, absent = self.basis[self.gappy_rows], self.algorithm.absent[self.gappy_rows]
        misfit = basis @ (smooth[:, :, None] * patterns[:, None] - self.rotated)
        if self.algorithm.zero_sum:  # a row's level is not seasonal
            seen = np.maximum((~absent).sum(axis=1, keepdims=True), 1)
            misfit -= (misfit * ~absent).sum(axis=2, keepdims=True) / seen
        self.rotated += (basis - self.basis.mean(axis=0)).T @ (misfit * absent)
