"""Settings that between them use every method and every kind of field."""

import numpy as np
import pandas as pd

import rsvd_widgets as rw

AIRLINE = rw.datasets.load("airline")
ORDER = ((0, 1, 1), (0, 1, 1))


def given(**fields):
    return rw.RegARIMA(**{"order": ORDER, "trading_day": False, "easter": None, "outliers": None} | fields)


def cases():
    """The series and the arguments of ``adjust``, by name."""
    y, gas = AIRLINE, rw.datasets.load("uk_gas")
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(144, 2)), y.index, ["it's", 'a "b"\n\\'])
    zoned, periods = y.tz_localize("America/New_York"), y.to_period()
    fairs = rw.Holiday("Fair", (-3, 4), [f"{year}-0{5 + year % 3}-29" for year in range(1948, 1965)])
    methods = {
        "RSVD": rw.RSVD(),
        "RSVD by hand": rw.RSVD(2, 3, ((1.0, 50.0), 7.5), ("1955", None), parameters={"drift": 0}),
        "RSVD stationary": rw.RSVD(rank=1, differenced=False),
        "paper": rw.RSVD.paper(),
        "paper with breaks": rw.RSVD.paper(True, rank=1, gls=True, max_iter=1),
        "X11": rw.X11(),
        "X11 by hand": rw.X11("3x9", 23, (1.8, 2.8), "log-additive"),
        "X11 pseudo-additive": rw.X11(mode="pseudo-additive"),
        "SEATS": rw.SEATS(),
        "STL": rw.STL(9, robust=True),
        "X13 X11": rw.X13(rw.X11()),
        "X13 SEATS": rw.X13(rw.SEATS()),
    }
    models = {
        "none": (y, None),
        "calendar": (y, given(trading_day="weekday", easter=8, leap_year=False, constant=True)),
        "interventions": (
            y,
            given(interventions=["Rp1953.Jan-1953.Jun", "AOS1958.Mar-1958.May", "TC1951.May"]),
        ),
        "holidays": (y, given(holidays=["Chinese New Year", fairs])),
        "table": (y, given(regressors=noise)),
        "zoned": (zoned, given(regressors=noise["it's"].set_axis(zoned.index))),
        "prior": (periods, given(prior=pd.Series(1.1, periods.index[40:43]))),
        "span": (y, given(span=("1951", None), parameters={"MA-Seasonal-12": 0.6}, outliers=("AO",))),
    }
    return (
        {name: (y, {"method": method}) for name, method in methods.items()}
        | {
            name: (series, {"method": rw.X11(), "regarima": model})
            for name, (series, model) in models.items()
        }
        | {
            "quarters": (gas, {"transform": "none"}),
            "array": (gas.to_numpy(), {"period": 4}),
            "gaps": (y.mask(y.index.isin(y.index[[0, 50]])), {}),
            "constant": (y * 0 + 1, {}),
            "weeks": (rw.datasets.load("us_gasoline")["2011":], {}),
            "days": (rw.datasets.load("us_births")["2011":], {"regarima": None}),
        }
    )
