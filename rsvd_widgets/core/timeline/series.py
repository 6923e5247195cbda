"""Checking a user's series and laying it on an even grid."""

from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd

from ..arrays import FloatArray, IntArray
from ..errors import InputError, count_of, is_number, is_sequence, some_of
from .grid import Timeline
from .layout import lay_out
from .tables import one_series

LEAST_CYCLES = 3
_LEAST_FILLED_CYCLES = 2.5


@dataclass(frozen=True, eq=False)
class Sample:
    """A checked series.

    Attributes
    ----------
    observed
        The user's values as floats, in the user's order and on the user's index.
    positions
        Where each of them lies on the timeline. The hour that repeats in autumn has one position.
    values
        One value for each position, NaN where there is none.
    """

    observed: pd.Series
    timeline: Timeline
    positions: IntArray
    values: FloatArray
    notes: tuple[str, ...]

    def with_periods(self, periods: tuple[float, ...], note: str) -> Self:
        """The same series with fewer cycles."""
        return replace(self, timeline=replace(self.timeline, periods=periods), notes=(*self.notes, note))


def check_series(series: Any, period: Any = None, frequency: str | None = None) -> Sample:
    """Check a Series, an array or a table of one series, and find its timeline.

    ``period`` overrides what the dates imply. Dates that can be read at a spec's ``frequency`` are.
    """
    read: list[str] = []
    given = check_periods(period)
    observed = _as_numbers(one_series(series, read, least_length(period)))
    timeline, positions, notes = lay_out(observed.index, given, frequency)
    values = _on_grid(observed.to_numpy(), positions, timeline.size)
    timeline = replace(timeline, periods=timeline.periods or _implied_periods(timeline, values, notes))
    notes += _period_cautions(timeline) if given else []
    _check_length(values, timeline)
    return Sample(observed, timeline, positions, values, (*read, *notes, *_gap_notes(values, timeline)))


def least_length(period: Any) -> float:
    """How many values a series of this period needs; infinite if none is given."""
    return LEAST_CYCLES * max(check_periods(period), default=np.inf)


def check_periods(period: Any) -> tuple[float, ...]:
    """The periods as a sorted tuple, whole ones as ``int``; empty for None."""
    if period is None:
        return ()
    periods = list(period) if is_sequence(period) else [period]
    if not periods or not all(is_number(p) and p >= 2 for p in periods):
        raise InputError(
            f"period={period!r} cannot be used. Give the number of values in one cycle, 2 or more: "
            "12 for months, 4 for quarters, or several such as (7, 365.25)."
        )
    return tuple(sorted({int(p) if p == int(p) else float(p) for p in periods}))


def _as_numbers(series: Any) -> pd.Series:
    if not isinstance(series, pd.Series):
        if not is_sequence(series):
            raise InputError(
                f"The data is a {type(series).__name__}, not a series. Give a pandas Series or a "
                "one-dimensional array; read a file with read_series(path)."
            )
        series = pd.Series(series)
    if series.dtype.kind not in "fiu":
        _refuse_text(series)
        series = series.astype(object).where(series.notna(), np.nan)
    values = series.to_numpy(dtype=float, na_value=np.nan, copy=True)
    if np.isinf(values).any():
        raise InputError(
            f"The series is infinite at {some_of(series.index[np.isinf(values)].astype(str).tolist())}. "
            "Replace those values by finite numbers, or by NaN to mark them as missing."
        )
    if np.isnan(values).all():
        raise InputError(f"The series has no values. Give at least {LEAST_CYCLES} full cycles of numbers.")
    return pd.Series(values, index=series.index, name=series.name, copy=False)


def _refuse_text(series: pd.Series) -> None:
    for label, value in series.dropna().items():
        if isinstance(value, bool | np.bool_) or not isinstance(value, Real | Decimal):
            kind = "text" if isinstance(value, str) else f"a {type(value).__name__}"
            convert = (
                "y.astype(float)"
                if isinstance(value, bool | np.bool_)
                else "pd.to_numeric(y, errors='coerce')"
            )
            raise InputError(
                f"The series holds {kind}, {value!r}, at {label}; it must hold numbers. Read the file with "
                f"read_series(path), or convert it with {convert}."
            )


def _on_grid(values: FloatArray, positions: IntArray, size: int) -> FloatArray:
    known = ~np.isnan(values)
    counts = np.bincount(positions[known], minlength=size)
    return np.bincount(positions[known], values[known], size) / np.where(counts, counts, np.nan)


def _implied_periods(timeline: Timeline, values: FloatArray, notes: list[str]) -> tuple[float, ...]:
    cycles = timeline.clock.cycles
    if not cycles:
        if timeline.size < LEAST_CYCLES * 2:
            raise InputError(f"The series is too short. Give at least {LEAST_CYCLES} full cycles of values.")
        raise InputError(
            f"The period is unknown: {timeline.frequency} values have no seasons. Give monthly or quarterly "
            "values, or pass period if they follow a cycle of their own."
        )
    kept = {name: n for name, n in cycles.items() if _long_enough(values, n)}
    if len(cycles) > 1 and kept:
        left = [name for name in cycles if name not in kept]
        short = f" The series is too short for the {' and the '.join(left)} cycle." if left else ""
        removed = ", ".join(f"{name} ({length:g})" for name, length in kept.items())
        notes.append(f"The {timeline.frequency} dates imply these cycles: {removed}.{short}")
    return tuple(kept.values()) or (min(cycles.values()),)


def _period_cautions(timeline: Timeline) -> list[str]:
    cycles = timeline.clock.cycles
    if timeline.frequency == "weekly" and 52 in timeline.periods:
        return ["A year has 52.18 weeks, so period=52 slips by a week every five or six years."]
    odd = [p for p in timeline.periods if p not in cycles.values() and not timeline.is_annual(p)]
    if not cycles or not odd:
        return []
    implied = ", ".join(f"{length:g}" for length in cycles.values())
    return [f"The period {odd[0]:g} is used as given, though {timeline.frequency} dates imply {implied}."]


def _long_enough(values: FloatArray, period: float) -> bool:
    filled = np.count_nonzero(~np.isnan(values))
    return len(values) >= int(LEAST_CYCLES * period) and bool(filled >= _LEAST_FILLED_CYCLES * period)


def _check_length(values: FloatArray, timeline: Timeline) -> None:
    longest = timeline.periods[-1]
    count, needed = int(np.count_nonzero(~np.isnan(values))), int(LEAST_CYCLES * longest)
    if not _long_enough(values, longest):
        raise InputError(
            f"The series is too short: it has {count_of(count, 'value')}, and a period of {longest:g} "
            f"needs at least {needed}, or {LEAST_CYCLES} full cycles. Give a longer series."
        )


def _gap_notes(values: FloatArray, timeline: Timeline) -> list[str]:
    gaps = np.flatnonzero(np.isnan(values) & timeline.clock.is_open(timeline.counts))
    if not len(gaps):
        return []
    named = [timeline.describe(int(position)) for position in gaps[:5]] + [""] * max(len(gaps) - 5, 0)
    return [
        f"{count_of(len(gaps), 'value')} missing ({some_of(named)}): the seasonal and the trend are "
        "estimated through each gap, which has no adjusted value."
    ]
