"""The specs of a spec file that follow from the settings alone."""

from dataclasses import fields
from typing import Any

from ...errors import InputError
from ...regarima.arima import Arima
from ...regarima.checks import first_order
from ...spec import Force, RegARIMA, Transform, X13Rules
from ...spec.x13_rules import USUAL_START
from ...timeline.grid import MONTHS
from ..x11 import X11
from ..x11.filters import one_or_each
from .words import (
    AUTOMDL_RULES,
    FORCE_METHODS,
    FORCE_TARGETS,
    PICKMDL_RULES,
    X11_DEFAULT,
    X11_MODES,
    filter_word,
)


def block(name: str, *lines: str) -> str:
    """A spec with these arguments."""
    return f"{name}{{\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def word_list(words: list[str]) -> str:
    """Words in brackets, in lines short enough for the program."""
    return "(" + "\n    ".join(" ".join(words[i : i + 4]) for i in range(0, len(words), 4)) + ")"


def held_list(names: list[str], held: Any, initial: Any = None) -> str:
    """The coefficients with the held ones fixed, and the start for the others."""
    starts = {name: repr((initial or {}).get(name, USUAL_START)) for name in names}
    return word_list([f"{held[name]!r}f" if name in held else starts[name] for name in names])


def changed_rules(settings: RegARIMA) -> dict[str, str]:
    """The rules that are not the program's defaults, as it writes their values."""
    rules = settings.rules or X13Rules()
    changed = {f.name: getattr(rules, f.name) for f in fields(rules) if getattr(rules, f.name) != f.default}
    return {name: _word(value) for name, value in changed.items()}


def model_block(settings: RegARIMA, period: int) -> str:
    """``arima``, in which a lag held at 0 is a missing one; or ``automdl``, or ``pickmdl``."""
    held, initial = settings.parameters or {}, (settings.rules and settings.rules.initial) or {}
    model = Arima.start(first_order(settings), period, held)
    if settings.order == "auto" and model.free.all():
        rules = changed_rules(settings)
        if rules.get("pickmdl", "yes") != "yes":
            raise InputError(
                "The Census program reads a list of models from a second file, which is not written. Give "
                "fit.spec, which has the chosen model, or run the spec file with run_spc."
            )
        if "diff" in rules:  # the program would pass it over beside maxdiff
            rules.pop("maxdiff", None)
        spec, names = ("pickmdl", PICKMDL_RULES) if "pickmdl" in rules else ("automdl", AUTOMDL_RULES)
        return block(spec, *(f"{name} = {rules[name]}" for name in names if name in rules))
    remaining, lags = iter(model.names), []
    for factor in model.factors:
        named = {lag: next(remaining) for lag in range(1, len(factor) + 1)}
        lags.append({lag: name for lag, name in named.items() if held.get(name) != 0 or lag == len(factor)})
    ar, seasonal_ar, ma, seasonal_ma = (
        str(len(kept)) if len(kept) == max(kept, default=0) else f"[{' '.join(map(str, kept))}]"
        for kept in lags
    )
    (_, differences, _), (_, seasonal_differences, _) = model.order
    lines = [f"model = ({ar} {differences} {ma})({seasonal_ar} {seasonal_differences} {seasonal_ma})"]
    for part, (regular, seasonal) in (("ar", lags[:2]), ("ma", lags[2:])):
        present = [*regular.values(), *seasonal.values()]
        lines += [f"{part} = {held_list(present, held, initial)}"] if {*held, *initial} & set(present) else []
    return block("arima", *lines)


def estimate_block(settings: RegARIMA) -> str:
    """``estimate``."""
    tolerance = changed_rules(settings).get("tol")
    return block("estimate", *[f"tol = {tolerance}"] * bool(tolerance), "save = (est lks)")


def forecast_block(settings: RegARIMA) -> str:
    """``forecast``, if its lengths are given."""
    lines = [] if settings.forecasts is None else [f"maxlead = {settings.forecasts}"]
    lines += [f"maxback = {settings.backcasts}"] if settings.backcasts else []
    return block("forecast", *lines) if lines else ""


def filter_words(method: X11) -> list[str] | None:
    """``seasonalma``, for all seasons or for each. None if the stages differ in a way that it cannot say."""
    stages = method._filters_by_stage
    count = max(len(stage) if isinstance(stage, tuple) else 1 for stage in stages)
    by_season = zip(
        *(stage if isinstance(stage, tuple) else [stage] * count for stage in stages), strict=True
    )
    names = ["x11default" if each == X11_DEFAULT else one_or_each(each) for each in by_season]
    if any(isinstance(name, tuple) for name in names):
        return None
    return [name if name == "x11default" else filter_word(name) for name in names]


def x11_block(method: X11, transform: Transform, period: int) -> str:
    """``x11``. Filters that differ by stage are the program's own choice, and are left to it."""
    lines, sigma = [], method.calendar_sigma
    if method.mode != "auto" or transform != "auto":
        lines.append(f"mode = {X11_MODES.get(method.mode, 'mult' if transform == 'log' else 'add')}")
    if (words := filter_words(method)) and words != ["msr"]:
        lines.append(f"seasonalma = {word_list(words) if len(words) > 1 else words[0]}")
    if isinstance(method.trend_filter, int):
        lines.append(f"trendma = {method.trend_filter}")
    lines.append(f"sigmalim = {_word(method.sigma_limits)}")
    if isinstance(sigma, tuple):
        lines += [
            "calendarsigma = select",
            f"sigmavec = {word_list([_season(each, period) for each in sigma])}",
        ]
    elif sigma:
        lines.append(f"calendarsigma = {sigma}")
    return block("x11", *lines, "appendfcst = yes", "save = (d8 d10 d11 d12 d13)")


def force_block(force: Force, period: int) -> str:
    """``force``."""
    lines = [f"type = {FORCE_METHODS[force.method]}", f"target = {FORCE_TARGETS[force.target]}"]
    lines += [f"start = {_season(force.first_season, period)}", f"usefcst = {_word(force.use_forecasts)}"]
    lines += [f"lambda = {force.power!r}"] if force.power else []
    lines += [] if force.rho is None else [f"rho = {force.rho!r}"]
    return block("force", *lines, "save = saa")


def _season(number: int, period: int) -> str:
    return MONTHS[number - 1].lower() if period == len(MONTHS) else f"q{number}"


def _word(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({' '.join(map(_word, value))})"
    return ("no", "yes")[value] if isinstance(value, bool) else str(value)
