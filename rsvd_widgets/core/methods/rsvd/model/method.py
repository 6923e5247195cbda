"""The default RSVD from end to end: each cycle in turn, shortest first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ....arrays import FloatArray
from ....recent import Recent
from ....scales.seasons import in_empty_season
from ....spec.settings import FrozenMapping
from ....stages import Decomposition, Problem, Retest
from ..choices import PatternChoice, PatternSettings
from ..components import Seasonals, trend_of
from ..cycle import Cycle
from ..details import RSVDDetails, describe_patterns, tabulate, unit_scales
from ..movement import describe_movement, what_moved
from .cycle_model import CycleModel
from .estimate import CycleSeasonal, WholeCycle
from .evidence import gather, unsmoothed_sizes
from .fitting import Fit
from .harmonics import Harmonics
from .long_cycle import LongCycle, coarse_parts, coarsened, fixed_seasonal
from .retest import Retester, with_outliers
from .selection import Step
from .window import Held
from .within_year import Returning, near_an_end

_BACKFITS = 4


@dataclass(frozen=True)
class CycleRequest:
    """What is asked of one cycle. A ``window`` of None is the one that the data choose."""

    cycle: Cycle
    settings: PatternSettings
    held: Mapping[str, float]
    window: float | None
    edition: int

    @property
    def exact(self) -> bool:
        """Whether the cycle is short enough for the exact model, whose cost grows with the period squared."""
        period, long = self.cycle.period, self.edition == 1 and self.cycle.timeline.size > 2500
        return isinstance(period, int) and period <= (13 if long else 31)

    @cached_property
    def key(self) -> tuple[Any, ...]:
        """All that the choice of patterns depends on. The window is not among it."""
        settings = self.settings
        return (
            tuple(self.choices),
            settings._given_rank,
            settings.differenced,
            tuple(self.held.items()),
            self.edition,
        )

    @cached_property
    def choices(self) -> list[PatternChoice]:
        """The patterns that may be fitted."""
        most = self.cycle.most_patterns
        return self.settings._choices(
            self.cycle, most if self.exact else min(most, coarse_parts(self.cycle) - 1)
        )

    @property
    def settled(self) -> bool:
        """Whether nothing is left to choose."""
        given = all(choice.break_row is not None and choice.smoothing for choice in self.choices)
        return given and self.settings._given_rank is not None

    def choose(self, model: CycleModel, near: Fit | None = None) -> Step:
        """Make the open choices; or keep the rank and the breaks of a fit to a nearly equal series."""
        choices = list(self.choices)
        if near:
            estimator = model.estimator(self.held)
            fit = estimator.carry_over(near, near.with_breaks(choices))
            return Step(fit, estimator.criterion(fit))
        while True:
            step = model.choose(choices, self.held, self.settings._given_rank)
            doubtful = [
                number
                for number, pattern in enumerate(step.fit.patterns)
                if choices[number].break_row is None and near_an_end(self.cycle, pattern.break_row)
            ]
            if not doubtful:
                return step
            choices[doubtful[0] :] = [
                replace(choice, break_row=choice.break_row or 0) for choice in choices[doubtful[0] :]
            ]


def retest_effects(requests: Sequence[CycleRequest], problem: Problem) -> Retest | None:
    """The found effects that the shortest cycle's patterns explain."""
    return _backfitter(requests, problem).retest(requests[0])


def decompose(
    requests: Sequence[CycleRequest], problem: Problem
) -> tuple[Decomposition, list[PatternSettings]]:
    """The decomposition, and each cycle's settings with its choices written out."""
    pretreatment, periods = problem.pretreatment, problem.timeline.periods
    fitted = [
        _Fitted(request, model, estimate)
        for request, (model, estimate) in zip(
            requests, _backfitter(requests, problem).fit(requests), strict=True
        )
    ]
    steps = requests[0].cycle.time if problem.timeline.simple and requests[0].window == np.inf else None
    seasonals = Seasonals(
        periods, tuple(Returning(each.estimate).seasonal for each in fitted), pretreatment.log, steps
    )
    columns = seasonals.columns()
    decomposition = Decomposition(
        seasonals=columns,
        trend=trend_of(pretreatment.with_gaps, columns, periods, pretreatment.log),
        multiplicative=pretreatment.log,
        method=requests[0].settings,
        details=partial(_details, fitted, columns, pretreatment.log),
        project=seasonals.project,
        stderr=partial(_stderr, fitted),
        window=fitted[0].window,
        window_test=fitted[0].window_test if requests[0].exact and requests[0].window else None,
        summary=tuple(
            line
            for each, column in zip(fitted, columns.T, strict=True)
            for line in each.summary(len(fitted) > 1, column, pretreatment.log)
        ),
    )
    return decomposition, [each.resolved for each in fitted]


def _backfitter(requests: Sequence[CycleRequest], problem: Problem) -> "_Backfitter":
    key = "RSVD", requests[0].exact
    if key not in problem.memo:
        problem.memo[key] = _Backfitter(problem, [request.cycle for request in requests], requests[0].exact)
    return problem.memo[key]


@dataclass(frozen=True, eq=False)
class _Fitted:
    """One cycle. ``automatic`` is its estimate at the window that the data choose."""

    request: CycleRequest
    model: CycleModel
    automatic: CycleSeasonal

    @cached_property
    def estimate(self) -> CycleSeasonal:
        window = self.request.window
        scale = 1 if window is None else self.automatic.movement.scale(window, self._held)
        return self.automatic if scale == 1 else self.automatic.scaled(scale, self._held)

    @property
    def window(self) -> float:
        return self.request.window or float(f"{max(self.automatic.movement.window(1, self._held), 2):.4g}")

    def window_test(self) -> tuple[float, float]:
        added = self.estimate.fit.solution.deviance - self.automatic.fit.solution.deviance
        return self.automatic.movement.window(1, self._held), added

    @property
    def resolved(self) -> PatternSettings:
        """The settings with the choices written out; but a given alpha would override the window."""
        settings = self.request.settings._resolved(self.request.cycle, self.automatic.fit.choices)
        free = self.request.window is not None and not self._held.smoothing
        return replace(settings, smoothing="auto") if free else settings

    @property
    def _held(self) -> Held:
        held = self.request.held
        return Held("drift" in held, "drift_slope" in held, self.request.settings.smoothing != "auto")

    def details(self, seasonal: FloatArray, log: bool) -> RSVDDetails:
        estimate, fit, cycle = self.estimate, self.estimate.fit, self.request.cycle
        scales = unit_scales(estimate.shapes[:, 0], estimate.shapes[:, 1:])
        settings, asked = self.request.settings, self.request.choices
        further = PatternChoice(None if settings.breaks and cycle.break_rows else 0)
        asked = asked + [further] * (min(settings.max_rank, fit.design.cycle.most_patterns) - len(asked))
        details = tabulate(
            cycle,
            fit.choices,
            estimate.shapes / np.append(1, scales),
            estimate.sizes * scales,
            estimate.parts,
            FrozenMapping(self.automatic.parameters),
            partial(_unsmoothed, self, scales),
            partial(gather, self.model, self.automatic.fit, asked, cycle),
            partial(what_moved, cycle, estimate.parts, seasonal, log),
        )
        return replace(details, window="fixed" if np.isinf(self.window) else self.window)

    def summary(self, named: bool, seasonal: FloatArray, log: bool) -> list[str]:
        cycle, window = self.request.cycle, self.window
        reason = "what the evidence supports" if self.request.settings._given_rank is None else "as given"
        unit = "years" if cycle.timeline.is_annual(cycle.period) else "cycles"
        chosen = "from the data" if self.request.window is None else "as given"
        lines = [
            f"Window: {'fixed' if np.isinf(window) else f'{window:.3g} {unit}'} ({chosen}).",
            *describe_patterns(cycle, self.estimate.fit.choices, reason),
            describe_movement(cycle, self.estimate.parts, seasonal, log),
        ]
        name = cycle.timeline.cycle_name(cycle.period).capitalize()
        return [f"{name} cycle: {' '.join(lines)}"] if named else lines


class _Backfitter:
    """Fits the cycles in turn. Each sees the series less the shorter ones and the longer fixed patterns."""

    def __init__(self, problem: Problem, cycles: list[Cycle], exact: bool) -> None:
        self._linearized = self._values = problem.pretreatment.with_gaps
        self._regressors, self._outliers = problem.regressors(), np.zeros((len(self._values), 0))
        if exact:
            self._values, self._outliers = with_outliers(self._linearized, self._regressors)
        self._chosen: dict[Any, list[PatternChoice]] = problem.memo.get("RSVD choices", {})
        self._harmonics = [Harmonics(cycle) for cycle in cycles] if len(cycles) > 1 or not exact else []
        self._fixed = np.zeros((len(cycles), len(self._values)))
        # The cycles' harmonics are orthogonal, unless some seasons never occur.
        passes = _BACKFITS if in_empty_season(self._values, cycles[0].timeline).any() else 1
        for number, harmonics in passes * list(enumerate(self._harmonics if len(cycles) > 1 else [])):
            others = self._fixed.sum(axis=0) - self._fixed[number]
            self._fixed[number] = fixed_seasonal(self._values - others, harmonics)
        self._models: Recent[tuple[CycleModel, FloatArray]] = Recent()
        self._estimates: Recent[CycleSeasonal] = Recent()
        self._retests: Recent[Retest | None] = Recent()

    def retest(self, request: CycleRequest) -> Retest | None:
        if not request.exact or not self._regressors.found:
            return None
        return self._retests.get(request.key, partial(self._retest, request))

    def fit(self, requests: Sequence[CycleRequest]) -> list[tuple[CycleModel, CycleSeasonal]]:
        fitted: list[tuple[CycleModel, CycleSeasonal]] = []
        for request in requests:
            shorter = tuple(estimate for _, estimate in fitted)
            model, values = self._model(request, shorter)
            key = model, request.key, request.window is None
            fitted.append(
                (model, self._estimates.get(key, partial(self._estimate, request, model, values, shorter)))
            )
        return fitted

    def _retest(self, request: CycleRequest) -> Retest | None:
        best = Retester(
            self._linearized, self._regressors, self._model(request, ())[0], request.choose
        ).best()
        return (
            Retest(best.explained, {"RSVD choices": {request.key: best.step.fit.choices}})
            if best.explained
            else None
        )

    def _model(
        self, request: CycleRequest, shorter: tuple[CycleSeasonal, ...]
    ) -> tuple[CycleModel, FloatArray]:
        number, differenced = len(shorter), request.settings.differenced

        def build() -> tuple[CycleModel, FloatArray]:
            values = (
                self._values - self._fixed[number + 1 :].sum(axis=0) - sum(s.seasonal(0, 0) for s in shorter)
            )
            if request.exact:
                return CycleModel(values, self._outliers, request.cycle, differenced, request.edition), values
            coarse, cycle = coarsened(values, self._harmonics[number])
            return CycleModel(coarse, np.zeros((len(coarse), 0)), cycle, differenced, request.edition), values

        return self._models.get((shorter, differenced, request.edition), build)

    def _estimate(
        self, request: CycleRequest, model: CycleModel, values: FloatArray, shorter: tuple[CycleSeasonal, ...]
    ) -> CycleSeasonal:
        chosen = request.choices if request.settled else None if shorter else self._chosen.get(request.key)
        chosen = request.choose(model).fit.choices if chosen is None else chosen
        if request.window is not None and request.settings.smoothing == "auto":
            # Beside a window a spec holds no alphas, so they must follow from the breaks alone.
            breaks = [PatternChoice(choice.break_row) for choice in chosen]
            chosen = model.choose(breaks, request.held, len(breaks)).fit.choices
        fit = model.fit(chosen, request.held)
        if request.exact:
            return WholeCycle(fit, request.cycle, request.edition)
        harmonics = self._harmonics[len(shorter)]
        return LongCycle(fit, request.cycle, request.edition, harmonics, values, request.held.get("drift"))


def _details(fitted: list[_Fitted], columns: FloatArray, log: bool) -> RSVDDetails:
    shortest, *longer = (each.details(column, log) for each, column in zip(fitted, columns.T, strict=True))
    return replace(shortest, longer=tuple(longer)) if longer else shortest


def _unsmoothed(fitted: _Fitted, scales: FloatArray) -> FloatArray:
    return unsmoothed_sizes(fitted.estimate.fit) * scales


def _stderr(fitted: list[_Fitted], lag: int) -> FloatArray:
    return np.sqrt(sum(each.estimate.variance(lag) for each in fitted))
