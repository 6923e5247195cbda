"""Pre-treatment of weekly, daily and finer data, and of any series whose cycles no seasonal ARIMA can hold.

Slowly moving patterns stand in for the seasonal part of the model, so the cost is linear in the length.
"""

from .month_search import with_day_of_month
from .scale import choose_frequent_scale
from .treatment import pretreat_frequent

__all__ = ["choose_frequent_scale", "pretreat_frequent", "with_day_of_month"]
