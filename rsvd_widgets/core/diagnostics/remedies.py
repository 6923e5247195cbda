"""What to try when an adjustment loses its tick. Each remedy is a call that can be run as it stands."""

import numpy as np

from ..methods.rsvd import RSVD
from ..methods.stl import STL
from ..methods.x11 import X11
from ..result import Adjustment

TRADING_DAY = "Try adjust(y, regarima=RegARIMA(trading_day=True))."
DAY_OF_MONTH = (
    "Try adjust(y, regarima=RegARIMA(day_of_month=(*range(1, 29), -3, -2, -1))), an effect for each day."
)
LEAP_WEEK = "Try adjust(y, regarima=RegARIMA(leap_year=True))."
EVERY_CYCLE = "Try adjust(y), which removes every cycle that the dates imply."
OUTLIERS = "Try adjust(y), which seeks outliers."
_FOLLOW_CLOSELY = (
    "Try adjust(y, RSVD(rank=0, parameters={'drift': 3}), regarima=RegARIMA(outliers=None)), which follows "
    "each season closely and takes none for an outlier."
)
_SHORTEST_FILTER = "Try adjust(y, X11(seasonal_filter='3x1')), which follows a moving seasonal closely."


def for_seasonality(fit: Adjustment) -> str:
    """The nearest settings under which the seasonal moves more."""
    method = fit.spec.method
    if not method._adjusts:
        return "Try adjust(y, RSVD(seasonal=True))."
    if isinstance(method, X11) and method.seasonal_filter != "3x1":
        return _SHORTEST_FILTER
    if isinstance(method, STL) and method.seasonal_window > 5:
        return "Try adjust(y, STL(seasonal_window=5)), which follows a moving seasonal closely."
    if not isinstance(method, RSVD):
        return "Try adjust(y, RSVD()), which allows for breaks."
    return _FOLLOW_CLOSELY if (method.parameters or {}).get("drift", 0) < 3 else _SHORTEST_FILTER


def for_strays(fit: Adjustment, seasonal_outliers: list[str]) -> str:
    """These seasonal outliers beside any that the fit has."""
    given = fit.spec.regarima.interventions if fit.spec.regarima else ()
    names = list(dict.fromkeys([*(name for name in given if name.startswith("SO")), *seasonal_outliers]))
    return f"Try adjust(y, regarima=RegARIMA(interventions={names})), which lets them change from then on."


def for_totals(fit: Adjustment) -> str:
    """Benchmarking, which takes years without gaps."""
    if np.isnan(fit._sample.values).any():
        return "Try adjust(y, transform='none'), whose amounts cancel over each year."
    return "Try benchmark(fit), which restores each year's total."
