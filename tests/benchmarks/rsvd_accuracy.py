"""The default RSVD against its rivals on simulations.

Usage: ``python -m tests.benchmarks.rsvd_accuracy [DRAWS [PERIOD [SEED]]]``.
"""

import sys
from functools import partial

import numpy as np
import pandas as pd
from statsmodels.tsa.seasonal import STL

import rsvd_widgets as rw
from rsvd_widgets.core.methods.x13.program import run_program
from tests.benchmarks.measure import in_parallel, report
from tests.core.regarima.helpers import CENSUS_AIRLINE, census_spec
from tests.simulations import FURTHER, SCENARIOS, draw, error

RIVALS = ["X-11", "SEATS", "STL"]


def census_seasonal(series, method):
    """The Census program's additive seasonal, with the airline model and all outlier types."""
    table = {"x11": "d10", "seats": "s10"}[method]
    fallback = "noadmiss=yes" if method == "seats" else ""  # else an inadmissible model gives no seasonal
    spec = f"transform{{function=none}} {CENSUS_AIRLINE} outlier{{types=all}}"
    spec += f" {method}{{{fallback} save={table}}}"
    try:
        return run_program(census_spec(series, spec)).table(table)[: len(series)]
    except rw.InputError:
        return np.full(len(series), np.nan)


def with_seasonal_outliers(series, period, name):
    """SEATS told the true date of the break, with a seasonal outlier for every season but one."""
    year = 2010 if name == "break" else 2012
    outliers = [f"SO{year}.{season}" for season in range(1, period)]
    model = rw.RegARIMA(((0, 1, 1), (0, 1, 1)), False, None, None, outliers)
    return rw.adjust(series, rw.SEATS(), transform="none", regarima=model).seasonal


def scores(name, period, seed, number):
    series, seasonal = draw(name, np.random.default_rng([seed, number, *name.encode()]), period)
    fit = rw.adjust(series, transform="none")
    band, truth = fit.interval(), series - seasonal
    breaks = [when.year for when in fit.details.breaks if when is not None]
    robust = name in ("pandemic", "spikes", "pandemic_break")
    row = {
        "RSVD": error(series - fit.adjusted, seasonal),
        "X-11": error(census_seasonal(series, "x11"), seasonal),
        "SEATS": error(census_seasonal(series, "seats"), seasonal),
        "STL": error(STL(series, period, seasonal=13, robust=robust).fit().seasonal, seasonal),
        "Covered": truth.between(band.lower, band.upper).mean(),
        "Pattern": fit.details.rank > 0,
        "Break": bool(breaks),
        "True year": 2010 in breaks,
    }
    if name in ("break", "shape_break"):
        row["With SO"] = error(with_seasonal_outliers(series, period, name), seasonal)
    if name in ("break", "growing"):
        published = rw.adjust(series, rw.RSVD.paper(breaks=True), transform="none", regarima=None)
        row["Published"] = error(published.seasonal, seasonal)
    return row


def main(draws=200, period=12, seed=2026):
    means = {}
    for name in (*SCENARIOS, *FURTHER):
        rows = pd.DataFrame(in_parallel(partial(scores, name, period, seed), range(draws)))
        means[name] = rows.mean()
        if failed := rows[RIVALS].isna().any(axis=1).sum():
            print(f"{name}: the Census program gave no seasonal for {failed} draws, which its mean omits")
    table = pd.DataFrame(means).T
    table["Ratio"] = table.RSVD / table[RIVALS].min(axis=1)
    print(table.round(3).to_string())
    report("Worst error over the best rival's", table.Ratio.max(), at_most=1.1)
    report("Worst error over the published method's", (table.RSVD / table.Published).max(), at_most=1)
    report("True break year", table["True year"]["break"], at_least=0.9)
    report("False breaks", table.Break[["growing", "fixed"]].max(), at_most=0.05)
    report("Lowest coverage", table.Covered.min(), at_least=0.9)
    report("Highest coverage", table.Covered.max(), at_most=0.98)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
