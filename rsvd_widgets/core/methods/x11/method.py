"""The settings of X-11, and how the pipeline runs it."""

from dataclasses import dataclass
from typing import ClassVar

from ...errors import InputError, is_number, is_whole, require_choice
from ...stages import Method

SEASONAL_FILTERS = ("3x1", "3x3", "3x5", "3x9", "3x15", "stable")
MODES = ("additive", "multiplicative", "log-additive", "pseudo-additive")
_LONGEST_TREND = 101


@dataclass(frozen=True, eq=False, repr=False)
class X11(Method):
    """Seasonal adjustment by X-11, with the numbers of the Census Bureau's X-13ARIMA-SEATS.

    Parameters
    ----------
    seasonal_filter
        ``"3x1"``, ``"3x3"``, ``"3x5"``, ``"3x9"``, ``"3x15"`` or ``"stable"``, used at every stage.
        ``"auto"`` uses 3x3 for the preliminary factors of each pass and 3x5 for tables B10 and C10, and
        chooses the filter of D10 by the moving seasonality ratio. Three names set those three stages,
        which is how ``fit.spec`` records the choice: ``("3x3", "3x5", "3x9")``.
    trend_filter
        The odd length of the Henderson trend, or ``"auto"`` to choose it by the I/C ratio. Four lengths
        set tables B7, C7, D7 and D12, which is how ``fit.spec`` records the choice.
    sigma_limits
        An irregular starts to lose weight at the first number of standard deviations, and has none at
        the second.
    mode
        ``"additive"``, ``"multiplicative"``, ``"log-additive"`` or ``"pseudo-additive"``, which suits
        seasons at or near zero. ``"auto"`` is multiplicative under a log, and otherwise additive.
    """

    kind: ClassVar[str] = "X11"
    _title: ClassVar[str] = "X-11"

    seasonal_filter: str | tuple[str, str, str] = "auto"
    trend_filter: int | str | tuple[int, int, int, int] = "auto"
    sigma_limits: tuple[float, float] = (1.5, 2.5)
    mode: str = "auto"

    def _check(self) -> None:
        require_choice("mode", self.mode, ("auto", *MODES))
        self._check_seasonal_filter()
        self._check_trend_filter()
        limits = self.sigma_limits
        numbers = isinstance(limits, tuple) and len(limits) == 2 and all(map(is_number, limits))
        if not numbers or not 0 < limits[0] < limits[1]:
            raise InputError(
                f"sigma_limits={limits!r} cannot be used. Give two positive numbers, the lower first, "
                "such as (1.5, 2.5)."
            )
        self._set("sigma_limits", tuple(map(float, limits)))

    def _check_seasonal_filter(self) -> None:
        names = self.seasonal_filter
        if not isinstance(names, tuple):
            require_choice("seasonal_filter", names, ("auto", *SEASONAL_FILTERS))
            return
        if len(names) != 3:
            raise InputError(
                f"seasonal_filter={names!r} cannot be used. Give one name, or one for each of the three "
                "stages, such as ('3x3', '3x5', '3x9')."
            )
        for name in names:
            require_choice("seasonal_filter", name, SEASONAL_FILTERS)

    def _check_trend_filter(self) -> None:
        given = self.trend_filter
        lengths = given if isinstance(given, tuple) and len(given) == 4 else (given,)
        odd = all(is_whole(length) and length % 2 and 3 <= length <= _LONGEST_TREND for length in lengths)
        if not odd and not (isinstance(given, str) and given == "auto"):
            raise InputError(
                f"trend_filter={given!r} cannot be used. Give 'auto', an odd length from 3 to "
                f"{_LONGEST_TREND} such as 13, or one length for each of the tables B7, C7, D7 and D12."
            )
