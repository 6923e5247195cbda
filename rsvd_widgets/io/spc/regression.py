"""The ``regression`` spec, and the prior adjustments of ``transform``, as fields of ``RegARIMA``."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.regarima.setup import CONSTANT
from ...core.regarima.variables import variable_columns
from ...core.spec.interventions import read_intervention, split_notation
from ...core.spec.regarima import PRIOR
from ...core.spec.variables import EASTER_KINDS, FLOW_DAYS, LENGTHS, STOCK_DAYS, Variable, read_variable
from ...core.spec.x13_rules import AIC_TESTS
from ...core.timeline import Timeline
from ...core.timeline.clock import Clock
from .data import dates, period_of, read_data, series_of
from .syntax import YES_NO, Argument, Block, SpecFile

_CALENDAR_TYPES = ("td", "lom", "loq", "lpyear", "holiday", "holiday2", "holiday3", "holiday4", "holiday5")
_USER_TYPES = dict.fromkeys(_CALENDAR_TYPES, "calendar") | {
    "seasonal": "seasonal",
    "so": "seasonal",
    "ls": "trend",
    "ao": "irregular",
    "user": "irregular",
}
_INTERVENTION = re.compile(r"(aos|ao|lss|ls|tc|so|rp|qi|qd|tl)\d.*")
_SINGLE = ("AO", "LS", "TC", "SO")
_NAME = re.compile(r"[^\s,=(){}\[\]#'\"]+")
_PRIOR_UNITS = {"percent": 100.0, "ratio": 1.0, "diff": 1.0}
_AS_STOCKS = {"td": "tdstock", "tdnolpyear": "tdstock", "easter": "easterstock"}


def effects_of(file: SpecFile, transform: str, data_file: Path | None) -> tuple[dict[str, Any], list[str]]:
    """The fields for the regression effects and the prior, and the tests that those fields do not ask for."""
    block, period = file["regression"], period_of(file)
    fields: dict[str, Any] = {"trading_day": False, "easter": None, "variables": [], "interventions": []}
    listed = block.get("variables")
    entries = [_entry(word, listed, period) for word in _words(listed)] if listed else []
    for entry in entries:
        _add(fields, entry, listed or block)
    fields |= _users(file, data_file)
    fields["parameters"] = _held(block, entries, fields, period, transform == "log")
    _add_prior(fields, file, transform, data_file)
    _add_length_adjustment(fields, file["transform"], transform)
    return fields, _tests(file, fields, [entry.kind for entry in entries if isinstance(entry, Variable)])


def _words(listed: Argument) -> list[str]:
    """The variables, though spaces may stand within them; a full change of regime is two."""
    text = re.sub(r"\s+(?=[-/\[])|(?<=[-/])\s+(?=\d)", "", " ".join(" ".join(listed.words()).split()))
    text = re.sub(r"(?<=\])(?=[a-z])", " ", text)
    words = re.sub(
        r"\[[^]]*\]", lambda found: ",".join(re.findall(r"[^\s,]+", found[0][1:-1])).join("[]"), text
    ).split()
    with listed.blamed():
        return [
            text
            for word in words
            for text in (
                [word]
                if word == "const" or _INTERVENTION.fullmatch(word)
                else [each.text for each in read_variable(word)]
            )
        ]


def _entry(word: str, listed: Argument, period: int) -> Variable | str:
    """A variable with its dates checked; or else the name of the constant or of an intervention."""
    if word == "const":
        return CONSTANT
    with listed.blamed():
        if _INTERVENTION.fullmatch(word):
            kind, when = split_notation(word)
            labels = [date if date == "0.0" else listed.label(period, date) for date in when.split("-")]
            # The program passes over a second date where the type takes one.
            name = kind + "-".join(labels[:1] if kind in _SINGLE and len(labels) == 2 else labels)
            read_intervention(name, _any_years(period))
            return name
        (variable,) = read_variable(word)
        before, since = (date and listed.label(period, date) for date in (variable.before, variable.since))
        variable = variable._replace(before=before, since=since)
        variable_columns(_any_years(period), variable, True)
        return variable


def _any_years(period: int) -> Timeline:
    """For the names of coefficients, which do not depend on the series."""
    return Timeline(Clock("month", 12 // period), 0, period, (period,))


def _add(fields: dict[str, Any], entry: Variable | str, place: Argument | Block) -> None:
    if entry == CONSTANT:
        fields["constant"] = True
    elif isinstance(entry, str):
        fields["interventions"].append(entry)
    elif entry.kind in FLOW_DAYS and entry.always:
        if fields["trading_day"]:
            place.refuse("There are two trading-day effects. Leave one out.")
        fields["trading_day"], leap = FLOW_DAYS[entry.kind]
        fields["leap_year"] = None if leap else False
    elif entry.kind == "easter" and entry.numbers[0] and fields["easter"] is None:
        fields["easter"] = entry.numbers[0]
    else:
        fields["variables"].append(entry.text)


def _users(file: SpecFile, data_file: Path | None) -> dict[str, Any]:
    block, final = file["regression"], file["x11"].get("final")
    if final and final.words() != ["user"]:
        final.unavailable()
    named, types, centring = (block.get(name) for name in ("user", "usertype", "centeruser"))
    if named is None:
        for name in ("data", "file"):
            if stray := block.get(name):
                stray.refuse(f"{stray} has no names. Name its regressors with user=(...).")
        return {}
    names = named.entries()
    if len(set(names)) < len(names) or not all(map(_NAME.fullmatch, names)) or PRIOR in names:
        named.bad(f"Give each regressor a name of its own, other than {PRIOR!r}, without spaces.")
    table = _table(file, block, names, data_file)
    if table is None:
        named.refuse(f"{named} has no values. Give data or file.")
    if centring:
        by_season = centring.choice({"mean": False, "seasonal": True})
        table -= table.groupby(pd.DatetimeIndex(table.index).month * by_season).transform("mean")
    kinds = types.words() if types else ["user"]
    if types and len(kinds) not in (1, len(names)):
        types.bad("Give one type, or one for each regressor.")
    if types and {"constant", "transitory"} & set(kinds):
        types.unavailable()
    choices = _USER_TYPES | ({"user": "calendar"} if final else {})
    components = [(types or named).choice(choices, kind) for kind in kinds * (len(names) // len(kinds))]
    return {"regressors": table, "components": dict(zip(names, components, strict=True))}


def _table(file: SpecFile, block: Block, names: list[str], data_file: Path | None) -> pd.DataFrame | None:
    """A spec's data by date. Without a start they begin with the series."""
    period = period_of(file)
    if (data := read_data(block, period, len(names))) is None:
        return None
    if (first := data.first) is None:
        if start := file["series"].get("start"):
            year, season = start.date(period)
        else:
            opening = series_of(file, data_file).index[0]
            year, season = opening.year, (opening.month - 1) * period // 12 + 1
        first = year * period + season - 1
    return pd.DataFrame(data.values, dates(first, len(data.values), period), names)


def _held(
    block: Block, entries: list[Variable | str], fields: dict[str, Any], period: int, log: bool
) -> dict[str, float]:
    """The fixed values of ``b``, which follows the variables in their order, and then the user's."""
    given = block.get("b")
    if given is None or not any(word.endswith("f") for word in given.words()):
        return {}
    timeline, names = _any_years(period), list[str]()
    for entry in entries:
        if (not entry.always) if isinstance(entry, Variable) else entry.endswith("-0.0"):
            given.lacks(f"{given} beside a change of regime or an open sequence")
        if isinstance(entry, Variable):
            names += variable_columns(timeline, entry, log)
        else:
            names += (
                [entry]
                if entry == CONSTANT
                else [
                    each.name(timeline)
                    for each in read_intervention(entry, _any_years(period).extended(after=13_000))
                ]
            )
    return coefficient_values(given, [*names, *fields.get("regressors", ())])[0]


def coefficient_values(given: Argument, names: list[str]) -> tuple[dict[str, float], dict[str, float]]:
    """By name, the entries that end in ``f`` and are fixed; and the others, which start the estimation."""
    entries = [entry.lower() for entry in given.entries()]
    if len(entries) != len(names):
        given.bad(f"Give a value or a blank for each of the {len(names)} coefficients.")
    values = {
        name: given.number(entry.rstrip("fe")) for name, entry in zip(names, entries, strict=True) if entry
    }
    fixed = {
        name: values.pop(name) for name, entry in zip(names, entries, strict=True) if entry.endswith("f")
    }
    return fixed, values


def _add_prior(fields: dict[str, Any], file: SpecFile, transform: str, data_file: Path | None) -> None:
    block = file["transform"]
    for name in ("type", "mode", "file", "start"):
        if (several := block.get(name)) and len(several.entries()) > 1:
            several.unavailable()
    mode = block.choice(
        "mode", {name: name for name in _PRIOR_UNITS}, "diff" if transform == "none" else "percent"
    )
    kinds = {"permanent": "calendar", "perm": "calendar", "temporary": "irregular", "temp": "irregular"}
    component, in_trend = (
        block.choice("type", kinds, "calendar"),
        block.choice("temppriortrend", YES_NO, False),
    )
    if (table := _table(file, block, [PRIOR], data_file)) is None:
        return
    if transform != ("none" if mode == "diff" else "log"):
        block.lacks(f"A prior adjustment of mode={mode} with function={transform}")
    fields["prior"] = table[PRIOR] / _PRIOR_UNITS[mode]
    fields["components"] = fields.get("components", {}) | {
        PRIOR: "trend" if in_trend and component == "irregular" else component
    }


def _add_length_adjustment(fields: dict[str, Any], block: Block, transform: str) -> None:
    choices: dict[str, Any] = {"none": None, "lpyear": True, "lom": "length", "loq": "length"}
    if (argument := block.get("adjust")) and (leap_year := argument.choice(choices)):
        if transform != "log" or (fields["trading_day"] and fields["leap_year"] is None):
            argument.refuse(f"{argument} needs function=log, and tdnolpyear in place of td. Or leave it out.")
        fields["leap_year"] = leap_year


def _tests(file: SpecFile, fields: dict[str, Any], kinds: list[str]) -> list[str]:
    argument = file["regression"].get("aictest")
    stock = file["series"].choice("type", {"flow": False, "stock": True}, False)
    tests = (
        [argument.choice({name: name for name in AIC_TESTS}, word) for word in argument.words()]
        if argument
        else []
    )
    tests = [_AS_STOCKS.get(test, test) for test in tests] if stock else tests
    # The program tests all the user's regressors in place of an effect that one of them stands for.
    types = set(given.words()) if (given := file["regression"].get("usertype")) else set()
    replaced = {*LENGTHS} if types & set(LENGTHS) - set(kinds) else set()
    if "td" in types and not set(kinds) & set(FLOW_DAYS):
        replaced |= {*FLOW_DAYS, *STOCK_DAYS}
    tests = ["user" if test in replaced else test for test in tests]
    for test, field, rivals in (
        ("td", "trading_day", (*FLOW_DAYS, *STOCK_DAYS, *LENGTHS)),
        ("easter", "easter", EASTER_KINDS),
    ):
        if test in tests and not set(kinds) & set(rivals):
            fields[field] = "auto"
            tests = [other for other in tests if other != test]
    return tests
