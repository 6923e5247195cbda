"""The user's regressors and prior reach the rows that they were meant for."""

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from tests.core.regarima.helpers import fixed, simulated

PRICE = np.random.default_rng(1).normal(size=132)
SALES = simulated(size=120) + 3 * PRICE[:120]
ORDER = np.random.default_rng(2).permutation(120)
CODES = SALES.index.year * 100 + SALES.index.month
UNEVEN = pd.DatetimeIndex([day + pd.Timedelta(days=n) for day in SALES.index[:40] for n in (0, 10, 20)])


def numbered(values, start):
    return pd.Series(np.asarray(values), range(start, start + len(values)))


def adjusted(series, regressors):
    return rw.adjust(series, rw.X11(), period=12, transform="none", regarima=fixed(regressors=regressors))


@pytest.mark.parametrize(
    ("series", "regressors"),
    [
        (SALES, PRICE[:120]),
        (SALES.to_period("M"), PRICE),
        (SALES.iloc[ORDER], PRICE[ORDER]),
        (numbered(SALES, 1), PRICE[:120]),
        (SALES.set_axis(CODES), pd.Series(PRICE[:120], CODES)),
        (numbered(SALES, 1), numbered(PRICE, 1)),
        (numbered(SALES, 1).iloc[12:], numbered(PRICE, 1)),
        (SALES.set_axis(UNEVEN).iloc[ORDER], pd.Series(PRICE[:120], UNEVEN).iloc[ORDER]),
    ],
)
def test_the_effect_is_found_in_the_right_rows(series, regressors):
    fit = adjusted(series, regressors)
    assert fit.regarima.params.iloc[0] == pytest.approx(3, abs=0.15)
    again = rw.adjust(series, spec=rw.Spec.from_json(fit.spec.to_json()))
    np.testing.assert_allclose(again.adjusted, fit.adjusted)
    assert rw.diagnostics.sliding_spans(fit).differences.max().max() < 1


@pytest.mark.parametrize(
    ("series", "regressors", "label"),
    [(SALES, PRICE, pd.Timestamp("2010-01")), (numbered(SALES, 1), numbered(PRICE, 1), 121)],
)
def test_further_rows_are_the_coming_periods(series, regressors, label):
    fit = adjusted(series, regressors)
    calendar = fit.project(12)["calendar"]
    assert calendar.index[0] == label
    np.testing.assert_allclose(calendar, fit.regarima.params.iloc[0] * PRICE[120:])


def test_rows_that_may_match_in_two_ways_are_refused():
    with pytest.raises(rw.InputError, match="from 0 and those of the series from 12"):
        adjusted(numbered(SALES, 0).iloc[12:], numbered(PRICE, 0))
    with pytest.raises(rw.InputError, match="no dates on the regressors"):
        adjusted(SALES.drop(SALES.index[5]), PRICE)


@pytest.mark.parametrize("transform", ["auto", "log"])
def test_a_prior_in_percent_is_not_taken_for_amounts_or_factors(transform):
    percent = pd.Series(100.0, SALES.index).mask(SALES.index == "2005-03", 80)
    with pytest.raises(rw.InputError, match="Divide it by 100"):
        rw.adjust(SALES, transform=transform, regarima=fixed(prior=percent))
