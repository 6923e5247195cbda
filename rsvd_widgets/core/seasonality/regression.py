"""Regression tests for a fixed pattern in changes that may be autocorrelated and have gaps."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from ..arrays import FloatArray, zero_at_gaps
from .autoregression import yule_walker

_LONGEST_BY_DUMMIES = 400
_HARMONICS = 10
_VALUES_A_LAG = 40
_MOST_LAGS = 40


@dataclass(frozen=True)
class FTest:
    """An F test, and the share of the variance that the effect explains beyond what chance would."""

    statistic: float
    pvalue: float
    share: float


def f_test(explained: float, unexplained: float, effects: int, spare: int) -> FTest:
    """The F test from sums of squares and their degrees of freedom."""
    total = explained + unexplained
    if total <= 0 or min(effects, spare) < 1:
        return FTest(0.0, 1.0, 0.0)
    if unexplained <= 1e-20 * total:
        return FTest(np.inf, 0.0, 1.0)
    statistic = float(explained / effects / (unexplained / spare))
    share = (explained - effects * unexplained / spare) / total
    return FTest(statistic, float(fdtrc(effects, spare, statistic)), float(share))


def fixed_pattern(values: FloatArray, period: float) -> tuple[FloatArray, int]:
    """The least-squares pattern of one cycle with the mean, and the number of its seasonal effects.

    A whole period has a dummy for each season; a fractional or very long one has its first harmonics.
    """
    known = ~np.isnan(values)
    if isinstance(period, int) and period <= _LONGEST_BY_DUMMIES:
        seasons = np.arange(len(values)) % period
        counts = np.bincount(seasons[known], minlength=period)
        means = np.bincount(seasons[known], values[known], period) / np.maximum(counts, 1)
        return means[seasons], int(np.count_nonzero(counts)) - 1
    turn = np.exp(2j * np.pi * np.arange(len(values)) / period)
    waves = np.cumprod(np.broadcast_to(turn, (min(int(period / 2), _HARMONICS), len(values))), axis=0)
    design = np.vstack((np.ones(len(values)), waves.real, waves.imag))
    seen = design if known.all() else design[:, known]
    weights, _, rank, _ = np.linalg.lstsq(seen @ seen.T, seen @ values[known], rcond=1e-10)
    return weights @ design, int(rank) - 1


def pattern_test(values: FloatArray, period: float, spent: int = 0) -> tuple[FTest, FloatArray]:
    """The F test of a fixed pattern in uncorrelated values, and the values without that pattern."""
    known = ~np.isnan(values)
    if not known.any():
        return FTest(0.0, 1.0, 0.0), values
    pattern, effects = fixed_pattern(values, period)
    rest = values - pattern
    explained = float(np.sum((pattern[known] - values[known].mean()) ** 2))
    spare = int(known.sum()) - effects - 1 - spent
    return f_test(explained, float(rest[known] @ rest[known]), effects, spare), rest


def whitening_filter(changes: FloatArray, periods: tuple[float, ...], most: int = _MOST_LAGS) -> FloatArray:
    """The polynomial of a short autoregression for what the fixed patterns leave of the changes.

    A filtered pattern is still a pattern of that period, so an F test on the filtered changes is the
    generalised least-squares test.
    """
    rest = changes
    for period in periods:
        rest = rest - fixed_pattern(rest, period)[0] if not np.isnan(rest).all() else rest
    rest = zero_at_gaps(rest)
    if rest @ rest <= 1e-20 * np.nansum(changes**2):
        return np.ones(1)
    return np.concatenate(([1.0], -yule_walker(rest, max(min(len(rest) // _VALUES_A_LAG, most), 1))))


def whiten(changes: FloatArray, polynomial: FloatArray) -> FloatArray:
    """Filter centred changes; a gap counts as no change, and stays a gap."""
    filtered = np.convolve(zero_at_gaps(changes), polynomial, "valid")
    return np.where(np.isnan(changes[len(polynomial) - 1 :]), np.nan, filtered)


def whitened_within_cycle(changes: FloatArray, periods: tuple[float, ...], period: float) -> FloatArray:
    """For a test at the seasonal lag, with 0 at gaps. A longer filter would whiten that lag too."""
    polynomial = whitening_filter(changes, periods, min(round(period) // 2, _MOST_LAGS))
    return zero_at_gaps(whiten(changes, polynomial))


def whitened_regression(
    changes: FloatArray, regressors: FloatArray, polynomial: FloatArray, period: int
) -> tuple[FloatArray, FloatArray]:
    """The known changes, then the regressors, filtered and less their seasons' means; and the dummies."""
    whitened, lags = whiten(changes, polynomial), len(polynomial) - 1
    filtered = sum(c * regressors[lags - i : len(regressors) - i] for i, c in enumerate(polynomial))
    known = np.flatnonzero(~np.isnan(whitened))
    dummies, columns = np.eye(period)[known % period], np.column_stack((whitened, filtered))[known]
    return columns - dummies @ (dummies.T @ columns / np.maximum(dummies.sum(axis=0), 1)[:, None]), dummies


def pattern_tests(whitened: FloatArray, periods: tuple[float, ...], spent: int) -> list[FTest]:
    """One F test for each period, each on what the shorter periods leave."""
    tests, rest = [], whitened
    for period in periods:
        test, rest = pattern_test(rest, period, spent)
        tests.append(test)
        if test.statistic == np.inf:
            rest = rest * 0.0
    return tests
