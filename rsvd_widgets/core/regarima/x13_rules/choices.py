"""The scale, the calendar effects, the order and the outliers, in the program's sequence."""

import math
from dataclasses import replace

import numpy as np

from ...arrays import FloatArray
from ...errors import some_of
from ...spec import RegARIMA
from ...spec.interventions import place_interventions, within_model_span
from ...timeline import Timeline
from ..arima import lost_to_differencing
from ..detection import OutlierSearch, crowded_note
from ..edits import with_effects
from ..rules import Rules
from ..setup import Scaled
from .aictest import AicTest, after_tests, aic_tests, untested
from .automdl import AutomaticModel, default_order
from .departures import departures
from .igls import Igls
from .pickmdl import picked
from .regimes import after_scale_test
from .trial import Trial

_SEARCHES_ON = "The Census program searches on, so its numbers may differ."
_SAME_FIT = 0.01  # in AICc; more than the estimation leaves open


class CensusRules(Rules):
    """X-13's rules. The numbers in them are the settings' ``rules``."""

    chooser = "X-13's rules"
    robust = False

    def __init__(self) -> None:
        self.estimator = Igls()
        self._scale_notes: list[str] | None = None  # until the scale has been tested

    def check(self, settings: RegARIMA) -> None:
        """These rules make every choice."""

    def resolve(self, series: Scaled, asked: RegARIMA) -> tuple[RegARIMA, list[str]]:
        """The settings with every choice made and written out, and notes on the search."""
        asked = asked if self._scale_notes is None else after_scale_test(asked, series.log)
        (settings, notes), tests = _given(series, asked), aic_tests(series.timeline, asked, series.log)
        if asked.order == "auto" or asked.outliers or tests:
            trial, doubts = _searched_both_ways(Trial.of(series, settings), asked, tests)
            settings, notes = trial.resolved(), notes + doubts
            notes += [f"{crowded_note(len(trial.found))} {_SEARCHES_ON}"] if trial.crowded else []
        else:
            rules = settings._x13_rules._once_chosen(settings._x13_rules.initial)
            settings = with_effects(settings, series.timeline, rules=rules)
        notes += departures(series, asked, settings, tests, self._scale_notes is not None)
        if settings.backcasts and series.span.start > series.whole().span.start:
            settings = replace(settings, backcasts=0)
            notes.append(
                "As in X-13, there are no backcasts, because the model span starts after the series."
            )
        return settings, [*asked._x13_rules.notes, *(self._scale_notes or ()), *notes]

    def choose_scale(self, values: FloatArray, timeline: Timeline, settings: RegARIMA) -> tuple[bool, str]:
        """Whether to take logs, and why: by AICc with the given effects, before any test or search."""
        rules, criteria, self._scale_notes = settings._x13_rules, [], []
        for log in (True, False):
            series = Scaled.of(values, timeline, log, settings, self.estimator)
            trial = Trial.of(series, _given(series, after_scale_test(settings, log) if log else settings)[0])
            criteria.append(trial.estimate.aicc - 2 * series.log_jacobian(trial.model.order))
        observed, in_levels = criteria
        # The program's Jacobian has its stand-in at each gap, where a fair one has a value like the others.
        counted = slice(lost_to_differencing(trial.model.order, timeline.period), None)
        fills = trial.setup.filled[counted][series.missing[counted]]
        in_logs = observed + 2 * len(fills) * math.log(rules.missingval)
        log = in_logs + rules.transform_aicdiff < in_levels
        if log != (observed + 2 * np.log(fills).sum() + rules.transform_aicdiff < in_levels):
            self._scale_notes = [
                f"As in the Census program, the test of logs against levels counts each gap as the stand-in "
                f"{rules.missingval:g}, and takes {'logs' if log else 'levels'} only for that reason. The "
                f"observed values call for transform={'none' if log else 'log'!r}."
            ]
        taken = "Logs were taken" if log else "No log was taken"
        return log, f"{taken}, by X-13's test (AICc {in_logs:.1f} in logs, {in_levels:.1f} in levels)."


def _searched_both_ways(first: Trial, asked: RegARIMA, tests: dict[str, AicTest]) -> tuple[Trial, list[str]]:
    """The search that takes the earliest of tied outliers, with a note if the latest lead elsewhere."""
    ties = []

    def earliest(candidates: list[int]) -> int:
        ties.extend(candidates[1:])
        return candidates[0]

    search = _outlier_search(first, asked)
    trial, notes = _searched(first, asked, tests, search._replace(tie_break=earliest))
    other = _searched(first, asked, tests, search._replace(tie_break=max))[0] if ties else trial
    if abs(other.estimate.aicc - trial.estimate.aicc) > _SAME_FIT:
        notes.append(
            "The search met outliers that the model cannot tell apart, and its result depends on which is "
            "taken. Rounding decides that in the Census program, so its numbers may differ."
        )
    return trial, notes


def _searched(
    trial: Trial, asked: RegARIMA, tests: dict[str, AicTest], search: OutlierSearch
) -> tuple[Trial, list[str]]:
    """The model with every choice made, and notes on where the program may choose otherwise."""
    if asked.order == "auto" and asked._x13_rules.pickmdl:
        return picked(trial, tests, search)
    if asked.order == "auto":
        automatic = AutomaticModel(tests, search, asked._x13_rules)
        return automatic.chosen(trial), list(dict.fromkeys(automatic.notes))
    return after_tests(trial, tests).with_outliers(search), []


def _outlier_search(first: Trial, asked: RegARIMA) -> OutlierSearch:
    """The program seeks no outlier at a gap, and none that is given, even if its coefficient is held."""
    series, search = first.series, OutlierSearch.of(first.series, asked)
    allowed = np.zeros((len(series.missing), len(search.kinds)), dtype=bool)
    allowed[search.window] = ~series.missing[search.window, None]
    given = place_interventions(first.settings.interventions, series.timeline)
    barred = [(0, "LS"), *((outlier.position - series.span.start, outlier.kind) for outlier in given)]
    barred += [(1, "LS"), (-1, "LS"), (-1, "TC")] if "AO" in search.kinds else []  # each equals an AO
    for position, kind in barred:
        if kind in search.kinds:
            allowed[position, search.kinds.index(kind)] = False
    return search._replace(allowed=allowed)


def _given(series: Scaled, asked: RegARIMA) -> tuple[RegARIMA, list[str]]:
    """The model before any choice, without the interventions that the program passes over."""
    timeline, first, last = series.timeline, series.span.start, series.span.stop - 1
    placed = place_interventions(asked.interventions, timeline)
    names = [outlier.name(timeline) for outlier in placed if not within_model_span(outlier, first, last)]
    order = default_order(asked) if asked.order == "auto" else asked.order
    settings = untested(asked, order=order, outliers=None, outlier_span=None, critical_value=None)
    settings = with_effects(settings, timeline, drop=names) if names else settings
    note = (
        f"Left out, as X-13 takes an intervention only within the model span ({timeline.describe(first)} to "
        f"{timeline.describe(last)}): {some_of(names, 20)}."
    )
    return settings, [note] if names else []
