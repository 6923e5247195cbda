"""Score tests that say whether a further pattern is worth the search."""

import numpy as np
from scipy.fft import dct
from scipy.special import chdtrc, fdtrc

from ....arrays import FloatArray
from .basis import crowded_at_ends
from .constants import SCREEN_ANY_STEP, SCREEN_CURVE, SCREEN_SLOPE, SCREEN_SLOW, SCREEN_STEP
from .fitting import Fit
from .variances import harmonic_waves

_MOST_STEPS = 40


def hints_at_pattern(fit: Fit) -> bool:
    """Whether the residuals move in a way that drift and noise do not explain.

    In cosines over the cycles and harmonics within them, the scores are nearly independent, with the
    variance 1 / (spectrum + drift).
    """
    design, residuals = fit.design, fit.remainder()
    rows, period = design.cycle.rows, design.observations.period
    harmonics, waves = harmonic_waves(period)
    information = 1 / (design.covariance.spectrum + design.drift_spectrum())[:, harmonics - 1]
    scale = np.sqrt(fit.mean_square)
    scores = dct(design.score_table(residuals), axis=0, norm="ortho")[1:] @ waves / scale
    steps = np.arange(rows)[:, None] >= crowded_at_ends(np.array(design.cycle.break_rows, int), _MOST_STEPS)
    sizes = dct(np.column_stack((np.arange(rows), steps)).astype(float), axis=0, norm="ortho")[1:]
    along, known, fixed = sizes.T @ scores, sizes.T**2 @ information, design.shape_basis[:, 0] @ waves
    slope, *step = (along @ fixed) ** 2 / (known @ fixed**2)
    curve = np.cumsum((scores @ fixed) ** 2 / (information @ fixed**2))
    power = (scores**2 / information).mean(axis=1) + 1e-30
    slow = [
        fdtrc(n * (period - 1), len(faster) * (period - 1), power[:n].mean() / faster.mean())
        for n in (1, 2, 3)
        if len(faster := power[n : 3 * n + 1])
    ]
    return bool(
        slope > SCREEN_SLOPE
        or max(step, default=0) > SCREEN_STEP
        or _deviance(chdtrc(np.arange(1, rows), curve)) > SCREEN_CURVE
        or _deviance(chdtrc(period - 1, (along**2 / known).sum(axis=1))) > SCREEN_ANY_STEP
        or _deviance(np.array(slow)) > SCREEN_SLOW
    )


def _deviance(pvalues: FloatArray) -> float:
    return float(-2 * np.log(pvalues.min(initial=1) + 1e-300))
