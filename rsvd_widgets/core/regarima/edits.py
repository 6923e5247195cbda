"""Changing the outliers and calendar effects of settings."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..errors import require_choice
from ..spec import RegARIMA
from ..spec.interventions import Outlier, place_interventions
from ..spec.regarima import OUTLIER_TYPES, PRIOR
from ..spec.settings import freeze
from ..spec.variables import as_variables, read_variable
from ..timeline import Timeline
from .calendar import LEAP_WEEK, LEAP_YEAR, TRADING_DAYS
from .day_of_month import month_terms
from .design import has_leap_year
from .variables import variable_columns

_SWITCHED_OFF: dict[str, Any] = {
    "trading_day": False,
    "leap_year": False,
    "easter": None,
    "holidays": (),
    "regressors": None,
}


def with_effects(
    settings: RegARIMA,
    timeline: Timeline,
    drop: Iterable[str] = (),
    add: Iterable[Outlier] = (),
    **calendar: Any,
) -> RegARIMA:
    """The settings without the groups in ``drop`` (see ``Design.groups``), and with more outliers.

    ``calendar`` sets fields such as ``easter=8``. Held coefficients go with their effects. No outlier stays
    random at the date of one that is dropped.
    """
    dropped = set(drop)
    outliers = sorted({*place_interventions(settings.interventions, timeline), *add})
    ordinary = {outlier.position for outlier in outliers if outlier.name(timeline) in dropped}
    variances = {
        outlier.name(timeline): variance
        for outlier, variance in settings._random_outliers(timeline).items()
        if outlier.position not in ordinary
    }
    names = [name for outlier in outliers if (name := outlier.name(timeline)) not in dropped]
    changes = {field: off for field, off in _SWITCHED_OFF.items() if field in dropped} | calendar
    gone = set(dropped)
    if changes.get("trading_day", settings.trading_day) != settings.trading_day:
        gone |= {*TRADING_DAYS, "Weekday"}
    if not has_leap_year(replace(settings, **changes)):
        own = (variable_columns(timeline, read_variable(text)[0], log=False) for text in settings.variables)
        gone |= {LEAP_YEAR, LEAP_WEEK}.difference(*own)
    if changes.get("easter", settings.easter) != settings.easter:
        gone.add(f"Easter[{settings.easter}]")
    for text in set(settings.variables) - set(
        as_variables(freeze(changes.get("variables", settings.variables)))
    ):
        gone |= set(variable_columns(timeline, read_variable(text)[0], log=False))
    if "day_of_month" in changes:
        gone |= set(month_terms(settings))
    held = {name: value for name, value in (settings.parameters or {}).items() if name not in gone}
    if "regressors" in dropped:
        changes["components"] = {
            k: v for k, v in (settings.components or {}).items() if k == PRIOR and settings.prior is not None
        }
    return replace(
        settings, interventions=tuple(names), parameters=held, outlier_variances=variances, **changes
    )


def toggle_outlier(settings: RegARIMA, timeline: Timeline, kind: str, position: int) -> RegARIMA:
    """Add an outlier, or remove it if it is there. Give resolved settings, so that found ones are too.

    Raises
    ------
    InputError
        If the series cannot hold it, as with a level shift at the last point.
    """
    require_choice("kind", kind, OUTLIER_TYPES)
    outlier = Outlier(int(position), kind)
    name = outlier.name(timeline)
    place_interventions([name], timeline)
    if outlier in place_interventions(settings.interventions, timeline):
        return with_effects(settings, timeline, drop=[name])
    return with_effects(settings, timeline, add=[outlier])
