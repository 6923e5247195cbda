"""How often the bands of growth hold the truth, and the forecast on held-out data."""

import sys
from functools import partial

import numpy as np
import pandas as pd

import rsvd_widgets as rw
from rsvd_widgets.core.forecast import forecast
from tests import growth_cases as cases
from tests.reference_data import retail_series, shared_table
from tests.simulations import SCENARIOS

AIRLINE = rw.RegARIMA(((0, 1, 1), (0, 1, 1)), trading_day=False, easter=None, outliers=None)


def bands():
    runs = {name: (partial(cases.scenario, name), 30) for name in SCENARIOS} | {
        "quarterly, drift_slow": (partial(cases.scenario, "drift_slow", period=4), 60),
        "trading days, in logs": (cases.trading_days, 30),
        "SEATS": (cases.seats, 30),
        "pseudo-additive": (cases.closed_in_winter, 30),
        "weekly": (partial(cases.frequent, "weekly"), 20),
        "weekly, growing": (partial(cases.frequent, "weekly", growth=1.0), 20),
        "daily": (partial(cases.frequent, "daily"), 6),
    }
    print("Coverage of the 95% band: level, change on the period, change on the year")
    for name, (case, count) in runs.items():
        print(f"{name:24}", *(f"{share:6.1%}" for share in cases.coverage(case, count)), flush=True)


def held_out(y, end, rivals, **settings):
    """The band's coverage, then the mean absolute error of our forecast and of each rival's."""
    fit = rw.adjust(y[:end], **settings)
    ours = forecast(fit)
    actual = y.reindex(ours.index).to_numpy()
    others = [rival(y[:end], fit).forecast(len(actual)).to_numpy() for rival in rivals.values()]
    errors = [np.nanmean(np.abs(values - actual)) for values in (ours.observed, *others)]
    covered = ((ours.band[0] <= actual) & (actual <= ours.band[1]))[~np.isnan(actual)].mean()
    return covered, *errors


def forecasts():
    own = {"own regARIMA": lambda _, fit: fit.regarima}
    airline = {"airline": lambda y, _: rw.adjust(y, rw.X11(), regarima=AIRLINE).regarima}
    census = {"Census": lambda y, _: rw.adjust(y, rw.X13()).regarima}
    retail = [(y, end) for _, y in retail_series().items() for end in ("2006-12", "2012-06", "2018-12")]
    jobs = [y.resample("QS").mean() for _, y in rw.datasets.load("us_employment").items()]
    load, power = rw.datasets.load, shared_table("vic_elec_halfhourly").iloc[:, 0]
    runs = {
        "retail": (retail, own | airline | census, {}),
        "retail, 2020": ([(y, "2019-12") for _, y in retail_series().items()], own | airline, {}),
        "retail, window=3": (retail, airline, {"method": rw.RSVD(window=3)}),
        "retail, window='fixed'": (retail, airline, {"method": rw.RSVD(window="fixed")}),
        "retail, X11()": (retail, airline, {"method": rw.X11()}),
        "retail, regarima=None": (retail, airline, {"regarima": None}),
        "retail, pseudo-additive": (retail, airline, {"transform": "pseudo-additive"}),
        "quarterly employment": (
            [(y, str(end)) for y in jobs for end in range(2003, 2018, 2)],
            own | airline,
            {},
        ),
        "weekly gasoline": ([(load("us_gasoline"), str(end)) for end in range(2001, 2016)], own, {}),
        "daily births": ([(load("us_births"), f"{2004 + n}-{n + 1:02}") for n in range(10)], own, {}),
        "half-hourly electricity": ([(power, f"2012-{month:02}") for month in range(3, 13)], own, {}),
    }
    print("Held-out forecasts: coverage of the 95% band; geometric mean of our error over each rival's")
    for name, (origins, rivals, settings) in runs.items():
        table = pd.DataFrame([held_out(y, end, rivals, **settings) for y, end in origins])
        ratios = [
            f"{rival} {np.exp(np.log(table[1] / table[n]).mean()):.3f}" for n, rival in enumerate(rivals, 2)
        ]
        print(f"{name:24} {len(table):4} {table[0].mean():6.1%}", *ratios, sep="  ", flush=True)


if __name__ == "__main__":
    for part in (bands, forecasts):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
