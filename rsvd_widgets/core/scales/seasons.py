"""Seasons that never have a value, such as an unpublished January or Saturday evenings."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray, cycle_mean, interpolate_gaps
from ..errors import some_of
from ..stages import Decomposition
from ..timeline import Timeline


def seasons_of(timeline: Timeline, period: float) -> IntArray:
    """The season of each position; in a fractional cycle, which of as many equal parts holds it."""
    return (timeline.cycle_time(period) * round(period) + 1e-6).astype(np.int64) % round(period)


def in_empty_season(values: FloatArray, timeline: Timeline) -> BoolArray:
    """The positions whose season, in some cycle, is never observed."""
    known, empty = ~np.isnan(values), np.zeros(len(values), bool)
    for period in () if known.all() else timeline.periods:
        seasons = seasons_of(timeline, period)
        empty |= np.bincount(seasons, known)[seasons] == 0
    return empty


def anchored(values: FloatArray, timeline: Timeline) -> tuple[FloatArray, tuple[str, ...]]:
    """The values with one stand-in for each empty season of the shortest cycle, and a note that names them.

    A season's first value only sets its effect, so the models can run and learn nothing false from it.
    """
    period, known = timeline.periods[0], ~np.isnan(values)
    if known.all() or not isinstance(period, int):
        return values, ()
    seasons = timeline.counts % period
    empty = np.flatnonzero(np.bincount(seasons, known) == 0)
    if not len(empty):
        return values, ()
    first = int(known.argmax())
    places = first + (empty - seasons[first]) % period
    values = values.copy()
    values[places] = interpolate_gaps(values)[places]
    names = some_of([timeline.season_names(period)[season] for season in empty])
    return values, (
        f"There is never a value for {names}, so the seasonal averages out over the other seasons.",
    )


def centred_on_observed(parts: Decomposition, empty: BoolArray, timeline: Timeline) -> Decomposition:
    """The decomposition with a seasonal that averages out over the seasons that occur."""
    if not empty.any():
        return parts
    period, seasonals = timeline.periods[-1], parts.seasonals.copy()
    whole = seasonals.prod(axis=1) if parts.multiplicative else seasonals.sum(axis=1)
    reach = round(period) // 2
    inside = np.clip(np.arange(timeline.size), reach, timeline.size - 1 - reach)
    occurring = (cycle_mean(whole * ~empty, period) / cycle_mean((~empty).astype(float), period))[inside]
    remove = np.divide if parts.multiplicative else np.subtract
    excess = remove(occurring, cycle_mean(whole, period)[inside])
    seasonals[:, 0] = remove(seasonals[:, 0], excess)
    return replace(
        parts,
        seasonals=seasonals,
        trend=parts.trend * excess if parts.multiplicative else parts.trend + excess,
        project=partial(_less, parts.project, remove, excess[-1]),
    )


def _less(project: Callable[[int], FloatArray], remove: np.ufunc, excess: float, steps: int) -> FloatArray:
    return remove(project(steps), excess)
