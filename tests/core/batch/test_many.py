import pickle

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

import rsvd_widgets as rw

QUICK = {"method": rw.X11(), "regarima": None}


@pytest.fixture
def frame():
    return rw.datasets.load("us_employment").loc["2008":, ["construction", "retail_trade", "government"]]


def test_results_are_those_of_single_calls(frame):
    before, batch = frame.copy(), pickle.loads(pickle.dumps(rw.adjust_many(frame)))
    assert_frame_equal(frame, before)
    assert list(batch) == list(batch.adjusted) == list(frame)
    for name, fit in batch.items():
        single = rw.adjust(frame[name])
        assert_frame_equal(fit.to_frame(), single.to_frame(), check_exact=True)
        assert_series_equal(batch.adjusted[name], single.adjusted.rename(name), check_exact=True)
        assert (fit.spec, fit.summary()) == (single.spec, single.summary())
        assert_frame_equal(fit.interval(), single.interval())
        assert_frame_equal(fit.project(14), single.project(14))
        assert_frame_equal(fit.details.coefficients, single.details.coefficients)
        assert batch.status.loc[name, "verdict"] == rw.diagnose(single).verdict


def test_failures_come_first_and_the_rest_are_kept(frame):
    years = np.arange(len(frame)) // 12
    broken = frame["retail_trade"] + 900.0 * (years % 6 < 3) * (frame.index.month == 6)
    frame = frame.assign(
        flat=1.0, broken=broken, empty=np.nan, text="n/a", short=frame["government"].tail(20)
    )
    batch = rw.adjust_many(frame, rw.RSVD.paper(rank=0), regarima=None)
    status = batch.status
    assert list(status.index[:3]) == ["empty", "text", "short"]
    assert list(status["grade"][:4]) == ["error"] * 3 + ["fail"]
    assert status.loc["broken", "verdict"] == "Seasonality remains"
    assert status.index[-1] == "flat"
    assert status.loc[status["grade"] == "fail", "pvalue"].is_monotonic_increasing
    assert "it has 20 values" in status.loc["short", "reason"]
    assert list(batch.adjusted.columns[batch.adjusted.isna().all()]) == ["empty", "text", "short"]
    assert (len(batch), "text" in batch, "flat" in batch) == (5, False, True)
    assert repr(batch).startswith("8 series: 3 not adjusted")
    with pytest.raises(rw.InputError, match=r"^The series 'text' could not be adjusted.*holds text"):
        batch["text"]
    with pytest.raises(KeyError, match="No series is named 'txet'"):
        batch["txet"]


def test_a_batch_in_which_everything_fails(frame):
    for data in (frame.head(5), dict(frame.head(5).items())):
        batch = rw.adjust_many(data)
        assert list(batch.status["grade"]) == ["error"] * 3
        assert list(batch.adjusted) == list(frame)
        assert not batch.adjusted.count().any()


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1), np.r_[60:141, 0:60]])
def test_each_column_is_adjusted_over_its_own_span(frame, order):
    frame.loc[:"2011-04", "construction"] = frame.loc["2018":, "government"] = np.nan
    frame.loc["2014-05", "construction"] = np.nan
    batch = rw.adjust_many(frame.iloc[order], **QUICK)
    assert batch.adjusted.index.equals(frame.index[order])
    assert_frame_equal(batch.adjusted.isna(), frame.iloc[order].isna())
    for name, span in (("construction", slice("2011-05", None)), ("government", slice("2017"))):
        single = rw.adjust(frame.loc[span, name], **QUICK).adjusted
        np.testing.assert_array_equal(batch[name].adjusted.sort_index(), single)


def test_other_kinds_of_table(frame):
    expected = rw.adjust_many(frame, **QUICK).adjusted.to_numpy()
    nested = frame.set_axis(pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)]), axis=1).to_period()
    batch = rw.adjust_many(nested, **QUICK)
    assert_frame_equal(batch.adjusted, pd.DataFrame(expected, nested.index, nested.columns))
    assert batch["a", 2].observed.name in batch.status.index
    np.testing.assert_array_equal(rw.adjust_many(frame.to_numpy(), period=12, **QUICK).adjusted, expected)
    mixed = rw.adjust_many({name: rw.datasets.load(name) for name in ("airline", "uk_gas")}, **QUICK)
    assert [spec.period for spec in mixed.specs.values()] == [12, 4]
    assert list(mixed.adjusted.count()) == [144, 108]


def test_each_series_can_have_its_own_spec(frame):
    specs = rw.adjust_many(frame.iloc[:-1, :2], rw.SEATS()).specs
    batch = rw.adjust_many(frame, rw.STL(), regarima=None, spec=specs)
    for name, spec in specs.items():
        np.testing.assert_array_equal(batch.adjusted[name], rw.adjust(frame[name], spec=spec).adjusted)
    assert isinstance(batch["government"].spec.method, rw.STL)
    assert set(rw.adjust_many(frame, spec=batch.specs["government"]).specs.values()) == {
        batch.specs["government"]
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"spec": {"retail": rw.Spec(rw.X11())}}, "spec for 'retail', but no such series"),
        ({"spec": {"government": "{}"}}, "spec is a str"),
        ({"spec": rw.Spec(rw.X11()), "transform": "log"}, "cannot be given beside"),
        ({"transform": "logs"}, "transform='logs'"),
        ({"executor": 4}, "executor=4"),
        ({"frame": "sales.csv"}, "read_table"),
        ({"frame": pd.DataFrame()}, "no columns"),
        ({"frame": pd.DataFrame(1.0, range(50), ["a", "a"])}, "several columns named a"),
    ],
)
def test_bad_arguments_are_refused(frame, arguments, message):
    with pytest.raises(rw.InputError, match=message):
        rw.adjust_many(**{"frame": frame} | arguments)


def test_progress(frame, capsys):
    rw.adjust_many(frame, **QUICK)
    assert "3/3" in capsys.readouterr().err
    rw.adjust_many(frame, progress=False, **QUICK)
    assert capsys.readouterr() == ("", "")


def test_what_travels_stays_small():
    y = rw.datasets.load("couriers")
    fit = rw.adjust_many(y.to_frame())["couriers"]
    fit.project(1)  # the working arrays that this makes stay behind too
    assert len(pickle.dumps(fit)) < 40 * y.to_numpy().nbytes


def test_names_stay_text_in_a_notebook(frame):
    shown = rw.adjust_many(frame.add_prefix("<img src=x>"), **QUICK)._repr_html_()
    assert "&lt;img src=x&gt;government" in shown
    assert "<img" not in shown


def test_a_total_both_ways(frame):
    frame.loc[:"2009", "government"] = np.nan
    batch = rw.adjust_many(frame, **QUICK)
    total, common = batch.total(), frame.loc["2010":]
    np.testing.assert_allclose(total.indirect, batch.adjusted.loc["2010":].sum(axis=1))
    np.testing.assert_allclose(total.direct, rw.adjust(common.sum(axis=1), **QUICK).adjusted)
    np.testing.assert_allclose(total.to_frame()["difference"], total.indirect - total.direct)
    assert total.table.loc["direct", "roughness"] == pytest.approx((total.direct.diff() ** 2).mean() ** 0.5)
    assert f"{100 * (total.indirect / total.direct - 1).abs().max():.2g}% at most" in total.conclusion


def test_a_linear_adjustment_gives_one_total_either_way(frame):
    batch = rw.adjust_many(frame, rw.STL(), transform="none", regarima=None)
    balance = batch.total({"construction": 1, "government": -0.5})
    np.testing.assert_allclose(balance.fit.observed, frame["construction"] - frame["government"] / 2)
    np.testing.assert_allclose(balance.direct, balance.indirect)


def test_a_total_says_which_adjustment_is_still_seasonal(frame):
    frame["government"] += 300.0 * (frame.index.year - 2008) * (frame.index.month == 6)
    batch = rw.adjust_many(frame, transform="none", regarima=None)
    total = batch.total(spec=rw.Spec(rw.RSVD.paper(rank=0)))
    assert rw.diagnose(total.direct).seasonal
    assert total.conclusion.endswith("Only the direct one is still seasonal.")


def test_no_total_leaves_a_part_out_silently(frame):
    early, late = frame["government"][:"2012"], frame["government"]["2013":]
    batch = rw.adjust_many(
        {"early": early, "late": late, "gas": rw.datasets.load("uk_gas"), "bad": late[:3]}, **QUICK
    )
    for parts, message in (
        (None, "'bad' could not be adjusted"),
        (["early", "late"], "no date in common"),
        (["early", "gas"], "one frequency"),
        (["early", "early"], "each series once"),
        ({"early": "1"}, "a number for"),
    ):
        with pytest.raises(rw.InputError, match=message):
            batch.total(parts)


def test_a_spec_carries_over_to_a_shorter_window():
    y = rw.datasets.load("airline")
    spec = rw.adjust(y, rw.X11(), regarima=rw.RegARIMA(interventions=["AO1950.Mar"])).spec
    fit = rw.adjust_many({"late": y["1953":]}, spec=spec, progress=False)["late"]
    pd.testing.assert_frame_equal(fit.project(3), rw.adjust(y["1953":], spec=spec).project(3))
    assert any("AO1950.Mar" in note for note in fit.notes)
