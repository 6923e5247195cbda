"""Simulated series for the diagnostics."""

import numpy as np
import pandas as pd

PATTERN = np.array([-1.25, -2.25, -1.25, 0.75, -1.25, -0.25, 2.75, -0.25, 0.75, -0.25, 0.75, 1.75])


def monthly(seed, size=1.0, years=20):
    """A random walk and noise around 100, with the pattern times ``size``: a number, or one for each year."""
    rng, count = np.random.default_rng(seed), 12 * years
    noise = np.cumsum(rng.normal(0, 0.25, count)) + rng.normal(0, 0.4, count)
    seasonal = np.outer(np.broadcast_to(size, years), PATTERN).ravel()
    return pd.Series(100 + noise + seasonal, pd.date_range("2004-01-01", periods=count, freq="MS"))


def daily(seed, weekly=1.0, annual=1.0, years=6):
    rng, day = np.random.default_rng(seed), np.arange(round(365.25 * years))
    seasonal = weekly * np.array([1, 1.5, 1, 0.5, 1, -2, -3])[day % 7]
    seasonal = seasonal + annual * 3 * np.sin(2 * np.pi * day / 365.25)
    noise = np.cumsum(rng.normal(0, 0.03, len(day))) + rng.normal(0, 0.6, len(day))
    return pd.Series(100 + seasonal + noise, pd.date_range("2010-01-04", periods=len(day)))
