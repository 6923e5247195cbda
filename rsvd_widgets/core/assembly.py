"""From the stages to the result: the pre-treated effects are put back, in the input's order."""

from dataclasses import replace

import numpy as np

from .arrays import FloatArray
from .result import Adjustment
from .scales.zeros import zero_stretches
from .spec import Spec
from .stages import Decomposition, Pretreatment
from .timeline import Sample


def assemble(
    sample: Sample, spec: Spec, effects: Pretreatment, parts: Decomposition, notes: tuple[str, ...]
) -> Adjustment:
    """The result. ``spec`` has every choice written out."""
    components = _components(sample, effects, parts, spec.transform == "pseudo-additive")
    notes = (*sample.notes, *notes, *effects.notes, *parts.notes)
    parts = replace(parts, pretreatment=None)
    return Adjustment(spec, list(dict.fromkeys(notes)), sample, effects, parts, components)


def _components(
    sample: Sample, effects: Pretreatment, parts: Decomposition, bounded: bool
) -> dict[str, FloatArray]:
    rows, observed = sample.positions, sample.observed.to_numpy()
    seasonals, trend = parts.seasonals[rows], parts.trend[rows]
    calendar, shifts = effects.calendar[rows], effects.trend_effects[rows]
    if parts.multiplicative:
        seasonal, calendar, trend = seasonals.prod(axis=1), np.exp(calendar), trend * np.exp(shifts)
        adjusted = observed / (seasonal * calendar)
        # A long closure is the trend's, as a short one is the irregular's.
        closed = zero_stretches(sample.values, sample.timeline.periods[-1])[rows]
        trend, irregular = (
            np.where(closed, 0, trend),
            np.where(closed, 1, adjusted / np.where(closed, 1, trend)),
        )
    else:
        if effects.log:  # X-11's pseudo-additive mode: the effects are factors, and the components are not
            outliers = np.exp(shifts + effects.irregular_effects[rows])
            calendar = np.expm1(calendar) * np.exp(effects.linearized[rows]) * outliers
            seasonals, trend = seasonals * outliers[:, None], trend * np.exp(shifts)
        else:
            trend = trend + shifts
        seasonal = seasonals.sum(axis=1)
        adjusted = observed - seasonal - calendar
        if bounded:  # a zero must not be lost to rounding
            adjusted = np.where(adjusted < 1e-12 * (observed + trend), 0.0, adjusted)
        irregular = adjusted - trend
    return {
        "observed": observed,
        "trend": trend,
        "seasonal": seasonal,
        "seasonals": seasonals,
        "calendar": calendar,
        "irregular": irregular,
        "adjusted": adjusted,
    }
