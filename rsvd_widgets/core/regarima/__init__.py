"""Pre-treatment: the scale, calendar effects, outliers and forecasts."""

from .pretreat import pretreat

__all__ = ["pretreat"]
