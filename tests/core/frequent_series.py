"""Simulated weekly, daily and half-hourly series, each returned with its true seasonal."""

import numpy as np
import pandas as pd
from scipy import stats
from scipy.signal import lfilter

WEEK = np.array([1, 1.5, 1, 0.5, 1, -2, -3])


def _observed(rng, seasonal, dates, step=0.03, irregular=0.6):
    noise = rng.normal(0, step, len(dates)).cumsum() + rng.normal(0, irregular, len(dates))
    return pd.Series(100 + seasonal + noise, dates), pd.Series(seasonal, dates)


def _year_angle(dates):
    return 2 * np.pi * ((dates - dates[0]) / pd.Timedelta(days=365.25)).to_numpy()


def daily(rng, years=8, with_break=True):
    """A weekly pattern that would double in size but is halved three fifths in, and two annual waves."""
    dates = pd.date_range("2010-01-04", periods=round(365.25 * years))
    weeks, angle = np.arange(len(dates)) // 7, _year_angle(dates)
    growth = np.linspace(1, 2, len(dates), endpoint=False)
    growth[with_break & (weeks >= 0.6 * len(dates) // 7)] /= 2
    return _observed(rng, growth * WEEK[dates.day_of_week] + 3 * np.sin(angle) + np.cos(3 * angle), dates)


def weekly(rng, years=20, growth=0.0):
    """Weeks that end on Saturdays, with an annual pattern that grows by so much of itself."""
    dates = pd.date_range("2001-01-06", periods=round(365.25 / 7 * years), freq="7D")
    angle = _year_angle(dates)
    pattern = 3 * np.cos(angle) + np.sin(2 * angle) + 0.7 * np.cos(7 * angle)
    return _observed(rng, np.linspace(1, 1 + growth, len(dates)) * pattern, dates, step=0.08)


def half_hourly(rng, size):
    """A daily pattern that is stronger in one half of the year, lower weekends and an annual wave."""
    dates = pd.date_range("2012-01-02", periods=size, freq="30min")
    angle, hour = _year_angle(dates), 2 * np.pi * (dates.hour + dates.minute / 60).to_numpy() / 24
    day = (1 + 0.3 * np.cos(angle)) * (-4 * np.cos(hour) + 1.5 * np.sin(2 * hour))
    y, seasonal = _observed(rng, day + WEEK[dates.day_of_week] + 3 * np.sin(angle), dates, 0.005, 0.3)
    return y + lfilter([1], [1, -0.95], rng.normal(0, 0.15, size)), seasonal


def harmonics_p_value(values, *cycles):
    """The plain F test of the first harmonics of each ``(period, count)`` on the changes of a series."""
    changes = np.diff(np.asarray(values))
    frequencies = np.unique([round(k / period, 12) for period, count in cycles for k in range(1, count + 1)])
    angles = 2 * np.pi * np.outer(np.arange(len(changes)), frequencies)
    waves = np.hstack((np.cos(angles), np.sin(angles[:, frequencies < 0.4999])))
    waves, changes = waves - waves.mean(axis=0), changes - changes.mean()
    explained = (changes @ waves) @ np.linalg.solve(waves.T @ waves, changes @ waves)
    used, left = waves.shape[1], len(changes) - waves.shape[1] - 1
    return stats.f.sf(explained / used / ((changes @ changes - explained) / left), used, left)
