"""Simulated months that pass the root test while their quarters fail it."""

from itertools import count

import numpy as np
import pandas as pd
from statsmodels.tsa.seasonal import STL

from rsvd_widgets.diagnostics import root_test

MONTHS = pd.date_range("2000-01-01", periods=240, freq="MS")


def draw(seed, wave=0.012):
    """A random walk and noise over a faint annual wave. Summing averages out the noise, but not the wave."""
    rng = np.random.default_rng(seed)
    walk = np.cumsum(rng.normal(0.002, 0.005, 240))
    logs = walk + rng.normal(0, 0.02, 240) + wave * np.cos(np.pi * np.arange(240) / 6)
    return pd.Series(1000 * np.exp(logs), MONTHS, name="shipments")


def sums(months):
    return months.resample("QS").sum(min_count=3)


def direct(months):
    logs = np.log(sums(months))
    return np.exp(logs - STL(logs, period=4, seasonal=11).fit().seasonal)


def failing_quarters(first_seed=0):
    """Endless pairs of such months and the direct adjustment of their quarters."""
    for seed in count(first_seed):
        months = draw(seed)
        if not root_test(months).seasonal and root_test(sums(months)).seasonal:
            yield months, direct(months)


def lumpy_shipments():
    """The sample ``simulated_shipments``. Large orders slip between the months of a quarter, most in Q4.

    Slipping lowers the mean of the logs but not the sum, so an adjustment in logs lifts Q4 too much.
    """
    rng = np.random.default_rng(3)
    pattern = np.array([-9, -7, 3, 1, 4, 6, -5, 2, 4, 5, -1, -3]) / 40
    logs = np.cumsum(rng.normal(0.005, 0.003, 240)) + np.tile(pattern, 20) + rng.normal(0, 0.018, 240)
    orders = 1000 * np.exp(logs).reshape(80, 3)
    slips = (
        rng.permuted(np.tile([-1.0, 0, 1], (80, 1)), axis=1) * np.tile([0.14, 0.14, 0.14, 0.36], 20)[:, None]
    )
    shipped = orders * (1 + slips * rng.uniform(0.8, 1.2, (80, 1)))
    shipped *= (orders.sum(axis=1) / shipped.sum(axis=1))[:, None]
    return pd.Series(shipped.ravel().round(1), MONTHS.rename("date"), name="simulated_shipments")
