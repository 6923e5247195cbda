"""The default RSVD from end to end: each cycle in turn, shortest first."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ....arrays import FloatArray
from ....spec.settings import FrozenMapping
from ....stages import Decomposition, Problem, Retest
from ..choices import PatternChoice, PatternSettings
from ..components import Seasonals, trend_of
from ..details import RSVDDetails, describe_patterns, tabulate, unit_scales
from ..movement import describe_movement, what_moved
from .backfitting import Backfitter
from .cycle_model import CycleModel
from .estimate import CycleSeasonal
from .evidence import gather, unsmoothed_sizes
from .random_outliers import describe_weights
from .request import CycleRequest
from .window import Held
from .within_year import Returning


def retest_effects(requests: Sequence[CycleRequest], problem: Problem) -> Retest | None:
    """The variances of the outliers, and the found effects that the shortest cycle's patterns explain."""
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
        summary=(
            *(
                line
                for each, column in zip(fitted, columns.T, strict=True)
                for line in each.summary(len(fitted) > 1, column, pretreatment.log)
            ),
            *describe_weights(pretreatment.settings, problem.timeline),
        ),
    )
    return decomposition, [each.resolved for each in fitted]


def _backfitter(requests: Sequence[CycleRequest], problem: Problem) -> Backfitter:
    key = "RSVD", requests[0].exact
    if key not in problem.memo:
        problem.memo[key] = Backfitter(problem, [request.cycle for request in requests], requests[0].exact)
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
        further = PatternChoice(None if settings.breaks and cycle.sought.any() else 0)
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


def _details(fitted: list[_Fitted], columns: FloatArray, log: bool) -> RSVDDetails:
    shortest, *longer = (each.details(column, log) for each, column in zip(fitted, columns.T, strict=True))
    return replace(shortest, longer=tuple(longer)) if longer else shortest


def _unsmoothed(fitted: _Fitted, scales: FloatArray) -> FloatArray:
    return unsmoothed_sizes(fitted.estimate.fit) * scales


def _stderr(fitted: list[_Fitted], lag: int) -> FloatArray:
    return np.sqrt(sum(each.estimate.variance(lag) for each in fitted))
