"""Settings for forcing an adjusted series to annual totals."""

from dataclasses import dataclass
from typing import ClassVar

from ..errors import InputError, is_number, require_choice, require_whole
from .settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class Force(Settings):
    """Force the annual totals of the adjusted series, as X-13's ``force`` spec does. For ``Spec(force=...)``.

    Parameters
    ----------
    method : str, default "regression"
        ``"regression"`` (Cholette and Dagum), or ``"denton"``: X-11's additive form over moving spans of five
        years.
    target : str, default "observed"
        The totals of the ``"observed"`` or of the ``"calendar-adjusted"`` series.
    rho : float, optional
        For the regression: the autocorrelation of the corrections, from 0 to 1. None is 0.9 a month.
    power : float, default 0.0
        For the regression, X-13's ``lambda``: corrections grow with this power of the series, so 0 gives
        amounts and 1 factors.
    first_season : int, default 1
        The month or quarter that opens a year, from 1.
    use_forecasts : bool, default True
        Whether the model's forecasts complete the last year.

    Examples
    --------
    >>> Force(rho=1, power=1)
    Force(rho=1.0, power=1.0)
    """

    kind: ClassVar[str] = "Force"

    method: str = "regression"
    target: str = "observed"
    rho: float | None = None
    power: float = 0.0
    first_season: int = 1
    use_forecasts: bool = True

    def _check(self) -> None:
        require_choice("method", self.method, ("regression", "denton"))
        require_choice("target", self.target, ("observed", "calendar-adjusted"))
        require_choice("use_forecasts", self.use_forecasts, (True, False))
        require_whole("first_season", self.first_season, 1)
        for name, low, high in (("rho", 0, 1), ("power", -3, 3)):
            value = getattr(self, name)
            if (name, value) != ("rho", None):
                if not is_number(value) or not low <= value <= high:
                    raise InputError(f"{name}={value!r} cannot be used. Give a number from {low} to {high}.")
                self._set(name, float(value))
        if self.method == "denton" and (self.rho is not None or self.power):
            raise InputError("rho and power belong to the regression. Leave them out, or leave out method.")
