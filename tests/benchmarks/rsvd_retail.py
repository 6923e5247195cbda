"""The default RSVD against the Census program on the 54 US retail series: roughness and revisions."""

from functools import partial

import numpy as np
import pandas as pd

import rsvd_widgets as rw
from tests.benchmarks.measure import in_parallel, report
from tests.reference_data import retail_series

AIRLINE = ((0, 1, 1), (0, 1, 1))
NO_CALENDAR = {"trading_day": False, "easter": None}
METHODS = {"RSVD": rw.RSVD(), "X-11": rw.X13(rw.X11()), "SEATS": rw.X13(rw.SEATS())}


def adjusted_by(method, series, **calendar):
    """RSVD with its defaults; the Census program with the airline model and all outlier types."""
    order = "auto" if method == "RSVD" else AIRLINE
    return rw.adjust(series, METHODS[method], transform="log", regarima=rw.RegARIMA(order, **calendar))


def roughness(first_year, calendar, name):
    """The spread of monthly growth in the year after twenty fitted ones, adjusted without a new fit."""
    series = retail_series()[name][str(first_year) :]
    spreads = {}
    for method in METHODS:
        try:
            fit = adjusted_by(method, series.iloc[:240], **({} if calendar else NO_CALENDAR))
        except rw.InputError:
            continue
        factors = fit.project(12).prod(axis=1) if calendar else fit.seasonal.iloc[-12:]
        spreads[method] = np.diff(np.log(series.iloc[240:252].to_numpy() / factors.to_numpy())).std()
    return spreads


def revisions(name):
    """The mean absolute revision, in percent, of the latest month's growth in 2014 by five more years."""
    series, sizes = retail_series()[name]["1995":], {}
    for method in METHODS:
        try:
            growth = [
                np.log(adjusted_by(method, series.iloc[:size]).adjusted).diff()
                for size in (300, *range(229, 241))
            ]
        except rw.InputError:
            continue
        sizes[method] = 100 * np.mean(
            [abs(first.iloc[-1] - growth[0][first.index[-1]]) for first in growth[1:]]
        )
    return sizes


def against_seats(rows):
    table = pd.DataFrame(rows)
    return np.exp(np.log(table.div(table.SEATS, axis=0)).mean())


def main():
    names = list(retail_series())
    for calendar, years in ((False, (1994, 1999)), (False, (1992, 1996, 1997)), (True, (1994, 1999))):
        ratios = against_seats(
            [row for y in years for row in in_parallel(partial(roughness, y, calendar), names)]
        )
        label = f"Roughness over SEATS's, fitted from {years}, calendar effects {'on' if calendar else 'off'}"
        report(f"{label}, RSVD", ratios.RSVD, at_most=None if calendar else 0.98)
        report(f"{label}, X-11", ratios["X-11"])
    rows = in_parallel(revisions, names)
    print("Revisions, median over series:", pd.DataFrame(rows).median().round(3).to_dict())
    print("Revisions over SEATS's:", against_seats(rows).round(3).to_dict())


if __name__ == "__main__":
    main()
