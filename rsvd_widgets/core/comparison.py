"""How two adjustments of one series differ."""

import numpy as np

from .arrays import FloatArray
from .result import Adjustment, on_timeline


def departures(fit: Adjustment, base: Adjustment) -> FloatArray:
    """One adjusted series less another, in date order; in percent if ``base`` is multiplicative."""
    adjusted, reference = on_timeline(fit, "adjusted"), on_timeline(base, "adjusted")
    return 100 * (adjusted / _without_zeros(reference) - 1) if base.multiplicative else adjusted - reference


def mean_departure(fit: Adjustment, base: Adjustment) -> float:
    """The mean size of ``departures``."""
    return float(np.nanmean(np.abs(departures(fit, base))))


def mean_change(fit: Adjustment, base: Adjustment) -> float:
    """The mean size of the adjusted series' change each period, in the unit of ``departures``."""
    changes = np.abs(np.diff(on_timeline(fit, "adjusted")))
    return float(
        np.nanmean(
            100 * changes / _without_zeros(on_timeline(base, "adjusted")[:-1])
            if base.multiplicative
            else changes
        )
    )


def _without_zeros(values: FloatArray) -> FloatArray:
    """A closure has no percentages."""
    return np.where(values == 0, np.nan, values)
