"""What the Census program cannot do. Each limit gives a refusal, or a note on what was left out."""

from dataclasses import replace

import numpy as np

from ...errors import InputError, some_of
from ...regarima import rules_of
from ...regarima.design import check_calendar
from ...regarima.edits import with_effects
from ...spec import RegARIMA
from ...spec.interventions import place_interventions, within_model_span
from ...spec.spanning import span_positions
from .spc import ProgramRun, has_usual_calendar

_MOST_VALUES = 780  # it does not check this, and beyond it overruns its arrays
_MOST_YEARS = 85  # calendar years touched, forecasts included
_FIRST_TRADING_DAY_YEAR = 1776
_EASTER_YEARS = 1901, 2100


def within_limits(job: ProgramRun) -> tuple[ProgramRun, list[str]]:
    """The job without what the program would fail on or pass over, and notes on that."""
    _check_length(job)
    if job.regarima is None:
        return job, []
    settings, calendar_notes = _known_calendar(job, job.regarima)
    settings, span_notes = _within_span(job, settings)
    return replace(job, regarima=settings), calendar_notes + span_notes


def _years(job: ProgramRun) -> tuple[int, int]:
    """The first and the last year that the program works on."""
    last = job.timeline.size - 1 + (job.forecasts if job.regarima else 0)
    return int(job.dates.label(0).partition(".")[0]), int(job.dates.label(last).partition(".")[0])


def _check_length(job: ProgramRun) -> None:
    (first, last), size = _years(job), job.timeline.size
    if size > _MOST_VALUES or last - first >= _MOST_YEARS:
        raise InputError(
            f"The Census program takes {_MOST_VALUES} values at most, within {_MOST_YEARS} calendar years "
            f"with its forecasts. This series has {size}, within {last - first + 1}. Leave out its first "
            "years, or use X11() or SEATS()."
        )


def _known_calendar(job: ProgramRun, settings: RegARIMA) -> tuple[RegARIMA, list[str]]:
    check_calendar(job.timeline, settings)
    rules_of(settings).check(settings)
    first, last = _years(job)
    days = not has_usual_calendar(job.timeline) or first < _FIRST_TRADING_DAY_YEAR
    if days:
        known = f"the days of months and calendar quarters only, from {_FIRST_TRADING_DAY_YEAR}"
    elif first < _EASTER_YEARS[0] or last > _EASTER_YEARS[1]:
        known = "Easter from {} to {} only".format(*_EASTER_YEARS)
    else:
        return settings, []
    days_given = days and (settings.trading_day in (True, "weekday") or settings.leap_year)
    if days_given or settings.easter not in ("auto", None):
        names = "trading_day, leap_year and easter" if days else "easter"
        raise InputError(f"The Census program knows {known}. Leave out {names}, or use X11() or SEATS().")
    allowed = replace(settings, easter=None, trading_day=False if days else settings.trading_day)
    if allowed == settings or not job.timeline.dated:
        return allowed, []
    effects = "trading-day or Easter" if days else "Easter"
    return allowed, [f"The Census program knows {known}, so no {effects} effect was sought."]


def _within_span(job: ProgramRun, settings: RegARIMA) -> tuple[RegARIMA, list[str]]:
    timeline = job.timeline
    first, last = span_positions(settings.span, timeline)
    gaps = [int(gap) for gap in np.flatnonzero(np.isnan(job.values)) if not first <= gap <= last]
    if gaps:
        raise InputError(
            "The Census program cannot fill a gap outside the model span, as in "
            f"{timeline.describe(gaps[0])}. Leave out span, or use X11() or SEATS()."
        )
    start, end = span_positions(settings.outlier_span, timeline)
    if max(start, first) > min(end, last):  # no date is left to search, which the program takes for an error
        settings = replace(settings, outliers=None)
    placed = place_interventions(settings.interventions, timeline)
    names = [outlier.name(timeline) for outlier in placed if not within_model_span(outlier, first, last)]
    if not names:
        return settings, []
    return with_effects(settings, timeline, drop=names), [
        "Left out, because the Census program takes an intervention only well within the model span "
        f"({timeline.describe(first)} to {timeline.describe(last)}): {some_of(names)}. X11() and SEATS() "
        "also estimate those at its ends and beyond."
    ]
