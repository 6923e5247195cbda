"""Settings of the regARIMA pre-treatment."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd

from ..errors import InputError, is_number, is_whole, require_choice
from ..timeline import Timeline
from ..timeline.infer import as_dates, is_standard
from .candidates import LARGEST_X13_ORDER
from .day_of_month import as_day_of_month
from .holiday import Holiday, as_holidays
from .interventions import Outlier, interventions_within, read_intervention, split_notation
from .settings import FrozenMapping, Settings
from .spanning import Span, checked_span, span_positions
from .variables import EASTER_KINDS, FLOW_DAYS, LENGTHS, STOCK_DAYS, as_variables, variables_of
from .x13_rules import X13Rules

OUTLIER_TYPES = ("AO", "LS", "TC")
COMPONENTS = ("seasonal", "calendar", "trend", "irregular")
PRIOR = "prior"
LEAST_SPAN_CYCLES = 2.5
_LARGEST_ORDER = ((12, 2, 12), (2, 1, 2))
_LONGEST_EASTER = 25
_MOST_FORECASTS = 120
_SINGLE_OUTLIER = re.compile(rf"\s*({'|'.join(OUTLIER_TYPES)})\s*\d", re.IGNORECASE)

Order = tuple[tuple[int, int, int], tuple[int, int, int]]


@dataclass(frozen=True, eq=False, repr=False)
class RegARIMA(Settings):
    """Pre-treatment by regression with seasonal ARIMA errors.

    Parameters
    ----------
    order : tuple or "auto", default "auto"
        ``"auto"``, or ``((p, d, q), (P, D, Q))``. A list of lags in place of ``p`` or ``q``, such as
        ``(0, 1, [1, 3])``, holds the coefficients of the other lags at 0.
    trading_day : bool or str, default "auto"
        ``"auto"``, True for six coefficients, ``"weekday"`` for one, or False.
    easter : int, bool, "auto" or None, default "auto"
        ``"auto"``, the number of days before Easter that it affects (1 to 25), True for the best number, or
        None.
    outliers : sequence of str, "auto" or None, default "auto"
        The types to seek: ``"auto"`` for all of ``("AO", "LS", "TC")``, some of them, or None.
    interventions : sequence of str, default ()
        Outliers given by hand, in X-13's notation: ``"AO2020.Apr"``, ``"LS2008.4"``, ``"TC2001.Oct"``, the
        ramp ``"Rp2008.Jan-2008.Jun"``, or ``QI`` and ``QD`` for a quadratic one, the temporary shift
        ``"TL2020.Mar-2020.Jul"``, the seasonal outlier ``"SO2020.Apr"``, or the sequences
        ``"AOS2020.Mar-2020.Jul"`` and ``"LSS2020.Mar-2020.Jul"``, which ``0.0`` lets run to the end.
    holidays : sequence of Holiday or str, default ()
        Moving holidays: names such as ``"Chinese New Year"``, country codes, or ``Holiday`` objects.
    regressors : DataFrame or Series, optional
        Your own regressors, as a Series or DataFrame on the series' dates. They count as calendar effects,
        unless ``components`` says otherwise. ``fit.project`` needs their future values.
    prior : Series or dict, optional
        Known effects to take out first, by date: factors under a log, amounts otherwise. They return to
        the irregular.
    span : pair of dates, optional
        The first and the last date on which the model is estimated; either may be None. A last date of
        ``"0.Dec"`` is the latest December.
    parameters : dict, optional
        Coefficients to hold fixed, by their names in ``fit.regarima.params``.
    leap_year : bool or str, optional
        Whether to allow for 29 February, or for the 53rd week of a retail calendar. None leaves it to the
        data where ``trading_day`` is ``"auto"``, and otherwise goes with the trading-day effect. Under a log
        it is a day's worth; ``"estimate"`` gives it a coefficient, which ``shrink`` shrinks, and ``"length"``
        divides each period by its whole length in days.
    constant : bool, default False
        Whether the differenced series has a mean. An automatic order may add one, and a model without
        differences always has one.
    day_of_month : sequence, "auto" or False, optional
        For daily and finer data: ``"auto"``, False, or the days that stand out in every month, such as
        ``(1, 15, -1)`` or ``("Day[1,3]", "Workday[-1]", "Payday[15]")``. None is ``"auto"`` where
        ``trading_day`` is, and otherwise False.
    shrink : bool, default False
        Whether the trading-day and Easter coefficients are shrunk towards zero by their evidence. Those left
        ``"auto"`` then need only be likely, and not significant. ``RSVD`` sets it where both are.
    variables : sequence of str, default ()
        More of X-13's regressors, in its notation: ``"seasonal"``, ``"sincos[1,2]"``, ``"tdstock[31]"``,
        ``"tdstock1coef[31]"``, ``"easterstock[8]"``, ``"sceaster[8]"``, ``"labor[8]"``, ``"thank[1]"``,
        ``"lom"``, ``"loq"``, ``"lpyear"``, and changes of regime such as ``"td/2005.Jan//"``.
    components : dict, optional
        Where the effect of one of your regressors goes, by its name: ``"calendar"`` and ``"seasonal"`` are
        removed from the adjusted series, ``"trend"`` and ``"irregular"`` stay in it.
        ``{"prior": "calendar"}`` removes the prior adjustment for good.
    outlier_span, critical_value
        The first and the last date at which outliers are sought, and the t-value that they need: one, or
        one each for AO, LS and TC. None takes the model span, and X-13's value for its length.
    tc_rate : float, optional
        What is left of a temporary change after one period. None is 0.7 a month.
    forecasts, backcasts
        How many of each extend the series for X-11. None is one cycle of forecasts.
    rules : X13Rules or "x13", optional
        ``X13Rules(...)`` or ``"x13"`` makes every automatic choice as the Census program does. None takes
        this package's own rules.
    outlier_variances : dict, optional
        Outliers that RSVD takes as random, with variances relative to its noise: ``{"AO2020.Apr": 40}``.
        Under ``outliers="auto"`` it adds its own. Other methods do not use them.
    weighed : sequence of str, default ()
        The interventions that RSVD leaves to those variances, because the search found them. It estimates
        all others freely.

    Notes
    -----
    The series, in logs or in levels, is ``x[t]' beta + z[t]``, where ``phi(B) Phi(B^s) (1 - B)^d (1 - B^s)^D
    z[t] = theta(B) Theta(B^s) a[t]`` and a is white noise. It is estimated by exact maximum likelihood, with
    X-13's names and signs. A ramp rises by 1 a period, as in the Census program, and not by 1 in all, as in
    the reference.

    References
    ----------
    Monsell (2009). Seasonality in Data and How to Adjust. Slides, US Census Bureau.

    Examples
    --------
    >>> RegARIMA(order=((0, 1, 1), (0, 1, 1)), easter=8, interventions=["AO2020.Apr"])
    RegARIMA(order=((0, 1, 1), (0, 1, 1)), easter=8, interventions=('AO2020.Apr',))
    """

    kind: ClassVar[str] = "RegARIMA"

    order: Order | Literal["auto"] = "auto"
    trading_day: bool | str = "auto"
    easter: int | str | None = "auto"
    outliers: Sequence[str] | None = "auto"
    interventions: Sequence[str] = ()
    holidays: Sequence[Holiday | str] = ()
    regressors: pd.DataFrame | pd.Series | None = None
    prior: pd.Series | None = None
    span: Span | None = None
    parameters: Mapping[str, float] | None = None
    leap_year: bool | str | None = None
    constant: bool = False
    day_of_month: Sequence[int | str] | str | bool | None = None
    shrink: bool = False
    variables: Sequence[str] = ()
    components: Mapping[str, str] | None = None
    outlier_span: Span | None = None
    critical_value: float | tuple[float | None, ...] | None = None
    tc_rate: float | None = None
    forecasts: int | None = None
    backcasts: int = 0
    rules: X13Rules | None = None  # "x13" is short for X13Rules()
    outlier_variances: Mapping[str, float] | None = None
    weighed: Sequence[str] = ()

    def _check(self) -> None:
        order, skipped = _without_lag_lists(self.order)
        self._set("order", _order(order, LARGEST_X13_ORDER if self.rules else _LARGEST_ORDER))
        self._set("trading_day", False if self.trading_day is None else self.trading_day)
        require_choice("trading_day", self.trading_day, ("auto", True, "weekday", False))
        self._set("easter", _easter(self.easter))
        self._set("outliers", _outlier_types(self.outliers))
        self._set("interventions", _interventions(self.interventions))
        self._set("holidays", as_holidays(self.holidays))
        self._set("regressors", _regressors(self.regressors))
        self._set("prior", _prior(self.prior))
        require_choice("shrink", self.shrink, (False, True))
        self._set("span", checked_span("span", self.span))
        self._set("parameters", _parameters(self.parameters, skipped))
        require_choice("leap_year", self.leap_year, (None, True, False, "estimate", "length"))
        require_choice("constant", self.constant, (False, True))
        self._set("day_of_month", as_day_of_month(self.day_of_month))
        self._set("variables", as_variables(self.variables))
        self._leave_to_variables()
        self._set("components", _components(self.components, self.regressors, self.prior is not None))
        self._set("outlier_span", checked_span("outlier_span", self.outlier_span))
        self._set("critical_value", _critical_value(self.critical_value))
        if self.tc_rate is not None and not (is_number(self.tc_rate) and 0 < self.tc_rate < 1):
            raise InputError(f"tc_rate={self.tc_rate!r} cannot be used. Give a number between 0 and 1.")
        for name, count in (("forecasts", self.forecasts), ("backcasts", self.backcasts)):
            if (name, count) != ("forecasts", None) and not (
                is_whole(count) and 0 <= count <= _MOST_FORECASTS
            ):
                raise InputError(
                    f"{name}={count!r} cannot be used. Give a whole number from 0 to {_MOST_FORECASTS}."
                )
        if not isinstance(self.rules, X13Rules | None):
            require_choice("rules", self.rules, (None, "x13", X13Rules()))
            self._set("rules", X13Rules())
        self._set("outlier_variances", _outlier_variances(self.outlier_variances))
        self._set(
            "weighed", tuple(name for name in _interventions(self.weighed) if name in self.interventions)
        )

    @property
    def _known_order(self) -> Order:
        """The order, once it has been given or chosen."""
        assert self.order != "auto"
        return self.order

    @property
    def _x13_rules(self) -> X13Rules:
        """The rules, for code that runs only under X-13's."""
        assert self.rules is not None
        return self.rules

    def _leave_to_variables(self) -> None:
        """An effect that ``variables`` has in some form is not sought in another."""
        kinds = {variable.kind for variable in variables_of(self.variables)}
        if self.trading_day == "auto" and kinds & {*FLOW_DAYS, *STOCK_DAYS}:
            self._set("trading_day", False)
        if self.trading_day == "auto" and self.leap_year is None and kinds & set(LENGTHS):
            self._set("leap_year", False)
        if self.easter == "auto" and kinds & set(EASTER_KINDS):
            self._set("easter", None)

    def _within(self, timeline: Timeline) -> Self:
        kept = interventions_within(self.interventions, timeline, bool(self.rules))
        named = (outlier for text in self.interventions for outlier in read_intervention(text, timeline))
        gone = {outlier.name(timeline) for outlier in named} - set(kept)
        held = {name: value for name, value in (self.parameters or {}).items() if name not in gone}
        within = self._with_variances_within(timeline)
        return replace(within, interventions=kept, parameters=held, span=self._span_within(timeline))

    def _with_variances_within(self, timeline: Timeline) -> Self:
        variances = {
            outlier.name(timeline): variance
            for outlier, variance in self._random_outliers(timeline).items()
            if 0 <= outlier.position < timeline.size
        }
        return replace(self, outlier_variances=variances) if self.outlier_variances else self

    def _random_outliers(self, timeline: Timeline) -> dict[Outlier, float]:
        variances = (self.outlier_variances or {}).items()
        return {read_intervention(name, timeline)[0]: variance for name, variance in variances}

    def _exceptional(self, timeline: Timeline) -> set[int]:
        """The positions in runs of given AOs, which is how resolved settings hold an exceptional span."""
        given = (text for text in self.interventions if text not in self.weighed)
        pulses = {
            each.position for text in given for each in read_intervention(text, timeline) if each.kind == "AO"
        }
        return {position for position in pulses if {position - 1, position + 1} & pulses}

    def _span_within(self, timeline: Timeline) -> Any:
        """The model span, unless too little of it is left to estimate on."""
        first, last = span_positions(self.span, timeline)
        return self.span if last - first + 1 >= LEAST_SPAN_CYCLES * timeline.period else None


def _without_lag_lists(order: Any) -> tuple[Any, list[str]]:
    """The order with the highest lag of each regular list, and the coefficients that the lists skip."""
    if not (isinstance(order, tuple) and order and isinstance(order[0], tuple) and len(order[0]) == 3):
        return order, []
    regular, skipped = list(order[0]), []
    for place, part in ((0, "AR"), (2, "MA")):
        lags = regular[place]
        if isinstance(lags, tuple) and all(
            is_whole(n) and 0 < n <= LARGEST_X13_ORDER[0][place] for n in lags
        ):
            regular[place] = max(lags, default=0)
            skipped += [f"{part}-Nonseasonal-{lag:02}" for lag in range(1, regular[place]) if lag not in lags]
    return (tuple(regular), *order[1:]), skipped


def _order(order: Any, largest: Any) -> Any:
    if order is True or (isinstance(order, str) and order == "auto"):
        return "auto"
    if not (
        isinstance(order, tuple)
        and len(order) == 2
        and all(isinstance(part, tuple) and len(part) == 3 for part in order)
        and all(is_whole(n) and n >= 0 for part in order for n in part)
        and (np.array(order) <= largest).all()
    ):
        raise InputError(
            f"order={order!r} cannot be used. Give 'auto', or ((p, d, q), (P, D, Q)) in whole numbers up to "
            f"{largest}; the airline model is ((0, 1, 1), (0, 1, 1))."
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


def _outlier_variances(given: Any) -> FrozenMapping | None:
    given = {} if given is None else given
    if not isinstance(given, Mapping) or not all(
        _SINGLE_OUTLIER.match(str(name)) and is_number(value) and value >= 0 for name, value in given.items()
    ):
        raise InputError(
            f"outlier_variances={given!r} cannot be used. Give numbers from 0 up, by the name of an AO, LS "
            "or TC: {'AO2020.Apr': 40}."
        )
    return FrozenMapping({"".join(split_notation(name)): float(given[name]) for name in given}) or None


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


def _components(given: Any, regressors: pd.DataFrame | None, has_prior: bool) -> FrozenMapping | None:
    if given is None:
        return None
    usual = dict.fromkeys([] if regressors is None else regressors.columns, "calendar")
    usual = {PRIOR: "irregular"} | usual if has_prior else usual
    if not isinstance(given, Mapping) or not set(given) <= set(usual):
        raise InputError(
            f"components={given!r} cannot be used. Give a component by the name of one of your regressors, "
            f"or of the prior: {{{next(iter(usual), 'lockdown')!r}: 'irregular'}}."
        )
    for name, component in given.items():
        require_choice(f"components[{name!r}]", component, COMPONENTS[name == PRIOR :])
    return (
        FrozenMapping({name: given[name] for name in usual if given.get(name) not in (None, usual[name])})
        or None
    )


def _critical_value(given: Any) -> Any:
    values = given if isinstance(given, tuple) and len(given) == len(OUTLIER_TYPES) else (given,)
    if not all(value is None or (is_number(value) and value > 0) for value in values):
        raise InputError(
            f"critical_value={given!r} cannot be used. Give a positive t-value such as 4, or one each for "
            "AO, LS and TC."
        )
    values = tuple(value and float(value) for value in values)
    return values[0] if len(set(values)) == 1 else values


def _parameters(given: Any, skipped: list[str]) -> FrozenMapping | None:
    given = {} if given is None else given
    if not isinstance(given, Mapping | pd.Series) or not all(
        isinstance(name, str) and is_number(value) for name, value in given.items()
    ):
        raise InputError(
            f"parameters={given!r} cannot be used. Give finite numbers by name: {{'MA-Seasonal-12': 0.6}}."
        )
    held = {name: float(value) for name, value in given.items()}
    return FrozenMapping(held | dict.fromkeys(skipped, 0.0)) or None
