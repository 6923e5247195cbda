"""What must hold before a model is estimated, and the simpler model that a short series gets."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..errors import InputError, some_of
from ..spec import RegARIMA
from .arima import AIRLINE, Arima, Order, coefficient_names, is_stable, lost_to_differencing, order_text
from .design import build_design
from .edits import with_effects
from .setup import CONSTANT, Scaled, set_up


def first_order(settings: RegARIMA) -> Order:
    """The given order, or the airline model from which the search sets out."""
    return AIRLINE if settings.order == "auto" else settings.order


def with_order(settings: RegARIMA, order: Order, period: int) -> RegARIMA:
    """The settings with another order, and without the held ARMA coefficients that it lacks.

    Missing lags belong to their regular order, and go with it.
    """
    names, held = coefficient_names(order, period), list((settings.parameters or {}).items())
    if settings.order != "auto" and settings.order[0] != order[0]:
        held = [(name, value) for name, value in held if value or "-Nonseasonal-" not in name]
    kept = {name: value for name, value in held if name in names or not name.startswith(("AR-", "MA-"))}
    return replace(settings, order=order, parameters=kept)


def check_parameters(series: Scaled, settings: RegARIMA) -> None:
    """Refuse held coefficients that the model lacks, or that make it explosive."""
    if not settings.parameters:
        return
    order = first_order(settings)
    model = Arima.start(order, series.timeline.period, settings.parameters)
    names = [CONSTANT] if series.estimator.has_constant(settings, order) else []
    names += build_design(series.timeline, settings, series.log).with_fixed_seasonal().names + model.names
    for name in settings.parameters:
        if name not in names:
            raise InputError(
                f"parameters names {name!r}, and the model has {some_of(names, 20)}. Use one of these, or "
                "give the order or the effect that it belongs to in place of 'auto'."
            )
    check_stability(model, settings.parameters)


def check_stability(model: Arima, parameters: Mapping[str, float]) -> None:
    """Refuse held ARMA coefficients that make the model explosive or not invertible."""
    # An MA root may lie on the unit circle; the estimated coefficients are not the user's to answer for.
    held = model.with_free(0 * model.coefficients[model.free])
    inside = [(factor * (1 - 1e-9) ** np.arange(1, len(factor) + 1)).tolist() for factor in held.factors[2:]]
    if not held.stationary or not all(map(is_stable, inside)):
        values = {name: value for name, value in parameters.items() if name in model.names}
        raise InputError(
            f"parameters={values!r} make the model explosive or not invertible, with the other coefficients "
            "at 0. Give values between -1 and 1, or hold the whole of a factor with no root inside the unit "
            "circle."
        )


def affordable(series: Scaled, settings: RegARIMA) -> tuple[RegARIMA, list[str]]:
    """Settings with no more coefficients than the series can estimate, and notes on what had to go."""
    if not _shortfall(series, settings):
        return settings, []
    notes, timeline = [], series.timeline
    if first_order(settings) != AIRLINE:
        notes.append(
            f"The series is too short for the order {order_text(settings._known_order)}, so the airline "
            "model is used."
        )
        settings = with_order(settings, AIRLINE, timeline.period)
    if settings.trading_day in (True, "weekday") and (lacking := _shortfall(series, settings)):
        notes.append(
            f"The trading-day effect was left out: the series needs {lacking} more values to estimate it."
        )
        settings = with_effects(settings, timeline, drop=["trading_day"])
    if lacking := _shortfall(series, settings):
        names = build_design(timeline, settings, series.log).names
        if names:
            raise InputError(
                f"The series is too short for its regressors ({some_of(names)}): it needs {lacking} more "
                "values. Give a longer series or model span, or fewer regressors."
            )
    return settings, notes


def _shortfall(series: Scaled, settings: RegARIMA) -> int:
    """How many more values the series needs to estimate these settings."""
    order, held, period = first_order(settings), settings.parameters or {}, series.timeline.period
    design = build_design(series.timeline, settings, series.log).with_fixed_seasonal()
    size = int((~series.missing).sum()) - lost_to_differencing(order, period)
    others = sum(name not in held for name in coefficient_names(order, period)) + 1
    if size > len(design.names) + others:
        return 0
    if size <= 0:
        return len(design.names) + others - size
    setup = set_up(series, design, order, series.estimator.has_constant(settings, order), held)
    return max(len(setup.names) + len([*filter(None, setup.dropped.values())]) + others - size, 0)
