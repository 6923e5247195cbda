"""What to try when an adjustment loses its tick. Each remedy is a call that can be run as it stands."""

import numpy as np

from ..methods.rsvd import RSVD
from ..methods.stl import STL
from ..methods.x11 import X11
from ..result import Adjustment, stages_of
from .smoothing import Smoothing

TRADING_DAY = "Try adjust(y, regarima=RegARIMA(trading_day=True))."
DAY_OF_MONTH = (
    "Try adjust(y, regarima=RegARIMA(day_of_month=(*range(1, 29), -3, -2, -1))), an effect for each day."
)
LEAP_WEEK = "Try adjust(y, regarima=RegARIMA(leap_year=True))."
EVERY_CYCLE = "Try adjust(y), which removes every cycle that the dates imply."
OUTLIERS = "Try adjust(y), which seeks outliers."
_CLOSER = "Try adjust(y, RSVD(window={})), which follows each season more closely."
_TOO_LONG = "The seasonal is smoothed too much, and needs a shorter window."
_OWN_WINDOW = "Try adjust(y), which takes the window from the data."
_SHORTEST_FILTER = "Try adjust(y, X11(seasonal_filter='3x1')), which follows a moving seasonal closely."


def for_seasonality(fit: Adjustment, smoothing: Smoothing | None) -> str:
    """The nearest settings under which the seasonal moves more, unless it already moves too much."""
    method = fit.spec.method
    if smoothing and smoothing.detected:
        return for_noise(fit)
    if not method._adjusts:
        return "Try adjust(y, RSVD(seasonal=True))."
    if isinstance(method, X11) and method.seasonal_filter != "3x1":
        return _SHORTEST_FILTER
    if isinstance(method, STL) and method.seasonal_window > 5:
        return "Try adjust(y, STL(seasonal_window=5)), which follows a moving seasonal closely."
    if not isinstance(method, RSVD):
        return "Try adjust(y, RSVD()), which allows for breaks."
    if not has_given_window(fit):
        window = stages_of(fit)[1].window
        return _CLOSER.format(max(round(window / 2), 2)) if window > 2 else _SHORTEST_FILTER
    if not (smoothing and smoothing.lags):
        return _OWN_WINDOW
    return _SHORTEST_FILTER if method.window == 2 else f"{_TOO_LONG} {_OWN_WINDOW}"


def for_noise(fit: Adjustment) -> str:
    """The nearest settings under which the seasonal moves less."""
    method = fit.spec.method
    if has_given_window(fit):
        return f"The seasonal needs a longer window. {_OWN_WINDOW}"
    if isinstance(method, X11) and method.seasonal_filter in ("3x1", "3x3", "3x5"):
        return "The seasonal needs a longer filter. Try adjust(y, X11(seasonal_filter='3x9'))."
    return "The seasonal needs a longer window. Try adjust(y, RSVD(window=10))."


def has_given_window(fit: Adjustment) -> bool:
    """Whether the user set RSVD's window."""
    return isinstance(fit.spec.method, RSVD) and fit.spec.method.window != "auto"


def for_strays(fit: Adjustment, seasonal_outliers: list[str]) -> str:
    """These seasonal outliers beside any that the fit has."""
    given = fit.spec.regarima.interventions if fit.spec.regarima else ()
    names = list(dict.fromkeys([*(name for name in given if name.startswith("SO")), *seasonal_outliers]))
    return f"Try adjust(y, regarima=RegARIMA(interventions={names})), which lets them change from then on."


def for_holiday(fit: Adjustment, festival: str) -> str:
    """This festival beside any holidays that the fit has."""
    given = fit.spec.regarima.holidays if fit.spec.regarima else ()
    return f"Try adjust(y, regarima=RegARIMA(holidays={[*given, festival]}))."


def for_totals(fit: Adjustment) -> str:
    """Benchmarking, which takes years without gaps."""
    if np.isnan(fit._sample.values).any():
        return "Try adjust(y, transform='none'), whose amounts cancel over each year."
    return "Try benchmark(fit), which restores each year's total."
