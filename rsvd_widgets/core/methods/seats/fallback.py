"""Finding a model that SEATS can decompose, as near as possible to the one that was fitted."""

from dataclasses import dataclass, replace

from ...errors import InputError
from ...regarima import with_order
from ...regarima.arima import order_text
from ...regarima.setup import CONSTANT
from ...stages import Order, Pretreatment, Problem
from ..airline import airline_fit
from .canonical import Process, canonical_decomposition
from .model import LARGEST_MA_ROOT, Model, model_of, with_invertible_ma


@dataclass(frozen=True, eq=False)
class Admissible:
    """A pre-treatment whose model has a canonical decomposition, and how it was reached."""

    pretreatment: Pretreatment
    model: Model
    components: dict[str, Process]
    bounded: bool
    notes: tuple[str, ...]


def admissible_model(problem: Problem) -> Admissible:
    """Simplify the model a step at a time, fitting it again each time, until it can be decomposed."""
    pretreatment, notes = problem.pretreatment, []
    if pretreatment.fit is None:
        airline = airline_fit(problem)
        pretreatment = replace(airline, summary=(*pretreatment.summary, *airline.summary))
        notes.append(
            "SEATS needs an ARIMA model, so an airline model, (0 1 1)(0 1 1), was fitted with no calendar "
            "effects and no outliers."
        )
    tried: list[Order] = []
    while True:
        if pretreatment.fit is None or pretreatment.fit.order in tried:
            raise InputError(
                "No ARIMA model that SEATS can decompose fits this series. Use RSVD(), X11() or STL()."
            )
        order = pretreatment.fit.order
        tried.append(order)
        fitted = model_of(pretreatment.fit, problem.timeline.period)
        model = with_invertible_ma(fitted)
        components = canonical_decomposition(model) if has_usable_order(order) else None
        if components:
            break
        pretreatment = _refit(problem, pretreatment, _simpler(order, model))
    if len(tried) > 1:
        notes.append(
            f"The model {order_text(tried[0])} has no admissible decomposition with these coefficients, so "
            f"{order_text(order)} was fitted in its place."
        )
    if model is not fitted:
        notes.append(
            f"A moving-average root is at or near the unit circle, so a component is all but fixed. The "
            f"decomposition bounds it at {LARGEST_MA_ROOT}, as the Census program does."
        )
    return Admissible(pretreatment, model, components, model is not fitted, tuple(notes))


def has_usable_order(order: Order) -> bool:
    """Whether the seasonal autoregression and moving average have one coefficient at most."""
    return order[1][0] <= 1 and order[1][2] <= 1


def _simpler(order: Order, model: Model) -> Order:
    """Change the likeliest cause first. The steps end at (0 1 1)(0 1 0), which is always admissible."""
    regular, seasonal = order
    (ar, differences, ma), (seasonal_ar, seasonal_differences, seasonal_ma) = order
    if seasonal_ar or seasonal_ma > 1 or seasonal_differences > 1:
        return regular, (0, 1, 1) if seasonal_differences or model.seasonal_ar > 0 else (0, 0, 0)
    if seasonal_ma and (model.seasonal_ma < 0 or not seasonal_differences):
        return regular, (0, seasonal_differences, 0)
    if ar + ma > 1:
        return (ar, differences, ma - 1) if ma > ar else (ar - 1, differences, ma), seasonal
    return (0, 1, 1), seasonal if regular != (0, 1, 1) else (0, seasonal_differences, 0)


def _refit(problem: Problem, pretreatment: Pretreatment, order: Order) -> Pretreatment:
    """The same effects with another model. What was held or estimated for a changed factor is let go."""
    settings, period = pretreatment.settings, problem.timeline.period
    assert settings is not None
    regular, seasonal = settings._known_order
    if regular != order[0]:
        settings = with_order(settings, ((0, 0, 0), seasonal), period)
    if (regular[1], seasonal[1]) != (order[0][1], order[1][1]):
        held = {name: value for name, value in (settings.parameters or {}).items() if name != CONSTANT}
        settings = replace(settings, constant=False, parameters=held)
    settings = with_order(settings, order, period)
    refitted = problem.refit("log" if pretreatment.log else "none", settings)
    return replace(refitted, notes=(*pretreatment.notes, *refitted.notes))
