"""One time-varying pattern, by alternating regularized least squares in the metric of the noise.

Its sizes follow an integrated random walk, which is the paper's roughness penalty read as a prior.
Its shape is shrunk towards the fixed pattern, since a seasonal that merely grows or fades is the commonest
kind, and then costs one parameter, not one for each season.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ....arrays import FloatArray
from ..choices import PatternChoice
from .basis import SizeBasis, basis
from .constants import CURVE_PENALTY, ERRATIC_MARGIN, LEAST_ALPHA_IF_ERRATIC, OWN_SHAPE_PENALTY
from .design import WhitenedDesign

_LEAST_ALPHA = 1e-9  # stands for 0
_SHAPE_PRIORS = np.append(0, np.logspace(-1.5, 7, 86))  # variances, in units of one estimate's own


@dataclass(frozen=True)
class Pattern:
    """A pattern's contribution is ``sizes`` (by row) times ``shape`` (by season, of length 1).

    Attributes
    ----------
    anchored
        Whether the shape is shrunk towards the fixed pattern, or else towards zero.
    shape_prior
        The prior variance of the shape's other directions, relative to the noise.
    straight_prior
        The same for the slope, the step and the change of slope.
    fitted
        The contribution, whitened.
    """

    break_row: int
    smoothing: tuple[float, float]
    shape: FloatArray
    sizes: FloatArray
    anchored: bool
    shape_prior: float
    straight_prior: FloatArray
    fitted: FloatArray

    @property
    def curved(self) -> bool:
        """Whether the sizes depart from their straight terms."""
        return bool(min(self.smoothing) < alphas(len(self.sizes))[-1])

    def columns(self, design: WhitenedDesign) -> FloatArray:
        """The pattern as random effects of unit variance: its sizes, then small changes to its shape."""
        curves = basis(design.cycle.rows, self.break_row)
        spread = np.sqrt(
            np.append(self.straight_prior, 1 / _curve_precisions(design, curves, self.shape, self.smoothing))
        )
        shapes = (
            design.shape_basis * np.sqrt(self.shape_prior) if self.shape_prior else design.shape_basis[:, :0]
        )
        return np.hstack(
            (design.by_size(curves.columns * spread, self.shape), design.by_shape(self.sizes, shapes))
        )

    def penalty(self, design: WhitenedDesign, variance: float) -> float:
        """What the deviance of ``columns`` leaves out: the prior's price for the shape, and for curving."""
        curved = CURVE_PENALTY * self.curved
        if not self.shape_prior:
            return curved
        departure = 1 - (self.shape @ design.shape_basis[:, 0]) ** 2 * self.anchored
        return curved + OWN_SHAPE_PENALTY + float(departure / (self.shape_prior * variance))


@lru_cache(maxsize=16)
def alphas(rows: int) -> FloatArray:
    """The alphas among which the likelihood chooses. The last gives a straight line."""
    return 10 ** (np.arange(-30, 10 * max(6, int(4 * np.log10(rows)) + 1) + 1) / 10)


def refine(
    design: WhitenedDesign, target: FloatArray, choice: PatternChoice, shape: FloatArray, anchored: bool
) -> Pattern:
    """One pass: the sizes given the shape, then the shape given the sizes."""
    break_row = choice.break_row or 0
    regression = SizeRegression(design, target, shape, basis(design.cycle.rows, break_row))
    smoothing = choice.smoothing or (regression.best_alpha(),) * 2
    sizes, straight_prior = regression.sizes(smoothing)
    new_shape, shape_prior, fitted = fit_shape(design, target, sizes, anchored)
    length = float(np.linalg.norm(new_shape))
    if not length > 1e-9:
        return Pattern(break_row, smoothing, shape, 0 * sizes, anchored, 0.0, straight_prior, 0 * fitted)
    return Pattern(
        break_row,
        smoothing,
        new_shape / length,
        sizes * length,
        anchored,
        shape_prior / length**2,
        straight_prior,
        fitted,
    )


def fit_shape(
    design: WhitenedDesign, target: FloatArray, sizes: FloatArray, anchored: bool
) -> tuple[FloatArray, float, FloatArray]:
    """The shape by ridge regression, with the prior variance that the data prefer; and its whitened fit."""
    white = design.white(design.by_shape(sizes, design.shape_basis))
    ridge = Ridge(design, white, target, free=int(anchored))
    unit = 1 / max(float(ridge.strengths.mean()), 1e-300) if len(ridge.strengths) else 0.0
    # Without an anchor, full shrinkage would leave no pattern at all.
    priors = _SHAPE_PRIORS if anchored else _SHAPE_PRIORS[_SHAPE_PRIORS >= 1]
    prior = unit * priors[(ridge.deviances(unit * priors) + OWN_SHAPE_PENALTY * (priors > 0)).argmin()]
    coefficients = ridge.coefficients(prior)
    return design.shape_basis @ coefficients, float(prior), white @ coefficients


class Ridge:
    """A regression whose first columns are free, and whose others share one prior variance."""

    def __init__(self, design: WhitenedDesign, white: FloatArray, target: FloatArray, free: int) -> None:
        gram, scores = white.T @ white, white.T @ target
        head = gram[:free, :free]
        self._head = np.linalg.solve(
            head + (1e-12 * head.trace() + 1e-300) * np.eye(free),
            np.column_stack((gram[:free, free:], scores[:free])),
        )
        strengths, self._axes = np.linalg.eigh(gram[free:, free:] - gram[free:, :free] @ self._head[:, :-1])
        self.strengths = np.maximum(strengths, 0)
        self._scores = self._axes.T @ (scores[free:] - gram[free:, :free] @ self._head[:, -1])
        self._squares = target @ target - scores[:free] @ self._head[:, -1]
        self._design = design

    def squares(self, priors: FloatArray) -> FloatArray:
        """The penalised sum of squares at each prior variance."""
        explained = priors * (self._scores**2 / (1 + priors[:, None] * self.strengths)).sum(axis=1)
        return np.maximum(self._squares - explained, self._design.least_squares)

    def deviances(self, priors: FloatArray) -> FloatArray:
        """Minus twice the log likelihood at each prior variance, up to a constant."""
        return self._design.count * np.log(self.squares(priors)) + np.log1p(
            priors[:, None] * self.strengths
        ).sum(axis=1)

    def coefficients(self, prior: float) -> FloatArray:
        """The posterior means."""
        shrunk = self._axes @ (prior * self._scores / (1 + prior * self.strengths))
        return np.append(self._head[:, -1] - self._head[:, :-1] @ shrunk, shrunk)


class SizeRegression:
    """A pattern's sizes given its shape, at any smoothing."""

    def __init__(
        self, design: WhitenedDesign, target: FloatArray, shape: FloatArray, curves: SizeBasis
    ) -> None:
        self._design, self._target, self._shape, self._curves = design, target, shape, curves
        self.white = design.white(design.by_size(curves.columns, shape))

    def criterion(self) -> FloatArray:
        """The deviance at each of ``alphas``, alike on both sides of a break, with the penalty for curving.

        Weekday and holiday effects left in a series make the sizes jump about. A low alpha would follow
        them, though they do not persist, so it gets credit only where smooth movement explains more.
        """
        tried, free = alphas(self._design.cycle.rows), self._curves.straight.shape[1]
        spread = np.append(
            np.ones(free), _curve_precisions(self._design, self._curves, self._shape, (1, 1)) ** -0.5
        )
        deviances = Ridge(self._design, self.white * spread, self._target, free).deviances(1 / tried)
        deviances[:-1] += CURVE_PENALTY
        low = tried < LEAST_ALPHA_IF_ERRATIC
        if low[deviances.argmin()] and self._erratic_deviance() < deviances.min() + ERRATIC_MARGIN:
            deviances[low] = np.maximum(deviances[low], deviances[~low][0] + 1e-6)
        return deviances

    def best_alpha(self) -> float:
        """The alpha with the lowest criterion."""
        return float(f"{alphas(self._design.cycle.rows)[self.criterion().argmin()]:.3g}")

    def _erratic_deviance(self) -> float:
        """The deviance if the sizes scatter independently about their straight terms."""
        ridge = Ridge(self._design, self.white, self._target, self._curves.straight.shape[1])
        return float(ridge.deviances(_SHAPE_PRIORS / self._design.information(self._shape)).min())

    def precisions(self, smoothing: tuple[float, float], straight: FloatArray) -> FloatArray:
        """The prior precision of each column, given that of the straight ones."""
        curves = _curve_precisions(self._design, self._curves, self._shape, smoothing)
        return np.append(straight, curves) + 1e-10 * self._design.information(self._shape)

    def sizes(self, smoothing: tuple[float, float]) -> tuple[FloatArray, FloatArray]:
        """The sizes, and prior variances wide enough to hold their straight terms."""
        design, free = self._design, self._curves.straight.shape[1]
        gram, scores = self.white.T @ self.white, self.white.T @ self._target
        covariance = np.linalg.inv(gram + np.diag(self.precisions(smoothing, np.zeros(free))))
        coefficients = covariance @ scores
        squares = float(self._target @ self._target - scores @ coefficients)
        variance = max(squares, design.least_squares) / design.count
        straight_prior = coefficients[:free] ** 2 / variance + covariance.diagonal()[:free]
        return self._curves.columns @ coefficients, straight_prior


def _curve_precisions(
    design: WhitenedDesign, curves: SizeBasis, shape: FloatArray, smoothing: tuple[float, float]
) -> FloatArray:
    return np.maximum(smoothing, _LEAST_ALPHA)[curves.side] * curves.roughness * design.information(shape)
