"""The moving averages of X-11, with their weights for the ends of a series."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.ndimage import correlate1d

from ...arrays import FloatArray, centred_weights

Filter = str | tuple[str, ...]  # one for all seasons, or one for each

LEAST_MOVING_CYCLES = 5  # with fewer, every seasonal filter is the stable one
LEAST_3X15_CYCLES = 20
_MOST_MATRIX_CYCLES = 100  # up to here a seasonal filter is quickest as a matrix


def _ends_of_3x15() -> list[list[float]]:
    """The published weights have five decimals, and the last of each row takes up the rounding."""
    heads = [[round((12 - row) / 75, 5)] * 5 for row in range(7)] + [[0.04889] + [0.07111] * 4]
    rows = [head + [0.06667] * (2 + row) + [0.04444] for row, head in enumerate(heads)]
    return [[*row, 1 - sum(row)] for row in rows]


# Relative weights for the first cycle, the second, and so on; the other end mirrors them.
_SEASONAL_ENDS: dict[str, Sequence[Sequence[float]]] = {
    "3x1": [[61, 39]],
    "3x3": [[11, 11, 5], [7, 10, 7, 3]],
    "3x5": [[17, 17, 17, 9], [15, 15, 15, 11, 4], [9, 13, 13, 13, 8, 4]],
    "3x9": [
        [246, 221, 197, 173, 112, 51],
        [208, 192, 176, 160, 144, 92, 28],
        [173, 163, 154, 143, 133, 123, 79, 32],
        [141, 137, 132, 128, 123, 117, 113, 75, 34],
        [84, 120, 118, 117, 116, 114, 113, 111, 73, 34],
    ],
    "3x15": _ends_of_3x15(),
}


def seasonal_weights(name: str) -> FloatArray:
    """The symmetric weights of a seasonal filter such as ``"3x5"``, one for each cycle."""
    length = int(name.removeprefix("3x"))
    return np.convolve(np.ones(3), np.ones(length)) / (3 * length)


def centred_average(values: FloatArray, period: int) -> FloatArray:
    """The average over one cycle, with its first and last value repeated where it does not reach."""
    inner = np.convolve(values, centred_weights(period), "valid")
    return inner.take(np.arange(-(period // 2), len(values) - period // 2), mode="clip")


def by_season(values: FloatArray, period: int) -> list[FloatArray]:
    """Tables of cycles by seasons: the seasons with one value more, if there are any, and the others."""
    cycles, extra = divmod(len(values), period)
    whole = values[: cycles * period].reshape(cycles, period)
    if not extra:
        return [whole]
    return [np.vstack((whole[:, :extra], values[-extra:])), whole[:, extra:]]


@lru_cache
def applied_filter(name: Filter, size: int, period: int) -> Filter:
    """The filter itself, or the stable one if no season of so short a series can take it."""
    if isinstance(name, tuple):
        return one_or_each([applied_filter(each, size, period) for each in name])
    least = (LEAST_3X15_CYCLES - 1) * period + 1 if name == "3x15" else LEAST_MOVING_CYCLES * period
    return name if size >= least else "stable"


def one_or_each(choices: Sequence[Any]) -> Any:
    """The choice that all share, or else each of them."""
    return choices[0] if len(set(choices)) == 1 else tuple(choices)


def smooth_seasons(values: FloatArray, period: int, name: Filter, first_season: int = 0) -> FloatArray:
    """Apply a seasonal filter to each season's values."""
    name = applied_filter(name, len(values), period)
    names = name if isinstance(name, tuple) else (name,)
    smooth, column = np.empty((-(-len(values) // period), period)), 0
    for table in by_season(values, period):
        cycles, seasons = table.shape
        own = [names[(first_season + column + each) % len(names)] for each in range(seasons)]
        for number, each in enumerate(dict.fromkeys(own)):
            where = [other == each for other in own] if number else True
            short = cycles <= _MOST_MATRIX_CYCLES
            smoothed = _seasonal_matrix(each, cycles) @ table if short else _smooth_columns(table, each)
            np.copyto(smooth[:cycles, column : column + seasons], smoothed, where=where)
        column += seasons
    return smooth.ravel()[: len(values)]


@lru_cache
def _seasonal_matrix(name: str, cycles: int) -> FloatArray:
    return np.broadcast_to(_smooth_columns(np.eye(cycles), name), (cycles, cycles)).copy()


def _smooth_columns(table: FloatArray, name: str) -> FloatArray:
    if name == "stable" or (name == "3x15" and len(table) < LEAST_3X15_CYCLES):
        return table.mean(axis=0)
    central, ends = _seasonal_filter(name, min(len(table), LEAST_3X15_CYCLES))
    return _filter(table, central, ends)


@lru_cache
def _seasonal_filter(name: str, cycles: int) -> tuple[FloatArray, FloatArray]:
    """Where a series is too short for a row of end weights, the plain mean takes its place."""
    rows = _SEASONAL_ENDS[name][: (cycles + 1) // 2]
    ends = np.zeros((len(rows), min(cycles, 2 * len(_SEASONAL_ENDS[name]))))
    for end, row in zip(ends, rows, strict=True):
        end[: len(row)] = row if len(row) <= cycles else 1
    return seasonal_weights(name), ends / ends.sum(axis=1, keepdims=True)


@lru_cache
def henderson_weights(length: int) -> FloatArray:
    """The symmetric weights that pass a cubic and have the smallest third differences."""
    reach = length // 2 + 2
    squares = (np.arange(length) - length // 2) ** 2.0
    weights = ((reach - 1) ** 2 - squares) * (reach**2 - squares) * ((reach + 1) ** 2 - squares)
    weights *= 3 * reach**2 - 16 - 11 * squares
    return weights / weights.sum()


def henderson(values: FloatArray, length: int, ic_ratio: float) -> FloatArray:
    """The Henderson trend, with Musgrave's end weights for a series of this I/C ratio."""
    return _filter(values, henderson_weights(length), _trend_ends(length, ic_ratio))


@lru_cache(maxsize=32)
def _trend_ends(length: int, ic_ratio: float) -> FloatArray:
    if length == 7:  # X-11 ends the 7-term trend with the 5-term one
        return np.vstack((np.pad(_trend_ends(5, 0.001), ((0, 0), (0, 1))), henderson_weights(5)))
    central = henderson_weights(length)
    slope_to_noise = 4 / (np.pi * ic_ratio**2)
    ends = np.zeros((length // 2, length - 1))
    for row, kept in enumerate(range(length // 2 + 1, length)):
        time = np.arange(length) - (kept - 1) / 2
        lost = central[kept:]
        tilt = (lost @ time[kept:]) * slope_to_noise / (1 + slope_to_noise * time[:kept] @ time[:kept])
        ends[row, :kept] = (central[:kept] + lost.sum() / kept + tilt * time[:kept])[::-1]
    return ends


def _filter(values: FloatArray, central: FloatArray, ends: FloatArray) -> FloatArray:
    smooth = correlate1d(values, central, axis=0)
    count, reach = ends.shape
    smooth[:count] = ends @ values[:reach]
    smooth[::-1][:count] = ends @ values[::-1][:reach]
    return smooth
