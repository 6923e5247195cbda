"""What to try when an adjustment loses its tick. Each remedy is a call that can be run as it stands."""

from ..methods.rsvd import RSVD
from ..methods.stl import STL
from ..methods.x11 import X11
from ..result import Adjustment

TRADING_DAY = "Try adjust(y, regarima=RegARIMA(trading_day=True))."
DAY_OF_MONTH = (
    "Try adjust(y, regarima=RegARIMA(day_of_month=(*range(1, 29), -3, -2, -1))), an effect for each day."
)
EVERY_CYCLE = "Try adjust(y), which removes every cycle that the dates imply."
TOTALS = "Try benchmark(fit), which restores each year's total."
FOLLOW_CLOSELY = (
    "Try adjust(y, RSVD(rank=0, parameters={'drift': 3}), regarima=RegARIMA(outliers=None)), which follows "
    "each season closely and takes none for an outlier."
)


def for_seasonality(fit: Adjustment) -> str:
    """The nearest settings under which the seasonal moves more."""
    method = fit.spec.method
    if not method._adjusts:
        return "Try adjust(y, RSVD(seasonal=True))."
    if isinstance(method, X11) and method.seasonal_filter != "3x1":
        return "Try adjust(y, X11(seasonal_filter='3x1')), which follows a moving seasonal closely."
    if isinstance(method, STL) and method.seasonal_window > 5:
        return "Try adjust(y, STL(seasonal_window=5)), which follows a moving seasonal closely."
    return FOLLOW_CLOSELY if isinstance(method, RSVD) else "Try adjust(y, RSVD()), which allows for breaks."
