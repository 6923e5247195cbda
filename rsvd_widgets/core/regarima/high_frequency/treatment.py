"""The pre-treatment of frequent data from end to end."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...errors import InputError, count_of, some_of
from ...spec import Holiday, RegARIMA
from ...spec.interventions import place_interventions
from ...stages import Pretreatment
from ..arima import Arima, coefficient_names, order_text
from ..centring import with_level_kept
from ..checks import check_stability
from ..day_of_month import month_terms
from ..setup import CONSTANT, Scaled
from ..summary import day_of_month_names
from .choices import resolve
from .columns import Calendar, RestDay
from .estimation import fit_resolved
from .month_search import with_day_of_month
from .recurring import can_find_holidays
from .seasonal_model import arima_problem, is_arima_name, with_model

ArimaFitter = Callable[[Scaled, RegARIMA], Pretreatment]

_EFFECTS_ORDER = (8, 1, 0)  # beside a seasonal ARIMA model, whose order the settings then hold


def pretreat_high_frequency(series: Scaled, asked: RegARIMA, fit_arima: ArimaFitter | None) -> Pretreatment:
    """Take out holidays and outliers. With ``fit_arima``, what is left gets a seasonal ARIMA model."""
    held, notes = dict(asked.parameters or {}), []
    order: Any = None if asked.order == "auto" else asked.order[0]
    if fit_arima:
        order, held = _EFFECTS_ORDER, {name: value for name, value in held.items() if not is_arima_name(name)}
    elif order and any(asked.order[1]):
        notes.append(
            f"The seasonal part of the order {order_text(asked._known_order)} is not used: with several "
            "cycles, or a long or fractional one, moving patterns take its place."
        )
    _check_held(series, asked, held, order)
    settings = with_day_of_month(series, replace(asked, parameters=held))
    settings, found, search_notes = resolve(series, settings, order)
    if not fit_arima:
        order = settings.order[0]
        settings = replace(settings, order=(order, (0, 0, 0)), constant=True)
    treated, ahead = fit_resolved(series, replace(settings, parameters=asked.parameters), order, held)
    if fit_arima:
        treated = with_model(treated, fit_arima(*arima_problem(series, treated, asked)), ahead)
    treated = with_level_kept(treated, series.timeline)
    summary = _describe(series, asked, treated, found, patterns=not fit_arima)
    return replace(treated, summary=summary, notes=(*notes, *search_notes, *treated.notes))


def _check_held(series: Scaled, settings: RegARIMA, held: dict[str, float], order: Any) -> None:
    if not held:
        return
    timeline, whole = series.timeline, (order or (0, 1, 0), (0, 0, 0))
    names = [
        CONSTANT,
        *Calendar.of(timeline, settings, series.log, RestDay.of(series.values, timeline)).columns,
    ]
    names += [outlier.name(timeline) for outlier in place_interventions(settings.interventions, timeline)]
    names += coefficient_names(whole, 1)
    for name in held.keys() - set(names):
        raise InputError(
            f"parameters names {name!r}, and the model has {some_of(names, 20)}. Use one of these, or "
            "give the order or the effect that it belongs to in place of 'auto'."
        )
    check_stability(Arima.start(whole, 1, held), held)


def _describe(
    series: Scaled, asked: RegARIMA, treated: Pretreatment, found: list[Holiday | str], patterns: bool
) -> tuple[str, ...]:
    fit, settings = treated.fit, treated.settings
    assert fit is not None
    assert settings is not None
    model = f"regARIMA model {order_text(fit.order)}{' beside moving seasonal patterns' if patterns else ''}"
    model += ", chosen by BIC." if asked.order == "auto" else "."
    names, outliers = [_name(holiday) for holiday in found], set(fit.outliers)
    given = day_of_month_names(settings, fit) + [
        name
        for name in fit.regressors.columns
        if name not in {CONSTANT, *names, *month_terms(settings)}
        and name not in outliers
        and name.rpartition(" as ")[0] not in fit.params
    ]
    sentences = (
        [f"Calendar effects, removed from the adjusted series: {some_of(given, 12)}."] if given else []
    )
    if found:
        weeks = " (the weeks that hold them)" if series.timeline.frequency == "weekly" else ""
        sentences.append(f"Holidays found in the data{weeks}, and removed: {', '.join(names)}.")
    sought = "auto" in (asked.trading_day, asked.easter) and can_find_holidays(series.timeline)
    calendar = " ".join(sentences) or ("No holiday stands out." if sought else "No calendar effects.")
    if fit.outliers:
        count = count_of(len(fit.outliers), "outlier")
        return (
            model,
            calendar,
            f"{count}, kept in the adjusted series: {some_of(settings.interventions, 12)}.",
        )
    return model, calendar, "No outliers were found." if asked.outliers else "No outliers."


def _name(holiday: Holiday | str) -> str:
    if isinstance(holiday, str):
        return holiday
    first, last = holiday.window or (0, 0)
    return f"{holiday.name}[{first},{last}]" if first or last else holiday.name
