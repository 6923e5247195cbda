"""How often ``diagnose`` finds seasonality where it should and should not, and what it costs.

Usage: ``python -m tests.benchmarks.diagnostics [DRAWS]``. It needs shared/ beside the checkout.
"""

import runpy
import sys
from itertools import product

import numpy as np
import pandas as pd

import rsvd_widgets as rw
from rsvd_widgets.core.pipeline import Pipeline, requested_spec
from tests.benchmarks.measure import median_times, report
from tests.reference_data import retail_series, shared_path, shared_table

FIXED = rw.RSVD.paper(rank=0)


def simulated(draws):
    scenarios = runpy.run_path(str(shared_path("yardsticks/scenarios.py")))
    months, rows = pd.date_range("2004-01-01", periods=240, freq="MS"), {}
    for name in scenarios["NAMES"]:
        for seed in range(draws):
            observed, seasonal = scenarios["draw"](name, np.random.default_rng(seed))
            y = pd.Series(observed, months)
            cases = {
                "raw": y,
                "a fifth left": y - 0.8 * seasonal,
                "fixed pattern": rw.adjust(y, FIXED, transform="none", regarima=None),
                "default": rw.adjust(y),
            }
            rows[name, seed] = {case: rw.diagnose(data).seasonal for case, data in cases.items()}
    print(
        "Percentage called seasonal", (100 * pd.DataFrame(rows).T.groupby(level=0).mean()).round(), sep="\n"
    )


def false_alarms(draws=400):
    scenarios = runpy.run_path(str(shared_path("yardsticks/scenarios.py")))
    months = pd.date_range("2004-01-01", periods=240, freq="MS")
    for name in ("break", "fixed", "pandemic"):
        drawn = (scenarios["draw"](name, np.random.default_rng(seed)) for seed in range(draws))
        alarms = [
            rw.diagnose(pd.Series(observed - seasonal, months)).seasonal for observed, seasonal in drawn
        ]
        report(f"False alarms on the non-seasonal part of {name}, %", 100 * np.mean(alarms))


def retail():
    raw = [y for _, y in retail_series().items()]
    for title, cases in (
        ("raw", raw),
        ("fixed pattern", [rw.adjust(y, FIXED, regarima=None) for y in raw]),
        ("default", [rw.adjust(y) for y in raw]),
        ("official", [y for _, y in shared_table("us_retail_mrts_sa").dropna(axis=1).items()]),
    ):
        grades = pd.Series([rw.diagnose(case).grade for case in cases]).value_counts()
        print(f"Retail, {title}: {grades.to_dict()}")


def smoothing(draws):
    """How often each end of the window gets its warning, and how often an automatic fit gets one."""
    scenarios = runpy.run_path(str(shared_path("yardsticks/scenarios.py")))
    months = pd.date_range("2004-01-01", periods=240, freq="MS")
    series = {("retail", name): y for name, y in retail_series().items()}
    for name, seed in product(("fixed", "drift_slow", "drift_fast", "break"), range(draws)):
        series[name, seed] = pd.Series(scenarios["draw"](name, np.random.default_rng(seed))[0], months)
    methods = {"RSVD": rw.RSVD(), "X11": rw.X11(), "SEATS": rw.SEATS()}
    methods |= {f"window {window}": rw.RSVD(window=window) for window in (2, 5, "fixed")}
    verdicts = {}
    for key, y in series.items():
        pipeline = Pipeline(y)
        fits = {title: pipeline.run(requested_spec(method)) for title, method in methods.items()}
        verdicts[key] = {title: rw.diagnose(fit).verdict for title, fit in fits.items()}
    for words in ("too little smoothing", "too much smoothing|Seasonality remains"):
        said = pd.DataFrame(verdicts).T.apply(lambda column, words=words: column.str.contains(words))
        print(f"Percentage with {words}", (100 * said.groupby(level=0).mean()).round(), sep="\n")


def speed():
    for title, y in (
        ("252 months", rw.datasets.load("couriers")[-252:]),
        ("15 years of days", rw.datasets.load("us_births")),
        ("52,608 half-hours", shared_table("vic_elec_halfhourly").iloc[:, 0]),
    ):
        fit = rw.adjust(y)
        verdict, table, fitting = median_times(
            lambda fit=fit: rw.diagnose(fit),
            lambda fit=fit: rw.diagnose(fit).table,
            lambda fit=fit: rw.adjust(fit.observed, spec=fit.spec),
            repeats=3,
        )
        report(f"{title} ({rw.diagnose(fit).verdict}): verdict, ms", 1000 * verdict)
        report(f"{title}: verdict and table, ms", 1000 * table)
        report(f"{title}: verdict over a fit from its spec", verdict / fitting)


if __name__ == "__main__":
    speed()
    retail()
    false_alarms()
    for measure in (simulated, smoothing):
        measure(int(sys.argv[1]) if len(sys.argv) > 1 else 10)
