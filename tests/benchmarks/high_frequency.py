"""Accuracy, time and memory on daily and half-hourly data: ``python -m tests.benchmarks.high_frequency``."""

from itertools import cycle

import numpy as np
from statsmodels.tsa.seasonal import MSTL
from threadpoolctl import threadpool_limits

import rsvd_widgets as rw
from rsvd_widgets.core.pipeline import Pipeline
from rsvd_widgets.core.regarima import pretreat
from tests.benchmarks.measure import cpu_seconds, median_times, peak_memory, report
from tests.core.frequent_series import daily, half_hourly

DRAWS = 10


def against_mstl():
    rng, rows = np.random.default_rng(7), []
    for _ in range(DRAWS):
        y, seasonal = daily(rng)
        start = cpu_seconds()
        fit = rw.adjust(y)
        between = cpu_seconds()
        peer = MSTL(y.to_numpy(), periods=(7, 365)).fit().seasonal.sum(axis=1)
        times = between - start, cpu_seconds() - between
        band, truth = fit.interval(), y - seasonal
        errors = [100 * np.mean((estimate - seasonal) ** 2) for estimate in (y - fit.adjusted, peer)]
        rows.append([*errors, *times, truth.between(band.lower, band.upper).mean()])
    error, peer_error, seconds, peer_seconds, covered = np.mean(rows, axis=0)
    print(
        f"Eight years of days: error {error:.2f} in {seconds:.2f} s; "
        f"MSTL {peer_error:.2f} in {peer_seconds:.2f} s"
    )
    report("Error / MSTL's", error / peer_error, at_most=0.2)
    report("Time / MSTL's", seconds / peer_seconds, at_most=1)
    report("Share of true values inside the 95% band", covered, at_least=0.9)


def half_hours():
    short, long = (half_hourly(np.random.default_rng(1), size)[0] for size in (52_608, 2 * 52_608))
    times = median_times(lambda: rw.adjust(short), lambda: rw.adjust(long), repeats=1)
    report("52,608 half-hours, seconds", times[0])
    report("Twice as many, time ratio", times[1] / times[0], at_most=2.6)
    report("52,608 half-hours, peak MB allocated", peak_memory(lambda: rw.adjust(short)) / 1e6, at_most=1000)


def fifteen_years_of_days():
    pipeline = Pipeline(rw.datasets.load("us_births"))
    specs = [rw.Spec(rw.RSVD(window=window), regarima=rw.RegARIMA()) for window in np.geomspace(2, 100, 16)]
    sample, steps = pipeline.sample(), cycle(specs)
    pipeline.run(specs[-1])
    (step,) = median_times(lambda: pipeline.run(next(steps)).to_frame())
    (treatment,) = median_times(
        lambda: pretreat(sample.values, sample.timeline, "auto", rw.RegARIMA()), repeats=3
    )
    report("US births, a step of the window in ms", 1000 * step, at_most=100)
    report("US births, pre-treatment in seconds", treatment, at_most=1)


if __name__ == "__main__":
    with threadpool_limits(1):
        against_mstl()
        fifteen_years_of_days()
        half_hours()
