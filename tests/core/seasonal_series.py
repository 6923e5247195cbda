"""Monthly series whose adjusted values and factors are known."""

import numpy as np
import pandas as pd

_LOGS = np.array([-0.3, -0.2, -0.1, 0.02, 0.1, 0.2, 0.3, 0.28, 0.1, -0.06, -0.22, -0.12])


def seasonal_months(count, size=1.0, noise=0.015, seed=0):
    """The true adjusted series from January 2010, and fixed factors that average 1."""
    rng, dates = np.random.default_rng(seed), pd.date_range("2010", periods=count, freq="MS")
    truth = 800 * np.exp((0.003 + rng.normal(0, 0.005, count)).cumsum() + rng.normal(0, noise, count))
    factors = np.exp(size * _LOGS) / np.exp(size * _LOGS).mean()
    return pd.Series(truth, dates), pd.Series(factors[dates.month - 1], dates)


def largest_error(estimate, truth):
    return (estimate / truth - 1).abs().max()
