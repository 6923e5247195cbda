"""Speed and memory of the automatic pre-treatment, beside the fully automatic Census run."""

import statistics
from contextlib import suppress
from functools import partial

import rsvd_widgets as rw
from rsvd_widgets.core.methods.x13.program import run_program
from rsvd_widgets.core.regarima import pretreat
from rsvd_widgets.core.timeline import check_series
from tests.benchmarks.measure import median_times, peak_memory, report
from tests.core.regarima.helpers import AUTOMATIC, CENSUS_AUTOMATIC, airline, census_spec, fixed, simulated
from tests.reference_data import SHARED, retail_series


def pretreating(series, transform="auto", settings=AUTOMATIC):
    sample = check_series(series)
    return partial(pretreat, sample.values, sample.timeline, transform, settings)


def against_census(what, many, repeats=1):
    times = []
    for series in many:
        census = partial(run_program, census_spec(series, CENSUS_AUTOMATIC))
        with suppress(rw.InputError):  # the program fails to converge on a few
            times.append(median_times(pretreating(series), census, repeats=repeats))
    ratios = [ours / theirs for ours, theirs in times]
    ours, theirs = (1000 * statistics.median(column) for column in zip(*times, strict=True))
    what = f"{what} ({ours:.0f} ms against {theirs:.0f} ms; worst ratio {max(ratios):.2f}), median ratio"
    report(what, statistics.median(ratios), at_most=0.5)


def growth(what, outliers):
    runs = []
    for size in (252, 2520):
        series = simulated(1, size, "1800")
        series.iloc[outliers] += 5
        runs.append(pretreating(series))
    short, long = median_times(*runs, repeats=5)
    report(f"Ten times the length, {what}: time", long / short, at_most=12)
    report(f"Ten times the length, {what}: memory", peak_memory(runs[1]) / peak_memory(runs[0]), at_most=12)


def main():
    against_census("Airline passengers", [airline()], 5)
    against_census("Swiss tax", [rw.datasets.load("swiss_tax")], 5)
    against_census("Simulated, 252 months", [simulated(seed, 252, drift=0.1) for seed in range(8)])
    if SHARED.exists():
        retail = [series for _, series in retail_series().items()][::3]
        against_census("Retail, 368 months", retail[::2])
        against_census("Retail, 252 months", [y[:252] for y in retail])
        against_census("Retail, 84 quarters", [y[:252].resample("QS").sum() for y in retail], 3)
        against_census("Retail, 60 months", [y[:60] for y in retail], 3)
    growth("no outliers", [])
    growth("the same 3 outliers", [40, 120, 200])
    growth("ten times the outliers", slice(40, None, 80))
    held = fixed(trading_day=True, easter=8, parameters={"MA-Seasonal-12": 0.6})
    times = median_times(pretreating(airline(), "log", held), pretreating(airline(), "auto", None))
    report("Refit with the seasonal MA held, ms", 1000 * times[0])
    report("The choice of scale alone, ms", 1000 * times[1])


if __name__ == "__main__":
    main()
