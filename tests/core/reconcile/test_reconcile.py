import pickle
from itertools import islice

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import rsvd_widgets as rw
from rsvd_widgets.diagnostics import root_test
from tests.core.reconcile.designs import direct, draw, failing_quarters, lumpy_shipments, sums

INPUTS = list(islice(failing_quarters(), 30))
MONTHS, QUARTERS = INPUTS[0]


def objective(months, adjusted, quarters):
    return ((quarters - sums(months)) ** 2 / quarters).sum() + ((adjusted - months) ** 2 / adjusted).sum()


def passes(result):
    return not root_test(result.monthly).seasonal and not root_test(result.quarterly).seasonal


def test_closed_form_check_value():
    result = rw.reconcile(np.tile([100, 110, 90], 12), np.full(12, 330), weight=0.5)
    assert result.monthly[:3].tolist() == pytest.approx([104.761905, 115.238095, 94.285714], abs=1e-6)
    assert result.objective / 12 == pytest.approx(1.428571, abs=1e-6)


@pytest.mark.parametrize("additive", [False, True])
@pytest.mark.parametrize("weight", [0.2, 0.5, 0.9])
def test_a_weight_minimises_its_objective(weight, additive):
    months, quarter = MONTHS.to_numpy()[:3], QUARTERS.iloc[0]
    scales = (3, 1) if additive else (quarter, months)

    def weighted(y):
        return (
            weight * (quarter - y.sum()) ** 2 / scales[0]
            + (1 - weight) * ((months - y) ** 2 / scales[1]).sum()
        )

    expected = minimize(weighted, months, method="Powell", tol=1e-12).x
    result = rw.reconcile(MONTHS, QUARTERS, weight=weight, additive=additive)
    assert result.monthly.to_numpy()[:3] == pytest.approx(expected, rel=1e-6)


def test_the_weight_runs_from_indirect_to_direct():
    indirect, whole = (rw.reconcile(MONTHS, QUARTERS, weight=weight) for weight in (0, 1))
    pd.testing.assert_series_equal(indirect.monthly, MONTHS)
    assert (indirect.adequate, indirect.pattern_left) == (False, pytest.approx(1))
    assert whole.quarterly.to_numpy() == pytest.approx(QUARTERS.to_numpy())
    assert abs(whole.pattern_left) < 0.15


@pytest.mark.parametrize("given", [True, False])
def test_the_search_is_adequate_near_and_adds_up(given):
    ratios = []
    for months, quarters in INPUTS:
        result = rw.reconcile(months, quarters if given else None)
        quarters = result.quarters["direct"]
        assert result.adequate
        assert passes(result)
        unguarded = root_test(result.quarterly, root_test(sums(months)).order).seasonal
        assert unguarded == any("weak evidence" in note for note in result.notes)
        pd.testing.assert_series_equal(result.quarterly, sums(result.monthly), check_freq=False, rtol=1e-14)
        assert result.objective == pytest.approx(objective(result.monthly, months, quarters))
        ratios.append(result.objective / ((quarters - sums(months)) ** 2 / (quarters + sums(months))).sum())
    assert np.median(ratios) < 1.05
    assert 1.01 < max(ratios) < 1.7


def test_the_optimum_is_nearer_than_the_search():
    months, quarters = max(INPUTS, key=lambda pair: rw.reconcile(*pair).weight)
    searched, best = (rw.reconcile(months, quarters, weight=weight) for weight in ("auto", "optimal"))
    assert passes(best)
    assert rw.reconcile(months, quarters, weight=0.5).objective < best.objective < searched.objective
    assert best.objective == pytest.approx(objective(best.monthly, months, quarters))


def test_an_answer_is_found_where_every_weight_tips_the_months_over():
    months = draw(7301)
    assert not any(rw.reconcile(months, direct(months), weight=w).adequate for w in np.linspace(0, 1, 11))
    for result in (rw.reconcile(months, direct(months)), rw.reconcile(months)):
        assert passes(result)
        assert "constrained optimum" in " ".join(result.notes)


def test_adequate_months_are_left_alone():
    months = draw(0, wave=0)
    for result in (rw.reconcile(months), rw.reconcile(months, direct(months), weight="optimal")):
        pd.testing.assert_series_equal(result.monthly, months, check_exact=True)
        assert (result.weight, result.adequate) == (0, True)


def test_no_adequate_answer_is_said_with_its_frequency():
    within = rw.reconcile(MONTHS * np.tile([0.9, 1, 1.1], 80), QUARTERS)
    assert (within.adequate, within.weight) == (False, 0.5)
    assert "No adequate answer" in within.conclusion
    assert "in the months" in within.conclusion
    undone = rw.reconcile(MONTHS, sums(MONTHS))
    assert not undone.adequate
    assert "in the quarters" in undone.conclusion
    assert "100% of the quarterly pattern remains." in undone.notes


def test_averages_are_flows_divided_by_three():
    flow, average = rw.reconcile(MONTHS, QUARTERS), rw.reconcile(MONTHS, QUARTERS / 3, kind="average")
    pd.testing.assert_series_equal(average.monthly, flow.monthly)
    pd.testing.assert_frame_equal(average.quarters, flow.quarters / 3)


def test_negative_values_move_by_equal_amounts():
    months, quarters = MONTHS - 1200, QUARTERS - 3600
    result = rw.reconcile(months, quarters, weight=0.5)
    moves = np.repeat((quarters - sums(months)).to_numpy() / 6, 3)
    assert (result.monthly - months).to_numpy() == pytest.approx(moves)
    assert "equal amounts" in result.notes[0]
    assert passes(rw.reconcile(months))


def test_partial_quarters_and_gaps_stay_as_they_are():
    months = MONTHS[1:-1].mask(lambda y: y.index == "2005-02-01")
    result = rw.reconcile(months[::-1], QUARTERS[:-3], weight=0.5)
    expected = rw.reconcile(MONTHS, QUARTERS, weight=0.5).monthly[1:-1]
    for still in (slice("2000-02", "2000-03"), slice("2005-01", "2005-03"), slice("2019-04", None)):
        expected[still] = months[still]
    pd.testing.assert_series_equal(result.monthly, expected[::-1])
    assert result.quarterly.index[[0, -1]].tolist() == [pd.Timestamp("2000-04"), pd.Timestamp("2019-07")]
    assert result.adequate == passes(result)


@pytest.mark.parametrize(
    "restyle",
    [
        lambda y, unit: y.to_period(unit),
        lambda y, unit: y.set_axis(y.index.to_period(unit).end_time.normalize()),
        lambda y, unit: y.tz_localize("Asia/Tokyo"),
    ],
)
def test_dates_keep_their_style(restyle):
    months, quarters = restyle(MONTHS, "M"), restyle(QUARTERS, "Q")
    expected = rw.reconcile(MONTHS, QUARTERS).monthly.to_numpy()
    assert rw.reconcile(months, QUARTERS).monthly.to_numpy() == pytest.approx(expected)
    assert rw.reconcile(MONTHS, quarters).monthly.to_numpy() == pytest.approx(expected)
    for result in (rw.reconcile(months), rw.reconcile(months, quarters)):
        assert result.monthly.index.equals(months.index)
        assert result.quarterly.index.equals(quarters.index)


def test_fiscal_quarters():
    months, quarters = MONTHS.shift(1, "MS"), QUARTERS.shift(1, "MS")
    expected = rw.reconcile(MONTHS, QUARTERS).monthly.to_numpy()
    assert rw.reconcile(months, quarters).monthly.to_numpy() == pytest.approx(expected)
    alone = rw.reconcile(months.to_period("M"), first_month=2)
    assert alone.quarterly.index[0].start_time == pd.Timestamp("2000-02")
    assert alone.monthly.to_numpy() == pytest.approx(rw.reconcile(MONTHS).monthly.to_numpy())


def test_quarters_stamped_by_their_last_month():
    result = rw.reconcile(MONTHS, QUARTERS.shift(2, "MS"), first_month=1)
    pd.testing.assert_series_equal(result.monthly, rw.reconcile(MONTHS, QUARTERS).monthly)


def test_raw_months_give_the_table_of_seven():
    raw = MONTHS * np.tile(1 + 0.2 * np.sin(np.arange(12)), 20)
    result = pickle.loads(pickle.dumps(rw.reconcile(MONTHS, raw=raw)))
    assert result.table["seasonal"].tolist() == [True, True, False, True, False, False, False]
    assert result.table.loc["Indirect quarters", "pvalue"] == pytest.approx(root_test(sums(MONTHS)).pvalue)
    assert result.table.loc["Direct quarters", "rho"] == "none"
    assert "Raw months" in result._repr_html_()


def test_the_direct_quarters_of_a_fit_share_its_outliers_and_calendar():
    y = rw.datasets.load("airline")
    fit = rw.adjust(
        y.mask(y.index == "1955-05-01", y / 2),
        rw.X11(),
        transform="log",
        regarima=rw.RegARIMA(trading_day=True, easter=8),
    )
    quarters = rw.reconcile(fit).quarters
    gaps = np.log(quarters["direct"] / quarters["aggregated"])
    assert abs(gaps["1955-04-01"]) < 0.01  # the outlier takes a sixth off that quarter
    calendar = np.log(fit.calendar).resample("QS").mean()
    assert abs(np.polyfit(calendar, gaps, 1)[0]) < 0.3


@pytest.mark.parametrize("method", [rw.RSVD(), rw.RSVD.paper(), rw.X11(), rw.SEATS(), rw.STL()], ids=repr)
def test_the_sample_passes_in_months_and_fails_in_quarters(method):
    y = rw.datasets.load("simulated_shipments")
    assert y.to_numpy() == pytest.approx(lumpy_shipments().to_numpy())
    result = rw.reconcile(rw.adjust(y, method))
    assert result.table.loc[["Adjusted months", "Indirect quarters"], "seasonal"].tolist() == [False, True]
    assert passes(result)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((MONTHS,), {"kind": "stock"}, "every third"),
        ((MONTHS,), {"kind": "sum"}, "'flow', 'average'"),
        ((MONTHS,), {"weight": 1.5}, "weight=1.5"),
        ((MONTHS,), {"first_month": 0}, "1 to 12"),
        ((MONTHS - 1200,), {"additive": False}, "additive=True"),
        ((QUARTERS,), {}, "must be monthly"),
        ((MONTHS, MONTHS), {}, "must be quarterly"),
        ((MONTHS, QUARTERS / 3), {}, "kind='average'"),
        ((MONTHS, QUARTERS * 1000), {}, "same units"),
        ((MONTHS,), {"raw": MONTHS * 1000}, "same units"),
        ((MONTHS, QUARTERS.shift(100, "QS")), {}, "same years"),
        ((MONTHS.to_numpy(), QUARTERS.to_numpy()[1:]), {}, "79 values"),
        ((MONTHS[1:37],), {}, "11 whole quarters"),
    ],
)
def test_refusals(arguments, options, message):
    with pytest.raises(rw.InputError, match=message):
        rw.reconcile(*arguments, **options)
