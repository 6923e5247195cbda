"""Settings of the regARIMA pre-treatment."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from ..errors import InputError, is_number, is_whole, require_choice
from ..timeline import Timeline
from ..timeline.infer import as_dates, is_standard
from .day_of_month import as_day_of_month
from .holiday import as_holidays
from .interventions import interventions_within, read_intervention, split_notation
from .settings import FrozenMapping, Settings

OUTLIER_TYPES = ("AO", "LS", "TC")
LEAST_SPAN_CYCLES = 2.5
_LARGEST_ORDER = ((12, 2, 12), (2, 1, 2))
_LONGEST_EASTER = 25


@dataclass(frozen=True, eq=False, repr=False)
class RegARIMA(Settings):
    """Pre-treatment by regression with seasonal ARIMA errors.

    Parameters
    ----------
    order
        ``"auto"``, or ``((p, d, q), (P, D, Q))``.
    trading_day
        ``"auto"``, True for six coefficients, ``"weekday"`` for one, or False.
    easter
        ``"auto"``, the number of days before Easter that it affects (1 to 25), True for the best number, or
        None.
    outliers
        The types to seek: ``"auto"`` for all of ``("AO", "LS", "TC")``, some of them, or None.
    interventions
        Outliers given by hand, in X-13's notation: ``"AO2020.Apr"``, ``"LS2008.4"``, ``"TC2001.Oct"``, the
        ramp ``"Rp2008.Jan-2008.Jun"``, the temporary shift ``"TL2020.Mar-2020.Jul"``, or the exceptional
        span ``"AOS2020.Mar-2020.Jul"``.
    holidays
        Moving holidays: names such as ``"Chinese New Year"``, country codes, or ``Holiday`` objects.
    regressors
        Your own regressors, as a Series or DataFrame on the series' dates. They count as calendar effects.
        ``fit.project`` needs their future values.
    prior
        Known effects to take out first, by date: factors under a log, amounts otherwise. They return to
        the irregular.
    span
        The first and the last date on which the model is estimated; either may be None.
    parameters
        Coefficients to hold fixed, by their names in ``fit.regarima.params``.
    leap_year
        Whether to allow for 29 February, or for the 53rd week of a retail calendar. None leaves it to the
        data where ``trading_day`` is ``"auto"``, and otherwise goes with the trading-day effect.
    constant
        Whether the differenced series has a mean. An automatic order may add one, and a model without
        differences always has one.
    day_of_month
        For daily and finer data: ``"auto"``, False, or the days that stand out in every month, such as
        ``(1, 15, -1)`` or ``("Day[1,3]", "Workday[-1]", "Payday[15]")``. None is ``"auto"`` where
        ``trading_day`` is, and otherwise False.
    shrink
        Whether the trading-day and Easter coefficients are shrunk towards zero by their evidence. Those left
        ``"auto"`` then need only be likely, and not significant. ``RSVD`` sets it where both are.

    Examples
    --------
    >>> RegARIMA(order=((0, 1, 1), (0, 1, 1)), easter=8, interventions=["AO2020.Apr"])
    RegARIMA(order=((0, 1, 1), (0, 1, 1)), easter=8, interventions=('AO2020.Apr',))
    """

    kind: ClassVar[str] = "RegARIMA"

    order: Any = "auto"
    trading_day: bool | str = "auto"
    easter: int | str | None = "auto"
    outliers: Any = "auto"
    interventions: Any = ()
    holidays: Any = ()
    regressors: Any = None
    prior: Any = None
    span: Any = None
    parameters: Any = None
    leap_year: bool | None = None
    constant: bool = False
    day_of_month: Any = None
    shrink: bool = False

    def _check(self) -> None:
        self._set("order", _order(self.order))
        self._set("trading_day", False if self.trading_day is None else self.trading_day)
        require_choice("trading_day", self.trading_day, ("auto", True, "weekday", False))
        self._set("easter", _easter(self.easter))
        self._set("outliers", _outlier_types(self.outliers))
        self._set("interventions", _interventions(self.interventions))
        self._set("holidays", as_holidays(self.holidays))
        self._set("regressors", _regressors(self.regressors))
        self._set("prior", _prior(self.prior))
        self._set("span", _span(self.span))
        self._set("parameters", _parameters(self.parameters))
        require_choice("leap_year", self.leap_year, (None, True, False))
        require_choice("shrink", self.shrink, (False, True))
        require_choice("constant", self.constant, (False, True))
        self._set("day_of_month", as_day_of_month(self.day_of_month))

    def _within(self, timeline: Timeline) -> Self:
        kept = interventions_within(self.interventions, timeline)
        named = (outlier for text in self.interventions for outlier in read_intervention(text, timeline))
        gone = {outlier.name(timeline) for outlier in named} - set(kept)
        held = {name: value for name, value in (self.parameters or {}).items() if name not in gone}
        return replace(self, interventions=kept, parameters=held, span=self._span_within(timeline))

    def _span_within(self, timeline: Timeline) -> Any:
        """The model span, unless too little of it is left to estimate on."""
        first, last = span_positions(self.span, timeline)
        return self.span if last - first + 1 >= LEAST_SPAN_CYCLES * timeline.period else None


def span_positions(span: Any, timeline: Timeline) -> tuple[int, int]:
    """The first and last position of a model span, cut to the timeline. A bare last year counts whole."""
    start, end = span or (None, None)
    first = 0 if start is None else timeline.locate(start)
    if end is None:
        last = timeline.size - 1
    elif timeline.dated and str(end).isdigit():
        last = timeline.locate(int(end) + 1) - 1
    else:
        last = timeline.locate(end)
    return max(first, 0), min(last, timeline.size - 1)


def _order(order: Any) -> Any:
    if order is True or (isinstance(order, str) and order == "auto"):
        return "auto"
    if not (
        isinstance(order, tuple)
        and len(order) == 2
        and all(isinstance(part, tuple) and len(part) == 3 for part in order)
        and all(is_whole(n) and n >= 0 for part in order for n in part)
        and (np.array(order) <= _LARGEST_ORDER).all()
    ):
        raise InputError(
            f"order={order!r} cannot be used. Give 'auto', or ((p, d, q), (P, D, Q)) in whole numbers up to "
            f"{_LARGEST_ORDER}; the airline model is ((0, 1, 1), (0, 1, 1))."
        )
    return order


def _easter(days: Any) -> Any:
    if days is None or days is False:
        return None
    if days is True or (is_whole(days) and 1 <= days <= _LONGEST_EASTER) or str(days) == "auto":
        return days
    raise InputError(
        f"easter={days!r} cannot be used. Give 'auto', None, or the days before Easter that it affects, "
        f"1 to {_LONGEST_EASTER}."
    )


def _outlier_types(types: Any) -> Any:
    if types is True or (isinstance(types, str) and types in ("auto", "all")):
        return "auto"
    if types is None or types is False:
        return None
    given = [str(kind).upper() for kind in (types if isinstance(types, tuple) else (types,))]
    if not set(given) <= set(OUTLIER_TYPES):
        raise InputError(
            f"outliers={types!r} cannot be used. Give 'auto', None, or some of the types {OUTLIER_TYPES}. "
            "Outliers at known dates go in interventions."
        )
    return tuple(kind for kind in OUTLIER_TYPES if kind in given) or None


def _interventions(names: Any) -> tuple[str, ...]:
    listed = () if names is None else names if isinstance(names, tuple) else (names,)
    return tuple(dict.fromkeys("".join(split_notation(name)) for name in listed))


def _regressors(given: Any) -> pd.DataFrame | None:
    if given is None:
        return None
    if isinstance(given, pd.Series):
        given = given.to_frame("User" if given.name is None else given.name)
    try:
        table = pd.DataFrame(dict(given) if isinstance(given, Mapping) else given)
        if any(dtype.kind in "mM" for dtype in table.dtypes):
            raise TypeError("they hold dates")
        table = table.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The regressors cannot be used ({error}). Give a Series or DataFrame of numbers on the series' "
            "dates."
        ) from None
    table.columns = [f"User{name + 1}" if is_whole(name) else str(name) for name in table.columns]
    if table.columns.has_duplicates:
        raise InputError(
            f"Two regressors are named {table.columns[table.columns.duplicated()][0]!r}. Rename one."
        )
    for name in table.columns[np.isinf(table.to_numpy()).any(axis=0)]:
        raise InputError(f"The regressor {name!r} has an infinite value. Give finite numbers.")
    return _on_dates(table) if table.shape[1] else None


def _prior(given: Any) -> pd.Series | None:
    if given is None:
        return None
    try:
        if not isinstance(given, Mapping | tuple | pd.Series):
            raise TypeError(f"it is a {type(given).__name__}")
        prior = pd.Series(dict(given) if isinstance(given, Mapping) else given, dtype=float).rename(None)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The prior cannot be used ({error}). Give a Series or a dict of numbers by date, such as "
            "{'2019-10': 0.8}."
        ) from None
    if np.isinf(prior).any():
        raise InputError("The prior has an infinite value. Give finite numbers.")
    prior = _on_dates(prior) if isinstance(given, pd.Series) else prior
    return prior if prior.notna().any() else None


def _on_dates(table: Any) -> Any:
    """Labels such as 202001 or 01/02/2020 as the dates that they are on a series."""
    with suppress(InputError):
        if not is_standard(table.index) and (dates := as_dates(table.index)) is not None:
            return table.set_axis(dates)
    return table


def _span(span: Any) -> Any:
    if span is not None and not (
        isinstance(span, tuple)
        and len(span) == 2
        and all(end is None or isinstance(end, str) or is_whole(end) for end in span)
    ):
        raise InputError(
            f"span={span!r} cannot be used. Give a first and a last date, either of which may be None: "
            "('2005-01', None)."
        )
    return None if span == (None, None) else span


def _parameters(given: Any) -> FrozenMapping | None:
    if given is None:
        return None
    if not isinstance(given, Mapping | pd.Series) or not all(
        isinstance(name, str) and is_number(value) for name, value in given.items()
    ):
        raise InputError(
            f"parameters={given!r} cannot be used. Give finite numbers by name: {{'MA-Seasonal-12': 0.6}}."
        )
    return FrozenMapping({name: float(value) for name, value in given.items()}) or None
