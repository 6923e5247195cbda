"""The seasonal ARIMA model of a long series with one short cycle, fitted after its effects are taken out."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...spec import RegARIMA
from ...stages import Pretreatment
from ..setup import CONSTANT, Scaled
from .estimation import Continuation


@dataclass(frozen=True, eq=False)
class _Forecast:
    """Forecasts of the linearized series, with the effects put back."""

    effects: Continuation
    modelled: Pretreatment

    def __call__(self, steps: int) -> pd.Series:
        assert self.modelled.extend is not None
        return self.effects.forecast(steps, self.modelled.extend)


def is_arima_name(name: str) -> bool:
    """Whether a coefficient belongs to the ARIMA model, and not to an effect."""
    return name == CONSTANT or name.startswith(("AR-", "MA-"))


def arima_problem(series: Scaled, treated: Pretreatment, asked: RegARIMA) -> tuple[Scaled, RegARIMA]:
    """The linearized series, and settings that ask for nothing but its model."""
    held = {name: value for name, value in (asked.parameters or {}).items() if is_arima_name(name)}
    settings = RegARIMA(asked.order, False, None, None, parameters=held, constant=asked.constant)
    return replace(series, values=treated.linearized, prior=np.zeros(series.timeline.size)), settings


def with_model(treated: Pretreatment, modelled: Pretreatment, ahead: Continuation) -> Pretreatment:
    """The effects of the one, and the model of the other."""
    assert treated.fit is not None
    assert treated.settings is not None
    assert modelled.fit is not None
    assert modelled.settings is not None
    effects, model = treated.fit, modelled.fit
    names = [name for name in effects.params.index if not is_arima_name(name)]
    mean = [CONSTANT] if CONSTANT in model.params else []
    order = [*mean, *names, *(name for name in model.params.index if name != CONSTANT)]
    size, count = len(model.residuals), int(effects.stderr[names].notna().sum())
    fit = replace(
        model,
        outliers=effects.outliers,
        params=pd.concat((effects.params[names], model.params))[order],
        stderr=pd.concat((effects.stderr[names], model.stderr))[order],
        regressors=pd.concat((model.regressors, effects.regressors[names]), axis=1),
        aicc=model.aicc + 2 * count,
        bic=model.bic + count * float(np.log(size)),
        _forecast=_Forecast(ahead, modelled),
    )
    settings = replace(treated.settings, order=model.order, constant=modelled.settings.constant)
    notes = (*treated.notes, *modelled.notes)
    return replace(treated, fit=fit, settings=settings, extend=modelled.extend, notes=notes)
