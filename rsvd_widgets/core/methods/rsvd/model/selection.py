"""Choosing the rank and the breaks, one pattern at a time."""

from dataclasses import dataclass, replace

import numpy as np

from ..choices import PatternChoice
from .breaks import sharpest_change
from .constants import ONE_CYCLE_SHARE
from .fitting import CycleEstimator, Fit, add_pattern, backfit
from .screening import hints_at_pattern


@dataclass(frozen=True)
class Step:
    """The best fit of one rank.

    ``broken`` is the same with its last pattern's best break, and ``break_margin`` is by how much that
    break earned its place, or below 0 failed to.
    """

    fit: Fit
    criterion: float
    broken: Fit | None = None
    break_margin: float = -np.inf


def select_rank(estimator: CycleEstimator, choices: list[PatternChoice], at_least: int) -> list[Step]:
    """The best fit of each rank from 0, up to ``at_least`` and then for as long as patterns help."""
    steps = [Step(estimator.rank_zero, estimator.criterion(estimator.rank_zero))]
    for choice in choices:
        below, hinted = steps[-1], hints_at_pattern(steps[-1].fit)
        if len(steps) > at_least and not hinted:
            break
        step = _step_up(estimator, below, below.fit.with_breaks(choices), choice)
        if not hinted and step.criterion < below.criterion:  # so that the evidence shows what is chosen
            step = replace(step, criterion=_without_gain(step.fit, below))
        steps.append(step)
        if len(steps) > at_least and steps[-1].criterion > min(step.criterion for step in steps):
            break
    return steps


def _step_up(
    estimator: CycleEstimator, below: Step, earlier: list[PatternChoice], choice: PatternChoice
) -> Step:
    def judged(fit: Fit) -> float:
        criterion = estimator.criterion(fit)
        if criterion < below.criterion and _rests_on_one_cycle(fit):
            return _without_gain(fit, below)
        return criterion

    fit, first = below.fit, replace(choice, break_row=choice.break_row or 0)
    smooth = estimator.grow(fit, [*earlier, first])
    criterion = judged(smooth)
    if choice.break_row is not None:
        return Step(smooth, criterion)
    rows = {sharpest_change(fit.design, fit.remainder()), _best_row(smooth)}
    candidates = (add_pattern(fit, replace(choice, break_row=row)) for row in sorted(rows))
    broken = min(candidates, key=estimator.criterion)
    choice = replace(choice, break_row=broken.patterns[-1].break_row)
    broken = estimator.settle(broken, [*earlier, choice])
    if (row := _best_row(broken)) != choice.break_row:  # the drift that hid the date is gone now
        moved = [*earlier, replace(choice, break_row=row)]
        broken = min(broken, estimator.settle(backfit(broken, moved), moved), key=estimator.criterion)
    margin = criterion - judged(broken)
    return Step(broken if margin > 0 else smooth, criterion - max(margin, 0), broken, margin)


def _without_gain(fit: Fit, below: Step) -> float:
    """The criterion as if the last pattern explained nothing."""
    return below.criterion + fit.penalty - below.fit.penalty


def _rests_on_one_cycle(fit: Fit) -> bool:
    """Whether a single cycle accounts for most of what the last pattern explains, as with an outlier."""
    design, pattern, left = fit.design, fit.patterns[-1], fit.remainder()
    target = left + pattern.fitted
    row = np.abs(design.score_table(target) @ pattern.shape).argmax()
    pulse = design.white(design.by_size(np.arange(design.cycle.rows)[:, None] == row, pattern.shape))[:, 0]
    return bool((pulse @ target) ** 2 > ONE_CYCLE_SHARE * (pulse @ pulse) * (target @ target - left @ left))


def _best_row(fit: Fit) -> int:
    return fit.design.cycle.break_rows[int(fit.break_deviances.argmin())]
