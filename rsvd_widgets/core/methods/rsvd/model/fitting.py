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
from .frame import Frame, Observations
from .likelihood import MixedModel, NoiseSearch, Solution
from .noise import Noise
from .pattern import Pattern, refine

# What each addition must lower the deviance by, beyond the price that its prior already sets.
_PATTERN_COST = 6.0
_BREAK_COST = 4.0
_SLOPE_COST = 1.0
_DRIFT_COST = 1.5
_VISIBLE_DRIFT = 20  # times the number of cycles squared
_NEAR_FIXED = 0.8  # a pattern so close to the fixed one has taken the place of the anchor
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

    @cached_property
    def break_deviances(self) -> FloatArray:
        """The deviance with the last pattern's break at each allowed row."""
        return break_deviances(
            self.frame, self.remainder(leave=len(self.patterns) - 1), self.patterns[-1].shape
        )

    @property
    def charge(self) -> float:
        """What the patterns and breaks must earn, beyond what the likelihood already charges."""
        frame = self.frame
        dates = 2 * np.log(max(len(frame.cycle.break_rows), 1))
        return float(
            sum(
                _PATTERN_COST
                + pattern.charge(frame, self.solution.variance)
                + (dates + _BREAK_COST) * bool(pattern.break_row)
                for pattern in self.patterns
            )
        )


class Fitter:
    """Fits one series. ``held`` names the noise parameters that stay as given."""

    def __init__(self, observations: Observations, held: Mapping[str, float]) -> None:
        self.observations, self._held = observations, held
        self._search = NoiseSearch(observations.covariance, observations.cycle, {*held, "drift_slope"})

    def criterion(self, fit: Fit) -> float:
        """Minus twice the log evidence, with the charges; lower is better."""
        return fit.solution.deviance + self._search.prior_charge(fit.frame.noise) + fit.charge

    @cached_property
    def plain(self) -> Fit:
        """The fit without patterns."""
        model = self.observations.model()
        starts = [replace(start, **self._held) for start in _STARTS if self._search.allows(start)]
        noise = min(starts, key=lambda start: self._search.deviance(model, start))
        return Fit(Frame(self.observations, self._search.best(model, noise)[0]))

    def settle(self, fit: Fit, choices: list[PatternChoice]) -> Fit:
        """Estimate the noise given the patterns, then the patterns given that noise."""
        return sweep(self._under(fit, self._search.best(fit.model, fit.frame.noise)[0]), choices)

    def grow(self, fit: Fit, choices: list[PatternChoice]) -> Fit:
        """Add the last of these patterns. If a drift may hide a better one, look again with less drift."""
        grown = self.settle(add_pattern(fit, choices[-1]), choices)
        noise = grown.frame.noise
        drifting = (
            noise.drift * self.observations.cycle.rows**2 > _VISIBLE_DRIFT and "drift" not in self._held
        )
        if not drifting or grown.patterns[-1].shape_prior:
            return grown
        steadier = self._under(fit, replace(noise, drift=noise.drift / 10))
        return min(grown, self.settle(add_pattern(steadier, choices[-1]), choices), key=self.criterion)

    def estimate(self, choices: list[PatternChoice]) -> Fit:
        """Patterns with these breaks and this smoothing, and the noise beside them."""
        fit = self.plain
        for count in range(1, len(choices) + 1):
            fit = self.grow(fit, choices[:count])
        noise = self._search.best(fit.model, fit.frame.noise)[0] if choices else fit.frame.noise
        noise = self._with_expected_drift(fit.model, self._with_slope(fit.model, noise))
        readable = {name: float(f"{value:.6g}") for name, value in vars(noise).items()}
        return sweep(self._under(fit, Noise(**readable | dict(self._held))), choices)

    def _with_slope(self, model: MixedModel, noise: Noise) -> Noise:
        """Only at the end may the drift have a slope: one large enough to be a pattern has become one."""
        search = NoiseSearch(self.observations.covariance, self.observations.cycle, self._held)
        sloping, deviance = search.best(model, noise)
        return sloping if deviance + _SLOPE_COST < search.deviance(model, noise) else noise

    def _with_expected_drift(self, model: MixedModel, noise: Noise) -> Noise:
        """Move the drift from its likeliest value towards its mean.

        That is lower where there may be none at all, and higher where there is, since the likelihood of a
        small variance has a long upper tail.
        """
        gain = self._search.deviance(model, replace(noise, drift=0.0)) - self._search.deviance(model, noise)
        belief = float(expit((gain - _DRIFT_COST) / 2))
        return replace(noise, drift=noise.drift * belief * (1 + 0.3 / (1 + noise.drift)))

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
