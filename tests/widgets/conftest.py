import ipywidgets
import numpy as np
import pandas as pd
import pytest


@pytest.fixture(autouse=True)
def _close_widgets():
    yield
    ipywidgets.Widget.close_all()


@pytest.fixture
def broken():
    """Sixteen years of months, whose seasonal grows and then drops in January 2009."""
    rng = np.random.default_rng(3)
    shape = np.array([-3, -2, 0, 1, 2, 1, 0, -1, -2, -1, 1, 4.0])
    size = np.where(np.arange(16) < 9, 2 + 0.2 * np.arange(16), 1.0)
    values = (
        100 + np.cumsum(rng.normal(0, 0.2, 192)) + np.outer(size, shape).ravel() + rng.normal(0, 0.3, 192)
    )
    return pd.Series(values, pd.date_range("2000-01", periods=192, freq="MS"), name="broken")


@pytest.fixture
def steady():
    """Twelve years of months with a seasonal that never changes."""
    rng = np.random.default_rng(5)
    values = 50 + np.tile(5 * np.sin(np.arange(12)), 12) + np.cumsum(rng.normal(0, 0.2, 144))
    return pd.Series(
        values + rng.normal(0, 0.3, 144), pd.date_range("2010-01", periods=144, freq="MS"), name="steady"
    )


@pytest.fixture
def days():
    """Eight years of days with a weekly and an annual cycle."""
    rng, time = np.random.default_rng(8), np.arange(2922)
    weekly = np.array([2, 3, 3, 2, 1, -5, -6.0])[time % 7] * (1 + time / 3000)
    annual = 8 * np.sin(2 * np.pi * time / 365.25) * (1 + time / 4000)
    values = 200 + weekly + annual + np.cumsum(rng.normal(0, 0.1, len(time))) + rng.normal(0, 1, len(time))
    return pd.Series(values, pd.date_range("2012-01-02", periods=len(time)), name="days")
