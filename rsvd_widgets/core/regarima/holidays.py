"""The regressors of moving holidays and of a country's public holidays, and cautions about their dates."""

import numpy as np

from ..arrays import FloatArray
from ..errors import some_of
from ..spec import Holiday, RegARIMA
from ..spec.holiday import EASTERS, FESTIVALS, WORKING_DAYS, as_holiday, country_code
from ..spec.recurrence import read_recurrence
from ..timeline import Timeline
from ..timeline.clock import Dates
from .calendar import easter_column, has_months, holiday_column, years_of
from .countries import Country, country, regional_holidays
from .festivals import easters_kept, festival_dates
from .working_days import days_off_column, festivals_during, working_days_column

_WINDOWS = {
    "Chinese New Year": ((-14, -1), (0, 6), (7, 20)),
    "Ramadan": ((0, 29),),
    "Eid al-Fitr": ((0, 3),),
    "Eid al-Adha": ((0, 3),),
    "Diwali": ((-10, -1), (0, 4)),
    **dict.fromkeys(EASTERS, ((-2, 1),)),
}
_RULE_YEARS = (1600, 2399)


def holiday_columns(timeline: Timeline, holiday: Holiday | str) -> dict[str, FloatArray]:
    """The regressors of one entry of ``RegARIMA.holidays``, by name, on a dated timeline of any frequency."""
    holiday = as_holiday(holiday)
    if code := country_code(holiday):
        if holiday.name.endswith(WORKING_DAYS):
            return {holiday.name: working_days_column(timeline, country(code))}
        return _country_columns(timeline, country(code), holiday.window)
    usual = _WINDOWS[holiday.name] if holiday.dates is None and holiday.name in FESTIVALS else ((0, 0),)
    columns, dates = {}, _dates(holiday)
    for window in (holiday.window,) if holiday.window else usual:
        name = holiday.name if window == (0, 0) else f"{holiday.name}[{window[0]},{window[1]}]"
        columns[name] = (
            easter_column(timeline, window, holiday.name)
            if dates is None
            else holiday_column(timeline, dates, window)
        )
    return columns


def home_country(settings: RegARIMA) -> Country | None:
    """The first country that the settings name, which is taken for the series' own."""
    return next((country(code) for code in map(country_code, settings.holidays) if code), None)


def home_easters(settings: RegARIMA) -> tuple[str, ...]:
    """The Easters that the series' country is known to keep."""
    home = home_country(settings)
    return easters_kept(home.code) if home else ()


def easter_notes(settings: RegARIMA) -> list[str]:
    """A caution if the settings give the days before Western Easter to a country that keeps the other."""
    if type(settings.easter) is not int or home_easters(settings) != EASTERS[1:]:
        return []
    return [
        f"easter={settings.easter} counts from Western Easter, and the country keeps the Orthodox. For that, "
        f"give easter=True, or easter=None and Holiday('Orthodox Easter', ({-settings.easter}, -1))."
    ]


def coverage_note(timeline: Timeline, holiday: Holiday | str) -> str | None:
    """A caution if the holiday's known dates leave out years of the series, or the year after it."""
    holiday = as_holiday(holiday)
    if code := country_code(holiday):
        return " ".join(_country_cautions(timeline, country(code))) or None
    dates = _dates(holiday)
    if dates is None:
        return None
    known = dates[[0, -1]].astype("M8[Y]")
    starts, ends = timeline.bounds()
    first, last = years_of(timeline)
    if starts[0] <= known[0] - 1 or ends[-1] >= known[1] + 2:
        return (
            f"The dates of {holiday.name} cover {known[0]} to {known[1]}, and the series {first} to {last}. "
            "It has no effect in the other years."
        )
    if ends[-1] > known[1]:
        return (
            f"The dates of {holiday.name} end in {known[1]}, so projections leave its effect out after that. "
            f"Projecting a year ahead needs them up to {last + 1}."
        )
    return None


def _dates(holiday: Holiday) -> Dates | None:
    """Every known date of a holiday, in order; None for Easter, which is computed for any year."""
    if holiday.dates is not None:
        return np.array(holiday.dates, "M8[D]")
    if rule := read_recurrence(holiday.name):
        return rule.dates(*_RULE_YEARS)
    return None if holiday.name in EASTERS else festival_dates(holiday.name)


def _country_columns(
    timeline: Timeline, calendar: Country, window: tuple[int, int] | None
) -> dict[str, FloatArray]:
    """For months, the country's moving festivals and its other days off; else each holiday by itself."""
    code, columns = calendar.code, dict[str, FloatArray]()
    if not has_months(timeline):
        for title, dates in calendar.holidays.items():
            columns[f"{code} {title}"] = holiday_column(timeline, dates, window or (0, 0))
        if len(calendar.make_up_days):
            columns[f"{code} make-up days"] = holiday_column(timeline, calendar.make_up_days, (0, 0))
        return columns
    others = list(calendar.holidays)
    for festival, titles in festivals_during(timeline, calendar).items():
        columns |= holiday_columns(timeline, Holiday(festival, window))
        others = [title for title in others if title not in titles]
    return columns | {f"{code} holidays": days_off_column(timeline, calendar, others)}


def _country_cautions(timeline: Timeline, calendar: Country) -> list[str]:
    (first, last), (since, until), code = years_of(timeline), calendar.years, calendar.code
    cautions = []
    if first < since or last >= until:
        lacking = "the other years keep" if first < since or last > until else "later projections leave out"
        cautions.append(
            f"The holidays of {code} are known in full for {since} to {until} only, and the series covers "
            f"{first} to {last}, so {lacking} some holiday effects."
        )
    if regional := regional_holidays(code, min(max(last, since), until)):
        cautions.append(
            f"The calendar {code!r} has only what the whole country keeps, and lacks "
            f"{some_of(list(regional))}. Name a subdivision, such as {next(iter(regional.values()))[0]!r}."
        )
    return cautions
