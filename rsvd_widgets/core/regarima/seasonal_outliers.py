"""Seasonal outliers, and the other regression effects that return to the seasonal and are removed with it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import FloatArray
from ..spec import RegARIMA
from ..stages import Decomposition, Pretreatment
from ..timeline import Timeline
from .design import build_design


def seasonal_effects(effects: Pretreatment, timeline: Timeline) -> FloatArray:
    """The part of ``irregular_effects`` that belongs to the seasonal. The timeline may run on further."""
    if effects.settings is None or effects.fit is None or not _has_any(effects.settings):
        return np.zeros(timeline.size)
    design = build_design(timeline, effects.settings, effects.log)
    design = design.select(design.returning_to("seasonal"))
    return design.matrix @ np.array([effects.fit.params.get(name, 0.0) for name in design.names])


def with_seasonal_outliers(
    effects: Pretreatment, parts: Decomposition, timeline: Timeline
) -> tuple[Pretreatment, Decomposition]:
    """The stages with those effects moved from the irregular's outliers to the shortest cycle."""
    change = seasonal_effects(effects, timeline)
    if not change.any():
        return effects, parts
    seasonals = parts.seasonals.copy()
    if parts.multiplicative:
        seasonals[:, 0] *= np.exp(change)
    else:
        seasonals[:, 0] += np.expm1(change) * np.exp(effects.linearized) if effects.log else change
    moved = replace(
        effects, linearized=effects.linearized + change, irregular_effects=effects.irregular_effects - change
    )
    level = None if parts.multiplicative else float(parts.trend[-1])
    return moved, replace(
        parts, seasonals=seasonals, project=partial(_project, parts.project, effects, timeline, level)
    )


def _has_any(settings: RegARIMA) -> bool:
    outliers = any(name.startswith("SO") for name in settings.interventions)
    return outliers or "seasonal" in (settings.components or {}).values()


def _project(
    own: Callable[[int], FloatArray],
    effects: Pretreatment,
    timeline: Timeline,
    level: float | None,
    steps: int,
) -> FloatArray:
    """A seasonal outlier is over by then, and the user's regressors go on."""
    if "seasonal" not in (getattr(effects.settings, "components", None) or {}).values():
        return own(steps)
    change = seasonal_effects(effects, timeline.extended(after=steps))[timeline.size :]
    if level is None:
        return own(steps) * np.exp(change)
    return own(steps) + (level * np.expm1(change) if effects.log else change)
