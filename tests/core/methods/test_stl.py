import numpy as np
import pytest
from statsmodels.tsa.seasonal import STL

import rsvd_widgets as rw


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (rw.STL(), {"seasonal": 13}),
        (rw.STL(7), {"seasonal": 7}),
        (rw.STL(9, 31, robust=True), {"seasonal": 9, "trend": 31, "robust": True}),
    ],
)
@pytest.mark.parametrize("name", ["airline", "uk_gas"])
def test_equals_statsmodels(name, ours, theirs):
    y = rw.datasets.load(name)
    fit, expected = rw.adjust(y, ours, transform="none", regarima=None), STL(y, **theirs).fit()
    np.testing.assert_allclose(fit.seasonal, expected.seasonal)
    np.testing.assert_allclose(fit.trend, expected.trend)
    np.testing.assert_allclose(fit.details.weights, expected.weights)
    logged = rw.adjust(y, ours, transform="log", regarima=None)
    logs, period = STL(np.log(y), **theirs).fit().seasonal, logged.spec.period

    def annual_mean(values):
        return values.rolling(period).mean().rolling(2).mean().shift(-period // 2).dropna()

    factors = (np.exp(logs + annual_mean(logs)) / annual_mean(np.exp(logs))).dropna()
    np.testing.assert_allclose(logged.seasonal[factors.index], factors)


@pytest.mark.parametrize("settings", [{"seasonal_window": 8}, {"trend_window": 1}, {"robust": "yes"}])
def test_bad_settings_are_named(settings):
    with pytest.raises(rw.InputError, match=next(iter(settings))):
        rw.STL(**settings)


def test_the_trend_window_must_exceed_a_cycle():
    with pytest.raises(rw.InputError, match="trend_window=11"):
        rw.adjust(rw.datasets.load("airline"), rw.STL(trend_window=11))
