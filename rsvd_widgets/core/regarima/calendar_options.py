"""The forms that an automatic trading-day or Easter effect may take."""

from dataclasses import replace
from typing import NamedTuple

from ..spec import Holiday, RegARIMA
from ..spec.holiday import EASTERS, WORKING_DAYS, as_holiday
from ..timeline import Timeline
from .calendar import has_months, has_trading_days
from .holidays import home_country, home_easters
from .working_days import festivals_during, weekends

_EASTER_DAYS = (1, 8, 15)
_ORTHODOX = [Holiday(EASTERS[1], (-days, -1)) for days in _EASTER_DAYS]
_USUAL_WEEKEND = (5, 6)
_UNPROMPTED = 0.001  # the odds on Orthodox Easter where nothing points to it


class Option(NamedTuple):
    """What an effect adds to the settings, and its odds beside its rivals before the data are seen."""

    trading_day: bool | str = False
    easter: int | None = None
    holidays: tuple[Holiday | str, ...] = ()
    odds: float = 1.0

    def added_to(self, settings: RegARIMA) -> RegARIMA:
        """The settings with this effect."""
        if self == Option():
            return settings
        return replace(
            settings,
            trading_day=self.trading_day or settings.trading_day,
            easter=self.easter or settings.easter,
            holidays=(*settings.holidays, *self.holidays),
        )


def trading_day_options(timeline: Timeline, settings: RegARIMA) -> list[Option]:
    """The effect with one coefficient, and that with one for each weekday; none if it is not left open.

    A country's own working days stand for the first, unless it has Saturday and Sunday off and no lunar
    festivals or make-up days.
    """
    if settings.trading_day != "auto" or not has_trading_days(timeline):
        return []
    home = home_country(settings)
    if home is None:
        return [Option("weekday"), Option(True)]
    counted, kept, lunar = (
        home.code + WORKING_DAYS,
        weekends(timeline, home),
        festivals_during(timeline, home),
    )
    plain = kept == {_USUAL_WEEKEND} and not lunar and not len(home.make_up_days)
    if plain or counted in settings.holidays:
        return [Option("weekday"), Option(True)]
    return [Option(holidays=(counted,)), Option(True, holidays=(counted,) if lunar or len(kept) > 1 else ())]


def own_weekend(timeline: Timeline, settings: RegARIMA) -> Option:
    """The country's working days, where a given trading-day effect cannot follow its weekend."""
    home = home_country(settings)
    if home is None or settings.trading_day not in (True, "weekday"):
        return Option()
    kept = weekends(timeline, home)
    follows = len(kept) == 1 if settings.trading_day is True else kept == {_USUAL_WEEKEND}
    return Option(holidays=() if follows else (home.code + WORKING_DAYS,))


def easter_options(timeline: Timeline, settings: RegARIMA) -> list[Option]:
    """The days before each Easter that may be affected; none if that is not left open."""
    if not (settings.easter is True or (settings.easter == "auto" and has_months(timeline))):
        return []
    (western, orthodox), kept = EASTERS, home_easters(settings)
    easters = kept or EASTERS
    options = [Option(easter=days) for days in _EASTER_DAYS] if western in easters else []
    if orthodox in easters and all(as_holiday(each).name != orthodox for each in settings.holidays):
        odds = 1.0 if kept else _UNPROMPTED
        options += [Option(holidays=(holiday,), odds=odds) for holiday in _ORTHODOX]
    return options


def found_holidays(timeline: Timeline, asked: RegARIMA, resolved: RegARIMA) -> dict[Holiday | str, str]:
    """The holidays that the tests added, each with the field whose test it passed."""
    added = [holiday for holiday in resolved.holidays if holiday not in asked.holidays]
    tests = {"trading_day": trading_day_options, "easter": easter_options} if added else {}
    return {
        holiday: field
        for field, options in tests.items()
        for option in options(timeline, asked)
        for holiday in option.holidays
        if holiday in added
    }
