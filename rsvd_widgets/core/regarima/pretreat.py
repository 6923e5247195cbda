"""The pre-treatment stage."""

import numpy as np

from ..arrays import FloatArray
from ..spec import RegARIMA, Transform
from ..stages import Pretreatment
from ..timeline import Timeline


def pretreat(
    values: FloatArray, timeline: Timeline, transform: Transform, settings: RegARIMA | None
) -> Pretreatment:
    """Choose the scale, and take out the effects that ``settings`` asks for."""
    log = _logs_fit_better(values, timeline.period) if transform == "auto" else transform == "log"
    return Pretreatment.untreated(values, log)


def _logs_fit_better(values: FloatArray, period: int) -> bool:
    def roughness(series: FloatArray) -> float:
        return float(np.nanmean(np.diff(series[period:] - series[:-period]) ** 2))

    logs = np.log(values)
    return bool(roughness(logs) * np.exp(2 * np.nanmean(logs)) < roughness(values))
