"""Fitting patterns and variances together, once the rank and the breaks are settled."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.fft import dct
from scipy.special import expit, softmax

from ....arrays import FloatArray
from ..choices import PatternChoice
from .breaks import break_deviances
from .constants import (
    BREAK_PENALTY,
    DRIFT_PENALTY,
    DRIFT_SKEW,
    FAINT_DRIFT,
    FAINT_SLOPE,
    MOST_DRIFT,
    NEAR_FIXED,
    NO_DRIFT,
    NO_SLOPE,
    PATTERN_PENALTY,
    SLOPE_PENALTY,
    START_DRIFT,
    START_TRENDS,
    UNSETTLED_PENALTY,
    USUAL_DRIFT,
    USUAL_SLOPE,
    VISIBLE_DRIFT,
)
from .design import Observations, WhitenedDesign
from .likelihood import MixedModel, MixedModelFit, RemlSearch
from .pattern import Pattern, refine
from .variances import VarianceComponents

_STARTS = [VarianceComponents(*START_DRIFT, *trend) for trend in START_TRENDS]
_NODE_RATIO = 2.7
_TOLERANCES = {1: 0.02, 2: 0.05}  # of the deviance, by edition


@dataclass(frozen=True, eq=False)
class Fit:
    """Patterns under one set of variance components."""

    design: WhitenedDesign
    patterns: tuple[Pattern, ...] = ()

    @property
    def choices(self) -> list[PatternChoice]:
        """The break and the smoothing of each pattern."""
        return [PatternChoice(pattern.break_row, pattern.smoothing) for pattern in self.patterns]

    def with_breaks(self, asked: list[PatternChoice]) -> list[PatternChoice]:
        """What was asked of the patterns, with their breaks settled."""
        return [replace(own, break_row=p.break_row) for own, p in zip(asked, self.patterns, strict=False)]

    def remainder(self, leave: int | None = None) -> FloatArray:
        """The whitened series less the patterns, or less all but one."""
        return self.design.target - sum(p.fitted for number, p in enumerate(self.patterns) if number != leave)

    @property
    def mean_square(self) -> float:
        """The mean square of what the patterns leave."""
        residuals = self.remainder()
        return max(float(residuals @ residuals), self.design.least_squares) / self.design.count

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
        # A crisis moves every season, so a break that opens with one has more to prove.
        unsettled = np.zeros(design.cycle.rows) if design.cycle.unsettled is None else design.cycle.unsettled
        return float(
            sum(
                PATTERN_PENALTY
                + pattern.penalty(design, self.solution.variance)
                + (dates + BREAK_PENALTY + UNSETTLED_PENALTY * unsettled[pattern.break_row])
                * bool(pattern.break_row)
                for pattern in self.patterns
            )
        )


class CycleEstimator:
    """Fits one series. ``held`` names the variance components that stay as given."""

    def __init__(self, observations: Observations, held: Mapping[str, float], edition: int) -> None:
        self.observations, self._held, self._edition = observations, held, edition
        self._search = RemlSearch(observations.cycle, {*held, "drift_slope"}, _TOLERANCES[edition])

    def criterion(self, fit: Fit) -> float:
        """Minus twice the log evidence, with the penalties; lower is better."""
        return fit.solution.deviance + float(self._search.prior_penalty(fit.design.variances)) + fit.penalty

    @cached_property
    def rank_zero(self) -> Fit:
        """The fit without patterns."""
        model = self.observations.model()
        starts = [start._replace(**self._held) for start in _STARTS if self._search.allows(start)]
        variances = starts[self._search.deviances(model, starts).argmin()]
        return Fit(WhitenedDesign(self.observations, self._search.best(model, variances)[0]))

    def settle(self, fit: Fit, choices: list[PatternChoice]) -> Fit:
        """Estimate the variances given the patterns, then the patterns given those."""
        return backfit(self._under(fit, self._search.best(fit.model(), fit.design.variances)[0]), choices)

    def carry_over(self, fit: Fit, choices: list[PatternChoice]) -> Fit:
        """The patterns of a nearly equal series, fitted to this one."""
        ratio = fit.design.observations.scale / self.observations.scale
        scaled = Fit(fit.design, tuple(replace(p, sizes=ratio * p.sizes) for p in fit.patterns))
        return self.settle(backfit(self._under(scaled, fit.design.variances), choices, 1), choices)

    def grow(self, fit: Fit, choices: list[PatternChoice]) -> Fit:
        """Add the last of these patterns. If a drift may hide a better one, look again with less drift."""
        grown = self.settle(add_pattern(fit, choices[-1]), choices)
        variances = grown.design.variances
        drifting = (
            variances.drift * self.observations.cycle.rows**2 > VISIBLE_DRIFT and "drift" not in self._held
        )
        if not drifting or grown.patterns[-1].shape_prior:
            return grown
        steadier = self._under(fit, variances._replace(drift=variances.drift / 10))
        return min(grown, self.settle(add_pattern(steadier, choices[-1]), choices), key=self.criterion)

    def estimate(self, choices: list[PatternChoice]) -> Fit:
        """Patterns with these breaks and this smoothing, and the variances beside them."""
        fit = self.rank_zero
        for count in range(1, len(choices) + 1):
            fit = self.grow(fit, choices[:count])
        model = fit.model()
        variances = self._search.best(model, fit.design.variances)[0] if choices else fit.design.variances
        variances = (self._posterior_means if self._edition > 1 else self._first_edition)(model, variances)
        readable = {name: float(f"{value:.6g}") for name, value in variances._asdict().items()}
        return backfit(self._under(fit, VarianceComponents(**readable | dict(self._held))), choices)

    def _posterior_means(self, model: MixedModel, variances: VarianceComponents) -> VarianceComponents:
        """The drift's slope, and then the drift, at their posterior means.

        Only now may the drift have a slope: one large enough to be a pattern has become one.
        """
        cycle, rows = self.observations.cycle, self.observations.cycle.rows
        others = set(variances._fields) - {"drift", "drift_slope"}
        search = RemlSearch(cycle, {*self._held, *others}, _TOLERANCES[self._edition])
        # The likelihood is flat at no slope, so the search may also start with half the drift taken for one.
        halved = variances._replace(drift=variances.drift / 2, drift_slope=variances.drift / rows)._replace(
            **self._held
        )
        variances = search.best(
            model, (variances, halved)[search.deviances(model, (variances, halved)).argmin()]
        )[0]
        for name, faint, none, median, reach in (
            ("drift_slope", FAINT_SLOPE / rows**3, NO_SLOPE, USUAL_SLOPE / rows**3, 2),
            ("drift", FAINT_DRIFT / rows**2, NO_DRIFT, USUAL_DRIFT, 4),
        ):
            if name not in self._held:  # by quadrature in the log, around the likeliest value
                nodes = max(getattr(variances, name), faint) * _NODE_RATIO ** np.arange(-reach, reach + 1.0)
                density = nodes * median / (nodes + median) ** 2
                nodes, prior = (
                    np.append(0, nodes),
                    np.append(none, (1 - none) * np.log(_NODE_RATIO) * density),
                )
                deviances = search.deviances(model, [variances._replace(**{name: node}) for node in nodes])
                mean = softmax(np.log(prior) - deviances / 2) @ np.log1p(nodes / faint)
                variances = variances._replace(**{name: min(faint * np.expm1(mean), MOST_DRIFT)})
        return variances

    def _first_edition(self, model: MixedModel, variances: VarianceComponents) -> VarianceComponents:
        """The likeliest slope if it earns its penalty; the likeliest drift, moved towards its mean."""
        search = RemlSearch(self.observations.cycle, self._held, _TOLERANCES[self._edition])
        sloping, deviance = search.best(model, variances)
        variances = (
            sloping if deviance + SLOPE_PENALTY < search.deviances(model, [variances])[0] else variances
        )
        without, likeliest = self._search.deviances(model, [variances._replace(drift=0.0), variances])
        belief = float(expit((without - likeliest - DRIFT_PENALTY) / 2))
        return variances._replace(drift=variances.drift * belief * (1 + DRIFT_SKEW / (1 + variances.drift)))

    def _under(self, fit: Fit, variances: VarianceComponents) -> Fit:
        """The same patterns, seen through other variance components."""
        if (variances, self.observations) == (fit.design.variances, fit.design.observations):
            return fit
        design = WhitenedDesign(self.observations, variances)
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
    anchored = all(abs(pattern.shape @ design.shape_basis[:, 0]) < NEAR_FIXED for pattern in fit.patterns)
    starts = _starting_shapes(design, target, choice.break_row or 0) + [design.shape_basis[:, 0]] * anchored
    grown = [
        Fit(design, (*fit.patterns, refine(design, target, choice, shape, anchored))) for shape in starts
    ]
    best = min(grown, key=lambda candidate: candidate.solution.deviance + candidate.penalty)
    return Fit(design, (*fit.patterns, refine(design, target, choice, best.patterns[-1].shape, anchored)))


def _starting_shapes(design: WhitenedDesign, target: FloatArray, break_row: int) -> list[FloatArray]:
    """The directions in which the residuals step at the break, or else slope and curve most."""
    scores = design.score_table(target) @ design.shape_basis
    strengths, axes = np.linalg.eigh(design.shape_basis.T @ design.season_precision @ design.shape_basis)
    balanced = scores @ axes / np.sqrt(strengths)
    if break_row:
        directions = [balanced[break_row:].sum(axis=0)]
    else:
        slow = dct(balanced, axis=0, norm="ortho")[1:]
        directions = [slow[0], np.linalg.svd(slow[: max(len(slow) // 4, 3)], full_matrices=False)[2][0]]
    shapes = [design.shape_basis @ axes @ (direction / np.sqrt(strengths)) for direction in directions]
    return [shape / np.linalg.norm(shape) if shape.any() else design.shape_basis[:, -1] for shape in shapes]
