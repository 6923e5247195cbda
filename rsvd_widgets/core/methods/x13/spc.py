"""Settings as a spec file for the Census program."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import FloatArray
from ...regarima.arima import Arima, order_text
from ...regarima.calendar import has_months
from ...regarima.checks import first_order
from ...regarima.design import Design, build_design, has_leap_year
from ...regarima.given import prior_effects
from ...regarima.setup import CONSTANT, has_constant
from ...spec import RegARIMA, Transform
from ...spec.regarima import span_positions
from ...timeline import Timeline
from ...timeline.clock import Clock
from ..x11 import X11
from .program import number_list, series_block

_X11_MODES = {
    "additive": "add",
    "multiplicative": "mult",
    "log-additive": "logadd",
    "pseudo-additive": "pseudoadd",
}
_TRADING_DAYS = {
    (True, True): "td",
    (True, False): "tdnolpyear",
    ("weekday", True): "td1coef",
    ("weekday", False): "td1nolpyear",
}
_OWN_GROUPS = ("holidays", "regressors")


def has_usual_calendar(timeline: Timeline) -> bool:
    """Whether the periods are the months or the calendar quarters that the program assumes."""
    return timeline.clock.unit == "month" and not timeline.clock.shift and timeline.is_annual(timeline.period)


@dataclass(frozen=True, eq=False)
class Job:
    """One run of the program. ``x11`` is None for SEATS."""

    values: FloatArray
    timeline: Timeline
    transform: Transform
    regarima: RegARIMA | None
    x11: X11 | None

    @cached_property
    def dates(self) -> Timeline:
        """The dates that the program is told; a series without any starts in 1970."""
        timeline = self.timeline
        yearly = has_months(timeline) and timeline.is_annual(timeline.period)
        first = timeline.first if yearly else timeline.first_season()
        return Timeline(Clock("month", 12 // timeline.period), first, timeline.size, timeline.periods)

    @property
    def forecasts(self) -> int:
        """How far the program forecasts by default."""
        return self.timeline.period * (1 if self.x11 else 3)

    @cached_property
    def design(self) -> Design:
        """The regressors, as far as the forecasts reach."""
        assert self.regarima is not None
        return build_design(
            self.timeline.extended(after=self.forecasts), self.regarima, self.transform == "log"
        )

    @cached_property
    def names(self) -> dict[str, str]:
        """The program's name for each regressor, where it may differ from ours."""
        design, names = self.design, {}
        for i, (name, group, outlier) in enumerate(
            zip(design.names, design.groups, design.outliers, strict=True)
        ):
            if outlier:
                names[name] = outlier.name(self.dates)
            elif group in _OWN_GROUPS:
                names[name] = f"u{i + 1}_{re.sub('[^A-Za-z0-9]+', '_', name)[:16]}".rstrip("_")
        return names

    def text(self) -> str:
        """The spec file."""
        settings, span = self.regarima, ""
        if settings and settings.span:
            first, last = span_positions(settings.span, self.timeline)
            span = f"modelspan = ({self.dates.label(first)}, {self.dates.label(last)})"
        blocks = [series_block(self.values, self.dates.label(0), self.timeline.period, span)]
        if settings:
            blocks += [self._transform(settings), self._regression(settings), self._arima(settings)]
            if settings.outliers:
                kinds = "all" if settings.outliers == "auto" else f"({' '.join(settings.outliers).lower()})"
                blocks.append(_block("outlier", f"types = {kinds}"))
            blocks.append(_block("estimate", "save = (est lks)"))
        blocks.append(
            self._x11(self.x11)
            if self.x11
            else _block("seats", "appendfcst = yes", "save = (s10 s11 s12 s13)")
        )
        return "".join(blocks)

    def _transform(self, settings: RegARIMA) -> str:
        log, lines = self.transform == "log", [f"function = {self.transform}"]
        if log and settings.leap_year and settings.trading_day is False:
            lines.append("adjust = lpyear")
        if settings.prior is not None:
            prior = prior_effects(settings.prior, self.timeline.extended(after=self.forecasts), log)
            lines += ["type = temporary", f"mode = {'ratio' if log else 'diff'}"]
            lines.append(f"data = {number_list(np.exp(prior) if log else prior)}")
        return _block("transform", *lines)

    def _regression(self, settings: RegARIMA) -> str:
        design, held = self.design, settings.parameters or {}
        constant = [CONSTANT] if has_constant(settings, first_order(settings)) else []
        variables = ["const"] * len(constant)
        if days := _TRADING_DAYS.get((settings.trading_day, has_leap_year(settings))):
            variables.append(days)
        elif "Leap Year" in design.names and settings.trading_day is False:
            variables.append("lpyear")
        variables += [
            name.lower() for name, group in zip(design.names, design.groups, strict=True) if group == "easter"
        ]
        variables += [outlier.name(self.dates) for outlier in design.outliers if outlier]
        lines = [f"variables = {_word_list(variables)}"] if variables else []
        tests = (
            ["tdnolpyear" if settings.leap_year is False else "td"] if settings.trading_day == "auto" else []
        )
        tests += ["easter"] if settings.easter == "auto" or settings.easter is True else []
        lines += [f"aictest = ({' '.join(tests)})"] if tests else []
        own = design.select(np.isin(design.groups, _OWN_GROUPS))
        if own.names:
            lines.append(f"user = {_word_list([self.names[name] for name in own.names])}")
            lines += ["usertype = holiday", f"data = {number_list(own.matrix.ravel())}"]
        ordered = constant + [name for name in design.names if name not in own.names] + own.names
        if set(held) & set(ordered):
            lines.append(
                f"b = {_word_list([f'{held[name]!r}f' if name in held else '0.1' for name in ordered])}"
            )
        return _block("regression", *lines) if lines else ""

    def _arima(self, settings: RegARIMA) -> str:
        held = settings.parameters or {}
        model = Arima.start(first_order(settings), self.timeline.period, held)
        if settings.order == "auto" and model.free.all():
            return _block("automdl")
        lines = [f"model = {order_text(model.order)}"]
        for part in ("AR", "MA"):
            names = [name for name in model.names if name.startswith(part)]
            if set(held) & set(names):
                starts = [f"{held[name]!r}f" if name in held else "0.1" for name in names]
                lines.append(f"{part.lower()} = {_word_list(starts)}")
        return _block("arima", *lines)

    def _x11(self, method: X11) -> str:
        lines = []
        if method.mode != "auto" or self.transform != "auto":
            lines.append(
                f"mode = {_X11_MODES.get(method.mode, 'mult' if self.transform == 'log' else 'add')}"
            )
        # The program takes one filter for all stages; those that differ by stage are its own choice.
        if isinstance(method.seasonal_filter, str) and method.seasonal_filter != "auto":
            lines.append(
                f"seasonalma = {'' if method.seasonal_filter == 'stable' else 's'}{method.seasonal_filter}"
            )
        if isinstance(method.trend_filter, int):
            lines.append(f"trendma = {method.trend_filter}")
        lines.append(f"sigmalim = ({method.sigma_limits[0]!r} {method.sigma_limits[1]!r})")
        return _block("x11", *lines, "appendfcst = yes", "save = (d8 d10 d11 d12 d13)")


def _block(name: str, *lines: str) -> str:
    return f"{name}{{\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def _word_list(words: list[str]) -> str:
    return "(" + "\n    ".join(" ".join(words[i : i + 4]) for i in range(0, len(words), 4)) + ")"
