"""Smooth curves over the cycles, ordered by their roughness."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import null_space

from ....arrays import FloatArray, IntArray

_MOST_CURVES = 22  # in a long series, faster movement is left to the drift


@dataclass(frozen=True)
class SizeBasis:
    """Columns of length 1 for a pattern's sizes.

    ``straight`` are free of the roughness penalty: a slope, and after a break a step and a new slope.
    Each of ``curves`` lies on one ``side`` of the break, and ``roughness`` is its penalty.
    """

    straight: FloatArray
    curves: FloatArray
    roughness: FloatArray
    side: IntArray

    @property
    def columns(self) -> FloatArray:
        """The straight columns, then the curves."""
        return np.hstack((self.straight, self.curves))


@lru_cache(maxsize=64)
def basis(rows: int, break_row: int) -> SizeBasis:
    """The basis for so many rows; ``break_row`` is the first after the break, or 0."""
    spans = [(0, break_row), (break_row, rows)] if break_row else [(0, rows)]
    curves, roughness, sides = [], [], []
    for side, (start, stop) in enumerate(spans):
        count = stop - start - 2
        if rows - 2 > _MOST_CURVES:
            count = min(count, max(round(_MOST_CURVES * (stop - start) / rows), 1))
        smoothest, penalties = _smoothest_curves(stop - start, count)
        curves.append(np.pad(smoothest, ((start, rows - stop), (0, 0))))
        roughness.append(penalties)
        sides += [side] * count
    straight = np.arange(rows)[:, None].astype(float)
    if break_row:
        straight = np.hstack((straight, break_columns(rows, np.array([break_row]))[:, 0]))
    straight -= straight.mean(axis=0)
    straight /= np.linalg.norm(straight, axis=0)
    return SizeBasis(straight, np.hstack(curves), np.concatenate(roughness), np.array(sides, np.int64))


def break_columns(rows: int, break_rows: IntArray) -> FloatArray:
    """A step and a change of slope at each of the rows, as (row, break, 2)."""
    since = np.arange(rows)[:, None] - break_rows + 0.5
    return np.stack((since > 0, np.maximum(since, 0)), axis=2)


def crowded_at_ends(places: IntArray, most: int) -> IntArray:
    """All the places, or some from which to interpolate a quantity that changes fastest at the ends."""
    if len(places) <= most:
        return places
    shares = (1 - np.cos(np.linspace(0, np.pi, most))) / 2
    return np.unique(places[np.rint(shares * (len(places) - 1)).astype(int)])


def _smoothest_curves(size: int, count: int) -> tuple[FloatArray, FloatArray]:
    """Eigenvectors of the second-difference penalty within a space of cosines; exact if it is the whole."""
    place = (np.arange(size) + 0.5) / size
    cosines = np.cos(np.pi * np.outer(place, np.arange(count + 2)))
    if count + 2 < size:  # cosines are level at the ends, where a smooth curve need not be
        cosines[:, -2:] = np.column_stack((place, place**2))
    space = np.linalg.qr(cosines)[0]
    space = space @ null_space(np.vstack((np.ones(size), place)) @ space)
    _, singular, rotation = np.linalg.svd(np.diff(space, 2, axis=0), full_matrices=False)
    return space @ rotation[::-1].T, singular[::-1] ** 2
