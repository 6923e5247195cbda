"""The columns of X-13's predefined regressors, under its names."""

import re
from collections.abc import Callable

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..errors import InputError
from ..spec.variables import FIXED_SEASONALS, FLOW_DAYS, STOCK_DAYS, Variable
from ..timeline import Timeline
from ..timeline.clock import DAYS_A_YEAR
from ..timeline.grid import MONTHS
from .calendar import (
    LEAP_YEAR,
    TRADING_DAYS,
    easter_column,
    easter_dates,
    has_trading_days,
    leap_days,
    trading_day_columns,
    weekday_column,
    weekday_counts,
    years_of,
)

Columns = dict[str, FloatArray]
_ORDINALS = ("1st", "2nd", "3rd", *(f"{n}th" for n in range(4, 13)))
SEASONAL_NAME = re.compile(rf"({'|'.join((*MONTHS, *_ORDINALS))}|(cos|sin)\(2pi.*\))( II?)?")
_STOCK_WEEKDAY = np.array([-0.6, -0.2, 0.2, 0.6, 1.0, 0.0, -1.0])  # five days' build-up and two of run-down
_CYCLE = np.arange(1600, 2000)  # after which the weekdays of the calendar repeat


def variable_columns(timeline: Timeline, variable: Variable, log: bool) -> Columns:
    """The regressors of one entry of ``RegARIMA.variables``."""
    _check(timeline, variable)
    columns = _columns(timeline, variable, log)
    if variable.always:
        return columns
    suffix, inside = " I" if variable.before else " II", in_regime(timeline, variable)
    return {name + suffix: column * inside for name, column in columns.items()}


def in_regime(timeline: Timeline, variable: Variable) -> BoolArray:
    """Where a variable with a change of regime is not held at zero."""
    earlier = np.arange(timeline.size) < timeline.locate(variable.before or variable.since)
    return earlier if variable.before else ~earlier


def _check(timeline: Timeline, variable: Variable) -> None:
    kind, need = variable.kind, None
    if kind == "sincos" and 2 * variable.numbers[-1] > timeline.period:
        need = f"a period of {2 * variable.numbers[-1]} or more"
    elif kind not in FIXED_SEASONALS and not has_trading_days(timeline):
        need = "the dates of months or quarters"
    elif kind in (*STOCK_DAYS, "labor", "thank") and timeline.clock.seasons != len(MONTHS):
        need = "the dates of months"
    if need:
        raise InputError(
            f"The variable {variable.text!r} needs {need}, and this series is {timeline.frequency}. "
            "Leave it out."
        )


def _columns(timeline: Timeline, variable: Variable, log: bool) -> Columns:
    kind, number = variable.kind, (*variable.numbers, 0)[0]
    if kind in FLOW_DAYS:
        six, leap = FLOW_DAYS[kind]
        days = (
            _by_day(trading_day_columns(timeline)) if six is True else {"Weekday": weekday_column(timeline)}
        )
        return days | ({LEAP_YEAR: leap_days(timeline)} if leap and not log else {})
    if kind in STOCK_DAYS:
        weekday = _stock_weekday(timeline, number)
        if kind == "tdstock1coef":
            return {"Weekday": _STOCK_WEEKDAY[weekday]}
        return _by_day(np.eye(7)[weekday, :6] - (weekday == 6)[:, None])
    if kind in FIXED_SEASONALS:
        return _seasonal_columns(timeline, variable.numbers)
    if kind == "lpyear":
        return {LEAP_YEAR: leap_days(timeline)}
    if kind in ("lom", "loq"):
        name = "Length-of-Month" if timeline.clock.seasons == len(MONTHS) else "Length-of-Quarter"
        return {name: weekday_counts(timeline).sum(axis=1) - DAYS_A_YEAR / timeline.clock.seasons}
    title, column = _HOLIDAYS[kind]
    return {f"{title}[{number}]": column(timeline, number)}


def _by_day(table: FloatArray) -> Columns:
    return dict(zip(TRADING_DAYS, table.T, strict=True))


def _stock_weekday(timeline: Timeline, day: int) -> IntArray:
    """The weekday, from Monday, on which the stock is counted: that day of the month, or its last."""
    starts, ends = (bound.astype("M8[D]").astype(np.int64) for bound in timeline.bounds())
    return (np.minimum(starts + day, ends) + 2) % 7


def _seasonal_columns(timeline: Timeline, harmonics: tuple[int, ...]) -> Columns:
    """Each season against the last; or the waves of these harmonics."""
    period = timeline.period
    season, columns = timeline.counts % period, {}
    if not harmonics:
        names = MONTHS if period == len(MONTHS) else _ORDINALS
        return {names[i]: (season == i) - (season == period - 1).astype(float) for i in range(period - 1)}
    for harmonic in harmonics:
        angle = 2 * np.pi * harmonic * season / period
        columns[f"cos(2pi*{harmonic}t/{period})"] = np.cos(angle)
        if 2 * harmonic < period:
            columns[f"sin(2pi*{harmonic}t/{period})"] = np.sin(angle)
    return columns


def _easter(timeline: Timeline, days: int) -> FloatArray:
    return easter_column(timeline, (-days, -1) if days else (0, 0))


def _stock_easter(timeline: Timeline, days: int) -> FloatArray:
    """The flow's regressor, summed from the start of each year."""
    seasons = timeline.clock.seasons
    before = timeline.first % seasons
    years = timeline.extended(before, -(before + timeline.size) % seasons)
    sums = _easter(years, days).reshape(-1, seasons).cumsum(axis=1).ravel()
    return sums[before : before + timeline.size].round(14)


def _canadian_easter(timeline: Timeline, days: int) -> FloatArray:
    """The share of the days up to Easter Sunday that March takes from April. It is not centred."""

    def in_march(years: IntArray) -> FloatArray:
        april = (easter_dates(int(years[0]), int(years[-1])) - _first_of(years, 4)).astype(int) + 1
        return np.clip((days - april) / days, 0, 1)

    return _moved(timeline, 3, in_march, centred=False)


def _labor_day(timeline: Timeline, days: int) -> FloatArray:
    """The share of the days before the first Monday of September that lie in August."""

    def in_august(years: IntArray) -> FloatArray:
        return np.maximum(days - (4 - _first_of(years, 9).astype(np.int64)) % 7, 0) / days

    return _moved(timeline, 8, in_august)


def _thanksgiving(timeline: Timeline, days: int) -> FloatArray:
    """The share in November of the days from that many before Thanksgiving up to 24 December."""

    def in_november(years: IntArray) -> FloatArray:
        first = 22 + -_first_of(years, 11).astype(np.int64) % 7 - days
        return np.maximum(31 - first, 0) / (55 - first)

    return _moved(timeline, 11, in_november)


def _moved(
    timeline: Timeline, month: int, share: Callable[[IntArray], FloatArray], centred: bool = True
) -> FloatArray:
    """Each year's share in this month, taken from the next."""
    first, last = years_of(timeline)
    years = np.arange(first, last + 1)
    shares = share(years) - (share(_CYCLE).mean() if centred else 0.0)
    column = np.zeros(timeline.size)
    for later, sign in enumerate((1, -1)):
        positions = timeline.clock.count(_first_of(years, month + later).astype("M8[s]")) - timeline.first
        inside = (positions >= 0) & (positions < timeline.size)
        column[positions[inside]] += sign * shares[inside]
    return column


def _first_of(years: IntArray, month: int) -> np.ndarray:
    return ((years - 1970) * 12 + month - 1).astype("M8[M]").astype("M8[D]")


_HOLIDAYS = {
    "easter": ("Easter", _easter),
    "easterstock": ("StockEaster", _stock_easter),
    "sceaster": ("StatCanEaster", _canadian_easter),
    "labor": ("Labor", _labor_day),
    "thank": ("Thanksgiving", _thanksgiving),
}
