"""The plain airline model, for a method that needs a model where the user asked for no pre-treatment."""

import numpy as np

from ...arrays import FloatArray, centred_weights, interpolate_gaps
from ...regarima import AIRLINE, pretreat
from ...spec import RegARIMA, Transform
from ...stages import Pretreatment, Problem

_ROUNDS = 20


def airline_fit(problem: Problem) -> Pretreatment:
    """The model (0 1 1)(0 1 1) with no calendar effects and no outliers, on the scale already chosen."""
    if "airline" not in problem.memo:
        plain = RegARIMA(AIRLINE, trading_day=False, easter=None, outliers=None)
        transform: Transform = "log" if problem.pretreatment.log else "none"
        problem.memo["airline"] = pretreat(problem.values, problem.timeline, transform, plain)
    return problem.memo["airline"]


def without_gaps(problem: Problem) -> tuple[FloatArray, tuple[str, ...]]:
    """The linearized series with any gap filled, and a note if it took a model of its own."""
    linearized = problem.pretreatment.linearized
    gaps = np.isnan(linearized)
    if not gaps.any():
        return linearized, ()
    airline = airline_fit(problem)
    if airline.fit is None:
        filled, source = (
            _filled_seasonally(linearized, problem.timeline.period),
            "the average seasonal pattern",
        )
    else:
        filled, source = airline.linearized, "an airline model, (0 1 1)(0 1 1)"
    note = f"The filters need a full series, so the gaps were filled from {source}."
    return np.where(gaps, filled, linearized), (note,)


def _filled_seasonally(series: FloatArray, period: int) -> FloatArray:
    """For cycles too long for a model: straight lines through the series less its fixed seasonal."""
    season, known, reach = np.arange(len(series)) % period, ~np.isnan(series), period // 2
    counts = np.bincount(season[known], minlength=period)
    filled = interpolate_gaps(series)
    for _ in range(_ROUNDS):
        trend = np.pad(np.convolve(filled, centred_weights(period), "valid"), reach, mode="edge")
        sums = np.bincount(season[known], (series - trend)[known], period)
        seasonal = interpolate_gaps(sums / np.where(counts, counts, np.nan))[season]
        filled = interpolate_gaps(series - seasonal) + seasonal
    return filled
