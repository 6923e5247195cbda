"""The detrended series (X-11's SI values) of a series or of a fit."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray, centred_weights
from ..errors import InputError, require_choice
from ..methods.x11 import X11
from ..pipeline import adjust
from ..result import Adjustment, stages_of, timeline_of
from ..seasonality.changes import fill_gaps
from ..spec import Transform
from .subject import Subject, subject_of


@dataclass(frozen=True, eq=False)
class Detrended:
    """SI values as departures from 0 (ratios less 1), NaN where there is none."""

    values: FloatArray
    period: int
    first_season: int
    noun: str
    notes: tuple[str, ...] = ()


def detrend(data: Any, period: Any, transform: Transform, original: bool) -> Detrended:
    """The SI values of a series, of a fit's adjusted series, or of the fit itself."""
    require_choice("original", original, (False, True))
    if original and isinstance(data, Adjustment):
        return own_detrended(data)
    return detrended_of(subject_of(data, period, transform))


def detrended_of(subject: Subject) -> Detrended:
    """The SI values of a checked series."""
    timeline, whole = subject.timeline, subject.timeline.period
    filled = fill_gaps(subject.values, timeline.periods[0])
    levels = np.exp(filled) if subject.log else filled
    values = _x11_si(levels, whole, timeline.first_season(), subject.log) if timeline.simple else None
    if values is None:
        trend, edge = np.full(len(levels), np.nan), whole // 2
        trend[edge : len(levels) - edge] = np.convolve(levels, centred_weights(whole), "valid")
        values = levels / trend - 1 if subject.log else levels - trend
    values = _without_rounding(np.where(np.isnan(subject.values), np.nan, values), levels, subject.log)
    notes = (*subject.notes, *_period_notes(timeline.periods))
    if subject.fit is not None:
        notes += ("This tests the adjusted series. For the figure that X-13 prints, pass original=True.",)
    return Detrended(values, whole, timeline.first_season(), subject.noun, notes)


def own_detrended(fit: Adjustment) -> Detrended:
    """A fit's SI values: X-11's table D8, or else the pre-treated series without the method's trend."""
    timeline, (pretreatment, parts) = timeline_of(fit), stages_of(fit)
    levels = np.exp(pretreatment.linearized) if pretreatment.log else pretreatment.linearized
    if (table := _d8_of(fit)) is not None and len(table) == timeline.size:
        values = table - 1 if _are_ratios(fit) else table
    elif parts.multiplicative:
        values = levels / parts.trend / parts.seasonals[:, 1:].prod(axis=1) - 1
    else:
        values = levels - parts.trend - parts.seasonals[:, 1:].sum(axis=1)
    values = _without_rounding(np.where(pretreatment.missing, np.nan, values), levels, parts.multiplicative)
    notes = _period_notes(timeline.periods)
    return Detrended(values, timeline.period, timeline.first_season(), "original series", notes)


def settings_of(fit: Adjustment) -> Any:
    """The method's settings; for the Census program, those of the method that it ran."""
    return getattr(fit.spec.method, "method", fit.spec.method)


def _d8_of(fit: Adjustment) -> FloatArray | None:
    tables = getattr(fit.details, "tables", {}) if isinstance(settings_of(fit), X11) else {}
    return np.asarray(tables["d8"], float) if "d8" in tables else None


def _are_ratios(fit: Adjustment) -> bool:
    """Whether table D8 is centred on 1. In the log-additive mode it holds logs, which X-11 tests as such."""
    mode = settings_of(fit).mode
    return bool(mode == "pseudo-additive" or (fit.multiplicative and mode != "log-additive"))


def _x11_si(levels: FloatArray, period: int, first_season: int, log: bool) -> FloatArray | None:
    if period not in (4, 12):
        return None
    months = np.datetime64("1970-01") + (first_season + np.arange(len(levels))) * (12 // period)
    series = pd.Series(levels, pd.DatetimeIndex(months.astype("M8[s]")))
    try:
        table = _d8_of(adjust(series, X11(), transform="log" if log else "none", regarima=None))
    except InputError:
        return None
    return None if table is None else table - log


def _without_rounding(values: FloatArray, levels: FloatArray, ratios: bool) -> FloatArray:
    scale = 1.0 if ratios else np.nanmax(np.abs(levels))
    return values * 0.0 if not (np.abs(values) > 1e-11 * scale).any() else values


def _period_notes(periods: tuple[float, ...]) -> tuple[str, ...]:
    if not isinstance(periods[0], int):
        return (f"The test takes a whole period, so it uses {round(periods[0])}, which slowly slips.",)
    return (f"The test takes one period, so it uses {periods[0]}.",) if len(periods) > 1 else ()
