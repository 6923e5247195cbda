"""The regression matrix of resolved settings."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..errors import InputError
from ..spec import RegARIMA
from ..spec.holiday import as_holiday, country_code
from ..spec.interventions import Outlier, place_interventions
from ..timeline import Timeline
from .calendar import (
    TRADING_DAYS,
    easter_column,
    has_months,
    has_trading_days,
    leap_year_column,
    leap_year_log_factors,
    trading_day_columns,
    weekday_column,
)
from .day_of_month import day_of_month_columns, has_days, month_terms
from .given import user_columns
from .holidays import holiday_columns
from .outliers import outlier_column

_TAKEN = re.compile(
    rf"Constant|Weekday|Leap Year|{'|'.join(TRADING_DAYS)}|Easter\[\d+\]|(AR|MA)-(Nons|S)easonal-\d+"
)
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
        ``"day_of_month"``, ``"regressors"``, or the outlier's own name.
    outliers
        Each column's outlier; None for a calendar effect.
    offset
        The calendar effect that has no coefficient: the leap year under a log.
    """

    matrix: FloatArray
    names: list[str]
    groups: list[str]
    outliers: list[Outlier | None]
    offset: FloatArray

    @property
    def calendar(self) -> BoolArray:
        """Which columns are calendar effects."""
        return np.array([outlier is None for outlier in self.outliers], dtype=bool)

    @property
    def trend(self) -> BoolArray:
        """Which columns return to the trend."""
        return np.array([outlier is not None and outlier.in_trend for outlier in self.outliers], dtype=bool)

    def select(self, keep: BoolArray) -> Self:
        """The design with only some of its columns."""
        if keep.all():
            return self
        kept = np.flatnonzero(keep).tolist()
        names, groups = [self.names[i] for i in kept], [self.groups[i] for i in kept]
        return type(self)(self.matrix[:, kept], names, groups, [self.outliers[i] for i in kept], self.offset)


def build_design(timeline: Timeline, settings: RegARIMA, log: bool) -> Design:
    """The regressors that the settings name; an effect still ``"auto"`` has none, but a 53rd week."""
    entries = list(_calendar_columns(timeline, settings, log))
    placed = place_interventions(settings.interventions, timeline)
    outliers: list[Outlier | None] = [*[None] * len(entries), *placed]
    for outlier in placed:
        name = outlier.name(timeline)
        entries.append((name, name, outlier_column(outlier, timeline.size, timeline.period)))
    names = [name for name, _, _ in entries]
    for name, group, _ in entries:
        if group in ("holidays", "regressors") and (names.count(name) > 1 or _TAKEN.fullmatch(name)):
            raise InputError(f"The name {name!r} belongs to another coefficient. Rename the regressor.")
    matrix = stack([column for _, _, column in entries], timeline.size)
    offset = leap_year_log_factors(timeline) if log and has_leap_year(settings) else np.zeros(timeline.size)
    return Design(matrix, names, [group for _, group, _ in entries], outliers, offset)


def has_leap_year(settings: RegARIMA) -> bool:
    """Whether the settings allow for 29 February, or for a retail calendar's 53rd week."""
    return settings.trading_day in (True, "weekday") if settings.leap_year is None else settings.leap_year


def weighs_leap_year(timeline: Timeline, settings: RegARIMA) -> bool:
    """Whether the settings leave that to the data."""
    return has_months(timeline) and settings.trading_day == "auto" and settings.leap_year is None


def check_calendar(timeline: Timeline, settings: RegARIMA) -> None:
    """Refuse calendar effects that the timeline cannot have."""
    if settings.trading_day in (True, "weekday") and has_months(timeline) and not has_trading_days(timeline):
        raise InputError(
            f"trading_day={settings.trading_day!r} cannot be used: the periods of a retail calendar are "
            "whole weeks, so they have no trading-day effect. Leave trading_day out."
        )
    for name in ("trading_day", "leap_year"):
        value = getattr(settings, name)
        if value in (True, "weekday") and not has_months(timeline):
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
    if in_doubt or (has_leap_year(settings) and not log):
        name, column = leap_year_column(timeline)
        yield name, "leap_year", column
    if type(settings.easter) is int:
        yield f"Easter[{settings.easter}]", "easter", easter_column(timeline, (-settings.easter, -1))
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
