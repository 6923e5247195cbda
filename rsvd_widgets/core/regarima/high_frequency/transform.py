"""The choice between logs and levels for frequent data."""

import numpy as np
import pandas as pd

from ...arrays import BoolArray, FloatArray
from ...spec import RegARIMA
from ...timeline import Timeline
from ..day_of_month import month_terms
from ..transform import scale_name
from .columns import Calendar
from .noise import spread
from .regression import Regressions, Solution

_LOG_EVIDENCE = 4.0  # in log likelihood; where the two scales fit alike, levels are the simpler
_ORDER = (6, 1, 0)
_WILD = 7.0  # robust standard deviations
_FREEDOM = 7


def choose_high_frequency_scale(
    values: FloatArray, timeline: Timeline, settings: RegARIMA
) -> tuple[bool, str]:
    """Whether to take logs of a positive series, and why, by a likelihood that outliers do not sway."""
    relative = values / np.exp(np.nanmean(np.log(values)))
    calendar, monthly = Calendar.of(timeline, settings, False, None).columns, bool(month_terms(settings))
    regressions = [
        Regressions(scaled, timeline, _ORDER, {}, monthly) for scaled in (np.log(relative), relative)
    ]
    solutions = [each.fit(calendar) for each in regressions]
    wild = np.flatnonzero(np.logical_and(*map(_wild, solutions)))
    if 0 < len(wild) < solutions[0].known.sum() / 4:
        solutions = [each.fit(calendar, wild, 2) for each in regressions]
    known = solutions[0].known
    in_logs, in_levels = (
        _cost(solution.residuals[known], each.resolution)
        for solution, each in zip(solutions, regressions, strict=True)
    )
    gain = in_levels - in_logs - float(np.log(relative[known]).sum())
    log = gain > _LOG_EVIDENCE
    reason = "logs fit better" if log else "levels fit better" if gain < 0 else "levels fit about as well"
    return log, f"{scale_name(log)}, because {reason} (a difference of {abs(gain):.1f} in log likelihood)."


def _wild(solution: Solution) -> BoolArray:
    """The values far from the level of the cycles around them."""
    level = pd.Series(solution.remainder)
    window = max(len(level) // 5, 9)
    deviations = (level - level.rolling(window, min_periods=1, center=True).median()).to_numpy()
    return solution.known & (np.abs(deviations) > _WILD * spread(deviations[solution.known]))


def _cost(residuals: FloatArray, resolution: float) -> float:
    """Less the log likelihood of Student's t at its best scale."""
    variance, squares = max(spread(residuals), resolution) ** 2, residuals**2
    for _ in range(15):
        variance = max(
            float(np.mean((_FREEDOM + 1) * squares / (_FREEDOM + squares / variance))), resolution**2
        )
    return float((np.log(variance) + (_FREEDOM + 1) * np.log1p(squares / variance / _FREEDOM)).sum() / 2)
