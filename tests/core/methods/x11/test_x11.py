import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.methods.x11.filters import henderson, henderson_weights
from tests.core.methods.x11.census import plain


@pytest.fixture
def airline():
    return rw.datasets.load("airline")


def test_henderson_weights_are_the_published_ones():
    np.testing.assert_allclose(
        henderson_weights(13)[:7] * 16796, [-325, -468, 0, 1100, 2475, 3600, 4032], atol=1e-8
    )
    last_point = [henderson(pulse, 13, 3.5)[-1] for pulse in np.eye(13)[6:]]
    musgrave = [-0.09186, -0.05811, 0.01202, 0.11977, 0.24390, 0.35315, 0.42113]
    np.testing.assert_allclose(last_point, musgrave, atol=1e-5)


def test_the_spec_records_the_filter_of_each_stage(airline):
    fit = rw.adjust(airline, rw.X11(), regarima=None)
    assert fit.spec.method == rw.X11(("3x3", "3x5", "3x3"), (13, 13, 9, 9), mode="multiplicative")
    assert rw.adjust(airline, spec=fit.spec).to_frame().equals(fit.to_frame())
    assert not np.allclose(rw.adjust(airline, rw.X11("3x3", 9), regarima=None).seasonal, fit.seasonal)


@pytest.mark.parametrize(
    "settings",
    [
        {"seasonal_filter": "3x7"},
        {"seasonal_filter": ("3x3", "3x5")},
        {"seasonal_filter": ("3x3", "3x5", "auto")},
        {"trend_filter": 12},
        {"trend_filter": 1},
        {"trend_filter": 13.0},
        {"trend_filter": (13, 13)},
        {"sigma_limits": (2.5, 1.5)},
        {"sigma_limits": 2},
        {"mode": "mult"},
    ],
)
def test_bad_settings_are_named(settings):
    with pytest.raises(rw.InputError, match=next(iter(settings))):
        rw.X11(**settings)


def test_a_trend_filter_longer_than_the_series_is_refused(airline):
    with pytest.raises(rw.InputError, match="36 values"):
        rw.adjust(airline[:36], rw.X11(trend_filter=37))


@pytest.mark.parametrize(
    ("mode", "transform"), [("additive", "none"), ("multiplicative", "log"), ("log-additive", "log")]
)
def test_a_mode_settles_the_transform(airline, mode, transform):
    assert rw.adjust(airline, rw.X11(mode=mode), regarima=plain()).spec.transform == transform
    with pytest.raises(rw.InputError, match=f"Use transform='{transform}'"):
        rw.adjust(airline, rw.X11(mode=mode), transform="log" if transform == "none" else "none")


@pytest.mark.parametrize("mode", ["multiplicative", "log-additive", "pseudo-additive"])
def test_without_pretreatment_the_mode_alone_decides(airline, mode):
    fits = [
        rw.adjust(airline, rw.X11(mode=mode), transform=t, regarima=None) for t in ("auto", "log", "none")
    ]
    assert all(fit.to_frame().equals(fits[0].to_frame()) for fit in fits)


@pytest.mark.parametrize("regarima", [None, rw.RegARIMA()])
def test_pseudo_additive_takes_a_season_of_zeros(airline, regarima):
    y = airline.where(airline.index.month != 8, 0)
    fit = rw.adjust(y, rw.X11(mode="pseudo-additive"), regarima=regarima)
    assert not fit.multiplicative
    np.testing.assert_allclose(fit.trend + fit.seasonal + fit.calendar + fit.irregular, y, atol=1e-9)
    assert any("no automatic" in note for note in fit.notes) == (regarima is not None)
    assert rw.adjust(y, spec=fit.spec).to_frame().equals(fit.to_frame())
    august = y.index.month == 8
    assert fit.details.tables["d10"][august].abs().max() < 0.02
    np.testing.assert_allclose(fit.adjusted[august], fit.trend[august], rtol=0.05)
    with pytest.raises(rw.InputError, match="Aug 1949"):
        rw.adjust(y, rw.X11(mode="multiplicative"), regarima=regarima)


def test_pseudo_additive_keeps_small_counts_from_going_negative():
    counts = np.tile([0.0, 3, 40, 10], 12) * np.repeat(np.linspace(2, 0.2, 12), 4)
    y = pd.Series(counts, pd.period_range("2000Q1", periods=48, freq="Q"))
    y.iloc[-3] = 0
    assert rw.adjust(y, rw.X11("stable", mode="additive"), regarima=None).adjusted.min() < 0
    assert rw.adjust(y, rw.X11("stable", mode="pseudo-additive"), regarima=None).adjusted.min() > 0


def test_pseudo_additive_refuses_negative_values(airline):
    with pytest.raises(rw.InputError, match="-88 in Jan 1949"):
        rw.adjust(airline - 200, rw.X11(mode="pseudo-additive"))


def test_pseudo_additive_tables_agree_with_the_result_under_a_log(airline):
    model = plain(trading_day=True, interventions=["AO1951.May", "LS1953.Jun"])
    fit = rw.adjust(airline, rw.X11(mode="pseudo-additive"), transform="log", regarima=model)
    np.testing.assert_allclose(fit.details.tables[["d11", "d12"]], fit.to_frame()[["adjusted", "trend"]])


@pytest.mark.parametrize(("size", "asked", "least"), [(48, "3x5", 5), (144, "3x15", 20)])
def test_too_short_a_series_gets_the_stable_filter_and_a_note(airline, size, asked, least):
    fit = rw.adjust(airline[:size], rw.X11(asked), regarima=None)
    assert fit.details.seasonal_filter == "stable"
    assert any(f"needs {least} cycles" in note for note in fit.notes)
    np.testing.assert_allclose(fit.seasonal[12:], fit.seasonal[:-12])


@pytest.mark.parametrize("mode", ["multiplicative", "log-additive"])
def test_si_ratios_show_the_replaced_extreme(airline, mode):
    y = airline[3:].copy()
    y["1955-06-01"] *= 1.3
    ratios = rw.adjust(y, rw.X11(mode=mode), regarima=None).details.si_ratios
    assert ratios["season"].iloc[0] == "Apr"
    june = ratios.loc["1955-06-01"]
    assert june["ratio"] / june["factor"] == pytest.approx(1.3, abs=0.05)
    assert june["replacement"] == pytest.approx(june["factor"], abs=0.02)
    assert 0.7 < ratios["replacement"].isna().mean() < 1


@pytest.mark.parametrize("mode", ["multiplicative", "log-additive"])
@pytest.mark.parametrize("period", [2, 3, 5, 7, 24, 52])
def test_other_periods_recover_a_known_pattern(period, mode):
    pattern = np.tile(1 + 0.3 * np.cos(2 * np.pi * np.arange(period) / period + 1), 12)
    fit = rw.adjust(50 * pattern, rw.X11(mode=mode), period=period, regarima=None)
    np.testing.assert_allclose(fit.seasonal / fit.seasonal.mean(), pattern)
    np.testing.assert_allclose(fit.trend, 50)
