"""Small spec files on the bundled series."""

import numpy as np

import rsvd_widgets as rw
from rsvd_widgets.core.methods.x13.program import number_list, series_block

MONTHS = rw.datasets.load("us_electricity")["1995":"2007-06"].astype(float)
MONTHS.index = MONTHS.index.as_unit("us")  # the reader's, which pandas 2 tells apart
QUARTERS = MONTHS.resample("QS").sum()
LOG, LEVELS = "transform{function=log}\n", "transform{function=none}\n"
AIRLINE, X11, SEATS = "arima{model=(0 1 1)(0 1 1)}\n", "x11{}\n", "seats{}\n"
_NOISE = np.random.default_rng(0).normal(size=200).round(2)
TWO_USERS = "user=(lockdown noise) data=" + number_list(np.c_[np.arange(200) // 6 == 15, _NOISE].ravel())
PERCENTAGES = "data=" + number_list(100 + _NOISE)


def written(folder, body, series="", y=MONTHS):
    """A spec file with its data."""
    period = 4 if y.index[1].month - y.index[0].month == 3 else 12
    path = folder / "series.spc"
    path.write_text(series_block(y, f"{y.index[0].year}.1", period, series) + body)
    return path


def both(folder, body, series="", y=MONTHS):
    """The native fit of a spec file, and the Census program's run of it."""
    path = written(folder, body, series, y)
    return rw.adjust(rw.read_series(path), spec=rw.read_spc(path)), rw.run_spc(path)


def gap(fit, census):
    """The largest relative difference between the adjusted series."""
    theirs = next(census.tables[name] for name in ("saa", "d11", "s11") if name in census.tables)
    assert len(theirs) >= len(fit.adjusted)
    return float((fit.adjusted / theirs.loc[fit.adjusted.index] - 1).abs().max())
