"""The search for breaks: every combination, as a tree whose levels are solved in batches."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ....arrays import FloatArray, IntArray
from ..choices import PatternChoice
from .extraction import Algorithm, extract, leading_vectors
from .regression import PatternRegression

_MOST_CELLS = 3e7  # over all the tables of one level: three patterns in 39 years of months
_MOST_ROWS_TRIED = 150
_FINALISTS = 3


@dataclass(frozen=True)
class _Level:
    """Some combinations of breaks for the first patterns."""

    break_rows: IntArray
    coefficients: FloatArray
    remainders: FloatArray
    errors: FloatArray

    def best(self, count: int) -> "_Level":
        keep = np.argsort(self.errors, kind="stable")[:count]
        return _Level(
            self.break_rows[keep], self.coefficients[keep], self.remainders[keep], self.errors[keep]
        )


def search_breaks(
    working: FloatArray,
    choices: list[PatternChoice],
    allowed: range,
    algorithm: Algorithm,
    regression: PatternRegression,
) -> tuple[list[list[list[int]]], bool]:
    """For each rank from 1, the few sets of break rows that fit best; and whether all were tried."""
    # Ranking needs less precision than the finalists get afterwards.
    algorithm = replace(algorithm, tolerance=1e-3, newton_steps=0, most_passes=30)
    level = _Level(np.zeros((1, 0), np.int64), np.zeros((1, len(working), 0)), working[None], np.zeros(1))
    winners, exhaustive = [], True
    for number, choice in enumerate(choices):
        grower = _Grower(choice, algorithm, regression, last=number == len(choices) - 1)
        rows = [0, *allowed] if choice.break_row is None else [choice.break_row]
        if len(rows) > _MOST_ROWS_TRIED:
            level, exhaustive = grower.zoom(level.best(1), allowed), False
        else:
            room = max(int(_MOST_CELLS / (len(rows) * working.size * max(working.shape[1] / 12, 1) ** 2)), 1)
            exhaustive &= len(level.errors) <= room
            level = grower.grow(level.best(room), rows)
        winners.append(level.best(_FINALISTS).break_rows.tolist())
    return winners, exhaustive


@dataclass(frozen=True)
class _Grower:
    """Adds one pattern to each combination, with each candidate break."""

    choice: PatternChoice
    algorithm: Algorithm
    regression: PatternRegression
    last: bool

    def grow(self, parents: _Level, rows: Iterable[int]) -> _Level:
        start = leading_vectors(parents.remainders, self.algorithm)
        branches = []
        for row in rows:
            found = extract(parents.remainders, row, self.choice.smoothing, self.algorithm, start)
            coefficients = np.concatenate((parents.coefficients, found.coefficients[:, :, None]), axis=2)
            break_rows = np.column_stack((parents.break_rows, np.full(len(start), row)))
            branch = _Level(break_rows, coefficients, found.remainder, self.regression.fit(coefficients)[1])
            branches.append(branch.best(_FINALISTS) if self.last else branch)
        return _Level(
            *(np.concatenate(parts) for parts in zip(*(vars(b).values() for b in branches), strict=True))
        )

    def zoom(self, parent: _Level, allowed: range) -> _Level:
        """Try ever closer rows around the best so far."""
        rows = allowed
        while True:
            step = max(len(rows) // 10, 1)
            level = self.grow(parent, rows[::step])
            best = int(level.break_rows[level.errors.argmin(), -1])
            if step == 1:
                return self.grow(parent, (0, best))
            rows = range(max(best - step + 1, allowed.start), min(best + step, allowed.stop))
