"""The roughness penalty in its eigenbasis, where smoothing and GCV are elementwise."""

from functools import lru_cache

import numpy as np
from scipy.linalg import svd

from ....arrays import FloatArray
from ....cancellation import checkpoint

LOG_ALPHAS = np.linspace(-6, 6, 97) * np.log(10)
_STEP = LOG_ALPHAS[1] - LOG_ALPHAS[0]


class Smoother:
    """Smooths ``size`` coefficients. Methods take rows of coordinates in ``basis``, a batch at a time."""

    def __init__(self, size: int) -> None:
        _, singular, directions = svd(np.diff(np.eye(size), 2, axis=0))
        self.basis = directions.T
        self.roughness = np.concatenate((singular**2, [0, 0]))
        removed = self.removed(np.exp(LOG_ALPHAS))
        self._gcv_weights = (size * removed**2 / removed.sum(axis=1, keepdims=True) ** 2).T
        # With three coefficients GCV is flat; the tilt gives such ties to the smoothest.
        self._tilted_weights = self._gcv_weights * (1 - 1e-12 * np.arange(len(LOG_ALPHAS)))

    def removed(self, alpha: FloatArray) -> FloatArray:
        """The share of each coordinate that smoothing takes away."""
        checkpoint()
        penalty = alpha[:, None] * self.roughness
        return penalty / (1 + penalty)

    def gcv(self, coordinates: FloatArray) -> FloatArray:
        """Generalized cross-validation at each of ``LOG_ALPHAS``."""
        return coordinates**2 @ self._gcv_weights

    def best_alpha(self, coordinates: FloatArray, newton_steps: int) -> FloatArray:
        """The alpha that minimises GCV: the best on the grid, a parabola through it, then Newton's method."""
        squares = coordinates**2
        scores = squares @ self._tilted_weights
        best = scores.argmin(axis=1)
        inner = np.minimum(np.maximum(best, 1), len(LOG_ALPHAS) - 2)
        rows = np.arange(len(best))
        left, middle, right = scores[rows, inner - 1], scores[rows, inner], scores[rows, inner + 1]
        curvature = left - 2 * middle + right
        free = (best == inner) & (curvature > 1e-10 * middle)
        log_alpha = LOG_ALPHAS[best] + _STEP / 2 * (left - right) / np.where(free, curvature, np.inf)
        for _ in range(newton_steps if free.any() else 0):
            log_alpha[free] -= self._newton_step(squares[free], log_alpha[free])
        return np.exp(log_alpha)

    def _newton_step(self, squares: FloatArray, log_alpha: FloatArray) -> FloatArray:
        """On log GCV = log(residual) - 2 log(trace), as a function of log alpha."""
        removed = self.removed(np.exp(log_alpha))
        kept = 1 - removed
        terms = removed**2 * squares
        residual, trace = terms.sum(axis=1), removed.sum(axis=1)
        residual_slope = 2 * (terms * kept).sum(axis=1) / residual
        residual_bend = 2 * (terms * kept * (2 - 3 * removed)).sum(axis=1) / residual - residual_slope**2
        trace_slope = (removed * kept).sum(axis=1) / trace
        trace_bend = (removed * kept * (1 - 2 * removed)).sum(axis=1) / trace - trace_slope**2
        bend = residual_bend - 2 * trace_bend
        step = (residual_slope - 2 * trace_slope) / np.where(bend > 0, bend, np.inf)
        return np.minimum(np.maximum(step, -_STEP / 2), _STEP / 2)


_short_smoother = lru_cache(maxsize=256)(Smoother)
_long_smoother = lru_cache(maxsize=6)(Smoother)


def smoother(size: int) -> Smoother:
    """The smoother of this length; few long ones are kept, because each is a square matrix."""
    return (_short_smoother if size <= 200 else _long_smoother)(size)
