"""Series whose true adjusted values are known, and how often the bands of their changes hold the truth."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import rsvd_widgets as rw
from rsvd_widgets.core.growth import growth, lags
from tests.core import frequent_series
from tests.simulations import PATTERNS, dated, draw


def scenario(name, rng, period=12):
    y, seasonal = draw(name, rng, period)
    return rw.adjust(y, transform="none"), y - seasonal


def trading_days(rng):
    """Factors, with a weekday effect that is larger than the error in the seasonal."""
    y, seasonal = draw("drift_slow", rng, years=12)
    days = pd.Series(1, pd.date_range(y.index[0], y.index[-1] + pd.offsets.MonthEnd()))
    effect = (days * np.array([-1, -1, 0, 0, 2, 1, -1])[days.index.day_of_week]).resample("MS").sum() / 2
    settings = rw.RegARIMA(trading_day=True, leap_year=False, easter=None, outliers=None)
    fit = rw.adjust(np.exp((y + effect) / 100), transform="log", regarima=settings)
    return fit, np.exp((y - seasonal) / 100)


def seats(rng):
    """Components drawn from the canonical decomposition of the airline data's model."""
    fitted = rw.adjust(rw.datasets.load("airline"), rw.SEATS(), regarima=None).details.models
    parts = {
        name: lfilter(model.ma, model.ar, np.sqrt(model.variance) * rng.normal(size=300))[60:]
        for name, model in fitted.items()
    }
    truth = dated(parts["trend"] + parts["irregular"])
    return rw.adjust(truth + parts["seasonal"], rw.SEATS(), transform="none", regarima=None), truth


def closed_in_winter(rng):
    truth = dated(100 * np.exp(0.01 * rng.normal(size=180).cumsum() + 0.04 * rng.normal(size=180)))
    factors = np.tile((PATTERNS[12] + 1.25).clip(0), 15)
    return rw.adjust(truth * factors / factors.mean(), transform="pseudo-additive"), truth


def frequent(name, rng, **design):
    y, seasonal = getattr(frequent_series, name)(rng, **design)
    return rw.adjust(y, transform="none", regarima=None), y - seasonal


def coverage(case, count):
    """The share of true levels, changes on the period and changes on the year that lie within the band."""
    shares = []
    for seed in range(count):
        fit, truth = case(np.random.default_rng(seed))
        shares.append([])
        for lag in (0, *lags(fit).values()):
            ours = growth(fit, lag)
            true = truth if not lag else 100 * truth.pct_change(lag) if ours.unit else truth.diff(lag)
            shares[-1].append(true.between(*ours.band)[lag:].mean())
    return np.mean(shares, axis=0)
