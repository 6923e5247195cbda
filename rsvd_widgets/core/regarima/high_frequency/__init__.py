"""Pre-treatment of weekly, daily and finer data, and of any series whose cycles no seasonal ARIMA can hold.

Slowly moving patterns stand in for the seasonal part of the model, so the cost is linear in the length.
"""

from .month_search import with_day_of_month
from .transform import choose_high_frequency_scale
from .treatment import pretreat_high_frequency

__all__ = ["choose_high_frequency_scale", "pretreat_high_frequency", "with_day_of_month"]
