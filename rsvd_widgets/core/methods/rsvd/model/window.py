"""The window: on how many cycles each cycle's seasonal rests, and the scale on all movement that gives one.

In cosines over the cycles the filter is nearly diagonal, with the gain G = signal / (signal + noise). An
average of w cycles keeps 1 / w of the noise's variance, so the window is 1 / mean(G^2).
"""

import math
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np
from scipy.fft import dct
from scipy.optimize import brentq

from ....arrays import FloatArray
from .basis import basis
from .constants import FAINT_DRIFT
from .design import WhitenedDesign
from .fitting import Fit
from .pattern import Pattern, SizeRegression
from .variances import walk_precisions, white_noise

_LEAST_SCALE = 1e-18  # stands for 0
_SHORTER, _LONGER = (3.0, 7.0, 18.0), (-3.0, -7.0, -40.0)  # brackets for the log of the scale


@dataclass(frozen=True)
class Held:
    """What the window leaves alone, because it was given."""

    drift: bool
    slope: bool
    smoothing: bool


def scaled_drift(drift: FloatArray | float, scale: float, rows: int) -> FloatArray:
    """A drift times the scale. Above 1 a faint one is added, or a seasonal without any could never move."""
    return np.asarray(scale * drift + max(scale - 1, 0) * FAINT_DRIFT / rows**2)


@dataclass(frozen=True, eq=False)
class Movement:
    """The variances of a seasonal's gradual movement, relative to the noise.

    Attributes
    ----------
    cycles, rows
        The length of the series in cycles, and the count that ``scaled_drift`` takes, with partial ones.
    drift, slope
        For each of the seasonal's dimensions, or for all alike; yet to be multiplied by ``strengths``.
    speeds
        The multiples of the drift whose estimates are averaged.
    canonical
        Whether the drift gives its white noise to the irregular.
    patterns
        Each one's alpha, and the variance of its size's slope.
    """

    cycles: int
    rows: int
    drift: FloatArray | float
    slope: float
    strengths: FloatArray
    speeds: tuple[float, ...]
    canonical: bool
    patterns: list[tuple[float, float]]

    @property
    def drift_error(self) -> float:
        """The standard error of a drift that is estimated near zero, from Fisher's information."""
        return float((np.sum(self.strengths**2) * np.sum(walk_precisions(self.cycles) ** -2) / 2) ** -0.5)

    def window(self, scale: float, held: Held) -> float:
        """The window when all movement that is not held is scaled by so much."""
        return self.cycles / (1 + self._squared_gains(scale, held))

    def _squared_gains(self, scale: float, held: Held) -> float:
        """Their sum over the cosines but the constant, in the mean over the seasonal's dimensions."""
        walk, line = _by_cosine(self.cycles)
        drift = self.drift if held.drift else scaled_drift(self.drift, scale, self.rows)
        slope, speeds = self.slope * (1 if held.slope else scale) * line, np.array(self.speeds)[:, None, None]
        signal = (speeds * drift * walk + slope) * self.strengths
        white = white_noise(speeds * np.minimum(self.drift, drift)) * self.strengths * self.canonical
        squares = ((((signal - white) / (1 + signal)).sum(axis=0) / len(speeds)) ** 2).sum()
        own = 1.0 if held.smoothing else scale
        for alpha, size_slope in self.patterns:
            usual = ((drift * walk + slope) * self.strengths).mean(axis=1)
            more = own / max(alpha, 1e-9) * walk[:, 0] ** 2
            more[0] = size_slope * own / max(1 - own, 1e-9)
            squares += ((1 - 1 / (1 + usual + more)) ** 2 - (1 - 1 / (1 + usual)) ** 2).sum()
        return float(squares) / len(self.strengths)

    def scale(self, window: float, held: Held) -> float:
        """The scale that gives this window, or comes nearest to it."""
        if window >= self.cycles:
            return 0.0

        @cache
        def excess(log_scale: float) -> float:
            """Nearly linear, so that few steps find its root."""
            gains = max(self._squared_gains(math.exp(log_scale), held), 1e-300)
            return math.log(gains / (self.cycles / window - 1))

        # The automatic window, as it is shown.
        if abs(math.expm1(excess(0.0))) * (1 - window / self.cycles) <= 1e-3 < self.cycles / window - 1:
            return 1.0
        near, direction = 0.0, -math.copysign(1, excess(0.0))
        for far in _SHORTER if direction > 0 else _LONGER:
            if excess(far) * direction >= 0:
                return math.exp(brentq(excess, near, far, xtol=1e-3))
            near = far
        return math.exp(near) if direction > 0 else 0.0


@lru_cache(maxsize=16)
def _by_cosine(cycles: int) -> tuple[FloatArray, FloatArray]:
    """The variance that a random walk, and a random slope, give each cosine over the cycles."""
    return 1 / walk_precisions(cycles)[:, None], dct(np.arange(float(cycles)), norm="ortho")[1:, None] ** 2


def pattern_movements(fit: Fit) -> list[tuple[float, float]]:
    """``Movement.patterns`` of a fit."""
    return [
        (float(np.sqrt(np.prod(p.smoothing))), float(p.straight_prior[0]) * fit.design.information(p.shape))
        for p in fit.patterns
    ]


def rescaled(fit: Fit, scale: float, held: Held) -> Fit:
    """The fit with its drift, slopes and curves scaled. The shapes and the steps at breaks are kept."""
    variances, rows = fit.design.variances, fit.design.cycle.rows
    drift = variances.drift if held.drift else float(scaled_drift(variances.drift, scale, rows))
    scaled = variances._replace(drift=drift, drift_slope=variances.drift_slope * (1 if held.slope else scale))
    # A faster drift gives no more to the irregular, or it could not follow each cycle.
    design = WhitenedDesign(fit.design.observations, scaled, min(variances.drift, drift))
    own = 1.0 if held.smoothing else max(scale, _LEAST_SCALE)
    patterns = [replace(p, smoothing=(p.smoothing[0] / own, p.smoothing[1] / own)) for p in fit.patterns]
    return Fit(design, _resized(design, patterns, own)) if patterns else Fit(design)


def _resized(design: WhitenedDesign, patterns: list[Pattern], scale: float) -> tuple[Pattern, ...]:
    """All sizes in one regression. Below a scale of 1, the slopes get priors that narrow to nothing."""
    bases = [basis(design.cycle.rows, pattern.break_row) for pattern in patterns]
    parts = [SizeRegression(design, design.target, p.shape, b) for p, b in zip(patterns, bases, strict=True)]
    slopes = [np.array([1, 0, 1])[: len(p.straight_prior)] * max(1 / scale - 1, 0) for p in patterns]
    precisions = [
        part.precisions(p.smoothing, narrowing / p.straight_prior)
        for part, p, narrowing in zip(parts, patterns, slopes, strict=True)
    ]
    white = np.hstack([part.white for part in parts])
    together = np.linalg.solve(white.T @ white + np.diag(np.concatenate(precisions)), white.T @ design.target)
    each = np.split(together, np.cumsum([len(own) for own in precisions])[:-1])
    return tuple(
        replace(
            p, sizes=b.columns @ c, fitted=part.white @ c, straight_prior=p.straight_prior / (1 + narrowing)
        )
        for p, b, c, part, narrowing in zip(patterns, bases, each, parts, slopes, strict=True)
    )
