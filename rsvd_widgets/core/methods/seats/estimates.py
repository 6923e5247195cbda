"""The components of one series under an admissible model."""

import math

import numpy as np

from ...arrays import BoolArray, FloatArray
from ...regarima.arima import difference
from ...regarima.design import fixed_seasonal
from ...regarima.setup import CONSTANT
from ...regarima.x13_rules.igls import conditional_innovations
from ...timeline import Timeline
from .burman import burman_estimate
from .canonical import Process, total
from .extraction import SignalExtraction
from .fallback import Admissible


class Estimates:
    """The seasonal and the trend in the data's units, and what follows from the same model."""

    def __init__(self, admissible: Admissible, timeline: Timeline) -> None:
        self.admissible, self._timeline = admissible, timeline
        pretreatment, period = admissible.pretreatment, admissible.model.period
        series = pretreatment.linearized - self.fixed_seasonal(0)
        self._series, self._constant = series, _constant(admissible, series)
        self._as_x13 = _forecasts_as_x13(admissible, series)
        seasonal, trend = (self._estimate(name, series) for name in ("seasonal", "trend"))
        self._seasonal_mean = 1.0
        if pretreatment.log:
            # Logs that average 0 give factors that average more than 1; the trend takes up the excess.
            has_transitory = "transitory" in admissible.components
            irregular = self._estimate("irregular", series) if has_transitory else series - seasonal - trend
            first, last = np.flatnonzero(~pretreatment.missing)[[0, -1]]
            whole_years = slice(first, first + (last + 1 - first) // period * period)
            self._seasonal_mean = float(np.exp(seasonal[whole_years]).mean())
            trend = np.exp(trend) * self._seasonal_mean * np.exp(irregular[first : last + 1]).mean()
        self.seasonal, self.trend = self._in_data_units(seasonal + self.fixed_seasonal(0)), trend

    def extraction(self, name: str, size: int, missing: BoolArray | None = None) -> SignalExtraction:
        """What separates one component from the others."""
        return SignalExtraction(*self._with_rest(name), size, missing)

    def project(self, steps: int) -> FloatArray:
        """The seasonal of the coming periods: that of the series with its forecasts."""
        extend = self.admissible.pretreatment.extend
        assert extend is not None
        fixed = self.fixed_seasonal(steps)
        if self._as_x13:
            return self._in_data_units((self._estimate("seasonal", self._series, steps) + fixed)[-steps:])
        return self._in_data_units((self._estimate("seasonal", extend(0, steps) - fixed) + fixed)[-steps:])

    def fixed_seasonal(self, steps: int) -> FloatArray:
        """The effect of the seasonal regressors, which the filters do not see, up to so many steps ahead."""
        fit, settings = self.admissible.pretreatment.fit, self.admissible.pretreatment.settings
        assert fit is not None
        assert settings is not None
        return fixed_seasonal(self._timeline.extended(after=steps), settings, fit.params)

    def stderr(self, lag: int) -> FloatArray:
        """The standard error of the seasonal's ``changes`` on the modelled scale, given the model."""
        pretreatment, size = self.admissible.pretreatment, len(self.seasonal)
        if "seasonal" not in self.admissible.components or pretreatment.fit is None:
            return np.zeros(size - lag)
        variances = self.extraction("seasonal", size, pretreatment.missing).error_variances(lag)
        return np.sqrt(variances * pretreatment.fit.variance)

    def residuals(self) -> FloatArray:
        """The innovations that the Census program's SEATS tests, with those before the start."""
        model = self.admissible.model.arima
        errors = difference(self._series, model.order, model.period) - self._constant
        return conditional_innovations(errors, model) if len(errors) >= len(model.ar) else errors

    def _with_rest(self, name: str) -> tuple[Process, Process]:
        components = self.admissible.components
        return components[name], total(process for other, process in components.items() if other != name)

    def _estimate(self, name: str, series: FloatArray, steps: int = 0) -> FloatArray:
        level = self._level(len(series) + steps)
        own = level if name == "trend" else np.zeros(len(level))
        if name not in self.admissible.components:
            return own
        if self._as_x13:
            centred, model = series - level[: len(series)], self.admissible.model.arima
            return own + burman_estimate(*self._with_rest(name), model, centred, steps)
        return own + self.extraction(name, len(series)).estimate(series - level)

    def _level(self, size: int) -> FloatArray:
        """The polynomial whose differences are the model's constant; it belongs to the trend."""
        model = self.admissible.model
        degree = model.differences + model.seasonal_differences
        scale = self._constant / math.factorial(degree) / model.period**model.seasonal_differences
        return scale * (np.arange(size) - size / 2) ** degree

    def _in_data_units(self, seasonal: FloatArray) -> FloatArray:
        return np.exp(seasonal) / self._seasonal_mean if self.admissible.pretreatment.log else seasonal


def _forecasts_as_x13(admissible: Admissible, series: FloatArray) -> bool:
    """Whether X-13's rules hold, under a model whose forecasts the program makes in its own way."""
    settings, model = admissible.pretreatment.settings, admissible.model.arima
    enough = len(series) > len(model.differencing) + 2 * len(model.ar)
    return bool(settings and settings.rules) and len(model.ar) > 1 and len(model.ma) > 1 and enough


def _constant(admissible: Admissible, series: FloatArray) -> float:
    """The mean of the differenced series. Unless it is held, the Census program takes the plain average."""
    fit, settings = admissible.pretreatment.fit, admissible.pretreatment.settings
    if fit is None or settings is None or CONSTANT not in fit.params:
        return 0.0
    average = difference(series, fit.order, admissible.model.period).mean()
    return float((settings.parameters or {}).get(CONSTANT, average))
