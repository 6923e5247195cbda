"""What becomes of a trading-day effect with a change of regime when X-13 rebuilds it after a test."""

from dataclasses import replace

from ...spec import RegARIMA
from ...spec.variables import FLOW_DAYS, STOCK_DAYS, variables_of
from ..design import has_leap_year

_WITHOUT_LEAP_YEAR = {"td": "tdnolpyear", "td1coef": "td1nolpyear"}


def has_flow_days(settings: RegARIMA) -> bool:
    """Whether there is a trading-day effect for flows, over the whole series or in a regime."""
    regimes = any(each.kind in FLOW_DAYS for each in variables_of(settings.variables))
    return regimes or settings.trading_day in (True, "weekday")


def has_later_regime(settings: RegARIMA) -> bool:
    """Whether there is an effect for the whole series, and a further one from a date on."""
    days = [each for each in variables_of(settings.variables) if each.kind in (*FLOW_DAYS, *STOCK_DAYS)]
    whole = settings.trading_day in (True, "weekday") or any(each.always for each in days)
    return whole and any(each.since for each in days)


def has_given_leap_year(settings: RegARIMA) -> bool:
    """Whether the leap year is in the model before any test, over the whole series or in a regime."""
    regimes = any(each.kind in _WITHOUT_LEAP_YEAR for each in variables_of(settings.variables))
    return regimes or has_leap_year(settings)


def with_one_leap_year(settings: RegARIMA) -> RegARIMA:
    """The settings with one leap-year effect over the whole series, in place of one for each regime."""
    variables = variables_of(settings.variables)
    if not any(each.kind in _WITHOUT_LEAP_YEAR for each in variables):
        return settings
    plain = (each._replace(kind=_WITHOUT_LEAP_YEAR.get(each.kind, each.kind)) for each in variables)
    return replace(settings, leap_year=True, variables=tuple(each.text for each in plain))


def after_scale_test(settings: RegARIMA, log: bool) -> RegARIMA:
    """In levels the leap year loses its regimes. In logs it holds only in a later one, if there is one."""
    if not log:
        return with_one_leap_year(settings)
    later = has_later_regime(settings) and with_one_leap_year(settings) is not settings
    return replace(settings, leap_year=False) if later and settings.leap_year is None else settings


def for_trading_day_test(settings: RegARIMA, log: bool) -> RegARIMA:
    """Again the leap year loses its regimes in levels; and a later regime displaces the whole effect."""
    if not has_later_regime(settings):
        return settings if log else with_one_leap_year(settings)
    if not log or settings.leap_year is None:
        settings = with_one_leap_year(settings)
    kept = (
        each for each in variables_of(settings.variables) if not (each.always and each.kind in STOCK_DAYS)
    )
    return replace(settings, trading_day=False, variables=tuple(each.text for each in kept))
