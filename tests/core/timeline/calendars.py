"""Dates on retailers' and shops' calendars, built with pandas alone."""

import numpy as np
import pandas as pd

WEEKS = {
    "4-5-4": [4, 5, 4] * 4,
    "4-4-5": [4, 4, 5] * 4,
    "5-4-4": [5, 4, 4] * 4,
    "13": [13] * 4,
    "4": [4] * 13,
}


def retail_periods(pattern="4-5-4", year_end="RE-N-JAN-SAT", start="2008", years=14, long=-1):
    """The first and the last day of each period, and its weeks."""
    ends = pd.date_range(start, periods=years + 1, freq=year_end)
    weeks = np.tile(WEEKS[pattern], (years, 1))
    weeks[:, long] += (ends[1:] - ends[:-1]).days == 371
    last = ends[0] + pd.to_timedelta(7 * weeks.cumsum(), "D")
    first = last - pd.to_timedelta(7 * weeks.ravel() - 1, "D")
    return pd.DataFrame({"first": first, "last": last, "weeks": weeks.ravel()})
