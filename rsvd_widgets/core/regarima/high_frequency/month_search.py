"""Finding a day-of-month effect, by robust stepwise regression on the series' days.

It comes before the other searches, which would take its days for outliers or for twelve holidays each.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.ndimage import convolve1d

from ...arrays import BoolArray, FloatArray, IntArray
from ...spec import RegARIMA
from ...spec.day_of_month import COUNTED, FADING, SHIFTED, SLOPE, WAVES, Term
from ...spec.recurrence import weekdays_of
from ...timeline.clock import DAY, seconds_since_monday
from ..day_of_month import MonthDays, asked_day_of_month, has_days
from ..design import build_design, stack
from ..holidays import home_country
from ..setup import Scaled
from .noise import Noise, fit_noise, spread

# Noise reaches the first level in one of the 270 candidates about once in 500 series. The second is for
# further terms once there is an effect, and the third keeps a term beside the later ones.
_FIRST, _FURTHER, _KEPT = 4.5, 4.0, 3.0
_MOST_MONTHS = 3.0  # a term must pass this without its best quarter of the months, which may hold holidays
_HUBER = 2.0
_REWEIGHTINGS, _MOST_TERMS, _LEAST_MONTHS = 4, 24, 6
_LEAST_OWN = 0.01  # the share of a candidate's sum of squares that the terms so far must leave
_RESOLUTION = 1e-3  # of the typical change
_WAVES = [Term(kind, harmonic, harmonic) for harmonic in (1, 2, 3) for kind in WAVES]


def _candidates() -> list[Term]:
    """Where several pick the same days, the first is taken."""
    days = [*range(1, 29), *range(-1, -8, -1), 29, 30, 31]
    terms = [Term("Day", day, day) for day in days]
    terms += [Term("Workday", day, day) for day in (*range(1, 16), *range(-1, -6, -1))]
    terms += [Term(kind, day, day) for kind in SHIFTED for day in (*range(1, 29), -1, 30)]
    for kind, longest in zip(COUNTED, (10, 5), strict=True):
        terms += [Term(kind, *run) for size in range(2, longest + 1) for run in ((1, size), (-size, -1))]
    terms += [Term("Day", first, first + size - 1) for size in (2, 3, 5, 10) for first in range(2, 30 - size)]
    return [*terms, *(Term(FADING, day, day) for day in (*range(1, 29), -1)), SLOPE, *_WAVES]


def with_day_of_month(series: Scaled, asked: RegARIMA) -> RegARIMA:
    """The settings with the terms of the series' day-of-month effect written out, if they leave it open."""
    if asked_day_of_month(asked) != "auto":
        return asked
    found = (
        _find(series, asked) if has_days(series.timeline) and _months_seen(series) >= _LEAST_MONTHS else []
    )
    none = None if asked.day_of_month is None else False
    return replace(asked, day_of_month=tuple(term.name for term in found) or none)


def _months_seen(series: Scaled) -> int:
    starts = series.timeline.bounds()[0][series.span][~series.missing]
    return len(np.unique(starts.astype("M8[M]").astype(np.int64) % 12))


def _find(series: Scaled, settings: RegARIMA) -> list[Term]:
    timeline, known = series.timeline, series.span.start + np.flatnonzero(~series.missing)
    values, given = (
        series.values[known],
        build_design(timeline, replace(settings, interventions=()), series.log),
    )
    starts = timeline.bounds()[0][known]
    if timeline.clock.within_day:  # or a day with absent hours would stand out
        places = seconds_since_monday(starts) % (7 * DAY)
        values = values - pd.Series(values).groupby(places).transform("mean").to_numpy()
    table = pd.DataFrame(np.column_stack((values, given.matrix[known])))
    by_day = table.groupby(starts.astype("M8[D]").astype(np.int64)).mean()
    days, columns = by_day.index.to_numpy().astype("M8[D]"), by_day.to_numpy()
    places_in_month, terms = MonthDays(days, timeline.clock.weekmask, home_country(settings)), _candidates()
    search = _Stepwise(
        columns[:, 0],
        np.column_stack((np.linspace(0, 1, len(days)), np.eye(7)[weekdays_of(days)], columns[:, 1:])),
        stack(map(places_in_month.column, terms), len(days)),
        days.astype("M8[M]").astype(np.int64) % 12,
    )
    chosen, cost = search.run(np.ones(len(terms), bool))
    gradual = np.array([term.kind not in (*COUNTED, *SHIFTED) for term in terms])
    if gradual[chosen].any():  # a first rough stroke may have called for more patches than plain days need
        chosen, _ = min(search.run(~gradual), (chosen, cost), key=lambda result: result[1])
    return [terms[number] for number in sorted(chosen)]


@dataclass(frozen=True, eq=False)
class _HuberFit:
    """Huber's estimate, with the innovations in units of their spread and cut off."""

    noise: Noise
    whitened: FloatArray
    scores: FloatArray
    weights: FloatArray
    t_values: FloatArray
    deviance: float


@dataclass(frozen=True, eq=False)
class _Stepwise:
    """Chooses among ``candidates``, the waves last, beside ``given`` columns. ``months`` are of the year."""

    values: FloatArray
    given: FloatArray
    candidates: FloatArray
    months: IntArray

    def run(self, allowed: BoolArray) -> tuple[list[int], float]:
        """The chosen candidates, and their deviance with a price for each."""
        chosen, fit = list[int](), self._fit([])
        for _ in range(2 * _MOST_TERMS):
            best = self._best(fit, allowed, _FURTHER if chosen else _FIRST)
            if best is None or len(chosen) == _MOST_TERMS:
                break
            chosen.append(best)
            fit = self._fit(chosen)
            while len(chosen) > 1 and (earlier := fit.t_values[-len(chosen) : -1]).min() < _KEPT:
                del chosen[int(earlier.argmin())]
                fit = self._fit(chosen)
        return chosen, fit.deviance + _FURTHER**2 * len(chosen)

    def _fit(self, chosen: list[int]) -> _HuberFit:
        columns = np.column_stack((self.values, self.given, self.candidates[:, chosen]))
        floor = max(
            _RESOLUTION * spread(np.diff(self.values)), 1e-9 * float(np.abs(self.values).max()), 1e-140
        )
        both, weights = np.diff(columns, axis=0, prepend=columns[:1]), np.ones(len(columns))
        for step in range(_REWEIGHTINGS + 1):
            weighted = both[:, 1:] * weights[:, None]
            inverse = _inverse(weighted.T @ both[:, 1:])
            effects = inverse @ (both[:, 0] @ weighted)
            if step in (0, _REWEIGHTINGS // 2):
                noise = self._noise(self.values - columns[:, 1:] @ effects)
                both = _whiten(noise, columns)
            errors = both[:, 0] - both[:, 1:] @ effects
            scale = max(spread(errors), floor)
            weights = _HUBER / np.maximum(np.abs(errors / scale), _HUBER)
        t_values = np.abs(effects) / scale / np.sqrt(inverse.diagonal().clip(1e-300))
        deviance = 2 * len(errors) * np.log(max(float(np.abs(errors).mean()), floor))  # Laplace's
        return _HuberFit(noise, both[:, 1:], errors * weights / scale, weights, t_values, deviance)

    def _noise(self, remainder: FloatArray) -> Noise:
        """The model of what monthly waves leave, since an autoregression would take them for its own."""
        waves = self.candidates[:, -len(_WAVES) :]
        sizes = np.linalg.lstsq(np.diff(waves, axis=0), np.diff(remainder), rcond=None)[0]
        return fit_noise(remainder - waves @ sizes, None, {})

    def _best(self, fit: _HuberFit, allowed: BoolArray, level: float) -> int | None:
        """The candidate that explains most, among those that pass the level and show in most months."""
        numbers, unit = np.flatnonzero(allowed), max(float(fit.scores.std()), 1)
        whole = _whiten(fit.noise, self.candidates if allowed.all() else self.candidates[:, allowed])
        shared, total = fit.whitened.T @ whole, np.einsum("ij,ij->j", whole, whole)
        taken = _inverse(fit.whitened.T @ fit.whitened) @ shared
        sizes, sums = (
            total - (shared * taken).sum(axis=0),
            fit.scores @ whole - fit.scores @ fit.whitened @ taken,
        )
        scores = np.where(sizes > _LEAST_OWN * total, sums / np.sqrt(sizes.clip(1e-300)) / unit, 0)
        at = np.flatnonzero(np.abs(scores) > level)
        at = at[self._without_best_months(fit, self.candidates[:, numbers[at]], scores[at]) > _MOST_MONTHS]
        if not len(at):
            return None
        gains = sums[at] ** 2 / (fit.weights @ np.square(whole[:, at] - fit.whitened @ taken[:, at]))
        return int(numbers[at[np.argmax(gains > gains.max() * (1 - 1e-9))]])

    def _without_best_months(self, fit: _HuberFit, columns: FloatArray, scores: FloatArray) -> FloatArray:
        """The size of each column's score in the three quarters of the year's months that show it least."""
        pull = _filtered(fit.noise, fit.scores[::-1])[::-1]
        members = (self.months == np.unique(self.months)[:, None]).astype(float)
        sums = members @ (columns * pull[:, None])
        shares, months = -np.sort(-sums / sums.sum(axis=0), axis=0), np.count_nonzero(sums, axis=0)
        best = np.arange(len(sums))[:, None] < np.ceil(months / 4)
        left = 1 - (shares * best).sum(axis=0)
        return np.abs(scores) * left / np.sqrt(np.maximum(1 - best.sum(axis=0) / months, 1e-9))


def _whiten(noise: Noise, columns: FloatArray) -> FloatArray:
    return _filtered(noise, columns - columns[0])


def _filtered(noise: Noise, columns: FloatArray) -> FloatArray:
    return convolve1d(columns, noise.taps, axis=0, mode="constant", origin=-(len(noise.taps) // 2))


def _inverse(products: FloatArray) -> FloatArray:
    """The inverse of inner products, some of whose columns may be zero or repeat others."""
    lengths = np.sqrt(products.diagonal())
    scales = np.outer(*[np.where(lengths > 0, lengths, 1)] * 2)
    return np.linalg.pinv(products / scales, 1e-10, hermitian=True) / scales
