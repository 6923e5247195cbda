"""Fitting patterns and noise together, once the rank and the breaks are settled."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.fft import dct
from scipy.special import expit

from ....arrays import FloatArray
from ..choices import PatternChoice
from .breaks import break_deviances
from .constants import (
    BREAK_PENALTY,
    DRIFT_PENALTY,
    DRIFT_SKEW,
    NEAR_FIXED,
    PATTERN_PENALTY,
    SLOPE_PENALTY,
    START_DRIFT,
    START_TRENDS,
    VISIBLE_DRIFT,
)
from .design import Observations, WhitenedDesign
from .likelihood import MixedModel, MixedModelFit, RemlSearch
from .noise import VarianceComponents
from .pattern import Pattern, refine

_STARTS = [VarianceComponents(*START_DRIFT, *trend) for trend in START_TRENDS]


@dataclass(frozen=True, eq=False)
class Fit:
    """Patterns under one noise model."""

    design: WhitenedDesign
    patterns: tuple[Pattern, ...] = ()

    @property
    def choices(self) -> list[PatternChoice]:
        """The break and the smoothing of each pattern."""
        return [PatternChoice(pattern.break_row, pattern.smoothing) for pattern in self.patterns]

    def remainder(self, leave: int | None = None) -> FloatArray:
        """The whitened series less the patterns, or less all but one."""
        return self.design.target - sum(p.fitted for number, p in enumerate(self.patterns) if number != leave)

    def columns(self) -> list[FloatArray]:
        """Each pattern as random effects."""
        return [pattern.columns(self.design) for pattern in self.patterns]

    def model(self) -> MixedModel:
        """The linear model that this bilinear one is close to. It is large, and a search holds many fits."""
        return self.design.observations.model(*self.columns())

    @cached_property
    def solution(self) -> MixedModelFit:
        """That model, solved."""
        return self.model().solve(self.design.covariance)

    @cached_property
    def break_deviances(self) -> FloatArray:
        """The deviance with the last pattern's break at each allowed row."""
        return break_deviances(
            self.design, self.remainder(leave=len(self.patterns) - 1), self.patterns[-1].shape
        )

    @property
    def penalty(self) -> float:
        """What the patterns and breaks must earn, beyond what the likelihood already exacts."""
        design = self.design
        dates = 2 * np.log(max(len(design.cycle.break_rows), 1))
        return float(
            sum(
                PATTERN_PENALTY
                + pattern.penalty(design, self.solution.variance)
                + (dates + BREAK_PENALTY) * bool(pattern.break_row)
                for pattern in self.patterns
            )
        )


class CycleEstimator:
    """Fits one series. ``held`` names the noise parameters that stay as given."""

    def __init__(self, observations: Observations, held: Mapping[str, float]) -> None:
        self.observations, self._held = observations, held
        self._search = RemlSearch(observations.cycle, {*held, "drift_slope"})

    def criterion(self, fit: Fit) -> float:
        """Minus twice the log evidence, with the penalties; lower is better."""
        return fit.solution.deviance + float(self._search.prior_penalty(fit.design.noise)) + fit.penalty

    @cached_property
    def plain(self) -> Fit:
        """The fit without patterns."""
        model = self.observations.model()
        starts = [start._replace(**self._held) for start in _STARTS if self._search.allows(start)]
        noise = starts[self._search.deviances(model, starts).argmin()]
        return Fit(WhitenedDesign(self.observations, self._search.best(model, noise)[0]))

    def settle(self, fit: Fit, choices: list[PatternChoice]) -> Fit:
        """Estimate the noise given the patterns, then the patterns given that noise."""
        return backfit(self._under(fit, self._search.best(fit.model(), fit.design.noise)[0]), choices)

    def grow(self, fit: Fit, choices: list[PatternChoice]) -> Fit:
        """Add the last of these patterns. If a drift may hide a better one, look again with less drift."""
        grown = self.settle(add_pattern(fit, choices[-1]), choices)
        noise = grown.design.noise
        drifting = noise.drift * self.observations.cycle.rows**2 > VISIBLE_DRIFT and "drift" not in self._held
        if not drifting or grown.patterns[-1].shape_prior:
            return grown
        steadier = self._under(fit, noise._replace(drift=noise.drift / 10))
        return min(grown, self.settle(add_pattern(steadier, choices[-1]), choices), key=self.criterion)

    def estimate(self, choices: list[PatternChoice]) -> Fit:
        """Patterns with these breaks and this smoothing, and the noise beside them."""
        fit = self.plain
        for count in range(1, len(choices) + 1):
            fit = self.grow(fit, choices[:count])
        model = fit.model()
        noise = self._search.best(model, fit.design.noise)[0] if choices else fit.design.noise
        noise = self._with_expected_drift(model, self._with_slope(model, noise))
        readable = {name: float(f"{value:.6g}") for name, value in noise._asdict().items()}
        return backfit(self._under(fit, VarianceComponents(**readable | dict(self._held))), choices)

    def _with_slope(self, model: MixedModel, noise: VarianceComponents) -> VarianceComponents:
        """Only at the end may the drift have a slope: one large enough to be a pattern has become one."""
        search = RemlSearch(self.observations.cycle, self._held)
        sloping, deviance = search.best(model, noise)
        return sloping if deviance + SLOPE_PENALTY < search.deviances(model, [noise])[0] else noise

    def _with_expected_drift(self, model: MixedModel, noise: VarianceComponents) -> VarianceComponents:
        """Move the drift from its likeliest value towards its mean.

        That is lower where there may be none at all, and higher where there is, since the likelihood of a
        small variance has a long upper tail.
        """
        without, likeliest = self._search.deviances(model, [noise._replace(drift=0.0), noise])
        belief = float(expit((without - likeliest - DRIFT_PENALTY) / 2))
        return noise._replace(drift=noise.drift * belief * (1 + DRIFT_SKEW / (1 + noise.drift)))

    def _under(self, fit: Fit, noise: VarianceComponents) -> Fit:
        """The same patterns, seen through another noise model."""
        if noise == fit.design.noise:
            return fit
        design = WhitenedDesign(self.observations, noise)
        fitted = [design.white(design.by_size(p.sizes[:, None], p.shape))[:, 0] for p in fit.patterns]
        return Fit(design, tuple(replace(p, fitted=f) for p, f in zip(fit.patterns, fitted, strict=True)))


def backfit(fit: Fit, choices: list[PatternChoice], times: int = 2) -> Fit:
    """Refine each pattern in turn on what the others leave."""
    for _ in range(times):
        for number, choice in enumerate(choices):
            old = fit.patterns[number]
            new = refine(fit.design, fit.remainder(leave=number), choice, old.shape, old.anchored)
            fit = Fit(fit.design, (*fit.patterns[:number], new, *fit.patterns[number + 1 :]))
    return fit


def add_pattern(fit: Fit, choice: PatternChoice) -> Fit:
    """Add the best pattern that a few starting shapes lead to."""
    design, target = fit.design, fit.remainder()
    anchored = all(abs(pattern.shape @ design.shapes[:, 0]) < NEAR_FIXED for pattern in fit.patterns)
    starts = _starting_shapes(design, target, choice.break_row or 0) + [design.shapes[:, 0]] * anchored
    grown = [
        Fit(design, (*fit.patterns, refine(design, target, choice, shape, anchored))) for shape in starts
    ]
    best = min(grown, key=lambda candidate: candidate.solution.deviance + candidate.penalty)
    return Fit(design, (*fit.patterns, refine(design, target, choice, best.patterns[-1].shape, anchored)))


def _starting_shapes(design: WhitenedDesign, target: FloatArray, break_row: int) -> list[FloatArray]:
    """The directions in which the residuals step at the break, or else slope and curve most."""
    scores = design.score_table(target) @ design.shapes
    strengths, axes = np.linalg.eigh(design.shapes.T @ design.season_precision @ design.shapes)
    balanced = scores @ axes / np.sqrt(strengths)
    if break_row:
        directions = [balanced[break_row:].sum(axis=0)]
    else:
        slow = dct(balanced, axis=0, norm="ortho")[1:]
        directions = [slow[0], np.linalg.svd(slow[: max(len(slow) // 4, 3)], full_matrices=False)[2][0]]
    shapes = [design.shapes @ axes @ (direction / np.sqrt(strengths)) for direction in directions]
    return [shape / np.linalg.norm(shape) if shape.any() else design.shapes[:, -1] for shape in shapes]
