"""Outliers and calendar effects, judged again beside the patterns.

regARIMA knows no seasonal breaks, so it may read one as a run of outliers, or as a calendar effect.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.linalg import cho_solve
from scipy.special import chdtrc

from ....arrays import FloatArray
from ....errors import some_of
from ....regarima import Design, build_design, critical_value, pretreat, with_effects
from ....regarima.automatic import with_own_leap_year
from ....regarima.calendar_options import found_holidays
from ....regarima.holidays import holiday_columns
from ....regarima.summary import describe
from ....spec import Holiday, RegARIMA
from ....spec.interventions import place_interventions
from ....stages import Pretreatment, Problem
from ....timeline import Timeline
from ..cycle import Cycle
from .cycle_model import CycleModel
from .fitting import Fit
from .frame import Observations
from .likelihood import Solution
from .selection import Step

_MOST_CELLS = 100_000  # effects times length; beyond it regARIMA's estimates are taken as they are
_OUTLIER_LEVEL = 0.003
_CALENDAR_LEVEL = 0.005


@dataclass(frozen=True)
class Effects:
    """A series that still holds its estimated effects, and their columns."""

    values: FloatArray
    design: Design

    @classmethod
    def of(cls, pretreatment: Pretreatment, timeline: Timeline, calendar: bool) -> Self:
        """Put the outliers back into the linearized series, and the calendar effects if asked."""
        values = pretreatment.with_gaps
        none = cls(values, Design(np.zeros((len(values), 0)), [], [], [], np.zeros(len(values))))
        fit, settings = pretreatment.fit, pretreatment.settings
        if fit is None or settings is None or not timeline.simple or fit.regressors.size > _MOST_CELLS:
            return none
        design = build_design(timeline, settings, pretreatment.log)
        estimated = set(fit.stderr.dropna().index)
        design = design.select(
            np.array([n in estimated for n in design.names], bool) & (calendar | ~design.calendar)
        )
        return cls(values + design.matrix @ fit.params[design.names].to_numpy(), design)

    def without(self, groups: set[str]) -> Self:
        """The same series, with these effects no longer allowed for."""
        return type(self)(
            self.values, self.design.select(np.array([g not in groups for g in self.design.groups], bool))
        )

    def regrouped(self, holidays: dict[Holiday | str, str], timeline: Timeline) -> Self:
        """The same effects, with each of these holidays in the group that is given for it."""
        moved = {name: group for each, group in holidays.items() for name in holiday_columns(timeline, each)}
        groups = [
            moved.get(name, own) for name, own in zip(self.design.names, self.design.groups, strict=True)
        ]
        return replace(self, design=replace(self.design, groups=groups))


Chooser = Callable[[CycleModel], Step]


def judge(
    problem: Problem, cycle: Cycle, differenced: bool, choose: Chooser
) -> tuple[Pretreatment, Step] | None:
    """The pre-treatment without the found effects that the patterns explain, and those patterns.

    None if nothing was found, so that there is nothing to judge.
    """
    asked, settings, timeline = problem.regarima, problem.pretreatment.settings, problem.timeline
    if asked is None or settings is None or asked == settings:
        return None
    holidays = found_holidays(timeline, asked, settings)
    effects = Effects.of(problem.pretreatment, timeline, calendar=True).regrouped(holidays, timeline)
    outliers, calendar = _open_to_doubt(problem, asked, effects.design)
    if not outliers and not calendar:
        return None
    best = _Trial(effects, cycle, differenced, choose, outliers, calendar).best()
    return _without(problem, asked, best.dropped), best.step


@dataclass(frozen=True)
class _Verdict:
    criterion: float
    dropped: set[str]
    step: Step


@dataclass(frozen=True)
class _Trial:
    """Chooses patterns and drops effects in turns. ``outliers`` and ``calendar`` name the doubtful ones."""

    effects: Effects
    cycle: Cycle
    differenced: bool
    choose: Chooser
    outliers: set[str]
    calendar: set[str]

    def best(self) -> _Verdict:
        """Start with every effect; then again without outliers that may be hiding a pattern."""
        first = self._settle(set())
        suspects = _suspects(first.step.fit, self.effects.design, self.outliers - first.dropped)
        if not suspects:
            return first
        bare = self._choose(first.dropped | suspects)
        if not bare.fit.patterns:
            return first
        # Those that still stand out beside the patterns chosen without them come back.
        kept = self.effects.without(first.dropped)
        observations = Observations(kept.values, kept.design.matrix, self.cycle, self.differenced)
        solution = observations.model(*bare.fit.columns).solve(bare.fit.frame.covariance)
        levels = dict.fromkeys(suspects, chdtrc(1, self._outlier_cost))
        explained = _needless(solution, observations.diffuse, kept.design.groups, levels)
        if not explained:
            return first
        second = self._settle(first.dropped | explained, bare if explained == suspects else None)
        return second if second.criterion < first.criterion else first

    @property
    def _outlier_cost(self) -> float:
        return critical_value(self.cycle.timeline.size) ** 2

    def _choose(self, dropped: set[str]) -> Step:
        kept = self.effects.without(dropped)
        return self.choose(CycleModel(kept.values, kept.design.matrix, self.cycle, self.differenced))

    def _settle(self, dropped: set[str], step: Step | None = None) -> _Verdict:
        step = step or self._choose(dropped)
        levels = dict.fromkeys(self.calendar, _CALENDAR_LEVEL)
        if step.fit.patterns:  # without them there is nothing that regARIMA could have mistaken
            levels |= dict.fromkeys(self.outliers, _OUTLIER_LEVEL)
        groups = self.effects.without(dropped).design.groups
        if needless := _needless(step.fit.solution, step.fit.frame.observations.diffuse, groups, levels):
            return self._settle(dropped | needless)
        return _Verdict(step.criterion + self._outlier_cost * len(self.outliers - dropped), dropped, step)


def _without(problem: Problem, asked: RegARIMA, dropped: set[str]) -> Pretreatment:
    before = problem.pretreatment
    if not dropped or before.settings is None:
        return before
    found = found_holidays(problem.timeline, asked, before.settings)
    holidays = tuple(each for each in before.settings.holidays if found.get(each) not in dropped)
    settings = with_effects(before.settings, problem.timeline, drop=dropped, holidays=holidays)
    if "trading_day" in dropped and asked.leap_year is None:
        settings = with_own_leap_year(problem.values, problem.timeline, before.log, settings)
    after = pretreat(problem.values, problem.timeline, "log" if before.log else "none", settings)
    assert after.fit is not None
    lines = describe(asked, settings, after.fit, tested=bool(dropped & {"trading_day", "easter"}))
    names = some_of(
        [name.replace("trading_day", "trading day").replace("easter", "Easter") for name in sorted(dropped)]
    )
    note = f"regARIMA found {names}. The seasonal patterns explain that movement, so the model leaves it out."
    return replace(
        after, summary=(*before.summary[: -len(lines)], *lines), notes=(*before.notes, *after.notes, note)
    )


def _open_to_doubt(problem: Problem, asked: RegARIMA, design: Design) -> tuple[set[str], set[str]]:
    """The outliers and the calendar effects that were found, not given."""
    given = {
        outlier.name(problem.timeline)
        for outlier in place_interventions(asked.interventions, problem.timeline)
    }
    found = {group for group, outlier in zip(design.groups, design.outliers, strict=True) if outlier} - given
    tested = {name for name in ("trading_day", "easter") if getattr(asked, name) == "auto"}
    return found, tested & set(design.groups)


def _needless(solution: Solution, first: int, groups: list[str], levels: dict[str, float]) -> set[str]:
    """Drop the least significant group, again and again, while one misses its level.

    The groups' coefficients start at ``first``.
    """
    if not levels.keys() & groups:
        return set()
    places = slice(first, first + len(groups))
    covariance = (
        cho_solve((solution.factor, True), np.eye(len(solution.factor)))[places, places] * solution.variance
    )
    coefficients, dropped = solution.coefficients[places], set[str]()
    members = {group: np.flatnonzero(np.array(groups) == group) for group in sorted(levels.keys() & groups)}
    while members:
        weights = {group: np.linalg.pinv(covariance[np.ix_(at, at)]) for group, at in members.items()}
        misses = {
            group: chdtrc(len(at), coefficients[at] @ weights[group] @ coefficients[at]) / levels[group]
            for group, at in members.items()
        }
        worst = max(misses, key=lambda group: misses[group])
        if misses[worst] <= 1:
            break
        at = members.pop(worst)
        gain = covariance[:, at] @ weights[worst]
        coefficients, covariance = coefficients - gain @ coefficients[at], covariance - gain @ covariance[at]
        dropped.add(worst)
    return dropped


def _suspects(fit: Fit, design: Design, doubted: set[str]) -> set[str]:
    """Outliers beside a break, which may cover for a wrong date; and those that recur in one season."""
    cycle = fit.frame.cycle
    places = {
        group: (int(cycle.row[outlier.position]), int(cycle.season[outlier.position]))
        for group, outlier in zip(design.groups, design.outliers, strict=True)
        if outlier and group in doubted
    }
    beside = {pattern.break_row - back for pattern in fit.patterns if pattern.break_row for back in (0, 1)}
    taken = set(places.values())
    return {
        group
        for group, (row, season) in places.items()
        if row in beside or any((row + step, season) in taken for step in (-2, -1, 1, 2))
    }
