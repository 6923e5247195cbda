"""Adequacy, distance and cost of ``reconcile`` on inputs whose months pass and whose quarters fail.

Usage: ``python -m tests.benchmarks.reconciliation [INPUTS [FIRST_SEED]]``.
"""

import sys
from itertools import islice

import numpy as np

import rsvd_widgets as rw
from rsvd_widgets.core.reconcile.direct import _first_adequate
from rsvd_widgets.diagnostics import root_test
from tests.benchmarks.measure import cpu_seconds, median_times, report
from tests.core.reconcile.designs import failing_quarters, sums


def measure(months, quarters, weight):
    _first_adequate.cache_clear()
    start = cpu_seconds()
    result = rw.reconcile(months, quarters, weight=weight)
    taken = cpu_seconds() - start
    (unit,) = median_times(lambda: root_test(months), repeats=3)
    indirect, direct = sums(months), result.quarters["direct"]
    least = ((direct - indirect) ** 2 / (direct + indirect)).sum()
    adequate = not root_test(result.monthly).seasonal and not root_test(result.quarterly).seasonal
    gap = (result.quarterly / sums(result.monthly) - 1).abs().max()
    return adequate, gap, result.objective / least, taken / unit, 1000 * taken, result.pattern_left


def main(count=100, first_seed=0):
    inputs = list(islice(failing_quarters(first_seed), count))
    for title, given, weight in (
        ("Search, direct adjustment given", True, "auto"),
        ("Search, months alone", False, "auto"),
        ("Optimum, direct adjustment given", True, "optimal"),
    ):
        rows = [measure(months, quarters if given else None, weight) for months, quarters in inputs]
        adequate, gap, ratio, runs, milliseconds, left = np.array(rows).T
        print(f"\n{title}")
        report("adequate at both frequencies", adequate.sum(), at_least=count)
        report("largest relative gap between quarters and sums", gap.max(), at_most=1e-12)
        report("objective over its unconstrained minimum, median", np.median(ratio), at_most=1.05)
        report("objective over its unconstrained minimum, worst", ratio.max(), at_most=1.7)
        report("time in runs of root_test, median", np.median(runs), at_most=20 if weight == "auto" else None)
        report("milliseconds, median", np.median(milliseconds))
        report("milliseconds, worst", milliseconds.max())
        report("share of the quarterly pattern left, median", np.median(left))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
