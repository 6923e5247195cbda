"""The plain airline model, for a method that needs a model where the user asked for no pre-treatment."""

import numpy as np

from ..arrays import FloatArray
from ..regarima.arima import PLAIN_AIRLINE
from ..spec import Transform
from ..stages import Pretreatment, Problem


def airline_fit(problem: Problem) -> Pretreatment:
    """The model (0 1 1)(0 1 1) with no calendar effects and no outliers, on the scale already chosen."""
    if "airline" not in problem.memo:
        transform: Transform = "log" if problem.pretreatment.log else "none"
        problem.memo["airline"] = problem.refit(transform, PLAIN_AIRLINE)
    return problem.memo["airline"]


def without_gaps(problem: Problem) -> tuple[FloatArray, tuple[str, ...]]:
    """The linearized series with any gap filled, and a note if it took a model of its own."""
    linearized = problem.pretreatment.linearized
    gaps = np.isnan(linearized)
    if not gaps.any():
        return linearized, ()
    airline = airline_fit(problem)
    assert airline.fit is not None
    seasonal = any(airline.fit.order[1])
    source = "an airline model, (0 1 1)(0 1 1)" if seasonal else "the average seasonal pattern"
    note = f"The filters need a full series, so the gaps were filled from {source}."
    return np.where(gaps, airline.linearized, linearized), (note,)
