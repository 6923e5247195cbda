"""Seasonal outliers, whose effects return to the seasonal and so are removed with it."""

from dataclasses import replace

import numpy as np

from ..spec.interventions import place_interventions
from ..stages import Decomposition, Pretreatment
from ..timeline import Timeline
from .outliers import outlier_column


def with_seasonal_outliers(
    effects: Pretreatment, parts: Decomposition, timeline: Timeline
) -> tuple[Pretreatment, Decomposition]:
    """The stages with those effects moved from the irregular's outliers to the shortest cycle."""
    if effects.settings is None or effects.fit is None:
        return effects, parts
    placed = [o for o in place_interventions(effects.settings.interventions, timeline) if o.kind == "SO"]
    if not placed:
        return effects, parts
    columns = np.column_stack([outlier_column(outlier, timeline.size, timeline.period) for outlier in placed])
    change = columns @ [effects.fit.params.get(outlier.name(timeline), 0.0) for outlier in placed]
    seasonals = parts.seasonals.copy()
    if parts.multiplicative:
        seasonals[:, 0] *= np.exp(change)
    else:
        seasonals[:, 0] += np.expm1(change) * np.exp(effects.linearized) if effects.log else change
    moved = replace(
        effects, linearized=effects.linearized + change, irregular_effects=effects.irregular_effects - change
    )
    return moved, replace(parts, seasonals=seasonals)
