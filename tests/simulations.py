"""Simulated series whose seasonal is known. ``draw`` returns the series and that seasonal."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

# The monthly pattern of Lin, Huang and McElroy's section 6.1, and a quarterly one of like size.
PATTERNS = {
    12: np.array([-5, -9, -5, 3, -5, -1, 11, -1, 3, -1, 3, 7]) / 4,
    4: np.array([-1.5, 0.5, 2, -1]),
}
SCENARIOS = ("break", "growing", "fixed", "drift_slow", "drift_fast", "weak", "shape_break", "pandemic")
FURTHER = ("three_patterns", "one_season", "spikes", "pandemic_break")
_PANDEMIC_YEARS = {"pandemic": -4, "pandemic_break": -5}  # from the end


def dated(values, period=12, start="2000"):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq={12: "MS", 4: "QS"}[period]))


def paper_design(rng, strength=1.0, broken=True, period=12, years=20):
    """The design of the paper's Table 1; ``strength`` is the seasonal's spread over that of the noise."""
    sizes = [1 + (years + 1 - y) / 5 if broken and 2 * y > years else 1 + y / 10 for y in range(1, years + 1)]
    seasonal = np.kron(sizes, PATTERNS[period])
    changes = lfilter([1, 0.1], [1, -0.8], 0.2 * rng.standard_normal(2 * len(seasonal)))
    noise = changes[len(seasonal) :].cumsum()
    seasonal = seasonal * strength * noise.std() / seasonal.std()
    return noise + seasonal, seasonal


def draw(name, rng, period=12, years=20):
    """One series of a scenario, on dates from January 2000, and its seasonal as an array."""
    if name in ("break", "growing"):
        values, seasonal = paper_design(rng, broken=name == "break", period=period, years=years)
        return dated(100 + values, period), seasonal
    seasonal = _seasonal(name, rng, PATTERNS[period], years)
    size = len(seasonal)
    noise = 0.25 * np.sqrt(12 / period) * rng.standard_normal(size).cumsum() + 0.4 * rng.standard_normal(size)
    if name in _PANDEMIC_YEARS:
        shocks = np.zeros(size)
        shocks[(years + _PANDEMIC_YEARS[name]) * period + period // 6 + np.arange(2)] = -4, -8
        noise += lfilter([1], [1, -(0.7 ** (12 / period))], shocks)
    if name == "spikes":
        noise[rng.choice(size, 3, replace=False)] += rng.choice([-4, 4], 3)
        noise[rng.integers(2 * period, size - 2 * period) :] += 4
    return dated(100 + seasonal + noise, period), seasonal


def error(estimate, seasonal):
    """100 times the mean squared error."""
    return 100 * np.mean((np.asarray(estimate) - seasonal) ** 2)


def _seasonal(name, rng, pattern, years):
    year, period = np.arange(years)[:, None], len(pattern)
    if name in (steps := {"drift_slow": 0.08, "drift_fast": 0.3, "weak": 0.15, "spikes": 0.08}):
        table = pattern + steps[name] * rng.standard_normal((years, period)).cumsum(axis=0)
        walks = pd.Series(np.vstack((table[0], table, table[-1])).ravel())
        level = walks.rolling(period).mean().rolling(2).mean().shift(-(period // 2))
        return (walks - level).to_numpy()[period:-period] / (4 if name == "weak" else 1)
    if name == "three_patterns":
        angle = np.pi * year / (years - 1)
        sizes = np.hstack((2 * angle / np.pi - 1, np.sin(2 * angle), np.cos(3 * angle)))
        change = sizes @ rng.normal(0, 0.6, (3, period))
    elif name == "one_season":
        change = (year >= rng.integers(5, years - 5)) * 2 * np.eye(period)[rng.integers(period)]
    elif name in ("shape_break", "pandemic_break"):
        change = (
            (year >= (0.6 * years if name == "shape_break" else years + _PANDEMIC_YEARS[name]))
            * 0.6
            * np.roll(pattern, 5)
        )
    else:
        change = year * pattern * {"fixed": 0, "pandemic": 1 / 40}[name]
    return (pattern + change - change.mean(axis=1, keepdims=True)).ravel()
