"""The root test against the tables in McElroy's 2019 slides on a seasonality diagnostic from AR roots.

Usage: ``python -m tests.benchmarks.root_test [REPLICATIONS]``.
"""

import sys

import numpy as np
from scipy.signal import lfilter

from rsvd_widgets.core.diagnostics.root_statistic import root_table
from rsvd_widgets.diagnostics import root_test
from tests.benchmarks.measure import median_times, report
from tests.reference_data import SHARED, shared_table

LEVELS = np.array([0.10, 0.05, 0.01])
YEARS = (5, 10, 15, 20)
BURN_IN = 300
PUBLISHED_ORDERS = {"NZArr": 447, "NZDep": 405, "VisArr": 391, "VisDep": 404, "PLTArr": 391, "PLTDep": 398}
# The transient root, the true rho, the null rho, and the lower half: rejections per 1000 by level and years.
TABLES = {
    1: (0.8, 0.9, 0.9, [[139, 116, 108, 109], [80, 61, 57, 56], [27, 14, 13, 12]]),
    2: (0.3, 0.8, 0.8, [[132, 113, 108, 107], [73, 59, 53, 54], [20, 14, 9, 12]]),
    3: (0.8, 0.9, 0.8, [[477, 700, 856, 930], [336, 566, 755, 872], [111, 277, 484, 665]]),
    4: (0.3, 0.8, 0.9, [[281, 498, 682, 812], [175, 362, 550, 702], [51, 148, 294, 448]]),
}


def rejection_rates(rng, transient, rho, null, years, replications):
    polynomial = np.convolve([1, -transient], [1, -2 * rho * np.cos(np.pi / 6), rho**2])
    draws = lfilter([1], polynomial, rng.normal(size=(replications, BURN_IN + 12 * years)))[:, BURN_IN:]
    frequency, null = np.array([1 / 12]), np.array([null])
    pvalues = [root_table(x - x.mean(), 3, frequency, null, model=True).pvalues.item() for x in draws]
    return (np.array(pvalues) <= LEVELS[:, None]).mean(axis=1)


def main(replications=10_000):
    rng = np.random.default_rng(0)
    for number, (*process, published) in TABLES.items():
        rates = np.column_stack([rejection_rates(rng, *process, years, replications) for years in YEARS])
        report(
            f"Table {number}, largest gap", np.abs(rates - np.array(published) / 1000).max(), at_most=0.025
        )
    if not SHARED.exists():
        print("Table 5 needs the New Zealand migration data in shared/ beside the checkout.")
        return
    for name, order in PUBLISHED_ORDERS.items():
        y = shared_table("nz_immigration_daily")[name]
        (seconds,) = median_times(lambda y=y: root_test(y), repeats=3)
        report(f"Table 5, {name}: order {root_test(y).order}, published {order}; seconds", seconds, at_most=1)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
