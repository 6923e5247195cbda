"""The specs of the regARIMA model, as ``RegARIMA``."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from ...core.methods.x13.words import AUTOMDL_RULES, PICKMDL_RULES
from ...core.regarima import AIRLINE
from ...core.regarima.arima import Arima, coefficient_names
from ...core.regarima.checks import check_stability
from ...core.spec import RegARIMA, X13Rules
from ...core.spec.candidates import Candidate, read_candidate
from ...core.spec.regarima import OUTLIER_TYPES
from .data import period_of
from .notes import notes_of
from .paths import locate, read_text
from .regression import coefficient_values, effects_of
from .syntax import YES_NO, Argument, SpecFile, parse

_MODELS = ("arima", "automdl", "pickmdl")
_LISTED = re.compile(r"((?:\([^()]*\)\s*\d*\s*)+)(\*?)", re.ASCII)
_NEED_A_MODEL = ("regression", "outlier", "forecast", "estimate", "check", "seats")
_LAGS = re.compile(r"\[[\d\s,]{0,60}\]", re.ASCII)


def has_model(file: SpecFile) -> bool:
    """Whether the file gives an ARIMA model, or has one chosen."""
    return any(name in file for name in _MODELS)


def regarima_of(file: SpecFile, transform: str, data_file: Path | None) -> RegARIMA | None:
    """The pre-treatment, under X-13's rules; None if the file asks for none."""
    period, modelled = period_of(file), has_model(file)
    fields, tests = effects_of(file, transform, data_file)
    initial: dict[str, float] = {}
    if modelled:
        order, held, initial = _order(file, period)
        fields |= {"order": order, "parameters": fields["parameters"] | held}
    else:
        for name in filter(file.__contains__, _NEED_A_MODEL):
            file[name].refuse(f"The spec {name} needs a model. Add an arima, an automdl or a pickmdl spec.")
        if transform != "auto" and "prior" not in fields and not fields.get("leap_year"):
            return None
        fields |= {"order": AIRLINE, "forecasts": 0}  # it serves the choice of scale, and moves no number
    if (span := file["series"].get("modelspan")) and (modelled or transform == "auto"):
        fields["span"] = span.span(period, latest=True)
    has_ar = fields["order"] == "auto" or any(ar for ar, _, _ in fields["order"])
    likelihoods = ("arma",) if has_ar else ("arma", "ma")  # with no AR terms the two are one
    if (exact := file["estimate"].get("exact")) and exact.text().lower() not in likelihoods:
        exact.unavailable()
    for field, argument in (
        ("forecasts", file["forecast"].get("maxlead")),
        ("backcasts", file["forecast"].get("maxback")),
    ):
        fields |= _checked(argument, field, argument.whole()) if argument else {}
    fields |= _outliers(file, period)
    notes = tuple(notes_of(file, tests, data_file)) if modelled else ()
    rules = replace(_rules(file, tests, initial, transform), notes=notes)
    with file["regression"].blamed():
        return RegARIMA(**fields, rules=rules)


def _checked(argument: Argument, field: str, value: Any) -> dict[str, Any]:
    with argument.blamed():
        RegARIMA(**{field: value})
    return {field: value}


def _order(file: SpecFile, period: int) -> tuple[Any, dict[str, float], dict[str, float]]:
    """The order; the held coefficients, of which those of missing lags are 0; and the initial values."""
    block = file["arima"]
    if len(given := [name for name in _MODELS if name in file]) > 1:
        file[given[0]].refuse(f"The file has both {given[0]} and {given[1]}. Leave one out.")
    if "arima" not in file:
        return "auto", {}, {}
    if (argument := block.get("model")) is None:
        return ((0, 0, 0), (0, 0, 0)), {}, {}
    factors = _factors(argument, period)
    regular, seasonal = ((max(ar, default=0), d, max(ma, default=0)) for ar, d, ma in factors)
    order = regular, seasonal
    try:
        RegARIMA(order, rules=X13Rules())
    except ValueError:
        argument.unavailable()
    names = coefficient_names(order, period)
    present = [
        f"{part}-{kind}-{lag * step:02}"
        for part, place in (("AR", 0), ("MA", 2))
        for kind, step, factor in (("Nonseasonal", 1, factors[0]), ("Seasonal", period, factors[1]))
        for lag in factor[place]
    ]
    held = {name: 0.0 for name in names if name not in present}
    initial: dict[str, float] = {}
    for part in ("AR", "MA"):
        if values := block.get(part.lower()):
            fixed, starts = coefficient_values(values, [name for name in present if name.startswith(part)])
            held, initial = held | fixed, initial | starts
            with values.blamed():
                check_stability(Arima.start(order, period, held), held)
    return order, held, initial


def _factors(argument: Argument, period: int) -> list[Any]:
    """The AR lags, the differences and the MA lags of the regular and of the seasonal factor."""
    by_period: dict[int, Any] = {}
    for group, following in pairwise([*argument.groups, []]):
        if len(group) == 1 and by_period:
            continue
        if len(group) != 3:
            argument.bad("Write it as (0 1 1)(0 1 1), or with chosen lags as (0 1 [1,3]).")
        own = argument.whole(following[0]) if len(following) == 1 else period if 1 in by_period else 1
        if own in by_period or own not in (1, period):
            argument.unavailable()
        by_period[own] = _lags(argument, group[0]), argument.whole(group[1]), _lags(argument, group[2])
    return [by_period.get(own, ([], 0, [])) for own in (1, period)]


def _lags(argument: Argument, entry: str) -> list[int]:
    if _LAGS.fullmatch(entry):
        return sorted({int(lag) for lag in re.findall(r"\d+", entry)} - {0})
    if argument.whole(entry) < 0:
        argument.bad("Give orders of 0 or more.")
    return list(range(1, min(argument.whole(entry), 100) + 1))


def _listed_models(named: Argument, period: int) -> list[str]:
    """The models of pickmdl's file, where an X follows each, or a star the default one."""
    with named.blamed():
        text = re.sub("#.*", "", read_text(path := locate(named.text(), named.path.parent)))
    models = []
    for match in _LISTED.finditer(text):
        lines = "\n" * text.count("\n", 0, match.start())
        argument = parse(f"{lines}pickmdl{{model={match[1]}}}", path)["pickmdl"].arguments["model"]
        regular, seasonal = _factors(argument, period)
        with argument.blamed():
            models.append(read_candidate(Candidate(regular, seasonal, bool(match[2])).text).text)
    if not models:
        named.refuse(f"{path.name} has no model. Give one such as (0 1 1)(0 1 1) X on each line.")
    return models


def _outliers(file: SpecFile, period: int) -> dict[str, Any]:
    block, fields = file["outlier"], dict[str, Any](outliers=None)
    for rate in filter(None, (file["regression"].get("tcrate"), block.get("tcrate"))):
        fields |= _checked(rate, "tc_rate", rate.number())
    if "outlier" not in file:
        return fields
    choices = {kind.lower(): (kind,) for kind in OUTLIER_TYPES} | {"all": OUTLIER_TYPES, "none": ()}
    types, span, critical = (block.get(name) for name in ("types", "span", "critical"))
    kinds = (
        [kind for word in types.words() for kind in types.choice(choices, word)] if types else ["AO", "LS"]
    )
    fields |= {"outliers": kinds, "outlier_span": span and span.span(period)}
    if critical:
        entries = critical.entries() if len(critical.entries()) == 1 else critical.entries(len(OUTLIER_TYPES))
        values = [critical.number(entry) if entry else None for entry in entries]
        fields |= _checked(critical, "critical_value", values if len(values) > 1 else values[0])
    return fields


def _rules(file: SpecFile, tests: list[str], initial: dict[str, float], transform: str) -> X13Rules:
    with (file["regression"].get("aictest") or file["regression"]).blamed():
        rules = X13Rules(tests, initial=initial)
    if "pickmdl" in file:
        named = file["pickmdl"].get("file")
        rules = replace(rules, pickmdl=_listed_models(named, period_of(file)) if named else True)
    for name, argument in _rule_arguments(file, transform).items():
        usual = getattr(rules, name)
        if name in ("maxorder", "maxdiff", "diff"):
            pairs = zip(argument.entries(2), usual or ("", ""), strict=True)
            value: Any = tuple(argument.whole(entry or str(default)) for entry, default in pairs)
        elif isinstance(usual, str):
            value = argument.text().lower()
        else:
            value = argument.choice(YES_NO) if isinstance(usual, bool) else argument.number()
        with argument.blamed():
            rules = replace(rules, **{name: value})
    return rules


def _rule_arguments(file: SpecFile, transform: str) -> dict[str, Argument]:
    found = {name: file["automdl"].get(name) for name in AUTOMDL_RULES}
    if found["maxdiff"]:  # the program then passes over diff
        found["diff"] = None
    found |= {name: file["pickmdl"].get(name) for name in PICKMDL_RULES}
    found["tol"] = file["estimate"].get("tol")
    found["aicdiff"] = file["regression"].get("aicdiff")
    found["transform_aicdiff"] = file["transform"].get("aicdiff")
    if "pickmdl" in file and not found["outofsample"]:
        found["outofsample"] = file["estimate"].get("outofsample")
    if transform == "auto":
        found["missingval"] = file["series"].get("missingval")
    return {name: argument for name, argument in found.items() if argument}
