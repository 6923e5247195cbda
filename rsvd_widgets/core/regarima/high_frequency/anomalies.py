"""The search for spikes, shifts and exceptional spells, many at a time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter1d

from ...arrays import BoolArray, FloatArray, IntArray
from ...spec.interventions import Outlier
from ...timeline import Timeline
from ..arima import inverse_filter
from ..outliers import critical_value, decay_rate
from .columns import fit_with
from .noise import spread
from .regression import Regressions, Solution
from .scores import standardised

_MARGIN = 0.5  # added to X-13's critical value, since frequent data have heavier tails
_ROUNDS = 8
_MOST_SHIFTS = 40
_MOST_LEFT_OUT = 0.25
_SPELL, _SPELL_EDGE = 6.0, 2.0  # in robust standard deviations from the long-run level
_SPELL_CYCLES = 4
SHORTEST_SPELL = 3
_TAIL, _TAIL_SHARE = 2.0, 0.02  # an outlier is also twice what one value in fifty reaches
_SHADOW = 0.35  # what is smaller than this share of the largest waits for the next round
_RECURS = 0.35  # the share of a score that its neighbours of the same season must have


def find_spells(
    regressions: Regressions,
    calendar: dict[str, FloatArray],
    given: list[Outlier],
    shortest: int,
    sought: BoolArray,
) -> tuple[list[Outlier], Solution]:
    """Stretches that leave the long-run level and come back, as additive outliers; and the fit with them."""
    found: list[Outlier] = []
    solution = fit_with(regressions, calendar, given)
    for _ in range(_ROUNDS):
        positions = _spells(solution, regressions, shortest, sought)
        if not positions or len(found) + len(positions) > _MOST_LEFT_OUT * regressions.observed.sum():
            break
        found += [Outlier(position, "AO") for position in positions]
        solution = fit_with(regressions, calendar, given + found, 2)
    return found, solution


def _spells(solution: Solution, regressions: Regressions, shortest: int, sought: BoolArray) -> list[int]:
    """The positions of the largest spells; smaller ones may be their shadows in other cycles."""
    length, seen = round(regressions.timeline.periods[-1]), np.flatnonzero(solution.known)
    series = pd.Series(np.where(solution.known, solution.remainder, np.nan))
    series -= np.nan_to_num(series.diff(length).dropna().median()) / length * np.arange(len(series))
    window = max(_SPELL_CYCLES * length, 100) | 1
    level = series.to_numpy()[seen]
    deviations = level - series.rolling(window, min_periods=1, center=True).median().to_numpy()[seen]
    deviations /= max(spread(deviations), regressions.resolution)
    sizes = np.abs(deviations)
    side = np.sign(deviations) * (sizes > _SPELL_EDGE)
    starts = np.flatnonzero(np.diff(side, prepend=np.nan) != 0)
    ends = np.append(starts[1:], len(seen))
    # Short spells that the series has again and again, or glides into, are weather and not accidents.
    usual = _TAIL * np.quantile(sizes, 1 - _TAIL_SHARE) if shortest == SHORTEST_SPELL else 0
    far = np.add.reduceat((sizes > max(_SPELL, usual)).astype(np.int64), starts)
    runs = [
        slice(starts[i], ends[i]) for i in np.flatnonzero(far >= np.maximum(shortest, (ends - starts) / 4))
    ]
    runs = [run for run in runs if run.start and sought[seen[run]].any() and _comes_back(level, run)]
    if shortest == SHORTEST_SPELL:
        runs = [run for run in runs if _abrupt(deviations[run.start - 1 : run.stop + 1])]
    largest = max((sizes[run].max() for run in runs), default=0)
    found = [at for run in runs if sizes[run].max() > _SHADOW * largest for at in seen[run].tolist()]
    return [at for at in found if sought[at]]


def _abrupt(deviations: FloatArray) -> bool:
    return bool(np.abs(np.diff(deviations)).max() > np.abs(deviations).max() / 3)


def _comes_back(level: FloatArray, run: slice) -> bool:
    """Whether the level after a run, or at the end of the series, is well on its way to what it was."""
    reach = max((run.stop - run.start) // 8, 3)
    before = np.median(level[max(run.start - reach, 0) : run.start])
    after = np.median(level[: run.stop + reach][-reach:])
    return bool(abs(after - before) < 0.6 * np.quantile(np.abs(level[run] - before), 0.9))


def find_outliers(
    regressions: Regressions,
    calendar: dict[str, FloatArray],
    given: list[Outlier],
    kinds: Sequence[str],
    sought: BoolArray,
) -> tuple[list[Outlier], Solution, bool]:
    """Further outliers of these types, the fit with them, and whether the search stopped early."""
    timeline = regressions.timeline
    critical, found = critical_value(timeline.size) + _MARGIN, list[Outlier]()
    solution = fit_with(regressions, calendar, given)
    room = int(_MOST_LEFT_OUT * solution.known.sum())
    for _ in range(_ROUNDS):
        shifts = _MOST_SHIFTS - sum(outlier.kind != "AO" for outlier in found)
        batch = _strongest(solution, regressions, kinds, critical, sought)
        batch = [outlier for outlier in batch if outlier not in {*given, *found}]
        allowed = [o for o in batch if o.kind == "AO"] + [o for o in batch if o.kind != "AO"][:shifts]
        if not allowed or len(found) >= room:
            break
        found += allowed[: room - len(found)]
        solution = fit_with(regressions, calendar, given + found)
    t_values = solution.t_values
    kept = [o for o in found if o.kind == "AO" or t_values.get(o.name(timeline), 0) > critical - 2 * _MARGIN]
    return kept, solution, len(batch) > len(allowed) or len(found) >= room > 0


def _strongest(
    solution: Solution, regressions: Regressions, kinds: Sequence[str], critical: float, sought: BoolArray
) -> list[Outlier]:
    """The candidates that beat their neighbours and are not dwarfed by others, strongest first."""
    timeline, taps = regressions.timeline, solution.noise.taps
    seasons, changing = _seasons(timeline), _changing_pattern(solution.residuals, timeline)
    strengths, raw = np.zeros((2, len(kinds), timeline.size))
    for i, kind in enumerate(kinds):
        scores, sizes = _scores(solution, kind, timeline)
        scaled = standardised(scores, solution.known, seasons, regressions.resolution)
        usual = _TAIL * np.quantile(np.abs(scaled[solution.known]), 1 - _TAIL_SHARE)
        allowed = (np.abs(scaled) > max(critical, min(usual, 2 * critical))) & ~changing & sought
        allowed[allowed] = ~_recurring(scaled, np.flatnonzero(allowed), timeline)
        if kind == "LS" and allowed.any():
            allowed &= _lasting(solution.remainder, sizes, timeline)
        if kind != "AO":
            allowed[np.flatnonzero(solution.known)[[0, 1, -2, -1]]] = False
        strengths[i], raw[i] = np.abs(scaled) * allowed, np.abs(scores) * allowed
    best, size = raw.argmax(axis=0), raw.max(axis=0)
    strength = strengths.max(axis=0)
    # A large outlier distorts the patterns, and so casts smaller shadows on other cycles.
    chosen = np.flatnonzero((size == maximum_filter1d(size, 2 * len(taps) + 1)) & (strength > 0))
    chosen = chosen[size[chosen] > _SHADOW * size.max()]
    return [Outlier(int(at), kinds[best[at]]) for at in chosen[np.argsort(-size[chosen], kind="stable")]]


def _scores(solution: Solution, kind: str, timeline: Timeline) -> tuple[FloatArray, FloatArray]:
    """For an outlier at each position, its estimate times its whitened length, and that estimate."""
    rate = {"AO": 0.0, "LS": 1.0, "TC": decay_rate(timeline.period)}[kind]
    taps, size = solution.noise.taps, timeline.size
    tail = min(int(4 / (1 - rate)), 200) if kind == "TC" else 0
    shape = inverse_filter(np.array([1, -rate]), np.append(taps, np.zeros(tail)))
    products = np.correlate(np.append(solution.residuals, np.zeros(len(shape) - 1)), shape, "valid")
    squares = np.cumsum(shape**2)[np.minimum(np.arange(size)[::-1], len(shape) - 1)]
    if kind == "AO":  # the filter starts from rest, so the first value has a shape of its own
        first = solution.noise.whiten(np.eye(1, min(len(taps) + 1, size))[0])
        products[0], squares[0] = first @ solution.residuals[: len(first)], first @ first
    return products / np.sqrt(squares), products / squares


def _seasons(timeline: Timeline) -> list[IntArray]:
    """The season within each cycle, or its part of the cycle where there are too many."""
    groups = []
    for period in timeline.periods:
        parts = int(period) if timeline.size > 20 * period else min(int(period), 26)
        groups.append((timeline.cycle_time(period) % 1 * parts + 1e-6).astype(np.int64) % parts)
    return groups


def _recurring(scores: FloatArray, at: IntArray, timeline: Timeline) -> BoolArray:
    """Where two of the three cycles before, or of those after, have much the same: that is seasonal."""
    recurring = np.zeros(len(at), dtype=bool)
    for period in timeline.periods:
        for side in (-1, 1):
            places = at + side * np.rint(period * np.arange(1, 4)).astype(np.int64)[:, None]
            others = scores.take(places, mode="clip") * ((places >= 0) & (places < len(scores)))
            alike = others * np.sign(scores[at]) > np.maximum(_RECURS * np.abs(scores[at]), 2)
            recurring |= alike.sum(axis=0) >= 2
    return recurring


def _changing_pattern(residuals: FloatArray, timeline: Timeline) -> BoolArray:
    """Near three cycles running with much the same large residuals, as there are around a seasonal break."""
    size, usual = len(residuals), spread(residuals) ** 2
    changing = np.zeros(size, dtype=bool)
    for period in timeline.periods:
        if not isinstance(period, int) or size < 10 * period:
            continue
        products = _moving_sums(residuals[period:] * residuals[:-period], period)
        repeated = np.minimum(products[period:], products[:-period])
        alike = repeated > np.maximum(_moving_sums(residuals**2, 3 * period) / 6, 2 * period * usual)
        changing |= _moving_sums(np.pad(alike, 3 * period - 1).astype(float), 3 * period) > 0.5
    return changing


def _moving_sums(values: FloatArray, length: int) -> FloatArray:
    sums = np.append(0, np.cumsum(values))
    return sums[length:] - sums[:-length]


def _lasting(remainder: FloatArray, sizes: FloatArray, timeline: Timeline) -> BoolArray:
    """Where the level afterwards bears out at least half of a shift."""
    window = 13 if timeline.is_annual(timeline.periods[0]) else max(3 * timeline.period, 13)
    series = pd.Series(remainder)
    before = series.rolling(window, min_periods=1).median().shift(1).to_numpy()
    after = series[::-1].rolling(window, min_periods=1).median().to_numpy()[::-1]
    return (after - before) * np.sign(sizes) > np.abs(sizes) / 2
