"""Settings as a spec file for the Census program."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import FloatArray
from ...errors import InputError
from ...regarima import rules_of
from ...regarima.calendar import has_months
from ...regarima.checks import first_order
from ...regarima.design import Design, build_design, has_leap_year
from ...regarima.given import laid_out, prior_effects
from ...regarima.setup import CONSTANT
from ...regarima.variables import variable_columns
from ...spec import Force, RegARIMA, Transform
from ...spec.interventions import read_intervention, split_notation
from ...spec.regarima import PRIOR
from ...spec.spanning import span_positions
from ...spec.variables import FLOW_DAYS, Variable, variables_of
from ...timeline import Sample, Timeline
from ...timeline.clock import Clock
from ..x11 import X11
from .blocks import (
    block,
    changed_rules,
    estimate_block,
    force_block,
    forecast_block,
    held_list,
    model_block,
    word_list,
    x11_block,
)
from .program import number_list, series_block

_TRADING_DAYS = {form: word for word, form in FLOW_DAYS.items()}
_OWN_GROUPS = ("holidays", "regressors")
# Under SEATS the program removes a regressor of the type "seasonal" twice.
_USER_TYPES = {"calendar": "holiday", "seasonal": "so", "trend": "ls", "irregular": "ao"}
_PLAIN_NAME = re.compile(r"[A-Za-z][\w.-]{0,21}", re.ASCII)
_LIKE_AN_OUTLIER = re.compile(r"(ao|ls|tc|so|rp|tl|qi|qd|mv)\d.*", re.IGNORECASE)


def has_usual_calendar(timeline: Timeline) -> bool:
    """Whether the periods are the months or the calendar quarters that the program assumes."""
    return timeline.clock.unit == "month" and not timeline.clock.shift and timeline.is_annual(timeline.period)


def _has_own_leap_year(settings: RegARIMA) -> bool:
    """Whether the leap year is written apart from the trading-day effect, as in its spec file."""
    apart = settings.trading_day is False or (bool(settings.rules) and settings.trading_day != "auto")
    return settings.leap_year is True and apart


@dataclass(frozen=True, eq=False)
class ProgramRun:
    """One run of the program. ``x11`` is None for SEATS. The values may be a ``span`` of ``whole``."""

    values: FloatArray
    timeline: Timeline
    transform: Transform
    regarima: RegARIMA | None
    x11: X11 | None
    force: Force | None = None
    span: Any = None
    whole: Sample | None = None

    @cached_property
    def dates(self) -> Timeline:
        """The dates that the program is told; a series without any starts in 1970."""
        timeline = self.timeline
        yearly = has_months(timeline) and timeline.is_annual(timeline.period)
        first = timeline.first if yearly else timeline.first_season()
        return Timeline(Clock("month", 12 // timeline.period), first, timeline.size, timeline.periods)

    @property
    def forecasts(self) -> int:
        """How far the program forecasts, or else projects the seasonal."""
        given = self.regarima.forecasts if self.regarima else None
        return max(given or 0, self.timeline.period * (1 if self.x11 else 3))

    @cached_property
    def design(self) -> Design:
        """The regressors, as far as the backcasts and the forecasts reach, and the user's own go."""
        assert self.regarima is not None
        return build_design(self._reach(self.regarima.regressors), self.regarima, self.transform == "log")

    @cached_property
    def names(self) -> dict[str, str]:
        """The program's name for each regressor, where it may differ from ours."""
        design, names = self.design, {}
        for i, (name, group) in enumerate(zip(design.names, design.groups, strict=True)):
            if design.outliers[i]:
                names[name] = self._intervention(name)
            elif group in _OWN_GROUPS:
                plain = _PLAIN_NAME.fullmatch(name) and not _LIKE_AN_OUTLIER.fullmatch(name)
                plain = plain and [each.lower() for each in design.names].count(name.lower()) == 1
                names[name] = (
                    name if plain else f"u{i + 1}_{re.sub('[^A-Za-z0-9]+', '_', name)[:16]}".rstrip("_")
                )
        return names

    def text(self) -> str:
        """The spec file."""
        settings, period, blocks = self.regarima, self.timeline.period, [self._series()]
        if settings:
            blocks += [self._transform(settings), self._regression(settings), model_block(settings, period)]
            blocks += [
                self._outlier(settings),
                estimate_block(settings),
                forecast_block(settings),
            ]
        seats = block("seats", "appendfcst = yes", "save = (s10 s11 s12 s13)")
        blocks.append(x11_block(self.x11, self.transform, period) if self.x11 else seats)
        return "".join(blocks) + (force_block(self.force, period) if self.force else "")

    def _series(self) -> str:
        spans = {"span": self.span, "modelspan": self.regarima and self.regarima.span}
        lines = "\n  ".join(f"{name} = {self._span(span)}" for name, span in spans.items() if span)
        first = self.whole.timeline.first - self.timeline.first if self.whole else 0
        values = self.whole.values if self.whole else self.values
        rules = self.regarima.rules if self.regarima and self.transform == "auto" else None
        stand_in = rules.missingval if rules else None  # it bears on the choice of scale
        return series_block(values, self.dates.label(first), self.timeline.period, lines, stand_in)

    def _span(self, span: Any) -> str:
        """The program refuses a date beyond the series, which here means its end."""
        whole = self.whole.timeline if self.whole and span is self.span else self.timeline
        shift, (start, end) = whole.first - self.timeline.first, span
        first, last = span_positions(span, whole)
        closing = end if str(end).startswith("0.") else "" if end is None else self.dates.label(last + shift)
        return f"({'' if start is None else self.dates.label(first + shift)}, {closing})"

    def _date(self, text: str) -> str:
        return self.dates.label(self.timeline.locate(text))

    def _intervention(self, text: str) -> str:
        """On the program's dates; a sequence stays one."""
        kind, when = split_notation(text)
        first, *later = read_intervention(text, self.timeline)
        if kind not in ("AOS", "LSS"):
            return first.name(self.dates)
        last = "0.0" if when.endswith("-0.0") else self.dates.label((first, *later)[-1].position)
        return f"{kind}{self.dates.label(first.position)}-{last}"

    def _reach(self, table: Any) -> Timeline:
        """The timeline with its backcasts and forecasts, and any further dates that a table has in full."""
        timeline, settings = self.timeline, self.regarima
        before, after = settings.backcasts if settings else 0, self.forecasts
        if settings and settings.rules and table is not None and hasattr(table.index, "year"):
            positions = timeline.positions_of(table.index)
            if np.ptp(positions) + 1 == len(table) and not np.isnan(table.to_numpy()).any():
                before, after = max(before, -positions.min()), max(after, positions.max() + 1 - timeline.size)
        return timeline.extended(int(before), int(after))

    def _data(self, values: FloatArray, reach: Timeline) -> list[str]:
        start = [f"start = {self.dates.label(reach.first - self.timeline.first)}"]
        return [
            *start * (self.whole is not None or reach.first != self.timeline.first),
            f"data = {number_list(values)}",
        ]

    def _transform(self, settings: RegARIMA) -> str:
        log, lines = self.transform == "log", [f"function = {self.transform}"]
        if settings.leap_year == "length":
            lines.append(f"adjust = {'lom' if self.timeline.period == 12 else 'loq'}")
        elif log and _has_own_leap_year(settings):
            lines.append("adjust = lpyear")
        if difference := changed_rules(settings).get("transform_aicdiff"):
            lines.append(f"aicdiff = {difference}")
        if settings.prior is not None:
            component, reach = (settings.components or {}).get(PRIOR), self._reach(settings.prior)
            prior_effects(settings.prior, reach, log)  # refuses one of the wrong kind
            lines += [f"type = {'permanent' if component == 'calendar' else 'temporary'}"]
            lines += ["temppriortrend = yes"] * (component == "trend") + [
                f"mode = {'ratio' if log else 'diff'}"
            ]
            lines += self._data(
                np.nan_to_num(laid_out(settings.prior.to_frame(), reach, PRIOR)[:, 0], nan=log), reach
            )
        return block("transform", *lines)

    def _variables(self, settings: RegARIMA) -> dict[str, list[str]]:
        """Each word of ``variables``, with the names of its coefficients."""
        own = _has_own_leap_year(settings)
        leap = has_leap_year(settings) and settings.leap_year not in ("length", "estimate") and not own
        kinds = [_TRADING_DAYS.get((settings.trading_day, leap))]
        kinds += ["lpyear"] * (settings.leap_year == "estimate" or (own and self.transform != "log"))
        variables = [Variable(kind) for kind in kinds if kind]
        variables += [Variable("easter", (settings.easter,))] if type(settings.easter) is int else []
        variables += variables_of(settings.variables)
        constant = rules_of(settings).estimator.has_constant(settings, first_order(settings))
        words = {"const": [CONSTANT]} if constant else {}
        for variable in variables:
            names = list(variable_columns(self.timeline, variable, self.transform == "log"))
            plain = variable._replace(before=None, since=None)
            if variable.before and plain in variables:  # the program takes the two as a full change of regime
                words[f"{plain.text}/{self._date(variable.before)}/"] = names
            elif not variable.always or not any(
                each.before and each._replace(before=None) == plain for each in variables
            ):
                before, since = (date and self._date(date) for date in (variable.before, variable.since))
                words[variable._replace(before=before, since=since).text] = names
        named = [(text, read_intervention(text, self.timeline)) for text in settings.interventions]
        placed = [outlier for _, outliers in named for outlier in outliers]
        if not settings.rules or len(set(placed)) < len(placed):
            named = [(outlier.name(self.timeline), [outlier]) for outlier in sorted(set(placed))]
        return words | {
            self._intervention(text): [each.name(self.timeline) for each in own] for text, own in named
        }

    def _regression(self, settings: RegARIMA) -> str:
        words, rules, held = self._variables(settings), changed_rules(settings), settings.parameters or {}
        lines = [f"variables = {word_list(list(words))}"] if words else []
        tests = (
            ["tdnolpyear" if settings.leap_year is False else "td"] if settings.trading_day == "auto" else []
        )
        tests += ["easter"] if settings.easter == "auto" or settings.easter is True else []
        tests += settings.rules.aictest if settings.rules else []
        lines += [f"aictest = ({' '.join(tests)})"] if tests else []
        lines += [f"aicdiff = {rules['aicdiff']}"] if "aicdiff" in rules else []
        lines += [f"tcrate = {settings.tc_rate!r}"] if settings.tc_rate else []
        own = self.design.select(np.isin(self.design.groups, _OWN_GROUPS))
        if own.names:
            types = [_USER_TYPES[own.components.get(name, "calendar")] for name in own.names]
            lines += [f"user = {word_list([self.names[name] for name in own.names])}"]
            lines += [
                f"usertype = {word_list(types if len(set(types)) > 1 else types[:1])}",
                *self._data(own.matrix.ravel(), self._reach(settings.regressors)),
            ]
        if set(held) & {*self.design.with_fixed_seasonal().names, CONSTANT}:
            if any("/" in word for word in words):
                raise InputError(
                    "A held regression coefficient cannot be written beside a change of regime. Leave one "
                    "out, or use X11() or SEATS()."
                )
            lines.append(
                f"b = {held_list([name for names in words.values() for name in names] + own.names, held)}"
            )
        return block("regression", *lines) if lines else ""

    def _outlier(self, settings: RegARIMA) -> str:
        if not settings.outliers:
            return ""
        kinds, critical = settings.outliers, settings.critical_value
        lines = ["types = " + ("all" if kinds == "auto" else f"({' '.join(kinds).lower()})")]
        lines += [f"span = {self._span(settings.outlier_span)}"] if settings.outlier_span else []
        if isinstance(critical, tuple):
            lines.append(f"critical = ({', '.join(str(value or '') for value in critical)})")
        elif critical:
            lines.append(f"critical = {critical}")
        return block("outlier", *lines)
