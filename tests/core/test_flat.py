import numpy as np
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.flat import flat_reason
from rsvd_widgets.core.timeline import check_series

AIRLINE = rw.datasets.load("airline")


def blips(size, positions):
    return 5.0 * np.isin(np.arange(size), positions)


def reason(values, period=12):
    sample = check_series(values, period)
    return flat_reason(sample.values, sample.timeline)


@pytest.mark.parametrize(
    ("values", "period"),
    [
        (np.zeros(40), 12),
        (np.where(np.arange(40) == 7, np.nan, 3.3), 12),
        (np.repeat([3.0, 5, 4, 8, 2, 9, 9], 12), 12),
        (np.repeat([3.0, 5, 4, 8, 2, 9, 7], 12)[9:-10], 12),
        (np.repeat([3.0, 5, 4, 8, 2], 4), 4),
        (blips(84, [5, 20, 38, 70]), 12),
        (blips(1461, [100, 333, 800]), (7, 365.25)),
    ],
)
def test_constant_and_stepped_series_are_flat(values, period):
    assert "constant" in reason(values, period)


@pytest.mark.parametrize(
    ("values", "period"),
    [
        (blips(36, [11, 23, 35]), 12),
        (blips(36, [0, 12, 24]), 12),
        (1 + blips(84, [11, 35, 59, 83]), 12),
        (blips(84, [2, 15, 26, 39, 51, 62, 75]), 12),
        (np.tile(np.repeat([0.0, 1], 6), 7), 12),
        (np.tile([0.0, 0, 1, 1], 7), 4),
        (blips(1461, [100, 465, 831, 1196]), (7, 365.25)),
        (np.arange(40.0), 12),
    ],
)
def test_what_keeps_to_its_season_is_not(values, period):
    assert reason(values, period) is None


def test_a_fill_value_does_not_make_the_others_look_constant():
    adjusted = rw.adjust(AIRLINE.astype(float).mask(AIRLINE.index == "1954-06", 9.97e36)).adjusted
    assert (adjusted / rw.adjust(AIRLINE).adjusted - 1).abs().drop("1954-06-01").max() < 0.005


def test_nor_does_a_hyperinflation():
    prices = np.exp(0.5 * np.arange(144))
    assert (rw.adjust(AIRLINE * prices).seasonal / rw.adjust(AIRLINE).seasonal - 1).abs().max() < 0.02
