"""Seasonal adjustment by STL, the loess decomposition of Cleveland and others (1990)."""

from dataclasses import dataclass
from typing import ClassVar

from ..errors import InputError, is_whole, require_choice
from ..stages import Method


@dataclass(frozen=True, eq=False, repr=False)
class STL(Method):
    """Seasonal adjustment by STL, from statsmodels.

    Parameters
    ----------
    seasonal_window
        The odd number of cycles over which each season is smoothed. More gives a steadier seasonal.
    trend_window
        The odd number of values over which the trend is smoothed, more than one cycle. ``"auto"`` is a
        little over one and a half cycles.
    robust
        Whether extreme values lose weight.
    """

    kind: ClassVar[str] = "STL"
    _title: ClassVar[str] = "STL"

    seasonal_window: int = 13
    trend_window: int | str = "auto"
    robust: bool = False

    def _check(self) -> None:
        _require_odd("seasonal_window", self.seasonal_window, "")
        if not (isinstance(self.trend_window, str) and self.trend_window == "auto"):
            _require_odd("trend_window", self.trend_window, ", or 'auto'")
        require_choice("robust", self.robust, (False, True))


def _require_odd(name: str, value: object, otherwise: str) -> None:
    if not is_whole(value) or value < 3 or value % 2 == 0:
        raise InputError(f"{name}={value!r} cannot be used. Give an odd number, 3 or more{otherwise}.")
