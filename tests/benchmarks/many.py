"""Many monthly series: two cores against one, and against the Census program on the same two.

``python -m tests.benchmarks.many [COUNT]``. These are times on the clock, so the machine must be quiet.
"""

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import rsvd_widgets as rw
from rsvd_widgets.core.methods.x13.program import run_program
from tests.benchmarks.measure import report
from tests.core.regarima.helpers import CENSUS_AUTOMATIC, census_spec

PATIENCE = 1  # seconds; the Census program hangs on some series, and stopping it early only flatters it


def many_series(count):
    """Twenty years of each US industry's employment, from a random year and with noise of 0.3%."""
    rng, real = np.random.default_rng(0), rw.datasets.load("us_employment")
    columns = []
    for number in range(count):
        start = 12 * rng.integers(10)
        columns.append(real.iloc[start : start + 240, number % 14].to_numpy() * rng.lognormal(0, 0.003, 240))
    return pd.DataFrame(np.transpose(columns), pd.date_range("2000", periods=240, freq="MS"))


def timed(function):
    start = time.perf_counter()
    return function(), time.perf_counter() - start


def census_adjusts(y):
    try:
        return bool(run_program(census_spec(y, CENSUS_AUTOMATIC), PATIENCE))
    except rw.InputError:
        return False


def main(count):
    frame, cores = many_series(count), sorted(os.sched_getaffinity(0))[:2]
    series = [y for _, y in frame.items()]
    os.sched_setaffinity(0, cores[:1])
    rw.adjust(series[0])  # loads the libraries
    alone, one = timed(lambda: rw.adjust_many(frame, progress=False).adjusted)
    os.sched_setaffinity(0, cores)
    batch, two = timed(lambda: rw.adjust_many(frame, progress=False))
    print(batch)
    report(f"Two cores ({two:.1f} s) against one ({one:.1f} s): times faster", one / two, at_least=1.7)
    with ThreadPoolExecutor(2) as threads:  # each waits for a run of the program
        done, theirs = timed(lambda: sum(threads.map(census_adjusts, series)))
    what = f"Against the Census program on two cores ({theirs:.1f} s, {done} adjusted): times faster"
    report(what, theirs / two, at_least=1)
    with threadpool_limits(1):
        same = [batch[y.name].to_frame().equals(rw.adjust(y).to_frame()) for y in series]
    report("Share identical to single calls", np.mean(same) * batch.adjusted.equals(alone), at_least=1)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
