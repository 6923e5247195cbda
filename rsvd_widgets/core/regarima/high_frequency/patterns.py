"""A quick seasonal, good enough to show holidays and outliers: one slowly moving pattern for each cycle."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...arrays import BoolArray, FloatArray, IntArray, moving_level
from ...cancellation import checkpoint
from ...timeline import Timeline

_CYCLES_A_KNOT = 12
_MOST_KNOTS = 52  # around a cycle: a year's pattern is blind to single days, which are left to the holidays
_RIDGE = 1e-6
_STIFFNESS = 0.3  # carries a pattern across stretches without data


class Basis:
    """One cycle's possible patterns: its seasons or a spline around it, times a broken line in time.

    With ``monthly``, an annual pattern leaves what repeats every month to a day-of-month effect.
    """

    def __init__(self, timeline: Timeline, period: float, monthly: bool = False) -> None:
        self.timeline, self.period = timeline, period
        cycles = timeline.size / period
        seen_often = period <= _MOST_KNOTS or (cycles >= _CYCLES_A_KNOT and not timeline.is_annual(period))
        self._by_season = isinstance(period, int) and seen_often
        self._places = int(period) if self._by_season else min(int(period), _MOST_KNOTS)
        self._knots = int(cycles / _CYCLES_A_KNOT) + 1
        self.matrix = self.over(0, 0)
        steps = sparse.eye(self._knots - 1, self._knots, 1) - sparse.eye(self._knots - 1, self._knots)
        ties = _STIFFNESS * (steps.T @ steps) + _RIDGE * sparse.eye(self._knots)
        self.penalty = sparse.kron(ties, sparse.eye(self._places))
        if monthly and timeline.is_annual(period):
            apart = 2 * np.pi * np.subtract.outer(*[np.arange(self._places)] * 2) / self._places
            waves = timeline.size * (np.cos(12 * apart) + np.cos(24 * apart))
            self.penalty += sparse.kron(sparse.eye(self._knots), waves)

    def over(self, before: int, after: int) -> sparse.csr_matrix:
        """The basis on a longer timeline, beyond whose ends the pattern stays as it is."""
        size = self.timeline.size
        places, shares = self._around(self.timeline.extended(before, after))
        along = np.clip(np.arange(-before, size + after) / (size - 1), 0, 1) * (self._knots - 1)
        knot = along.astype(np.int64)[:, None]
        later = along[:, None] - knot
        following = np.minimum(knot + 1, self._knots - 1)
        columns = np.hstack((knot * self._places + places, following * self._places + places))
        weights = np.hstack(((1 - later) * shares, later * shares))
        rows = np.arange(len(along) + 1) * columns.shape[1]
        shape = len(along), self._knots * self._places
        return sparse.csr_matrix((weights.ravel(), columns.ravel(), rows), shape)

    def _around(self, timeline: Timeline) -> tuple[IntArray, FloatArray]:
        if self._by_season:
            return timeline.counts[:, None] % self._places, np.ones((timeline.size, 1))
        place = timeline.cycle_time(self.period)[:, None] * self._places
        near = np.floor(place).astype(np.int64) + np.arange(-1, 3)
        distance = np.abs(place - near)
        cubic = (np.maximum(2 - distance, 0) ** 3 - 4 * np.maximum(1 - distance, 0) ** 3) / 6
        return near % self._places, cubic


class Patterns:
    """Fits each cycle's pattern to the known values, shortest first. It is linear in the values."""

    def __init__(self, bases: list[Basis], known: BoolArray) -> None:
        self.bases, self._known = bases, known
        self._seen, self._gaps = np.flatnonzero(known), np.flatnonzero(~known)
        self._solvers = []
        for basis in bases:
            seen = basis.matrix[self._seen]
            self._solvers.append(splu((seen.T @ seen + basis.penalty).tocsc()))

    def fit(self, values: FloatArray, guess: FloatArray | None = None) -> tuple[FloatArray, list[FloatArray]]:
        """The seasonal, and each basis's weights. A guess at the seasonal helps to bridge the gaps."""
        checkpoint()
        left, gaps, seen = values.copy(), self._gaps, self._seen
        if len(gaps):
            guess = np.zeros(len(values)) if guess is None else guess
            left[gaps] = guess[gaps] + np.interp(gaps, seen, (values - guess)[seen])
        seasonal, weights = np.zeros(len(values)), []
        for basis, solver in zip(self.bases, self._solvers, strict=True):
            rest = left - seasonal
            weights.append(
                solver.solve(basis.matrix.T @ ((rest - moving_level(rest, basis.period)) * self._known))
            )
            seasonal += basis.matrix @ weights[-1]
        return seasonal, weights
