"""Notes on where the Census program's SEATS does what is not followed here."""

from collections.abc import Iterator

import numpy as np

from ...regarima.arima import inverse_roots
from ...regarima.design import build_design
from ...regarima.seasonal_outliers import seasonal_effects
from ...regarima.x13_rules.regimes import has_flow_days
from ...regarima.x13_rules.trial import ljung_box_statistic
from ...stages import Problem
from .estimates import Estimates

_QMAX = 50
_LAGS = {12: 24, 4: 16}  # of the Ljung-Box statistic
_UNIT_AR = 0.97  # above this the program can take a difference


def departures(problem: Problem, estimates: Estimates) -> tuple[str, ...]:
    """The notes under X-13's rules, and none otherwise."""
    if not (problem.regarima and problem.regarima.rules):
        return ()
    found = (*_of_the_model(problem, estimates), *_of_the_effects(problem, estimates))
    return tuple(f"{each}, so its numbers may differ." for each in found)


def _of_the_model(problem: Problem, estimates: Estimates) -> Iterator[str]:
    admissible, model = estimates.admissible, estimates.admissible.model
    asked, settings = problem.regarima, problem.pretreatment.settings
    if asked and settings and asked._x13_rules.pickmdl and settings.forecasts == 0 != asked.forecasts:
        yield "The Census program's SEATS has no model if pickmdl rejects them all. One of them is used here"
    if admissible.pretreatment is not problem.pretreatment:
        yield "The Census program replaces a model that it cannot decompose by rules of its own"
        return
    residuals, lags = estimates.residuals(), _LAGS.get(model.period, 2 * model.period)
    statistic = ljung_box_statistic(residuals, lags) if len(residuals) > lags else 0
    if statistic > _QMAX and len(model.arima.coefficients):
        yield (
            f"The residuals have a Ljung-Box Q of {statistic:.0f}. Above {_QMAX} the Census program's SEATS "
            "can estimate the ARMA coefficients again, held ones too. Those of regARIMA are kept here"
        )
    largest = np.abs(inverse_roots(-model.ar[1:])).max(initial=0)
    if max(model.seasonal_ar, largest) > _UNIT_AR:
        yield (
            "An autoregressive root is near the unit circle, and is decomposed as estimated. The Census "
            "program's SEATS can bound it, or take a difference in its place"
        )
    if admissible.bounded and (len(model.ma) > 3 or len(model.arima.ar) > 1):
        yield (
            "Beside AR terms, or in an MA(3), the Census program's SEATS treats a moving-average root at the "
            "unit circle in another way"
        )


def _of_the_effects(problem: Problem, estimates: Estimates) -> Iterator[str]:
    effects, timeline = estimates.admissible.pretreatment, problem.timeline
    settings = effects.settings
    assert settings is not None
    design = build_design(timeline, settings, effects.log)
    if settings.regressors is not None and design.fixed_seasonal:
        yield (
            "Fixed seasonal effects are removed once here. Beside the user's regressors, the Census "
            "program's SEATS can remove them twice"
        )
    if not has_flow_days(settings) and design.offset.any():
        yield (
            "The factors for the length of the period or for the leap year are removed here. Without a "
            "trading-day effect for flows, the Census program's SEATS leaves them in the adjusted series"
        )
    removes_effects = effects.calendar.any() or seasonal_effects(effects, timeline).any()
    if removes_effects and "seasonal" not in estimates.admissible.components:
        yield (
            "Calendar effects and seasonal outliers are removed here. Under an ARIMA model with no seasonal "
            "part, the Census program's SEATS can leave them in the adjusted series"
        )
