"""The regression matrix of resolved settings."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..errors import InputError
from ..spec import RegARIMA
from ..spec.holiday import as_holiday, country_code
from ..spec.interventions import Outlier, place_interventions
from ..spec.variables import FIXED_SEASONALS, FLOW_DAYS, variables_of
from ..timeline import Timeline
from .calendar import (
    TRADING_DAYS,
    easter_column,
    has_months,
    has_trading_days,
    leap_year_column,
    leap_year_log_factors,
    length_log_factors,
    trading_day_columns,
    weekday_column,
)
from .day_of_month import day_of_month_columns, has_days, month_terms
from .given import user_columns
from .holidays import holiday_columns
from .outliers import outlier_column
from .variables import in_regime, variable_columns

_TAKEN = re.compile(
    rf"Constant|Weekday|Leap Year|{'|'.join(TRADING_DAYS)}|Easter\[\d+\]|(AR|MA)-(Nons|S)easonal-\d+"
)
_FOR_MONTHS = ("variables", "components", "critical_value", "tc_rate", "rules")
_COLLINEAR = 1e-9  # the share of a column's sum of squares that the columns before it leave


@dataclass(frozen=True, eq=False)
class Design:
    """Regressors on a timeline: the calendar's first, then the outliers in date order.

    Attributes
    ----------
    names
        Each column's name in ``fit.regarima.params``.
    groups
        What each column belongs to: ``"trading_day"``, ``"leap_year"``, ``"easter"``, ``"holidays"``,
        ``"day_of_month"``, ``"variables"``, ``"regressors"``, or the outlier's own name.
    outliers
        Each column's outlier; None for any other effect.
    offset
        The calendar effect that has no coefficient: the leap year under a log.
    components
        Where the effects of the user's regressors go, if not to the calendar.
    fixed_seasonal
        Further columns by name. They are part of the model, and their effect stays in the linearized series.
    """

    matrix: FloatArray
    names: list[str]
    groups: list[str]
    outliers: list[Outlier | None]
    offset: FloatArray
    components: Mapping[str, str] = field(default_factory=dict)
    fixed_seasonal: Mapping[str, FloatArray] = field(default_factory=dict)

    @property
    def calendar(self) -> BoolArray:
        """Which columns are calendar effects."""
        return self.returning_to("calendar")

    def returning_to(self, component: str) -> BoolArray:
        """Which columns have their effect in this component."""
        components = [
            outlier.component if outlier else self.components.get(name, "calendar")
            for name, outlier in zip(self.names, self.outliers, strict=True)
        ]
        return np.array([each == component for each in components], dtype=bool)

    def with_fixed_seasonal(self) -> Self:
        """The design with the fixed seasonal among its columns."""
        if not (more := self.fixed_seasonal):
            return self
        return type(self)(
            np.column_stack((self.matrix, *more.values())),
            [*self.names, *more],
            [*self.groups, *["variables"] * len(more)],
            [*self.outliers, *[None] * len(more)],
            self.offset,
            {**self.components, **dict.fromkeys(more, "seasonal")},
        )

    def select(self, keep: BoolArray) -> Self:
        """The design with only some of its columns."""
        if keep.all():
            return self
        kept = np.flatnonzero(keep).tolist()
        names, groups = [self.names[i] for i in kept], [self.groups[i] for i in kept]
        outliers = [self.outliers[i] for i in kept]
        return replace(self, matrix=self.matrix[:, kept], names=names, groups=groups, outliers=outliers)


def build_design(timeline: Timeline, settings: RegARIMA, log: bool) -> Design:
    """The regressors that the settings name; an effect still ``"auto"`` has none, but a 53rd week."""
    entries = list(_calendar_columns(timeline, settings, log))
    placed = place_interventions(settings.interventions, timeline)
    outliers: list[Outlier | None] = [*[None] * len(entries), *placed]
    for outlier in placed:
        name = outlier.name(timeline)
        entries.append(
            (name, name, outlier_column(outlier, timeline.size, timeline.period, settings.tc_rate))
        )
    names, seasonal = [name for name, _, _ in entries], list(_variables(timeline, settings, log, True))
    taken = names + [name for name, _, _ in seasonal]
    for name, group, _ in (*reversed(entries), *seasonal):
        if group in ("holidays", "regressors") and (taken.count(name) > 1 or _TAKEN.fullmatch(name)):
            raise InputError(f"The name {name!r} belongs to another coefficient. Rename the regressor.")
        if group == "variables" and taken.count(name) > 1:
            raise InputError(
                f"Two effects of the model have the coefficient {name!r}. Leave one of the variables "
                f"{settings.variables} out."
            )
    return Design(
        stack([column for _, _, column in entries], timeline.size),
        names,
        [group for _, group, _ in entries],
        outliers,
        _offset(timeline, settings, log),
        settings.components or {},
        {name: column for name, _, column in seasonal},
    )


def fixed_seasonal(timeline: Timeline, settings: RegARIMA, effects: Any) -> FloatArray:
    """The effect of the fixed seasonal regressors, given the coefficients by name."""
    terms = (
        effects.get(name, 0.0) * column for name, _, column in _variables(timeline, settings, False, True)
    )
    return sum(terms, np.zeros(timeline.size))


def _offset(timeline: Timeline, settings: RegARIMA, log: bool) -> FloatArray:
    if settings.leap_year == "length":
        if not log:
            raise InputError(
                "leap_year='length' divides by the length of each period, which needs a log. Use "
                "transform='log', or the regressor variables='lom'."
            )
        return length_log_factors(timeline)
    regimes = [each for each in variables_of(settings.variables) if FLOW_DAYS.get(each.kind, (0, 0))[1]]
    known = has_leap_year(settings) and settings.leap_year != "estimate"
    if not log or not (regimes or known):
        return np.zeros(timeline.size)
    within = [in_regime(timeline, each) for each in regimes]
    return leap_year_log_factors(timeline) * (known or np.any(within, axis=0))


def has_leap_year(settings: RegARIMA) -> bool:
    """Whether the settings allow for 29 February, or for a retail calendar's 53rd week."""
    return (
        settings.trading_day in (True, "weekday") if settings.leap_year is None else bool(settings.leap_year)
    )


def weighs_leap_year(timeline: Timeline, settings: RegARIMA) -> bool:
    """Whether the settings leave that to the data."""
    return has_months(timeline) and settings.trading_day == "auto" and settings.leap_year is None


def is_like_x13(timeline: Timeline) -> bool:
    """Whether the series is of the kind that X-13's settings are for, as months and quarters are."""
    return timeline.simple and not 12 % timeline.period and (timeline.clock.like_months or not timeline.dated)


def check_calendar(timeline: Timeline, settings: RegARIMA) -> None:
    """Refuse calendar effects that the timeline cannot have."""
    if not is_like_x13(timeline):
        for name in filter(partial(getattr, settings), _FOR_MONTHS):
            raise InputError(
                f"{name} is for months and quarters, and this series is {timeline.frequency} with the period "
                f"{timeline.periods[-1]:g}. Leave {name} out."
            )
    if settings.trading_day in (True, "weekday") and has_months(timeline) and not has_trading_days(timeline):
        raise InputError(
            f"trading_day={settings.trading_day!r} cannot be used: the periods of a retail calendar are "
            "whole weeks, so they have no trading-day effect. Leave trading_day out."
        )
    for name in ("trading_day", "leap_year"):
        value = getattr(settings, name)
        if value in (True, "weekday", "length") and not has_months(timeline):
            raise InputError(
                f"{name}={value!r} needs the dates of months or quarters, and this series is "
                f"{timeline.frequency}. Give it such dates, or leave {name} out."
            )
    if month_terms(settings) and not has_days(timeline):
        raise InputError(
            f"day_of_month needs the dates of days or hours, and this series is {timeline.frequency}. Give "
            "it such dates, or leave day_of_month out."
        )
    for name in ("easter", "holidays"):
        if getattr(settings, name) not in ("auto", None, ()) and not timeline.dated:
            raise InputError(
                f"{name} needs dates, and this series has none. Give it dates, or leave {name} out."
            )
    for holiday in map(as_holiday, settings.holidays):
        if (code := country_code(holiday)) and holiday.name != code and not has_months(timeline):
            raise InputError(
                f"{holiday.name!r} needs the dates of months or quarters, and this series is "
                f"{timeline.frequency}. Use holidays={code!r}."
            )


def stack(columns: Iterable[FloatArray], size: int) -> FloatArray:
    """Columns side by side, even if there are none."""
    return np.array(list(columns), dtype=float).reshape(-1, size).T


def collinear_columns(columns: FloatArray, sizes: FloatArray) -> dict[int, list[int]]:
    """Each column that earlier ones explain, with those that do.

    ``sizes`` are the columns' largest values before differencing, beside which rounding error is judged.
    """
    return collinear_products(columns.T @ columns, sizes)


def collinear_products(products: FloatArray, sizes: FloatArray) -> dict[int, list[int]]:
    """The same from the columns' inner products."""
    lengths = np.sqrt(products.diagonal())
    lengths = np.where(lengths > 1e-9 * sizes, lengths, np.inf)
    products = products / lengths / lengths[:, None]
    try:
        if (np.linalg.cholesky(products).diagonal() ** 2 > _COLLINEAR).all():
            return {}
    except np.linalg.LinAlgError:
        pass
    found, kept = {}, np.zeros(len(products), dtype=bool)
    inverse = np.zeros_like(products)  # of the kept columns' Cholesky factor
    for column in range(len(products)):
        projection = inverse @ products[column]
        weights, left = projection @ inverse, products[column, column] - projection @ projection
        if left > _COLLINEAR:
            kept[column], weights[column] = True, -1
            inverse[column] = -weights / np.sqrt(left)
        else:
            found[column] = np.flatnonzero(kept & (np.abs(weights) > 1e-6)).tolist()
    return found


def _variables(
    timeline: Timeline, settings: RegARIMA, log: bool, seasonal: bool
) -> Iterator[tuple[str, str, FloatArray]]:
    for variable in variables_of(settings.variables):
        if (variable.kind in FIXED_SEASONALS) == seasonal:
            for name, column in variable_columns(timeline, variable, log).items():
                yield name, "variables", column


def _calendar_columns(
    timeline: Timeline, settings: RegARIMA, log: bool
) -> Iterator[tuple[str, str, FloatArray]]:
    if settings.trading_day is True:
        for day, column in zip(TRADING_DAYS, trading_day_columns(timeline).T, strict=True):
            yield day, "trading_day", column
    elif settings.trading_day == "weekday":
        yield "Weekday", "trading_day", weekday_column(timeline)
    # A 53rd week is large enough to sway the choice of scale, so while in doubt it is estimated on either.
    in_doubt = weighs_leap_year(timeline, settings) and not has_trading_days(timeline)
    if in_doubt or settings.leap_year == "estimate" or (has_leap_year(settings) and not log):
        name, column = leap_year_column(timeline)
        yield name, "leap_year", column
    if type(settings.easter) is int:
        yield f"Easter[{settings.easter}]", "easter", easter_column(timeline, (-settings.easter, -1))
    yield from _variables(timeline, settings, log, False)
    holidays: dict[str, FloatArray] = {}
    for holiday in settings.holidays:
        for name, column in holiday_columns(timeline, holiday).items():
            if name not in holidays or not np.array_equal(
                column, holidays[name]
            ):  # two countries may share one
                yield name, "holidays", holidays.setdefault(name, column)
    for name, column in day_of_month_columns(timeline, settings).items():
        yield name, "day_of_month", column
    if settings.regressors is not None:
        for name, column in zip(
            settings.regressors, user_columns(settings.regressors, timeline).T, strict=True
        ):
            yield name, "regressors", column
