"""Series, settings and Census runs for the regARIMA tests and benchmarks."""

import re

import numpy as np
import pandas as pd

import rsvd_widgets as rw
from rsvd_widgets.core.methods.x13.program import run_program, series_block
from rsvd_widgets.core.regarima import AIRLINE, pretreat
from rsvd_widgets.core.timeline import check_series

PATTERN = np.array([-1.25, -2.25, -1.25, 0.75, -1.25, -0.25, 2.75, -0.25, 0.75, -0.25, 0.75, 1.75])
AUTOMATIC = rw.RegARIMA()
CENSUS_AIRLINE = "arima{model=(0 1 1)(0 1 1)}"
CENSUS_AUTOMATIC = "transform{function=auto} regression{aictest=(td easter)} automdl{} outlier{} x11{}"


def airline():
    return rw.datasets.load("airline")


def fixed(**settings):
    """The airline model with nothing automatic, unless given."""
    return rw.RegARIMA(
        **{"order": AIRLINE, "trading_day": False, "easter": None, "outliers": None} | settings
    )


def treat(series, transform="auto", settings=AUTOMATIC, period=None):
    sample = check_series(series, period)
    return pretreat(sample.values, sample.timeline, transform, settings)


def timeline_of(series, period=None):
    return check_series(series, period).timeline


def monthly(values, start="2000"):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq="MS"), dtype=float)


def simulated(seed=0, size=240, start="2000", drift=0.0):
    """A seasonal pattern, a random walk and noise, with no calendar effect and no outlier."""
    rng = np.random.default_rng(seed)
    noise = np.cumsum(rng.normal(0, 0.25, size)) + rng.normal(0, 0.4, size)
    seasonal = PATTERN + np.cumsum(rng.normal(0, drift, (size // 12 + 1, 12)), axis=0)
    return monthly(300 + seasonal.ravel()[:size] + noise, start)


def seasonal_flow(dates, seed=0, noise=0.005, seasons=12, growth=0.001):
    """A series with fixed seasonal factors and no calendar effect, and its true adjusted series."""
    rng, steps = np.random.default_rng(seed), np.arange(len(dates))
    logs = np.cumsum(rng.normal(growth, noise / 2, len(dates))) + rng.normal(0, noise, len(dates))
    truth = pd.Series(500 * np.exp(logs), dates)
    return truth * (1 + 0.06 * np.sin(2 * np.pi * steps / seasons + 1)), truth


def worst_error(values, truth):
    return np.abs(np.asarray(values) / np.asarray(truth) - 1).max()


def assert_repeats(fit, y):
    """The saved spec and the exported code give the fit's numbers, and choose nothing more."""
    exec(fit.to_code(), scope := {"y": y})
    for again in (scope["fit"], rw.adjust(y, spec=rw.Spec.from_json(fit.spec.to_json()))):
        assert again.spec.regarima == fit.spec.regarima
        np.testing.assert_allclose(again.adjusted, fit.adjusted, rtol=1e-9)


def census_spec(series, rest):
    timeline = timeline_of(series)
    return series_block(series, timeline.label(0), timeline.period) + rest + "\n"


def census(series, rest, save="est"):
    return run_program(census_spec(series, f"{rest}\nestimate{{save=({save})}}"))


def census_outliers(output):
    return {name for name in output.estimates() if re.match(r"(AO|LS|TC)\d", name)}


def largest_gap(fit, output):
    """The largest distance of a coefficient from the program's, in its standard errors."""
    return max(abs(fit.params[name] - value) / error for name, (value, error) in output.estimates().items())
