"""The points that a cycle's seasonal is smoothed through: X-11's SI values, for any method."""

import numpy as np

from .arrays import FloatArray
from .result import Adjustment, on_timeline, stages_of, timeline_of
from .spec.interventions import place_interventions


def detrended(fit: Adjustment, cycle_number: int) -> FloatArray:
    """The series without trend, calendar effects, outliers and the other cycles, as ``fit.seasonals`` is.

    It is NaN where the seasonal was not given a value: at gaps, closures and additive outliers.
    """
    effects, remove = stages_of(fit)[0], np.divide if fit.multiplicative else np.subtract
    values = remove(on_timeline(fit, "observed"), on_timeline(fit, "calendar"))
    values = values / np.exp(effects.irregular_effects) if effects.log else values - effects.irregular_effects
    outliers = place_interventions(effects.fit.outliers if effects.fit else (), timeline_of(fit))
    values[[outlier.position for outlier in outliers if outlier.kind == "AO"]] = np.nan
    values[effects.missing] = np.nan
    others = np.delete(on_timeline(fit, "seasonals"), cycle_number, axis=1)
    return remove.reduce(np.column_stack((values, on_timeline(fit, "trend"), others)), axis=1)
