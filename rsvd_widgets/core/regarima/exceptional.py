"""What is exceptional in a series, found by medians before any model is fitted.

One at a time, X-13's search does not get to the end of a collapse, and it needs the scale to be known.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from ..arrays import BoolArray, FloatArray, IntArray, interpolate_gaps, runs_of
from ..errors import some_of
from ..scales.collapse import collapsed
from ..spec import RegARIMA
from ..spec.interventions import Outlier, place_interventions
from ..spec.regarima import LEAST_SPAN_CYCLES
from ..spec.spanning import in_span
from ..timeline import Timeline
from .outliers import critical_value, decay_rate

_WILD, _RESTLESS = 7.0, 3.0  # robust standard deviations
_LEAST_CHANGES = 4, 6  # for quarters and for months: fewer are two or three outliers
_FEW_CYCLES = 6
_MOST_LEFT_OUT = 1 / 3
_NORMAL_MEDIAN, _NORMAL_DECILE = 0.6745, 1.645


def find_spells(values: FloatArray, period: int, in_levels: bool) -> list[slice]:
    """The stretches of many large changes, some of them wild, none over half a cycle from the next."""
    known, surprises = np.flatnonzero(~np.isnan(values)), _surprises(values, period, in_levels)
    restless, reach, spells = np.flatnonzero(surprises > _RESTLESS), max(period // 2, 2), []
    room = min(_MOST_LEFT_OUT * len(known), len(known) - LEAST_SPAN_CYCLES * period - 1)
    for chain in sorted(
        np.split(restless, np.flatnonzero(np.diff(restless) > reach) + 1), key=len, reverse=True
    ):
        if len(chain) < np.clip(period, *_LEAST_CHANGES) or surprises[chain].max() <= _WILD:
            continue
        # The last change leads to the first ordinary value, unless the series ends too soon to tell.
        first, stop = int(chain[0]), int(chain[-1] if chain[-1] + reach <= known[-1] else known[-1] + 1)
        if stop - first <= room:
            spells.append(slice(first, stop))
            room -= stop - first
    return spells


def wild_changes(values: FloatArray, period: int) -> IntArray:
    """The positions to which a series jumps."""
    return np.flatnonzero(_surprises(values, period, False) > _WILD)


def with_spells(
    settings: RegARIMA, values: FloatArray, timeline: Timeline, high_frequency: bool, in_levels: bool
) -> tuple[RegARIMA, tuple[str, ...]]:
    """The settings with the spells of these values as exceptional spans, and a note on them.

    A spell lasts as long as a collapse that it touches, however quiet the bottom is. A collapse alone is one
    where no search could tell it from a season, for want of years. Frequent data are searched for their other
    spells later. ``in_levels`` the origin means nothing, so no fall is a collapse.
    """
    inside, known = np.zeros(len(values), bool), ~np.isnan(values)
    for spell in () if high_frequency else find_spells(values, timeline.period, in_levels):
        inside[spell] = True
    taken = _left_to_search(inside, settings, timeline)
    if not (in_levels or settings.holidays) and settings.regressors is None:
        taken |= _left_to_search(_with_collapses(inside, values, timeline), settings, timeline)
    spells = runs_of(taken)
    if not spells:
        return settings, ()
    positions = np.concatenate([np.arange(spell.start, spell.stop) for spell in spells])
    spans = some_of([f"{timeline.describe(s.start)} to {timeline.describe(s.stop - 1)}" for s in spells])
    return _with_additive(settings, positions[known[positions]], timeline), (
        f"{spans}: an exceptional spell has no say in the seasonal, and stays in the adjusted series.",
    )


def with_odd_ratios(settings: RegARIMA, ratios: FloatArray, timeline: Timeline) -> RegARIMA:
    """The settings with the outliers among ratios to the level, in place of X-13's search.

    That takes one variance for all seasons, so beside seasons at zero it would find every peak.
    """
    period, known = timeline.period, ~np.isnan(ratios)
    usual = np.zeros(len(ratios))
    for season in range(period):
        if known[season::period].any():
            usual[season::period] = median_filter(interpolate_gaps(ratios[season::period]), 5, mode="mirror")
    sizes = np.abs(ratios - usual) / np.maximum(usual, 1)
    spread = np.quantile(sizes[sizes > 0], 0.9) / _NORMAL_DECILE if (sizes > 0).any() else np.inf
    odd: BoolArray = sizes > critical_value(len(ratios)) * spread
    odd &= in_span(settings.outlier_span, timeline)
    sought = settings.outliers == "auto" or "AO" in (settings.outliers or ())
    return replace(_with_additive(settings, np.flatnonzero(odd & sought), timeline), outliers=None)


def _with_collapses(spells: BoolArray, values: FloatArray, timeline: Timeline) -> BoolArray:
    """The spells and the collapses that count as such, if two cycles are left."""
    known, period = ~np.isnan(values), timeline.periods[-1]
    short = known.sum() < _FEW_CYCLES * period
    if not (short or spells.any()):
        return spells
    wider = spells | collapsed(values, timeline, spells)
    for run in () if short else runs_of(wider | ~known):
        wider[run] &= spells[run].any()
    return wider if (known & ~wider).sum() >= 2 * period else spells


def _left_to_search(spells: BoolArray, settings: RegARIMA, timeline: Timeline) -> BoolArray:
    """The spells within the span of the search, but for those that a given intervention describes."""
    given = [o for o in place_interventions(settings.interventions, timeline) if o.kind != "AO"]
    left = spells & in_span(settings.outlier_span, timeline)
    for run in runs_of(left):
        left[run] = not any(o.position < run.stop and o.position + o.length >= run.start for o in given)
    return left


def _with_additive(settings: RegARIMA, positions: IntArray, timeline: Timeline) -> RegARIMA:
    names = (Outlier(int(position), "AO").name(timeline) for position in positions)
    return replace(settings, interventions=(*settings.interventions, *names))


def _surprises(values: FloatArray, period: int, in_levels: bool) -> FloatArray:
    """How unlike its season's usual change each change is, in robust standard deviations.

    Changes are in logs where the series allows. One that the cycle before or after repeats is no surprise,
    since the seasonal has moved; nor is one that goes on with the decay of a temporary change.
    """
    values = np.log(values) if not in_levels and np.nanmin(values) > 0 else values
    known = np.flatnonzero(~np.isnan(values))
    steps = _by_season(np.diff(values, prepend=np.nan), period)
    pattern = np.cumsum(_medians(steps)[np.arange(len(values)) % period])
    changes = np.full(len(values), np.nan)
    changes[known[1:]] = np.diff((values - pattern)[known])
    sizes = np.abs(changes)
    rounding = 1e-9 * np.nanmax(np.abs(values))
    if not (sizes > rounding).any():
        return np.zeros(len(values))
    spreads = np.maximum(_medians(_by_season(sizes, period)), np.median(sizes[sizes > rounding]))
    repeats = np.pad(np.abs(changes[period:] - changes[:-period]), period, constant_values=np.nan)
    decays = np.abs(changes - decay_rate(period) * np.append(np.nan, changes[:-1]))
    nearest = np.minimum(sizes, np.fmin.reduce((sizes, decays, repeats[period:], repeats[:-period])))
    return np.nan_to_num(nearest * _NORMAL_MEDIAN / spreads[np.arange(len(values)) % period])


def _by_season(values: FloatArray, period: int) -> FloatArray:
    return np.append(values, np.full(-len(values) % period, np.nan)).reshape(-1, period)


def _medians(table: FloatArray) -> FloatArray:
    """Of each column without its NaN; 0 for one that has nothing else."""
    ordered, counts, columns = (
        np.sort(table, axis=0),
        (~np.isnan(table)).sum(axis=0),
        np.arange(table.shape[1]),
    )
    return np.nan_to_num(ordered[(counts - 1) // 2, columns] + ordered[counts // 2, columns]) / 2
