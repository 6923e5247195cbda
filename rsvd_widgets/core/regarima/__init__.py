"""Pre-treatment: the scale, calendar effects, outliers and forecasts."""

from ..spec.interventions import Outlier
from .arima import AIRLINE, Arima, fitted_model
from .banded import ArmaCovariance
from .checks import with_order
from .design import Design, build_design
from .edits import toggle_outlier, with_effects
from .outliers import critical_value, outlier_column
from .pretreat import pretreat, rules_of, with_exceptional

__all__ = [
    "AIRLINE",
    "Arima",
    "ArmaCovariance",
    "Design",
    "Outlier",
    "build_design",
    "critical_value",
    "fitted_model",
    "outlier_column",
    "pretreat",
    "rules_of",
    "toggle_outlier",
    "with_effects",
    "with_exceptional",
    "with_order",
]
