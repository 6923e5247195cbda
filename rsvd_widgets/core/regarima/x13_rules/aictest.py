"""X-13's ``aictest``: an effect stays if it lowers AICc, and later if a coefficient of it is significant."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from ...spec import RegARIMA
from ...spec.variables import EASTER_KINDS, FLOW_DAYS, LENGTHS, STOCK_DAYS, variables_of
from ...timeline import Timeline
from ..arima import Arima
from ..calendar import TRADING_DAYS, has_trading_days
from ..design import build_design
from .regimes import for_trading_day_test
from .trial import Trial

SIGNIFICANT = 1.96
_DAYS = (*FLOW_DAYS, *STOCK_DAYS)
_EASTER_DAYS = (1, 8, 15)
_ONE_COEFFICIENT = {"td": "td1coef", "tdnolpyear": "td1nolpyear", "tdstock": "tdstock1coef"}


@dataclass(frozen=True, eq=False)
class Form:
    """One form of an effect: values for some fields of the settings, and entries of ``variables``.

    Under ``automdl``, a ``rechecked`` form also needs a significant coefficient.
    """

    fields: dict[str, Any]
    variables: tuple[str, ...] = ()
    rechecked: bool = False


@dataclass(frozen=True, eq=False)
class AicTest:
    """The forms of an effect, of which the first is its absence. ``kinds`` are the variables it governs."""

    kinds: tuple[str, ...]
    forms: list[Form]

    def applied(self, settings: RegARIMA, form: Form) -> RegARIMA:
        """The settings with this form in place of the present one."""
        others = [each.text for each in variables_of(settings.variables) if each.kind not in self.kinds]
        return replace(settings, variables=(*others, *form.variables), **(self.forms[0].fields | form.fields))

    def decided(self, trial: Trial, start: Arima | None = None) -> Trial:
        """The best form against the absence. Each is estimated from ``start``, or the settings' own."""
        candidates = (self.applied(trial.settings, form) for form in self.forms)
        absent, *present = (Trial.of(trial.series, each, trial.found, start) for each in candidates)
        return _better(absent, reduce(_better, present))

    def pruned(self, trial: Trial, settings: RegARIMA) -> RegARIMA:
        """``settings`` without the effect if no coefficient of it is significant, Sunday's included."""
        form = next((form for form in self.forms[1:] if _has(trial.settings, form)), None)
        if form is None or not form.rechecked:
            return settings
        series, estimate = trial.series, trial.estimate
        others = build_design(series.timeline, self._without(trial.settings), series.log).names
        own = [
            name
            for name in build_design(series.timeline, trial.settings, series.log).names
            if name not in others
        ]
        sizes = np.abs(estimate.t_values[trial.places(own)]).tolist()
        if days := trial.places([name for name in own if name in TRADING_DAYS]):
            variance = estimate.effects_covariance[np.ix_(days, days)].sum()
            sizes.append(abs(estimate.effects[days].sum()) / np.sqrt(variance))
        return settings if max(sizes, default=np.inf) >= SIGNIFICANT else self._without(settings)

    def _without(self, settings: RegARIMA) -> RegARIMA:
        return self.applied(settings, self.forms[0])


class TradingDayTest(AicTest):
    """The forms first compete among themselves, from the smallest on.

    Whenever the program takes a trading-day effect out of the model, a length of the month goes with it
    unless that has a test of its own. So the length is in some of the models that are compared.
    """

    def decided(self, trial: Trial, start: Arima | None = None) -> Trial:
        """The model with the best form."""

        def estimated(form: Form, more: tuple[str, ...] = ()) -> Trial:
            settings = self.applied(trial.settings, replace(form, variables=(*more, *form.variables)))
            return Trial.of(trial.series, settings, trial.found, start)

        lengths = () if has_days(trial.settings) else _given(trial.settings, set(self.kinds) & set(LENGTHS))
        trials = [estimated(form, lengths * (place < 2)) for place, form in enumerate(self.forms)]
        best = _better(trials[0], reduce(_better, trials[:0:-1]))
        return estimated(self.forms[trials.index(best)]) if lengths and best is not trials[-1] else best

    def _without(self, settings: RegARIMA) -> RegARIMA:
        return replace(self, kinds=(*_DAYS, *LENGTHS)).applied(settings, self.forms[0])


def aic_tests(timeline: Timeline, asked: RegARIMA, log: bool) -> dict[str, AicTest]:
    """The tests that the settings ask for, in the program's order."""
    return dict(_tests(timeline, asked, log))


def after_tests(trial: Trial, tests: dict[str, AicTest], from_zeros: bool = False) -> Trial:
    """The model after each test. These start from an arima spec's initial values, or zeros without one."""
    start = trial.model.with_free(np.zeros(trial.model.free.sum())) if from_zeros else None
    for name, test in tests.items():
        if name != "regressors" or trial.settings.regressors is not None:  # once rejected, they are gone
            trial = test.decided(trial, start)
    return trial


def untested(asked: RegARIMA, **changes: Any) -> RegARIMA:
    """The settings with the given effects alone, and any other changes."""
    return replace(
        asked,
        trading_day=False if asked.trading_day == "auto" else asked.trading_day,
        easter=None if asked.easter == "auto" or asked.easter is True else asked.easter,
        **changes,
    )


def _better(present: Trial, rival: Trial) -> Trial:
    gain = present.estimate.aicc - rival.estimate.aicc
    return rival if gain > present.settings._x13_rules.aicdiff else present


def _given(settings: RegARIMA, kinds: Any) -> tuple[str, ...]:
    return tuple(each.text for each in variables_of(settings.variables) if each.kind in kinds)


def has_days(settings: RegARIMA) -> bool:
    """Whether there is a trading-day effect of any kind."""
    return settings.trading_day in (True, "weekday") or bool(_given(settings, _DAYS))


def _has(settings: RegARIMA, form: Form) -> bool:
    fields = {name: value for name, value in form.fields.items() if name in ("trading_day", "easter")}
    return set(form.variables) <= set(settings.variables) and all(
        getattr(settings, name) == value for name, value in fields.items()
    )


def _tests(timeline: Timeline, asked: RegARIMA, log: bool) -> Iterator[tuple[str, AicTest]]:
    named, dated = asked._x13_rules.aictest, has_trading_days(timeline)
    length = next((name for name in named if name in LENGTHS), None)
    usual = (
        ("tdnolpyear" if asked.leap_year is False else "td")
        if asked.trading_day == "auto" and dated
        else None
    )
    if name := next((name for name in named if name in _DAYS), usual):
        # In levels, the leap year of an effect with regimes is a part of that effect.
        own_leap_year = asked.leap_year if log or not _given(asked, FLOW_DAYS) else None
        absent = Form({"trading_day": False, "leap_year": own_leap_year or None})
        forms = _given_day_forms(asked, log) if has_days(asked) else _day_forms(name, asked)
        yield "trading_day", TradingDayTest(_DAYS if length else (*_DAYS, *LENGTHS), [absent, *forms])
    if length:
        yield "length", AicTest(LENGTHS, [Form({}), Form({}, _given(asked, LENGTHS) or (length,))])
    if {"easter", "easterstock"} & set(named) or asked.easter is True or (asked.easter == "auto" and dated):
        forms = [Form({"easter": asked.easter})] * (type(asked.easter) is int)
        forms += [Form({}, (text,)) for text in _given(asked, EASTER_KINDS)]
        forms = forms or [
            Form({}, (f"easterstock[{n}]",)) if "easterstock" in named else Form({"easter": n})
            for n in _EASTER_DAYS
        ]
        forms = [replace(form, rechecked=True) for form in forms]
        yield "easter", AicTest(EASTER_KINDS, [Form({"easter": None}), *forms])
    if "user" in named and asked.regressors is not None:
        left = {name: to for name, to in (asked.components or {}).items() if name not in asked.regressors}
        present_form = Form({"regressors": asked.regressors, "components": asked.components})
        yield "regressors", AicTest((), [Form({"regressors": None, "components": left}), present_form])


def _day_forms(name: str, asked: RegARIMA) -> list[Form]:
    """The named effect, and its form with one coefficient, which the program rechecks only under ``td``."""
    forms = []
    for kind in filter(None, (name, _ONE_COEFFICIENT.get(name))):
        rechecked = name in (kind, "td")
        if kind in STOCK_DAYS:
            forms.append(Form({}, (f"{kind}[31]",), rechecked))
        else:
            trading_day, leap = FLOW_DAYS[kind]
            leap_year = asked.leap_year or (None if leap else False)
            forms.append(Form({"trading_day": trading_day, "leap_year": leap_year}, (), rechecked))
    return forms


def _given_day_forms(asked: RegARIMA, log: bool) -> list[Form]:
    """The given effect. The program also tries a stock's in one coefficient, and rechecks no regime."""
    rebuilt = for_trading_day_test(untested(asked), log)
    texts, fields = (
        _given(rebuilt, _DAYS),
        {"trading_day": rebuilt.trading_day, "leap_year": rebuilt.leap_year},
    )
    forms = [Form(fields, texts, not _given(rebuilt, FLOW_DAYS))]
    if _given(rebuilt, ("tdstock",)):
        forms.append(Form(fields, tuple(text.replace("tdstock", "tdstock1coef") for text in texts)))
    return forms
