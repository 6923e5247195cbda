"""The pre-treatment in a few plain lines."""

import pandas as pd

from ..errors import count_of, some_of
from ..spec import RegARIMA
from ..spec.variables import STOCK_DAYS, variables_of
from ..stages import RegARIMAFit
from .arima import order_text
from .calendar import LEAP_WEEK, LEAP_YEAR, TRADING_DAYS
from .day_of_month import month_terms
from .design import has_leap_year
from .setup import CONSTANT
from .variables import SEASONAL_NAME


def describe(
    asked: RegARIMA, settings: RegARIMA, fit: RegARIMAFit, tested: bool, chooser: str = "BIC"
) -> tuple[str, ...]:
    """The model, the calendar effects and the outliers. ``tested`` says if calendar effects were sought."""
    seasonal = _fixed_seasonal_names(settings, fit)
    fixed = ["a constant"] * (CONSTANT in fit.params) + ["fixed seasonal effects"] * bool(seasonal)
    model = f"regARIMA model {order_text(fit.order, settings.parameters)}"
    model += f" with {' and '.join(fixed)}" if fixed else ""
    model += f", chosen by {chooser}." if asked.order == "auto" else "."
    days = {True: ["trading day"], "weekday": ["weekdays against weekends"]}.get(settings.trading_day, [])
    plain = {*TRADING_DAYS, "Weekday", LEAP_YEAR, LEAP_WEEK, CONSTANT, *fit.outliers, *month_terms(settings)}
    kinds = {variable.kind for variable in variables_of(settings.variables) if variable.always}
    days += ["stock trading day"] * bool(kinds & set(STOCK_DAYS)) + ["leap year"] * ("lpyear" in kinds)
    own = {name: to for name, to in (settings.components or {}).items() if name in fit.params}
    plain |= {*seasonal, *own}
    others = day_of_month_names(settings, fit) + [
        name for name in fit.regressors.columns if name not in plain
    ]
    effects = [
        *days,
        *(
            ["length of the period" if settings.leap_year == "length" else _leap_name(fit)]
            if has_leap_year(settings)
            else []
        ),
        *others,
    ]
    if effects:
        calendar = f"Calendar effects, removed from the adjusted series: {some_of(effects, 8)}."
    else:
        calendar = "No calendar effect is significant." if tested else "No calendar effects."
    calendar += "".join(f" The effect of {name} returns to the {to}." for name, to in own.items())
    removed = [name for name in fit.outliers if name.startswith("SO")]
    kept = [name for name in fit.outliers if name not in removed]
    outliers = " ".join(
        f"{count_of(len(names), 'outlier')}, {fate}: {', '.join(names)}."
        for names, fate in ((kept, "kept in the adjusted series"), (removed, "removed with the seasonal"))
        if names
    )
    return model, calendar, outliers or ("No outliers were found." if asked.outliers else "No outliers.")


def day_of_month_names(settings: RegARIMA, fit: RegARIMAFit) -> list[str]:
    """The day-of-month effect as one entry in a list of effects, if there is one."""
    terms = [name for name in month_terms(settings) if name in fit.params]
    return [f"day of the month ({some_of(terms, 8)})"] if terms else []


def _fixed_seasonal_names(settings: RegARIMA, fit: RegARIMAFit) -> list[str]:
    own = [] if settings.regressors is None else list(settings.regressors)
    names = fit.regressors.columns if settings.variables else []
    return [name for name in names if SEASONAL_NAME.fullmatch(name) and name not in own]


def _leap_name(fit: RegARIMAFit) -> str:
    dates = fit.regressors.index
    whole_weeks = isinstance(dates, pd.DatetimeIndex) and dates.day_of_week.nunique() == 1
    return "53rd week" if whole_weeks else "leap year"
