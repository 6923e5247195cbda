"""Outliers and calendar effects, tested again beside the patterns.

regARIMA knows no seasonal breaks, so it may read one as a run of outliers, or as a calendar effect.
"""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_solve
from scipy.special import chdtrc

from ....arrays import BoolArray, FloatArray
from ....stages import Regressors
from .constants import CALENDAR_LEVEL, OUTLIER_LEVEL
from .cycle_model import CycleModel
from .design import Observations
from .fitting import Fit
from .likelihood import MixedModelFit
from .selection import Step


def with_outliers(linearized: FloatArray, regressors: Regressors) -> FloatArray:
    """The series with its outliers put back."""
    outliers = regressors.positions >= 0
    return linearized + regressors.matrix[:, outliers] @ regressors.coefficients[outliers]


@dataclass(frozen=True)
class Settled:
    """Patterns, the effects that they explain, and the criterion with a penalty for each outlier left."""

    step: Step
    explained: frozenset[str]
    criterion: float


@dataclass(frozen=True)
class Retester:
    """Chooses patterns and drops effects in turns. ``model`` has every outlier's column."""

    linearized: FloatArray
    regressors: Regressors
    model: CycleModel
    choose: Callable[[CycleModel, Fit | None], Step]

    def best(self, near: Fit | None) -> Settled:
        """Start with every effect; then try without the suspects, first outliers and then the calendar."""
        best = self._settle(frozenset(), self.choose(self.model, near))
        best = self._try_without(best, self._suspect_outliers(best), chdtrc(1, self.regressors.critical**2))
        return self._try_without(best, self._suspect_calendar(best), CALENDAR_LEVEL)

    def _try_without(self, first: Settled, suspects: set[str], level: float) -> Settled:
        """The better of ``first`` and the patterns that are chosen without the suspects."""
        if not suspects:
            return first
        starts = [None, first.step.fit] if first.step.fit.patterns else [None]
        bare = min(
            (self._choose(first.explained | suspects, near) for near in starts), key=attrgetter("criterion")
        )
        # Those that still stand out beside the patterns chosen without them come back.
        explained = self._insignificant(bare.fit, first.explained, dict.fromkeys(suspects, level))
        if not explained:
            return first
        dropped = first.explained | explained
        second = self._settle(dropped, bare if explained == suspects else self._choose(dropped))
        return second if second.criterion < first.criterion else first

    def _kept(self, dropped: frozenset[str]) -> BoolArray:
        return ~np.isin(self.regressors.groups, list(dropped))

    def _choose(self, dropped: frozenset[str], near: Fit | None = None) -> Step:
        regressors, kept, observed = self.regressors, self._kept(dropped), self.model.observations
        outliers = regressors.positions >= 0
        values = self.linearized + regressors.matrix @ (regressors.coefficients * (outliers | ~kept))
        columns = regressors.matrix[:, outliers & kept]
        return self.choose(
            CycleModel(values, columns, observed.cycle, observed.differenced, self.model.edition), near
        )

    def _settle(self, dropped: frozenset[str], step: Step) -> Settled:
        regressors = self.regressors
        outliers = set(regressors.groups[regressors.positions >= 0].tolist()) & regressors.found
        levels = {group: OUTLIER_LEVEL if group in outliers else CALENDAR_LEVEL for group in regressors.found}
        if insignificant := self._insignificant(step.fit, dropped, levels):
            return self._settle(dropped | insignificant, self._choose(dropped | insignificant, step.fit))
        return Settled(step, dropped, step.criterion + regressors.critical**2 * len(outliers - dropped))

    def _insignificant(self, fit: Fit, dropped: frozenset[str], levels: dict[str, float]) -> set[str]:
        """The groups that miss their levels beside these patterns. Without any, regARIMA mistook nothing."""
        if not fit.patterns:
            return set()
        regressors, kept, design = self.regressors, self._kept(dropped), fit.design
        values = self.linearized + regressors.matrix @ regressors.coefficients
        observed = Observations(
            values, regressors.matrix[:, kept], design.cycle, design.observations.differenced
        )
        solution = observed.model(*fit.columns()).solve(design.covariance)
        return backward_eliminate(solution, observed.diffuse, regressors.groups[kept], levels)

    def _suspect_calendar(self, settled: Settled) -> set[str]:
        """Calendar effects beside curved sizes, since a curve can undo a false effect and so confirm it."""
        regressors, patterns = self.regressors, settled.step.fit.patterns
        if self.model.edition == 1 or not any(pattern.curved for pattern in patterns):
            return set()
        calendar = set(regressors.groups[regressors.positions < 0].tolist())
        return calendar & regressors.found - settled.explained

    def _suspect_outliers(self, settled: Settled) -> set[str]:
        """Outliers beside a break, which may cover for a wrong date; and those that recur in one season."""
        cycle, regressors = self.model.cycle, self.regressors
        places = {
            group: (int(cycle.row[position]), int(cycle.season[position]))
            for group, position in zip(regressors.groups.tolist(), regressors.positions, strict=True)
            if position >= 0 and group in regressors.found - settled.explained
        }
        breaks = [pattern.break_row for pattern in settled.step.fit.patterns if pattern.break_row]
        taken = set(places.values())
        return {
            group
            for group, (row, season) in places.items()
            if {row, row + 1} & set(breaks) or any((row + step, season) in taken for step in (-2, -1, 1, 2))
        }


def backward_eliminate(
    solution: MixedModelFit, first: int, groups: NDArray[np.str_], levels: dict[str, float]
) -> set[str]:
    """Drop the least significant group, again and again, while one misses its level.

    The groups' coefficients start at ``first``.
    """
    if not levels.keys() & set(groups.tolist()):
        return set()
    places = slice(first, first + len(groups))
    covariance = (
        cho_solve((solution.factor, True), np.eye(len(solution.factor)))[places, places] * solution.variance
    )
    coefficients, dropped = solution.coefficients[places], set[str]()
    members = {
        group: np.flatnonzero(groups == group) for group in sorted(levels.keys() & set(groups.tolist()))
    }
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
