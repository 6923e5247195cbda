"""How a model is estimated and continued: by the exact likelihood, unless a set of rules has its own way."""

from typing import ClassVar

import numpy as np

from ..arrays import FloatArray
from ..spec import RegARIMA
from .arima import Arima, Order
from .banded import ArmaCovariance
from .likelihood import FINE, Estimate, Regression, maximise
from .order import is_sound

_LARGE_MIXED = 4
_OPPOSITE = {"AR-Nonseasonal-01": -0.8, "AR-Nonseasonal-02": -0.4, "MA-Nonseasonal-01": -0.4}


class Estimator:
    """The maximum of the likelihood of the observed values, and exact forecasts.

    Attributes
    ----------
    counts_gaps
        Whether each gap counts as an observation with an outlier.
    forecasts_from_span
        Whether forecasts pass over the values before the model span.
    """

    counts_gaps: ClassVar[bool] = False
    forecasts_from_span: ClassVar[bool] = False

    def has_constant(self, settings: RegARIMA, order: Order) -> bool:
        """Whether the differenced series has a mean, as it must if nothing is differenced."""
        return settings.constant or not (order[0][1] or order[1][1])

    def estimate(self, regression: Regression, settings: RegARIMA, period: int) -> Estimate:
        """The final estimate of settings with a given order."""
        start = Arima.start(settings._known_order, period, settings.parameters)
        estimate, (p, _, q) = maximise(regression, start, FINE), start.order[0]
        if not (p >= 2 and q and p + q >= _LARGE_MIXED and start.free.all()):
            return estimate
        # A large mixed model often has a second optimum, where its AR and MA terms both change sign.
        values = dict(zip(start.names, estimate.model.coefficients, strict=True))
        opposite = [
            _OPPOSITE.get(name, 0.0) if "Nonseasonal" in name else values[name] for name in start.names
        ]
        other = maximise(regression, start.with_free(np.array(opposite)), FINE)
        better = other.log_likelihood > estimate.log_likelihood + 0.01 and is_sound(other.model)
        return other if better else estimate

    def forecast(self, errors: FloatArray, model: Arima, steps: int, unmodelled: int) -> FloatArray:
        """The next values of a differenced series, whose last ``unmodelled`` lie beyond the model span."""
        return ArmaCovariance(model.ar, model.ma, len(errors)).forecast(errors, steps)


EXACT = Estimator()
