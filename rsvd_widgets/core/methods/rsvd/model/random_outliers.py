"""Outliers as random effects, whose variances grow with the evidence for them.

A test takes all of an outlier or nothing, so one more value can switch it on and move its season for years.
Here every date has an AO, an LS and a TC, each with a variance that is a continuous function of the data.
"""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import toeplitz
from scipy.special import chdtr, chdtrc, chdtri

from ....arrays import BoolArray, FloatArray, runs_of
from ....errors import InputError, some_of
from ....recent import Recent
from ....regarima.design import is_like_x13
from ....regarima.outliers import outlier_column
from ....spec import RegARIMA
from ....spec.interventions import Outlier, read_intervention
from ....spec.regarima import OUTLIER_TYPES
from ....spec.spanning import span_positions
from ....timeline import Timeline
from .constants import (
    CALM_SQUARE,
    LEAST_T,
    LEAST_VARIANCE,
    REWEIGHTINGS,
    SHORT_PERIOD,
    SHORT_PERIOD_LEAST_T,
    USUAL_VARIANCES,
    VOLATILITY_CAP,
    VOLATILITY_HALF_LIFE,
    WINSORIZED_SQUARE,
)
from .cycle_model import CycleModel
from .design import WhitenedDesign
from .fitting import Fit
from .selection import Step
from .variances import VarianceComponents

_LEAST_CYCLES = 5  # in fewer, a lockdown reaches too many values for a robust scale
_MOST_VARIANCE = 1e8  # as good as a free coefficient, and safe from rounding error
_MOST_VALUES = 1500  # the time and the memory grow with the square of the length


def random_columns(settings: RegARIMA, timeline: Timeline) -> FloatArray:
    """Each random outlier's column, times its standard deviation."""
    columns = []
    for outlier, variance in settings._random_outliers(timeline).items():
        if not 0 <= outlier.position < timeline.size:
            raise InputError(
                f"outlier_variances has {outlier.name(timeline)!r}, which lies outside the series. "
                "Correct its date, or leave it out."
            )
        column = outlier_column(outlier, timeline.size, timeline.period, settings.tc_rate)
        columns.append(np.sqrt(min(variance, _MOST_VARIANCE)) * column)
    return np.reshape(columns, (-1, timeline.size)).T


def unsettled_shares(settings: RegARIMA, timeline: Timeline) -> FloatArray:
    """At each position, the share of the variance that the outliers starting there hold."""
    variances = np.zeros(timeline.size)
    for outlier, variance in settings._random_outliers(timeline).items():
        variances[outlier.position] += variance
    shares = variances / (1 + variances)
    shares[list(settings._exceptional(timeline))] = 1
    return shares


def describe_weights(settings: RegARIMA | None, timeline: Timeline) -> list[str]:
    """A sentence on the values that count for less than half, if there are random outliers among them."""
    if settings is None or not settings.outlier_variances:
        return []
    unsettled = runs_of(unsettled_shares(settings, timeline) > 0.5)
    runs = [timeline.describe_run(run.start, run.stop - 1) for run in unsettled]
    return [f"Unusual movements count for little in the seasonal: {some_of(runs, 6)}."] if runs else []


@dataclass(frozen=True, eq=False)
class Candidates:
    """The outliers that a series may have. Arrays have a row for each type and a column for each position."""

    timeline: Timeline
    allowed: BoolArray
    rate: float | None

    @classmethod
    def of(cls, timeline: Timeline, asked: RegARIMA | None) -> Self | None:
        """None unless the search is left wholly to this package, on a series of months or quarters."""
        if asked is None or asked.outliers != "auto" or asked.critical_value or asked.rules:
            return None
        if not is_like_x13(timeline) or not _LEAST_CYCLES * timeline.period <= timeline.size <= _MOST_VALUES:
            return None
        firsts, lasts = zip(
            *(span_positions(s, timeline) for s in (asked.span, asked.outlier_span)), strict=True
        )
        positions = np.arange(timeline.size)
        allowed = np.tile((max(firsts) <= positions) & (positions <= min(lasts)), (len(OUTLIER_TYPES), 1))
        # At the ends these would repeat an AO.
        allowed[OUTLIER_TYPES.index("LS"), [0, 1, -1]] = allowed[OUTLIER_TYPES.index("TC"), -1] = False
        return cls(timeline, allowed, asked.tc_rate)

    def variances(self, design: WhitenedDesign, patterns: list[FloatArray]) -> dict[str, float]:
        """By name, as multiples of the design's scale. ``patterns`` are columns of random effects.

        Each outlier's t-value is taken beside the others' posterior means, by iterative reweighting.
        """
        white, shape = design.white(self._columns), self.allowed.shape
        precisions = (white**2).sum(axis=0).reshape(shape)
        # A gap or a given outlier leaves nothing of a candidate, and no change starts inside one.
        seen = precisions > 1e-6 * precisions.max(axis=1, keepdims=True)
        if not (observed := seen[0]).any():
            return {}
        allowed, precisions = self.allowed & seen & observed, np.where(seen, precisions, np.inf)
        others = design.white(np.hstack((np.zeros((shape[1], 0)), *patterns)))
        nearby = self._nearby * observed
        least = (LEAST_T if self.timeline.period > SHORT_PERIOD else SHORT_PERIOD_LEAST_T) ** 2
        relative, noise = np.zeros(shape), 0.0  # each variance times its precision
        for _ in range(REWEIGHTINGS):
            active = np.flatnonzero(relative)
            random = np.hstack((others, white[:, active] * np.sqrt(relative / precisions).flat[active]))
            means = np.linalg.solve(random.T @ random + np.eye(random.shape[1]), design.target @ random)
            scores = ((design.target - random @ means) @ white).reshape(shape)
            squares = (scores * (1 + relative)) ** 2 / precisions
            noise = _robust_variance(squares[0, observed], noise) + design.least_squares / design.count
            squares *= allowed / noise
            wanted = np.maximum(squares - least, 0) ** 2 / np.maximum(squares, least)
            volatility = nearby @ np.minimum(squares.max(axis=0), VOLATILITY_CAP) / nearby.sum(axis=1)
            wanted[0] += np.maximum(volatility - CALM_SQUARE, 0) * allowed[0]
            # Half steps, or outliers that explain the same movement would all go and all return in turns.
            relative = np.sqrt((1 + relative) * (1 + wanted)) - 1 if len(active) else wanted
            relative[np.maximum(relative, wanted) < LEAST_VARIANCE] = 0
        variances = relative / precisions
        return {
            Outlier(position, OUTLIER_TYPES[kind]).name(self.timeline): float(
                f"{variances[kind, position]:.3g}"
            )
            for position, kind in np.argwhere(relative.T > LEAST_VARIANCE).tolist()
        }

    @cached_property
    def _columns(self) -> FloatArray:
        size, period = self.timeline.size, self.timeline.period
        pulse, decay = (outlier_column(Outlier(0, kind), size, period, self.rate) for kind in ("AO", "TC"))
        shapes = {"AO": pulse, "LS": np.ones(size), "TC": decay}
        return np.hstack([toeplitz(shapes[kind], np.zeros(size)) for kind in OUTLIER_TYPES])

    @cached_property
    def _nearby(self) -> FloatArray:
        half_lives = np.arange(self.timeline.size) / VOLATILITY_HALF_LIFE
        return toeplitz(0.5 ** np.minimum(half_lives, 100))


class Weighed(NamedTuple):
    """Resolved settings with random outliers, and the model that has them."""

    settings: RegARIMA
    model: CycleModel


class OutlierWeigher:
    """Estimates the outliers' variances and the model's in turns. ``build`` gives the model of settings.

    It starts from no outliers, and not from those that regARIMA ``found``, whose list may change with one
    more value. Variances that the settings have already are added to.
    """

    def __init__(
        self,
        candidates: Candidates,
        settings: RegARIMA,
        found: Collection[str],
        build: Callable[[RegARIMA], CycleModel],
    ) -> None:
        self._candidates, self._build = candidates, build
        weighed = [name for name in settings.interventions if name in found and name[:2] in OUTLIER_TYPES]
        self._settings = replace(settings, weighed=(*settings.weighed, *weighed))
        self._known: Recent[Weighed] = Recent()
        self._plain = self._weighed(settings.outlier_variances or {}).model.observations

    def beside(self, choose: Callable[[CycleModel], Step]) -> Weighed | None:
        """Weighed again beside the patterns that are chosen; None if there are none."""
        before = self.without_patterns
        if not (fit := choose(before.model).fit).patterns:
            return None
        after = self._under(fit.design.variances, fit.columns())
        if choose(after.model).fit.patterns:
            return after
        # Patterns that do not hold up must not excuse the outliers that they stood in for.
        first, second = (Counter(each.settings.outlier_variances) for each in (before, after))
        return self._weighed(first | second)

    @cached_property
    def without_patterns(self) -> Weighed:
        """Under the usual variance components, and then under those that this leads to."""
        usual = VarianceComponents(*USUAL_VARIANCES)
        first = self._under(usual, []).model
        # From one start: the best of several would jump between the likelihood's modes.
        fit = first.estimator({}).settle(Fit(WhitenedDesign(first.observations, usual)), [])
        return self._under(fit.design.variances, [])

    def _under(self, components: VarianceComponents, patterns: list[FloatArray]) -> Weighed:
        design = WhitenedDesign(self._plain, components)
        found = Counter(self._candidates.variances(design, patterns))
        return self._weighed(found + Counter(self._settings.outlier_variances))

    def _weighed(self, variances: Mapping[str, float]) -> Weighed:
        in_order = sorted(variances, key=lambda name: read_intervention(name, self._candidates.timeline))
        ordered = {name: variances[name] for name in in_order}

        def weighed() -> Weighed:
            settings = replace(self._settings, outlier_variances=ordered)
            return Weighed(settings, self._build(settings))

        return self._known.get(tuple(ordered.items()), weighed)


def _robust_variance(squares: FloatArray, start: float) -> float:
    """One step of Huber's (1964) proposal 2, from the median where there is no start."""
    start, limit = start or float(np.median(squares) / chdtri(1, 0.5)), WINSORIZED_SQUARE
    return float(np.minimum(squares, limit * start).mean() / (chdtr(3, limit) + limit * chdtrc(1, limit)))
