"""The specs ``transform``, ``x11``, ``seats`` and ``force``: the scale, the method and the forcing."""

from dataclasses import replace
from typing import Any

from ...core.methods.seats import SEATS
from ...core.methods.x11 import X11
from ...core.methods.x11.filters import one_or_each
from ...core.methods.x11.method import SEASONAL_FILTERS
from ...core.methods.x13.words import FORCE_METHODS, FORCE_TARGETS, X11_DEFAULT, X11_MODES, filter_word
from ...core.spec import Force, Transform
from ...core.timeline.grid import MONTHS
from .data import period_of
from .model import has_model
from .syntax import YES_NO, Argument, Block, SpecFile

_MODES = {word: mode for mode, word in X11_MODES.items()}
_FILTERS = {filter_word(name): name for name in ("auto", *SEASONAL_FILTERS)} | {"x11default": "x11default"}
_IMPLIED_MODES = {"log": "multiplicative", "none": "additive"}


def method_of(file: SpecFile) -> tuple[X11 | SEATS, Transform]:
    """The method and the scale. Where the file names neither, X-11 is multiplicative and the model is not."""
    if ("x11" in file) == ("seats" in file):
        file["seats"].refuse("A seasonal adjustment needs an x11 or a seats spec. Give one of them.")
    transform = _transform(file["transform"])
    if "seats" in file:
        return SEATS(), transform or "none"
    block = file["x11"]
    mode = block.choice("mode", _MODES, _IMPLIED_MODES.get(transform or "log", "auto"))
    if transform == "auto" and mode != "auto":
        block.refuse("mode cannot be given beside function=auto. Leave one out.")
    if not has_model(file) and transform != "auto":
        transform = "log" if mode in ("multiplicative", "log-additive") else "none"
    transform = transform or "none"
    method = X11(mode="auto" if mode == _IMPLIED_MODES.get(transform) else mode)
    for argument, field, value in _x11_fields(block, period_of(file)):
        with argument.blamed():
            method = replace(method, **{field: value})
    if mode == "log-additive" and method.calendar_sigma == "signif":
        # The program measures the logs from 1 in place of 0, so its test finds no difference.
        method = replace(method, calendar_sigma=None)
    return method, transform


def _transform(block: Block) -> Transform | None:
    function, power = block.get("function"), block.get("power")
    if function and power:
        power.refuse("transform has both function and power. Leave one out.")
    if power and power.number() not in (0, 1):
        power.unavailable()
    if function and function.text().lower() in ("sqrt", "inverse", "logistic"):
        function.unavailable()
    scales: dict[str, Transform | None] = {"log": "log", "none": "none", "auto": "auto"}
    return ("none" if power.number() else "log") if power else block.choice("function", scales, None)


def _x11_fields(block: Block, period: int) -> list[tuple[Argument, str, Any]]:
    fields: list[tuple[Argument, str, Any]] = []
    if filters := block.get("seasonalma"):
        fields.append((filters, "seasonal_filter", _seasonal_filter(filters, period)))
    if trend := block.get("trendma"):
        fields.append((trend, "trend_filter", trend.whole()))
    if limits := block.get("sigmalim"):
        pairs = zip(limits.entries(2), X11().sigma_limits, strict=True)
        fields.append(
            (limits, "sigma_limits", [limits.number(entry) if entry else usual for entry, usual in pairs])
        )
    if sigma := block.get("calendarsigma"):
        choice: Any = sigma.choice({"none": None, "all": "all", "signif": "signif", "select": "select"})
        if choice == "select":
            if (seasons := block.get("sigmavec")) is None:
                sigma.refuse(f"{sigma} needs the seasons. Give them as sigmavec=(jan feb).")
            choice = [_season(seasons, word, period) for word in seasons.words()]
        fields.append((sigma, "calendar_sigma", choice))
    return fields


def _seasonal_filter(argument: Argument, period: int) -> Any:
    names = [argument.choice(_FILTERS, word) for word in argument.words()]
    if len(names) not in (1, period):
        argument.bad(f"Give one filter, or {period}.")
    if "x11default" not in names:
        return one_or_each(names)
    if "auto" in names:
        argument.unavailable()
    return [one_or_each([usual if name == "x11default" else name for name in names]) for usual in X11_DEFAULT]


def _season(argument: Argument, word: str, period: int) -> int:
    names = [name.lower() for name in MONTHS] if period == len(MONTHS) else ["q1", "q2", "q3", "q4"]
    choices = {name: number for number, name in enumerate(names, 1)}
    return argument.choice(choices, word[:3] if period == len(MONTHS) else word)


def force_of(file: SpecFile) -> Force | None:
    """The forcing. Without a ``type``, the program takes it from the other arguments."""
    block = file["force"]
    rho, power, start, target = (block.get(name) for name in ("rho", "lambda", "start", "target"))
    implied = "regression" if rho or power or block.get("mode") else "denton" if start or target else None
    methods: dict[str, str | None] = {word: name for name, word in FORCE_METHODS.items()}
    method, use_forecasts = (
        block.choice("type", methods | {"none": None}, implied),
        block.choice("usefcst", YES_NO, True),
    )
    if method is None:
        return None
    targets = {word: name for name, word in FORCE_TARGETS.items()}
    # A permanent prior adjustment is among the calendar effects here, and not in the program.
    if target and (
        target.text().lower() not in targets
        or (
            target.choice(targets) != "observed"
            and (file["transform"].get("data") or file["transform"].get("file"))
        )
    ):
        target.unavailable()
    first = _season(start, start.text().lower(), period_of(file)) if start else 1
    force = Force(
        method, block.choice("target", targets, "observed"), first_season=first, use_forecasts=use_forecasts
    )
    for argument, field in ((rho, "rho"), (power, "power")):
        if argument and method == "regression":
            with argument.blamed():
                change: dict[str, Any] = {field: argument.number()}
                force = replace(force, **change)
    return force
