"""The user's own regressors and prior adjustments, laid on a timeline."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray, IntArray, interpolate_gaps
from ..errors import InputError
from ..spec import RegARIMA, Transform
from ..timeline import Sample, Timeline
from ..timeline.infer import as_dates

_LARGEST_FACTOR = 5.0


def matched_by_row(settings: RegARIMA | None, sample: Sample) -> tuple[RegARIMA | None, tuple[str, ...]]:
    """The settings with the series' labels on any regressors or prior that came as a bare array."""
    notes = []
    for name in ("regressors", "prior"):
        table = getattr(settings, name, None)
        if (
            settings is not None
            and table is not None
            and (labels := _row_labels(table, sample, name)) is not None
        ):
            settings = replace(settings, **{name: table.set_axis(labels)})
            notes.append(f"The rows of the {name} were matched with those of the series in their order.")
    return settings, tuple(notes)


def _row_labels(table: Any, sample: Sample, what: str) -> pd.Index | None:
    """Labels that the timeline can place; None if the table's own will do, or if none can be told."""
    timeline, index = sample.timeline, sample.observed.index
    extra, bare = len(table) - len(index), table.index.equals(pd.RangeIndex(len(table)))
    if timeline.dated:
        if not bare or extra < 0:
            return None
        if not extra:
            return as_dates(index)
        in_step = np.array_equal(sample.positions, np.arange(timeline.size))
        return timeline.extended(after=extra).index if in_step else None
    if not timeline.origin:
        own = not bare and table.index.equals(index)
        return pd.Index(sample.positions + timeline.first) if own else None
    if bare and extra:
        raise InputError(
            f"The rows of the {what} are numbered from 0 and those of the series from {index[0]}, so they "
            "may go together by number or by order. Start both at the same number."
        )
    return index if bare else None


def user_columns(regressors: pd.DataFrame, timeline: Timeline) -> FloatArray:
    """The regressors at each position; refuses those that do not cover the timeline."""
    columns = _regressors_on(regressors, timeline)
    for name, column in zip(regressors.columns, columns.T, strict=True):
        absent = np.flatnonzero(np.isnan(column))
        if len(absent):
            raise InputError(
                f"The regressor {name!r} has no value for {timeline.describe(int(absent[0]))}. It needs "
                "one for "
                f"every period from {timeline.describe(0)} to {timeline.describe(timeline.size - 1)}; extend "
                "it, with 0 where it has no effect."
            )
    return columns


def short_regressors_note(regressors: pd.DataFrame, timeline: Timeline) -> str | None:
    """A caution if the regressors end before the coming cycle does."""
    longer = timeline.extended(after=round(timeline.periods[-1]))
    short = np.isnan(_regressors_on(regressors, longer)).any(axis=0)
    if not short.any():
        return None
    return (
        f"The regressor {regressors.columns[short][0]!r} ends too early for forecasts. The adjustment needs "
        f"none, but projecting a cycle ahead needs its values up to {longer.describe(longer.size - 1)}."
    )


def prior_effects(prior: pd.Series | None, timeline: Timeline, log: bool) -> FloatArray:
    """The prior adjustment on the modelled scale; 0 at the dates that it leaves out."""
    if prior is None:
        return np.zeros(timeline.size)
    values = laid_out(prior.to_frame(), timeline, "prior")[:, 0]
    if len(prior) >= timeline.period and prior.min() > 0 and abs(prior.median() - 100) < 1:
        raise InputError(
            "The prior lies around 100, so it holds percentages, as X-13 takes them. Divide it by 100 to "
            "give factors, with 1 for no effect."
        )
    if log and prior.min() <= 0:
        raise InputError(
            f"The prior has the value {prior.min():g}, and under a log it must hold positive factors, with 1 "
            "for no effect. For amounts, use transform='none'."
        )
    if not log and prior.min() > 0 and prior.median() == 1:
        raise InputError(
            "The prior is mostly 1, so it holds factors, and without a log it must hold amounts, with 0 for "
            "no effect. Use transform='log' on a positive series, or give amounts."
        )
    return np.nan_to_num(np.log(values) if log else values)


def prior_scale(prior: pd.Series) -> Transform:
    """The scale on which a prior makes sense: a log for what look like factors."""
    return "log" if prior.min() > 0 and prior.max() <= _LARGEST_FACTOR else "none"


def _regressors_on(regressors: pd.DataFrame, timeline: Timeline) -> FloatArray:
    """The regressors, bridged where the series has no row, since their value there is of no account."""
    columns = laid_out(regressors, timeline, "regressors")
    unknown = np.isnan(columns)
    for number in np.flatnonzero(unknown.any(axis=0) & ~unknown.all(axis=0)):
        skipped = timeline.skipped()
        columns[skipped, number] = interpolate_gaps(columns[:, number])[skipped]
    return columns


def laid_out(table: pd.DataFrame, timeline: Timeline, what: str) -> FloatArray:
    """A row for each position; NaN where the table has none."""
    positions = _positions(table.index, timeline, what)
    inside = np.flatnonzero((positions >= 0) & (positions < timeline.size))
    repeated = np.flatnonzero(np.bincount(positions[inside], minlength=1) > 1)
    if len(repeated) and not timeline.clock.within_day:  # there, an hour repeats when the clocks go back
        raise InputError(
            f"There are several rows of the {what} for {timeline.describe(int(repeated[0]))}. Give one row "
            f"for each period of the {timeline.frequency} series."
        )
    values = np.full((timeline.size, table.shape[1]), np.nan)
    values[positions[inside]] = table.to_numpy(float)[inside]
    return values


def _positions(index: pd.Index, timeline: Timeline, what: str) -> IntArray:
    dated = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)
    if timeline.dated == (index.dtype.kind in "iu") and (timeline.dated or dated):
        have, need = ("no dates", "the series' dates") if timeline.dated else ("dates", "positions from 0")
        raise InputError(f"There are {have} on the {what}, unlike the series. Give them an index of {need}.")
    if not dated:
        return np.array([timeline.locate(label) for label in index], dtype=np.int64) - timeline.origin
    return timeline.positions_of(index)
