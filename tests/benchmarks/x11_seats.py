"""X-11 and SEATS beside the Census program: speed, and agreement on the retail series."""

from functools import partial

import numpy as np
import pandas as pd

import rsvd_widgets as rw
from rsvd_widgets.core.regarima.arima import order_text
from tests.benchmarks.measure import median_times, report
from tests.core.methods.x11 import census as same
from tests.reference_data import SHARED, retail_series

OTHER_ORDERS = [
    ((2, 1, 0), (0, 1, 1)),
    ((0, 1, 2), (0, 1, 1)),
    ((3, 1, 1), (0, 1, 1)),
    ((0, 1, 1), (1, 1, 1)),
]


def speed():
    cases = {
        "X-11 alone": (rw.X11(), None, same.x11_spec(rw.X11())),
        "X-11, airline model": (rw.X11(), same.plain(), same.model_spec() + same.x11_spec(rw.X11())),
        "SEATS, airline model": (rw.SEATS(), same.plain(), same.model_spec() + same.seats_spec(True)),
    }
    for name in ("uk_gas", "airline", "us_electricity"):
        y = rw.datasets.load(name)
        for case, (method, regarima, spec) in cases.items():
            ours, theirs = median_times(
                partial(rw.adjust, y, method, transform="log", regarima=regarima),
                partial(same.census, y, spec),
            )
            report(f"{name}, {case} ({ours * 1e3:.1f} ms): times faster", theirs / ours, at_least=1)


def growth():
    def with_interval(years):
        months = np.arange(12 * years)
        noise = np.random.default_rng(0).normal(size=(2, len(months)))
        values = np.sin(months * np.pi / 6) + 0.1 * noise[0].cumsum() + 0.2 * noise[1]
        y = pd.Series(values, pd.date_range("1800", periods=len(months), freq="MS"))
        return lambda: rw.adjust(y, rw.SEATS(), transform="none", regarima=same.plain()).interval()

    short, long = median_times(with_interval(110), with_interval(440), repeats=5)
    report(f"SEATS with its interval, 440 years over 110 ({short * 1e3:.0f} ms)", long / short, at_most=6)


def held_model_error(y, order):
    """With the program's own coefficients, so that only the decomposition is compared."""
    output = same.census(y, same.model_spec(order) + same.seats_spec(True))
    held = {name: value for name, (value, _) in output.estimates().items()}
    fit = rw.adjust(y, rw.SEATS(), transform="log", regarima=same.plain(order, parameters=held))
    if fit.regarima.order != order or "s11" not in output.files:
        return np.nan
    return same.relative_error(fit.adjusted, output.table("s11"))


def agreement(frequency, series):
    methods = [
        rw.X11(*filters, mode=mode) for mode in same.MODES for filters in ((), ("3x5", 13), ("3x9", 7))
    ]
    worst = max(same.table_error(y, method) for y in series for method in methods)
    report(f"{frequency}, X-11 alone: largest error in D10 to D13", worst, at_most=1e-8)
    report(
        f"{frequency}, X-11, airline: largest in D10", max(map(same.x11_airline_error, series)), at_most=1e-4
    )
    errors = np.array([same.seats_airline_error(y) for y in series])
    what = f"{frequency}, SEATS, airline (median {np.median(errors):.1e}, largest {errors.max():.1e})"
    report(f"{what}: share within 0.05%", np.mean(errors < 5e-4), at_least=0.95)
    report("  largest with qmax raised", max(same.seats_airline_error(y, True) for y in series))
    for order in OTHER_ORDERS:
        errors = pd.Series([held_model_error(y, order) for y in series]).dropna()
        what = f"  {order_text(order)}, {len(errors)} admissible (median {errors.median():.1e}, largest"
        report(f"{what} {errors.max():.1e}): share within 0.05%", np.mean(errors < 5e-4))


if __name__ == "__main__":
    speed()
    growth()
    if SHARED.exists():
        monthly = [y for _, y in retail_series().items()]
        agreement("monthly", monthly)
        agreement("quarterly", [same.quarterly_sums(y) for y in monthly])
