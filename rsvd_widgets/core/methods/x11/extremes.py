"""Weights for extreme irregulars, and the values that replace extreme SI ratios."""

from functools import lru_cache

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray

_WINDOW = 5  # years in the moving standard deviation
_NEIGHBOURS = 4
# The Census program's 5% points of Cochran's test for months and for quarters, by degrees of freedom.
_COCHRAN = {
    12: (
        0.541, 0.3934, 0.3264, 0.288, 0.2624, 0.2439, 0.2299, 0.2187, 0.2098, 0.202, 0.198, 0.194,
        0.186, 0.182, 0.178, 0.174, 0.17, 0.166, 0.162, 0.158, 0.15, 0.15, 0.15, 0.15,
        0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.1403,
        0.14,
    ),
    4: (
        0.9065, 0.7679, 0.6841, 0.6287, 0.5895, 0.5598, 0.5365, 0.5175, 0.5017, 0.4884, 0.48, 0.471,
        0.463, 0.454, 0.445, 0.4366, 0.433, 0.43, 0.427, 0.424, 0.421, 0.417, 0.414, 0.411,
        0.408, 0.404, 0.401, 0.398, 0.395, 0.391, 0.388, 0.385, 0.382, 0.379, 0.375, 0.372,
        0.369, 0.366, 0.362, 0.359,
    ),
}  # fmt: skip


def extreme_weights(
    deviations: FloatArray, period: int, first_season: int, limits: tuple[float, float]
) -> FloatArray:
    """A weight from 0 to 1 for each irregular, by its size in moving standard deviations."""
    lower, upper = limits
    year, window, inside, earlier = _windows(len(deviations), period, first_season)
    sizes = np.abs(deviations)

    def window_sums(values: FloatArray | BoolArray, counted: BoolArray) -> FloatArray:
        return (np.bincount(year, values)[window] * counted).sum(axis=1)

    def in_sigmas(squares: FloatArray, counts: FloatArray) -> FloatArray:
        sigma = np.sqrt(squares / np.maximum(counts, 1))[year]
        return sizes / np.where(sigma > 0, sigma, np.inf)

    squared = sizes**2
    kept = in_sigmas(window_sums(squared, inside), window_sums(np.ones(len(year)), inside)) <= upper
    squares, counts = window_sums(squared * kept, inside), window_sums(kept, inside)
    # The second round goes year by year, so a value that it takes back counts in the windows that follow.
    taken_back, scores = np.zeros_like(kept), in_sigmas(squares, counts)
    while True:
        weights = np.where(scores > lower, np.maximum(upper - scores, 0) / (upper - lower), kept)
        latest = ~kept & (weights > 0)
        if np.array_equal(latest, taken_back):
            return weights
        taken_back = latest
        scores = in_sigmas(
            squares + window_sums(squared * taken_back, earlier), counts + window_sums(taken_back, earlier)
        )


def grouped_weights(deviations: FloatArray, groups: IntArray, limits: tuple[float, float]) -> FloatArray:
    """The weights with one standard deviation for each group of seasons, over all years."""
    (lower, upper), sizes = limits, np.abs(deviations)

    def in_sigmas(counted: BoolArray) -> FloatArray:
        squares, counts = np.bincount(groups, sizes**2 * counted), np.bincount(groups, counted)
        sigma = np.sqrt(squares / np.maximum(counts, 1))[groups]
        return sizes / np.where(sigma > 0, sigma, np.inf)

    kept = in_sigmas(sizes >= 0) <= upper
    scores = in_sigmas(kept)
    return np.where(scores > lower, np.maximum(upper - scores, 0) / (upper - lower), kept)


def variances_differ(deviations: FloatArray, period: int) -> bool:
    """Cochran's test of whether one month or quarter is noisier than the others."""
    season = np.arange(len(deviations)) % period
    variances = np.bincount(season, deviations**2) / np.bincount(season)
    limits = _COCHRAN[period]
    return bool(
        variances.max() >= limits[min(len(deviations) // period - 1, len(limits)) - 1] * variances.sum() > 0
    )


@lru_cache(8)
def _windows(size: int, period: int, first_season: int) -> tuple[IntArray, IntArray, BoolArray, BoolArray]:
    """Each value's year; and for each year those near it, which its window holds, and which are done before.

    The first and last three years share the five whole years at their end, and any part of a year beyond.
    """
    year = (np.arange(size) + first_season) // period
    sizes = np.bincount(year)
    years, opening, closing = len(sizes), int(sizes[0] < period), int(sizes[-1] < period)
    turn = np.arange(years)
    start, stop = turn - 2, turn + 3
    if years - opening - closing < _WINDOW or years == _WINDOW:
        start[:], stop[:], turn[:] = 0, years, 0
    else:
        start[:3], stop[:3], turn[:3] = 0, opening + _WINDOW, 0
        start[-3:], stop[-3:], turn[-3:] = years - closing - _WINDOW, years, years - 3
    window = start[:, None] + np.arange(_WINDOW + 1)
    return year, np.minimum(window, years - 1), window < stop[:, None], window < turn[:, None]


def replace_extremes(si: FloatArray, weights: FloatArray, period: int) -> FloatArray:
    """Average each extreme, at its weight, with the four nearest full-weight values of its season.

    In a season with fewer than four, the season's mean replaces it.
    """
    season = np.arange(len(si)) % period
    order = np.argsort(season, kind="stable")
    is_full = weights[order] == 1
    full, extreme = order[is_full], order[~is_full]
    counts = np.bincount(season[full], minlength=period)
    stops = np.cumsum(counts)[season[extreme]]
    starts = stops - counts[season[extreme]]
    nearest = np.clip(np.cumsum(is_full)[~is_full] - _NEIGHBOURS // 2, starts, stops - _NEIGHBOURS)

    replaced = si.copy()
    replaced[extreme] = (np.bincount(season, si) / np.bincount(season))[season[extreme]]
    enough = stops - starts >= _NEIGHBOURS
    extreme = extreme[enough]
    neighbours = si[full[nearest[enough, None] + np.arange(_NEIGHBOURS)]].sum(axis=1)
    replaced[extreme] = (weights[extreme] * si[extreme] + neighbours) / (weights[extreme] + _NEIGHBOURS)
    return replaced
