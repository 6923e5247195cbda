"""The changes of a series, on which the tests run."""

import numpy as np

from ..arrays import FloatArray, interpolate_gaps, median

_ROUNDING = 1e-11  # changes below this share of the level are rounding error
_CAP = 3.0  # robust standard deviations


def fill_gaps(values: FloatArray, period: float) -> FloatArray:
    """Bridge gaps along the average seasonal pattern, so that they neither hide it nor look like outliers."""
    if not np.isnan(values).any():
        return values
    if not isinstance(period, int):
        return interpolate_gaps(values)
    seasons = np.arange(len(values)) % period
    steps = np.diff(values, prepend=np.nan)
    known = ~np.isnan(steps)
    counts = np.bincount(seasons[known], minlength=period)
    if counts.min() < 2:
        return interpolate_gaps(values)
    mean_steps = np.bincount(seasons[known], steps[known], period) / counts
    pattern = np.cumsum(mean_steps - mean_steps.mean())[seasons]
    return interpolate_gaps(values - pattern) + pattern


def centred_changes(values: FloatArray, differences: int, log: bool) -> FloatArray:
    """Differences less their mean, NaN beside gaps; exact zeros if there is nothing but rounding."""
    changes = np.diff(values, differences)
    known = ~np.isnan(changes)
    if not known.any():
        return changes
    changes = changes - changes[known].mean()
    level = max(np.fmax.reduce(np.abs(values)), float(log))
    return changes * 0.0 if np.abs(changes[known]).max() <= _ROUNDING * level else changes


def winsorized(changes: FloatArray) -> FloatArray:
    """Pull extreme changes in. They keep their sign, so a spike that recurs each year still shows."""
    known = changes[~np.isnan(changes)]
    centre = median(known)
    distances = np.sort(np.abs(known - centre))
    # The upper quartile rather than the median, which is zero for a series that often stands still.
    limit = _CAP * distances[3 * len(distances) // 4] / 1.15
    if limit <= 1e-9 * distances[-1]:
        return changes
    capped = np.clip(changes, centre - limit, centre + limit)
    return np.asarray(capped - capped[~np.isnan(capped)].mean())
