"""The window: on how many cycles each cycle's seasonal rests, and the scale on all movement that gives one.

In cosines over the cycles the filter is nearly diagonal, with the gain g = signal / (signal + noise). An
average of w cycles keeps 1 / w of the noise's variance, so the window is 1 / mean(g^2).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.fft import dct
from scipy.optimize import brentq

from ....arrays import FloatArray
from .basis import basis
from .constants import FAINT_DRIFT
from .design import WhitenedDesign
from .fitting import Fit
from .noise import canonical_share, cosine_speeds
from .pattern import Pattern, SizeRegression

_LEAST_SCALE, _MOST_SCALE = 1e-18, 1e8  # the first stands for 0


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
    drift, slope
        For each of the seasonal's dimensions, or for all alike; yet to be multiplied by ``strengths``.
    canonical
        Whether the drift gives its white noise to the irregular.
    patterns
        Each one's alpha, and the variance of its size's slope.
    """

    cycles: int
    drift: FloatArray | float
    slope: float
    strengths: FloatArray
    canonical: bool
    patterns: list[tuple[float, float]]

    @property
    def drift_error(self) -> float:
        """The standard error of a drift that is estimated near zero, from Fisher's information."""
        return float((np.sum(self.strengths**2) * np.sum(cosine_speeds(self.cycles) ** -2) / 2) ** -0.5)

    def window(self, scale: float, held: Held) -> float:
        """The window when all movement that is not held is scaled by so much."""
        speeds = cosine_speeds(self.cycles)[:, None]
        drift = self.drift if held.drift else scaled_drift(self.drift, scale, self.cycles)
        line = dct(np.arange(float(self.cycles)), norm="ortho")[1:, None]
        signal = (drift / speeds + self.slope * (1 if held.slope else scale) * line**2) * self.strengths
        white = white_noise(float(self.drift), float(drift)) if self.canonical else 0.0
        squares = (((signal - white * self.strengths) / (1 + signal)) ** 2).sum()
        usual, own = signal.mean(axis=1), 1.0 if held.smoothing else scale
        for alpha, slope in self.patterns:
            more = own / max(alpha, 1e-9) / speeds[:, 0] ** 2
            more[0] = slope * own / max(1 - own, 1e-9)
            squares += ((1 - 1 / (1 + usual + more)) ** 2 - (1 - 1 / (1 + usual)) ** 2).sum()
        return self.cycles / (1 + float(squares) / len(self.strengths))

    def scale(self, window: float, held: Held) -> float:
        """The scale that gives this window, or comes nearest to it."""

        def excess(log_scale: float) -> float:
            return self.window(float(np.exp(log_scale)), held) - window

        least, most = np.log((_LEAST_SCALE, _MOST_SCALE))
        if abs(excess(0)) <= 1e-3 * window < self.cycles - window:  # the automatic window, as it is shown
            return 1.0
        if window >= self.cycles or excess(least) <= 0:
            return 0.0
        return _MOST_SCALE if excess(most) >= 0 else float(np.exp(brentq(excess, least, most, xtol=1e-4)))


def white_noise(estimated: float, drift: float) -> float:
    """The variance that a drift gives to the irregular. A window adds none, so as to follow each cycle."""
    least = min(estimated, drift)
    return canonical_share(least) * least


def pattern_movements(fit: Fit) -> list[tuple[float, float]]:
    """``Movement.patterns`` of a fit."""
    return [
        (float(np.sqrt(np.prod(p.smoothing))), float(p.straight_prior[0]) * fit.design.information(p.shape))
        for p in fit.patterns
    ]


def rescaled(fit: Fit, scale: float, held: Held) -> Fit:
    """The fit with its drift, slopes and curves scaled. The shapes and the steps at breaks are kept."""
    noise, rows = fit.design.noise, fit.design.cycle.rows
    drift = noise.drift if held.drift else float(scaled_drift(noise.drift, scale, rows))
    scaled = noise._replace(drift=drift, drift_slope=noise.drift_slope * (1 if held.slope else scale))
    design = WhitenedDesign(fit.design.observations, scaled, white_noise(noise.drift, drift) / (drift or 1))
    own = 1.0 if held.smoothing else max(scale, _LEAST_SCALE)
    patterns = [replace(p, smoothing=(p.smoothing[0] / own, p.smoothing[1] / own)) for p in fit.patterns]
    return Fit(design, _resized(design, patterns, own)) if patterns else Fit(design)


def _resized(design: WhitenedDesign, patterns: list[Pattern], scale: float) -> tuple[Pattern, ...]:
    """All sizes in one regression. Below a scale of 1, the slopes get priors that narrow to nothing."""
    bases = [basis(design.cycle.rows, pattern.break_row) for pattern in patterns]
    parts = [SizeRegression(design, design.target, p.shape, b) for p, b in zip(patterns, bases, strict=True)]
    slopes = [np.array([1, 0, 1])[: len(p.straight_prior)] * max(1 / scale - 1, 0) for p in patterns]
    penalties = [
        part.penalties(p.smoothing, narrowing / p.straight_prior)
        for part, p, narrowing in zip(parts, patterns, slopes, strict=True)
    ]
    white = np.hstack([part.white for part in parts])
    together = np.linalg.solve(white.T @ white + np.diag(np.concatenate(penalties)), white.T @ design.target)
    each = np.split(together, np.cumsum([len(own) for own in penalties])[:-1])
    return tuple(
        replace(
            p, sizes=b.columns @ c, fitted=part.white @ c, straight_prior=p.straight_prior / (1 + narrowing)
        )
        for p, b, c, part, narrowing in zip(patterns, bases, each, parts, slopes, strict=True)
    )
