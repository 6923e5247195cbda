"""The changes that controls and clicks make to the pre-treatment. No widgets."""

from dataclasses import replace
from typing import Any

from ..core.errors import InputError
from ..core.regarima import AIRLINE, Outlier, toggle_outlier, with_effects, with_order
from ..core.regarima.arima import PLAIN_AIRLINE, Order, coefficient_names
from ..core.spec.interventions import place_interventions
from .workspace import Workspace

IGNORED = "This series cannot be pre-treated for calendar effects or outliers. Its notes say why."


def outliers_of(workspace: Workspace) -> list[Outlier]:
    """The outliers of the fit on show, found or given."""
    used = workspace.fit.spec.regarima
    return place_interventions(used.interventions, workspace.timeline) if used else []


def is_ignored(workspace: Workspace) -> bool:
    """Whether pre-treatment was asked for, but the series cannot have any."""
    return workspace.request.regarima is not None and workspace.fit.regarima is None


def with_fields(workspace: Workspace, **fields: Any) -> Workspace:
    """Change calendar effects or outliers. A held coefficient goes with its effect."""
    asked, timeline = workspace.request.regarima or PLAIN_AIRLINE, workspace.timeline
    if "interventions" not in fields:
        return workspace.with_regarima(with_effects(asked, timeline, **fields))
    wanted = place_interventions(fields["interventions"], timeline)
    gone = [o.name(timeline) for o in place_interventions(asked.interventions, timeline) if o not in wanted]
    return workspace.with_regarima(with_effects(asked, timeline, drop=gone, add=wanted))


def with_model(workspace: Workspace, order: Any) -> Workspace:
    """Change the ARIMA order; an automatic one holds no coefficient."""
    asked = workspace.request.regarima or PLAIN_AIRLINE
    kept = with_order(asked, ((0, 0, 0), (0, 0, 0)) if order == "auto" else order, workspace.timeline.period)
    return workspace.with_regarima(replace(kept, order=order))


def with_outlier_toggled(workspace: Workspace, position: int) -> Workspace:
    """Add or remove an outlier. The others are then held, or the search would bring a removed one back."""
    clicked = Outlier(position, workspace.outlier_type)
    if workspace.last_click:
        outlier, before, after = workspace.last_click
        if outlier == clicked and after == workspace.request:
            return replace(workspace, request=before, last_click=None)
    timeline = workspace.timeline
    shown = [outlier.name(timeline) for outlier in outliers_of(workspace)]
    held = replace(workspace.request.regarima or PLAIN_AIRLINE, interventions=shown, outliers=None)
    if used := workspace.fit.spec.regarima:  # the other dates keep their weights
        held = replace(held, outlier_variances=used.outlier_variances, weighed=used.weighed)
    changed = workspace.with_regarima(toggle_outlier(held, timeline, clicked.kind, position))
    if is_ignored(changed):
        raise InputError(IGNORED)
    return replace(changed, last_click=(clicked, workspace.request, changed.request))


def seasonal_ma_name(workspace: Workspace) -> str:
    """X-13's name for the seasonal moving-average coefficient."""
    return coefficient_names(((0, 0, 0), (0, 0, 1)), workspace.timeline.period)[0]


def with_seasonal_ma(workspace: Workspace, value: float | None) -> Workspace:
    """Hold the seasonal MA, with the order on show. None frees it."""
    name, asked = seasonal_ma_name(workspace), workspace.request.regarima or PLAIN_AIRLINE
    if value is None:
        free = {key: held for key, held in (asked.parameters or {}).items() if key != name}
        return workspace.with_regarima(replace(asked, parameters=free))
    fitted = workspace.fit.regarima
    regular, (seasonal_ar, differences, _) = fitted.order if fitted else AIRLINE
    order: Order = regular, (seasonal_ar, differences, 1)
    asked = with_order(asked, order, workspace.timeline.period)
    return workspace.with_regarima(replace(asked, parameters={**(asked.parameters or {}), name: value}))
