"""Automatic filters: the trend by the I/C ratio, the seasonal by the moving seasonality ratio."""

import numpy as np

from ...arrays import FloatArray
from .filters import LEAST_MOVING_CYCLES, by_season, henderson_weights
from .modes import Additive

_NO_MOVEMENT = 999.0  # stands for a ratio whose denominator is zero

# Lothian's corrections to the total changes of the irregular and of the seasonal, by the number of changes.
_FEW_CHANGES = {2: (1.0, 1.0), 3: (1.02584, 3.0), 4: (1.01779, 1.55291), 5: (1.01383, 1.30095)}


def usual_trend_length(period: int) -> int:
    """13 for months and 5 for quarters: the first odd length above one cycle."""
    return max((period + 1) | 1, 5)


def long_trend_length(period: int) -> int:
    """23 for months and 7 for quarters."""
    return max(2 * period - 1, 5)


def ic_ratio(adjusted: FloatArray, period: int, mode: Additive) -> float:
    """How much the irregular changes from one value to the next, relative to the trend."""
    length = usual_trend_length(period)
    trend = np.convolve(adjusted, henderson_weights(length), "valid")
    with np.errstate(divide="ignore", invalid="ignore"):  # a trend can be zero
        irregular = mode.remove(adjusted[length // 2 : -(length // 2)], trend)
        return _ratio(mode.total_change(irregular), mode.total_change(trend))


def choose_trend_length(ratio: float, period: int, first_pass: bool) -> int:
    """The Henderson length for an I/C ratio: the noisier the series, the longer."""
    monthly = ratio * 12 / period
    if monthly < 1 and period >= 12:
        return (3 * period // 4) | 1
    return usual_trend_length(period) if monthly < 3.5 or first_pass else long_trend_length(period)


def end_ratio(length: int, period: int, previous: float | None) -> float:
    """The I/C ratio that the end weights assume. The usual length keeps that of the trend before it."""
    if period <= 4:
        return 0.001 if length <= 5 else 4.5
    if previous is not None and length == usual_trend_length(period):
        return previous
    return 1.0 if length <= 9 else 3.5 if length <= 13 else 4.5


def moving_seasonality_ratio(si: FloatArray, period: int, mode: Additive) -> float:
    """How much the irregular changes from one cycle to the next, relative to the seasonal."""
    irregular_change = seasonal_change = 0.0
    for table in by_season(si, period):
        before, after = (np.tile(end.mean(axis=0), (3, 1)) for end in (table[:3], table[-3:]))
        seasonal = _mean_of_seven(np.vstack((before, table, after)))
        for_irregular, for_seasonal = _corrections(len(table) - 1)
        irregular_change += for_irregular * mode.total_change(mode.irregular(table, seasonal))
        seasonal_change += for_seasonal * mode.total_change(seasonal)
    return _ratio(irregular_change, seasonal_change)


def choose_seasonal_filter(si: FloatArray, period: int, first_season: int, mode: Additive) -> str:
    """The filter for table D10. While the ratio lies between two filters, the last year is left out."""
    whole_years = len(si) - (first_season + len(si)) % period
    for stop in range(whole_years, LEAST_MOVING_CYCLES * period - 1, -period):
        ratio = moving_seasonality_ratio(si[:stop], period, mode)
        if ratio <= 2.5:
            return "3x3"
        if ratio >= 6.5:
            return "3x9"
        if 3.5 <= ratio <= 5.5:
            break
    return "3x5"


def _mean_of_seven(table: FloatArray) -> FloatArray:
    return np.sum([table[lag : len(table) - 6 + lag] for lag in range(7)], axis=0) / 7


def _corrections(changes: int) -> tuple[float, float]:
    if changes in _FEW_CHANGES:
        return _FEW_CHANGES[changes]
    return changes / (changes - 6 + 73.239334 / 12.247449), changes / (changes - 6 + 8.485281 / 1.732051)


def _ratio(noise: float, signal: float) -> float:
    return noise / signal if signal and np.isfinite(noise / signal) else _NO_MOVEMENT
