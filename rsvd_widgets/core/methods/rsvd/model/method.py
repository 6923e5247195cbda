"""The default RSVD from end to end: each cycle in turn, shortest first."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ....arrays import FloatArray
from ....scales.seasons import in_empty_season
from ....spec.settings import FrozenMapping
from ....stages import Decomposition, Pretreatment, Problem
from ..choices import PatternChoice, PatternSettings
from ..components import Seasonals, trend_of
from ..cycle import Cycle
from ..details import RSVDDetails, describe_movement, describe_patterns, tabulate, unit_scales
from .cycle_model import CycleModel
from .effects import Effects, judge
from .estimate import WholeCycle
from .evidence import gather, unsmoothed_sizes
from .harmonics import Harmonics
from .long_cycle import LongCycle, coarse_parts, coarsened, fixed_seasonal
from .selection import Step
from .within_year import Returning, near_an_end

_BACKFITS = 4


@dataclass(frozen=True)
class Request:
    """What is asked of one cycle."""

    cycle: Cycle
    settings: PatternSettings
    held: Mapping[str, float]

    @property
    def exact(self) -> bool:
        """Whether the cycle is short enough for the exact model, whose cost grows with the period squared."""
        period = self.cycle.period
        return isinstance(period, int) and (
            period <= 13 or (period <= 31 and self.cycle.timeline.size <= 2500)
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

    def choose(self, model: CycleModel) -> Step:
        """Make the open choices."""
        choices = list(self.choices)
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


def decompose(requests: Sequence[Request], problem: Problem) -> tuple[Decomposition, list[PatternSettings]]:
    """The decomposition, and each cycle's settings with its choices written out."""
    pretreatment, memo, first = problem.pretreatment, problem.memo, requests[0]
    chosen = None
    if first.exact and (judged := judge(problem, first.cycle, first.settings.differenced, first.choose)):
        pretreatment, chosen = judged[0], judged[1].fit.choices
        memo = memo if pretreatment is problem.pretreatment else {}
    if "RSVD" not in memo:
        memo["RSVD"] = _Turns(pretreatment, [request.cycle for request in requests], first.exact)
    fitted = memo["RSVD"].fit(requests, chosen)
    periods, log = problem.timeline.periods, pretreatment.log
    seasonals = Seasonals(periods, tuple(Returning(each.estimate).seasonal for each in fitted), log)
    columns = seasonals.columns()
    decomposition = Decomposition(
        seasonals=columns,
        trend=trend_of(pretreatment.with_gaps, columns, periods, log),
        multiplicative=log,
        method=first.settings,
        details=partial(_details, fitted),
        project=seasonals.project,
        stderr=partial(_stderr, fitted),
        pretreatment=pretreatment,
        summary=tuple(
            line
            for each, column in zip(fitted, columns.T, strict=True)
            for line in each.summary(len(fitted) > 1, column, log)
        ),
    )
    return decomposition, [
        each.request.settings._resolved(each.request.cycle, each.estimate.fit.choices) for each in fitted
    ]


@dataclass(frozen=True, eq=False)
class _Fitted:
    request: Request
    model: CycleModel
    estimate: WholeCycle | LongCycle

    def details(self) -> RSVDDetails:
        estimate, fit, cycle = self.estimate, self.estimate.fit, self.request.cycle
        scales = unit_scales(estimate.shapes[:, 0], estimate.shapes[:, 1:])
        settings, asked = self.request.settings, self.request.choices
        further = PatternChoice(None if settings.breaks and cycle.break_rows else 0)
        asked = asked + [further] * (min(settings.max_rank, fit.frame.cycle.most_patterns) - len(asked))
        return tabulate(
            cycle,
            fit.choices,
            estimate.shapes / np.append(1, scales),
            estimate.sizes * scales,
            estimate.parts,
            FrozenMapping(asdict(fit.frame.noise)),
            partial(_unsmoothed, self, scales),
            partial(gather, self.model, fit, asked, cycle),
        )

    def summary(self, named: bool, column: FloatArray, log: bool) -> list[str]:
        cycle, fit = self.request.cycle, self.estimate.fit
        reason = "as given" if self.request.settings._given_rank is not None else "what the evidence supports"
        lines = describe_patterns(cycle, fit.choices, reason)
        lines.append(describe_movement(cycle, self.estimate.parts, column, log))
        return (
            [f"{cycle.timeline.cycle_name(cycle.period).capitalize()} cycle: " + " ".join(lines)]
            if named
            else lines
        )


class _Turns:
    """Fits the cycles in turn. Each sees the series less the shorter ones and the longer fixed patterns."""

    def __init__(self, pretreatment: Pretreatment, cycles: list[Cycle], exact: bool) -> None:
        effects = Effects.of(pretreatment, cycles[0].timeline, calendar=False) if exact else None
        self._values = effects.values if effects else pretreatment.with_gaps
        self._effects = effects.design.matrix if effects else np.zeros((len(self._values), 0))
        self._harmonics = [Harmonics(cycle) for cycle in cycles] if len(cycles) > 1 or not exact else []
        self._fixed = np.zeros((len(cycles), len(self._values)))
        # The cycles' harmonics are orthogonal, unless some seasons never occur.
        passes = _BACKFITS if in_empty_season(self._values, cycles[0].timeline).any() else 1
        for number, harmonics in passes * list(enumerate(self._harmonics if len(cycles) > 1 else [])):
            others = self._fixed.sum(axis=0) - self._fixed[number]
            self._fixed[number] = fixed_seasonal(self._values - others, harmonics)
        self._models: dict[int, tuple[Any, CycleModel, FloatArray]] = {}

    def fit(self, requests: Sequence[Request], chosen: list[PatternChoice] | None) -> list[_Fitted]:
        fitted: list[_Fitted] = []
        for number, request in enumerate(requests):
            model, values = self._model(number, request, fitted)
            if chosen is None:
                chosen = request.choices if request.settled else request.choose(model).fit.choices
            fit = model.fit(chosen, request.held)
            estimate = WholeCycle(fit) if request.exact else LongCycle(fit, self._harmonics[number], values)
            fitted.append(_Fitted(request, model, estimate))
            chosen = None
        return fitted

    def _model(self, number: int, request: Request, shorter: list[_Fitted]) -> tuple[CycleModel, FloatArray]:
        differenced = request.settings.differenced
        key = (
            differenced,
            [
                (s.request.settings.differenced, s.estimate.fit.choices, s.estimate.fit.frame.noise)
                for s in shorter
            ],
        )
        if number not in self._models or self._models[number][0] != key:
            values = (
                self._values
                - self._fixed[number + 1 :].sum(axis=0)
                - sum(s.estimate.seasonal(0, 0) for s in shorter)
            )
            if request.exact:
                model = CycleModel(values, self._effects, request.cycle, differenced)
            else:
                coarse, cycle = coarsened(values, self._harmonics[number])
                model = CycleModel(coarse, np.zeros((len(coarse), 0)), cycle, differenced)
            self._models[number] = key, model, values
        return self._models[number][1:]


def _details(fitted: list[_Fitted]) -> RSVDDetails:
    shortest, *longer = (each.details() for each in fitted)
    return replace(shortest, longer=tuple(longer)) if longer else shortest


def _unsmoothed(fitted: _Fitted, scales: FloatArray) -> FloatArray:
    return unsmoothed_sizes(fitted.estimate.fit) * scales


def _stderr(fitted: list[_Fitted]) -> FloatArray:
    return np.sqrt(sum(each.estimate.variance() for each in fitted))
