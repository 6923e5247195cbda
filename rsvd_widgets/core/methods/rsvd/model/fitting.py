"""Fitting patterns and noise together, once the rank and the breaks are settled."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.fft import dct, idct

from ....arrays import FloatArray
from ..choices import PatternChoice
from .frame import Frame, Observations
from .likelihood import MixedModel, NoiseSearch, Solution
from .noise import Noise
from .pattern import Pattern, refine

PATTERN_COST = [6.0]
BREAK_COST = [4.0]
MEAN = [1.25, 1.5]
SLOPE_COST = [1.0]
_NEAR_FIXED = 0.8  # a pattern so close to the fixed one has taken the place of the anchor
_LEAST_PERIOD_FOR_AR2 = 6  # in shorter cycles, its broad peak would be taken for the drift
_STARTS = [
    Noise(0.08, 2.0, 0.3, 0.0, *non_seasonal)
    for non_seasonal in ((0.7, 0, 0), (0.1, 0, 0), (0.1, 0.6, 0), (0.97, 0.8, 0), (0.1, -0.4, -0.4))
]


@dataclass(frozen=True, eq=False)
class Fit:
    """Patterns under one noise model."""

    frame: Frame
    patterns: tuple[Pattern, ...] = ()

    @property
    def choices(self) -> list[PatternChoice]:
        """The break and the smoothing of each pattern."""
        return [PatternChoice(pattern.break_row, pattern.smoothing) for pattern in self.patterns]

    def remainder(self, leave: int | None = None) -> FloatArray:
        """The whitened series less the patterns, or less all but one."""
        return self.frame.target - sum(p.fitted for number, p in enumerate(self.patterns) if number != leave)

    @cached_property
    def columns(self) -> list[FloatArray]:
        """Each pattern as random effects."""
        return [pattern.columns(self.frame) for pattern in self.patterns]

    @cached_property
    def model(self) -> MixedModel:
        """The linear model that this bilinear one is close to."""
        return self.frame.observations.model(*self.columns)

    @cached_property
    def solution(self) -> Solution:
        """That model, solved."""
        return self.model.solve(self.frame.covariance)

    @property
    def charge(self) -> float:
        """What the patterns and breaks must earn, beyond what the likelihood already charges."""
        frame = self.frame
        dates = 2 * np.log(max(len(frame.cycle.break_rows), 1))
        return float(
            sum(
                PATTERN_COST[0]
                + pattern.charge(frame, self.solution.variance)
                + (dates + BREAK_COST[0]) * bool(pattern.break_row)
                for pattern in self.patterns
            )
        )


class Fitter:
    """Fits one series. ``held`` names the noise parameters that stay as given."""

    def __init__(self, observations: Observations, held: Mapping[str, float]) -> None:
        if observations.period < _LEAST_PERIOD_FOR_AR2:
            held = {"trend_ar2": 0.0, **held}
        self.observations, self._held = observations, held
        self._search = NoiseSearch(observations.covariance, observations.cycle.rows, {*held, "drift_slope"})

    def criterion(self, fit: Fit) -> float:
        """Minus twice the log evidence, with the charges; lower is better."""
        return fit.solution.deviance + self._search.prior_charge(fit.frame.noise) + fit.charge

    @cached_property
    def plain(self) -> Fit:
        """The fit without patterns."""
        model = self.observations.model()
        starts = dict.fromkeys(replace(start, **self._held) for start in _STARTS)
        noise = min(starts, key=lambda start: self._search.deviance(model, start))
        return Fit(Frame(self.observations, self._search.best(model, noise)[0]))

    def settle(self, fit: Fit, choices: list[PatternChoice], rounds: int = 1) -> Fit:
        """Estimate the noise and the patterns in turns."""
        for _ in range(rounds):
            fit = sweep(self._under(fit, self._search.best(fit.model, fit.frame.noise)[0]), choices)
        return fit

    def noise_for(self, choices: list[PatternChoice]) -> Noise:
        """The noise beside patterns with these breaks and this smoothing."""
        fit = self.plain
        for count in range(1, len(choices) + 1):
            fit = self.settle(add_pattern(fit, choices[count - 1]), choices[:count])
        noise, deviance = (
            self._search.best(fit.model, fit.frame.noise) if choices else (fit.frame.noise, None)
        )
        deviance = self._search.deviance(fit.model, noise)
        # Only now may the drift have a slope: one that is large enough to be a pattern has become one.
        search = NoiseSearch(self.observations.covariance, self.observations.cycle.rows, self._held)
        sloping, sloping_deviance = search.best(fit.model, noise)
        noise = sloping if sloping_deviance + SLOPE_COST[0] < deviance else noise
        evidence = search.deviance(fit.model, replace(noise, drift=0.0)) - search.deviance(fit.model, noise)
        belief = 1 / (1 + np.exp((MEAN[1] - evidence) / 2))
        return replace(noise, **{"drift": noise.drift * MEAN[0] * belief, **self._held})

    def _under(self, fit: Fit, noise: Noise) -> Fit:
        """The same patterns, seen through another noise model."""
        if noise == fit.frame.noise:
            return fit
        frame = Frame(self.observations, noise)
        fitted = [frame.white(frame.by_size(p.sizes[:, None], p.shape))[:, 0] for p in fit.patterns]
        return Fit(frame, tuple(replace(p, fitted=f) for p, f in zip(fit.patterns, fitted, strict=True)))


def sweep(fit: Fit, choices: list[PatternChoice], times: int = 2) -> Fit:
    """Refine each pattern in turn on what the others leave."""
    for _ in range(times):
        for number, choice in enumerate(choices):
            old = fit.patterns[number]
            new = refine(fit.frame, fit.remainder(leave=number), choice, old.shape, old.anchored)
            fit = Fit(fit.frame, (*fit.patterns[:number], new, *fit.patterns[number + 1 :]))
    return fit


def add_pattern(fit: Fit, choice: PatternChoice) -> Fit:
    """Add the best pattern that a few starting shapes lead to."""
    frame, target = fit.frame, fit.remainder()
    anchored = all(abs(pattern.shape @ frame.shapes[:, 0]) < _NEAR_FIXED for pattern in fit.patterns)
    starts = _starting_shapes(frame, target, choice.break_row or 0) + [frame.shapes[:, 0]] * anchored
    grown = [Fit(frame, (*fit.patterns, refine(frame, target, choice, shape, anchored))) for shape in starts]
    best = min(grown, key=lambda candidate: candidate.solution.deviance + candidate.charge)
    return Fit(frame, (*fit.patterns, refine(frame, target, choice, best.patterns[-1].shape, anchored)))


def _starting_shapes(frame: Frame, target: FloatArray, break_row: int) -> list[FloatArray]:
    """The directions in which the residuals step at the break, or else slope and curve most."""
    scores = frame.score_table(target) @ frame.shapes
    strengths, axes = np.linalg.eigh(frame.shapes.T @ frame.season_precision @ frame.shapes)
    balanced = scores @ axes / np.sqrt(strengths)
    if break_row:
        directions = [balanced[break_row:].sum(axis=0)]
    else:
        slow = dct(balanced, axis=0, norm="ortho")[1:]
        directions = [slow[0], np.linalg.svd(slow[: max(len(slow) // 4, 3)], full_matrices=False)[2][0]]
    shapes = [frame.shapes @ axes @ (direction / np.sqrt(strengths)) for direction in directions]
    return [shape / np.linalg.norm(shape) if shape.any() else frame.shapes[:, -1] for shape in shapes]
