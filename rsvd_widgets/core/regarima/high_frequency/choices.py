"""The automatic choices for frequent data: spells, holidays, outliers and the order."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import FloatArray
from ...spec import Holiday, RegARIMA
from ...spec.holiday import EASTERS
from ...spec.interventions import Outlier, exceptional_spans, place_interventions
from ...spec.regarima import OUTLIER_TYPES
from ...spec.spanning import in_span
from ...timeline import Timeline
from ..day_of_month import month_terms
from ..holidays import easter_notes, home_easters
from ..onsets import bridging
from ..setup import Scaled
from .anomalies import SHORTEST_SPELL, find_outliers, find_spells
from .columns import Calendar, RestDay, fit_with
from .recurring import Candidate, HolidaySearch, can_find_holidays
from .regression import Regressions

_EASTER_WEEKEND = (-2, -1, 0, 1)


def within_span(series: Scaled) -> FloatArray:
    """The values of the model span, and NaN outside it."""
    values = np.full(len(series.values), np.nan)
    values[series.span] = series.values[series.span]
    return values


def resolve(series: Scaled, asked: RegARIMA, order: Any) -> tuple[RegARIMA, list[Holiday | str], list[str]]:
    """The settings with every choice written out, the holidays that were found, and notes."""
    timeline, notes = series.timeline, easter_notes(asked)
    kinds = OUTLIER_TYPES if asked.outliers == "auto" else asked.outliers or ()
    seeks_easter = asked.easter == "auto" or asked.easter is True
    settings = replace(
        asked,
        trading_day=False if asked.trading_day == "auto" else asked.trading_day,
        easter=None if seeks_easter else asked.easter,
        outliers=None,
        outlier_span=None,
    )
    seeks_holidays = (seeks_easter or asked.trading_day == "auto") and can_find_holidays(timeline)
    easters = home_easters(asked) or EASTERS
    if asked.easter is True:
        days = (-2,) if timeline.frequency == "weekly" else _EASTER_WEEKEND
        weekend = [Candidate(easters[0], day).holiday for day in days]
        settings = replace(settings, holidays=(*settings.holidays, *weekend))
    if not (kinds or seeks_holidays or order is None):
        return settings, [], notes
    rest = RestDay.of(series.values, timeline)
    calendar = Calendar.of(timeline, settings, series.log, rest)
    held, monthly = asked.parameters or {}, bool(month_terms(asked))
    regressions = Regressions(within_span(series) - calendar.offset, timeline, order, held, monthly)
    outliers, sought = (
        place_interventions(asked.interventions, timeline),
        in_span(asked.outlier_span, timeline),
    )
    if "AO" in kinds:  # only long spells, which no holiday can be
        outliers += find_spells(regressions, calendar.columns, outliers, _long(timeline), sought)[0]
    found: list[Candidate] = []
    if seeks_holidays:
        given = replace(asked, holidays=settings.holidays)
        search = HolidaySearch(regressions, given, series.log, rest, easters)
        found = search.run(outliers)
        calendar = search.calendar(found)
    if "AO" in kinds:
        spells, solution = find_spells(regressions, calendar.columns, outliers, SHORTEST_SPELL, sought)
        outliers += spells
    else:
        solution = fit_with(regressions, calendar.columns, outliers)
    if kinds:
        more, solution, crowded = find_outliers(
            regressions, calendar.needed(solution), outliers, kinds, sought
        )
        outliers += bridging(more, exceptional_spans(asked.interventions, timeline), timeline.size)
        if crowded:
            notes.append("The search for outliers stopped early, and there may be more small ones.")
    holidays = [each.holiday for each in (search.significant(found, solution) if found else [])]
    settings = replace(
        settings,
        order=solution.noise.model.order if settings.order == "auto" else settings.order,
        holidays=(*settings.holidays, *holidays),
        interventions=tuple(outlier_names(outliers, timeline)),
    )
    return settings, holidays, notes


def _long(timeline: Timeline) -> int:
    return max(round(timeline.periods[-1] / 20), 10)


def outlier_names(outliers: list[Outlier], timeline: Timeline) -> list[str]:
    """The names in date order, with each run of additive outliers as one exceptional span."""
    single = np.unique([outlier.position for outlier in outliers if outlier.kind == "AO"]).astype(np.int64)
    runs = np.split(single, np.flatnonzero(np.diff(single) > 1) + 1) if len(single) else []
    joined = [Outlier(int(run[0]), "AOS" if len(run) > 1 else "AO", len(run) - 1) for run in runs]
    others = {outlier for outlier in outliers if outlier.kind != "AO"}
    return [outlier.name(timeline) for outlier in sorted([*joined, *others])]
