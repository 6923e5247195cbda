"""From seasonals in logs to factors that keep the level of the series."""

from collections.abc import Sequence

import numpy as np

from ..arrays import FloatArray, cycle_mean


def level_keeping_factors(logs: Sequence[FloatArray], periods: Sequence[float]) -> FloatArray:
    """A column for each period, such that their running product averages 1 over each cycle.

    Exponentials of a zero-sum seasonal average above 1, which would lower the adjusted series. The logs
    reach a longest cycle beyond each end of the series, and the factors do not.
    """
    columns, shorter, reach = [], np.zeros(1), round(periods[-1])
    for seasonal, period in zip(logs, periods, strict=True):
        excess = np.log(cycle_mean(np.exp(shorter + seasonal), period)) - cycle_mean(seasonal, period)
        columns.append(np.exp(seasonal - excess)[reach:-reach])
        shorter = shorter + seasonal - excess
    return np.column_stack(columns)
