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
from .trial import Trial

SIGNIFICANT = 1.96
_EASTER_DAYS = (1, 8, 15)
_ONE_COEFFICIENT = {"td": "td1coef", "tdnolpyear": "td1nolpyear", "tdstock": "tdstock1coef"}


@dataclass(frozen=True, eq=False)
class Form:
    """One form of an effect: values for some fields of the settings, and entries of ``variables``."""

    fields: dict[str, Any]
    variables: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class AicTest:
    """The forms of an effect, of which the first is its absence. ``kinds`` are the variables it governs.

    ``nested`` forms, from the largest to the smallest, first compete among themselves.
    """

    kinds: tuple[str, ...]
    forms: list[Form]
    nested: bool = False

    def applied(self, settings: RegARIMA, form: Form) -> RegARIMA:
        """The settings with this form in place of the present one."""
        others = [each.text for each in variables_of(settings.variables) if each.kind not in self.kinds]
        return replace(settings, variables=(*others, *form.variables), **(self.forms[0].fields | form.fields))

    def decided(self, trial: Trial, start: Arima | None = None) -> Trial:
        """The model with the best form. Each is estimated from ``start``, or the settings' own."""
        without, *rivals = (
            Trial.of(trial.series, self.applied(trial.settings, form), trial.found, start)
            for form in self.forms
        )

        def better(present: Trial, rival: Trial) -> Trial:
            return (
                rival
                if rival.estimate.aicc + trial.settings._x13_rules.aicdiff < present.estimate.aicc
                else present
            )

        return (
            better(without, reduce(better, rivals[::-1])) if self.nested else reduce(better, rivals, without)
        )

    def is_significant(self, trial: Trial) -> bool:
        """Whether a coefficient of the effect is, Sunday's included; true if the effect is absent."""
        series, estimate = trial.series, trial.estimate
        others = build_design(series.timeline, self.applied(trial.settings, self.forms[0]), series.log).names
        own = [
            name
            for name in build_design(series.timeline, trial.settings, series.log).names
            if name not in others
        ]
        sizes = np.abs(estimate.t_values[trial.places(own)]).tolist()
        if days := trial.places([name for name in own if name in TRADING_DAYS]):
            variance = estimate.effects_covariance[np.ix_(days, days)].sum()
            sizes.append(abs(estimate.effects[days].sum()) / np.sqrt(variance))
        return max(sizes, default=np.inf) >= SIGNIFICANT


def aic_tests(timeline: Timeline, asked: RegARIMA) -> dict[str, AicTest]:
    """The tests that the settings ask for, in the program's order."""
    return dict(_tests(timeline, asked))


def untested(asked: RegARIMA, **changes: Any) -> RegARIMA:
    """The settings with the given effects alone, and any other changes."""
    return replace(
        asked,
        trading_day=False if asked.trading_day == "auto" else asked.trading_day,
        easter=None if asked.easter == "auto" or asked.easter is True else asked.easter,
        **changes,
    )


def _tests(timeline: Timeline, asked: RegARIMA) -> Iterator[tuple[str, AicTest]]:
    named, dated = asked._x13_rules.aictest, has_trading_days(timeline)

    def given(kinds: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(each.text for each in variables_of(asked.variables) if each.kind in kinds)

    days, length = (*FLOW_DAYS, *STOCK_DAYS), next((name for name in named if name in LENGTHS), None)
    usual = (
        ("tdnolpyear" if asked.leap_year is False else "td")
        if asked.trading_day == "auto" and dated
        else None
    )
    if name := next((name for name in named if name in days), usual):
        present = asked.trading_day in (True, "weekday") or given(days)
        kinds = (*days, *LENGTHS) if present and not length else days
        if present:
            fields = {"trading_day": untested(asked).trading_day, "leap_year": asked.leap_year}
            forms = [Form(fields, given(kinds))]
            if given(("tdstock",)):
                forms.append(
                    Form(fields, tuple(text.replace("tdstock", "tdstock1coef") for text in given(kinds)))
                )
        else:
            forms = [_day_form(each, asked) for each in (name, _ONE_COEFFICIENT.get(name)) if each]
        alone = asked.leap_year if not present and asked.leap_year else None
        yield (
            "trading_day",
            AicTest(kinds, [Form({"trading_day": False, "leap_year": alone}), *forms], nested=True),
        )
    if length:
        yield "length", AicTest(LENGTHS, [Form({}), Form({}, given(LENGTHS) or (length,))])
    if {"easter", "easterstock"} & set(named) or asked.easter is True or (asked.easter == "auto" and dated):
        forms = [Form({"easter": asked.easter})] * (type(asked.easter) is int)
        forms += [Form({}, (text,)) for text in given(EASTER_KINDS)]
        forms = forms or [
            Form({}, (f"easterstock[{n}]",)) if "easterstock" in named else Form({"easter": n})
            for n in _EASTER_DAYS
        ]
        yield "easter", AicTest(EASTER_KINDS, [Form({"easter": None}), *forms])
    if "user" in named and asked.regressors is not None:
        left = {name: to for name, to in (asked.components or {}).items() if name not in asked.regressors}
        present_form = Form({"regressors": asked.regressors, "components": asked.components})
        yield "regressors", AicTest((), [Form({"regressors": None, "components": left}), present_form])


def _day_form(name: str, asked: RegARIMA) -> Form:
    if name in STOCK_DAYS:
        return Form({}, (f"{name}[31]",))
    trading_day, leap = FLOW_DAYS[name]
    return Form({"trading_day": trading_day, "leap_year": asked.leap_year or (None if leap else False)})
