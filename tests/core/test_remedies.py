"""Each message's remedies, followed to the letter on an input that brings the message.

The timeline, the holidays, the Census program, batches and the verdict have such tests of their own.
"""

# ruff: noqa: E501 (a row of a table is one line)
import re

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets import RSVD, X11, RegARIMA, adjust

AIRLINE_MODEL = ((0, 1, 1), (0, 1, 1))
NOISE = np.random.default_rng(0).normal(size=1200)
Y = rw.datasets.load("airline").astype(float)
MONTH, YEAR = Y.index.month, Y.index.year
NEGATIVE, CLOSED, SHUT = Y.mask(Y.index == "1955-03", -5), Y.mask(Y.index == "1955-03", 0), Y * (MONTH != 8)
SLUMP = SHUT * np.where(YEAR == 1958, 0.02, 1)
ECHO = pd.Series(100 + NOISE[12:156] + 0.9 * NOISE[:144], Y.index)
WALK = pd.Series(100 + NOISE[:144].cumsum(), Y.index)
EVENT = pd.Series(1.0 * (YEAR == 1955), Y.index, name="event")
DAYS = pd.Series(50 + np.arange(140) % 7 + NOISE[:140], pd.date_range("2020-01-01", periods=140))
WEEKS = pd.Series(50 + np.arange(210) % 52 + NOISE[:210], pd.date_range("2016-01-03", periods=210, freq="W"))
RETAIL = Y[:84].set_axis(
    pd.Timestamp("2007-02-03") + pd.to_timedelta(np.cumsum([4, 5, 4] * 28) + (np.arange(84) >= 71), "W")
)
LONG_CYCLE = 50 + np.arange(120) % 30 + NOISE[:120]


def given(y=Y, method=None, period=None, transform="auto", **settings):
    """A fit that seeks nothing, and so is quick."""
    plain = {"order": AIRLINE_MODEL, "trading_day": False, "easter": None, "outliers": None} | settings
    return adjust(y, method or RSVD(), period=period, transform=transform, regarima=RegARIMA(**plain))


FIT = given(method=X11())
SA = FIT.adjusted
SUMS, RECENT = SA.resample("QS").sum(), SA["1955":]
FISCAL = SUMS.shift(2, "MS")
SHIPMENTS = given(rw.datasets.load("simulated_shipments"))
STEADIER = RegARIMA(order=AIRLINE_MODEL, parameters={"MA-Seasonal-12": 0.6})

# Part of the message, the call that brings it, and a call for each remedy. <A | B> tries both.
REFUSALS = [
    # Scales
    ("Use transform='none', or set those", "given(NEGATIVE, transform='log')", "given(NEGATIVE, transform='none')", "given(NEGATIVE.where(NEGATIVE > 0), transform='log')"),
    ("too often for closures", "given(SHUT, transform='log')", "given(SHUT, transform=<'pseudo-additive' | 'none'>)", "given(SHUT.where(SHUT > 0), transform='log')"),
    ("A spec or an X-11 mode", "adjust(<SHUT | NEGATIVE>, spec=FIT.spec)", "adjust(<SHUT | NEGATIVE>, transform='none')"),
    ("A spec or an X-11 mode", "given(<SHUT | NEGATIVE>, X11(mode='multiplicative'))", "given(<SHUT | NEGATIVE>, X11(), transform='none')"),
    ("takes no negative values", "given(NEGATIVE, transform='pseudo-additive')", "given(NEGATIVE, transform='none')"),
    ("Use transform='none', without the spec", "adjust(NEGATIVE, spec=given(SHUT).spec)", "adjust(NEGATIVE, transform='none')"),
    ("Use transform='auto'", "given(SHUT, transform='pseudo-additive', prior={'1955-03': 5})", "given(SHUT, prior={'1955-03': 5})"),
    ("Use transform='auto'", "given(SHUT, X11(mode='pseudo-additive'), transform='pseudo-additive')", "given(SHUT, X11(mode='pseudo-additive'))"),
    ("or RSVD() with transform='auto'", "given(<CLOSED | SHUT>, X11(mode='pseudo-additive'), transform='log')", "given(<CLOSED | SHUT>, X11(mode='pseudo-additive'), transform='none')", "given(<CLOSED | SHUT>, RSVD())"),
    # Methods
    ("Use X11(mode='additive')", "given(NEGATIVE, X11(mode='pseudo-additive'))", "given(NEGATIVE, X11(mode='additive'))"),
    ("Use transform='none', or leave the mode", "given(Y, X11(mode='additive'), transform='log')", "given(Y, X11(mode='additive'), transform='none')", "given(Y, X11(), transform='log')"),
    ("Use transform='log', or leave the mode", "given(Y, X11(mode='multiplicative'), transform=<'none' | 'pseudo-additive'>)", "given(Y, X11(mode='multiplicative'), transform='log')", "given(Y, X11(), transform=<'none' | 'pseudo-additive'>)"),
    ("such as (1.5, 2.5)", "X11(sigma_limits=2)", "given(Y, X11(sigma_limits=(1.5, 2.5)))"),
    ("such as ('3x3', '3x5', '3x9')", "X11(seasonal_filter=('3x3', '3x5'))", "given(Y, X11(seasonal_filter=('3x3', '3x5', '3x9')))"),
    ("such as 13", "X11(trend_filter=4)", "given(Y, X11(trend_filter=<'auto' | 3 | 13 | (13, 13, 9, 9)>))"),
    ("Give a shorter filter", "given(Y, X11(trend_filter=145))", "given(Y, X11(trend_filter=<143 | 'auto'>))"),
    ("Give a longer window", "given(Y, STL(trend_window=11))", "given(Y, STL(trend_window=<13 | 'auto'>))"),
    ("an odd number, 3 or more", "STL(seasonal_window=4)", "given(Y, STL(seasonal_window=3))"),
    ("Use RSVD(), X11() or STL()", "adjust(LONG_CYCLE, SEATS(), period=30)", "adjust(LONG_CYCLE, <RSVD() | X11() | STL()>, period=30)"),
    ("Lower the seasonal order", "given(Y, SEATS(), order=((0, 1, 1), (0, 1, 2)))", "given(Y, SEATS())", "given(Y, X11(), order=((0, 1, 1), (0, 1, 2)))"),
    ("Use RSVD(), which takes several", "adjust(WEEKS, X11())", "adjust(WEEKS, RSVD())"),
    ("Use RSVD(), which has no limit", "adjust(np.resize(NOISE, 9000) + np.arange(9000) % 2, RSVD.paper(), period=2)", "adjust(np.resize(NOISE, 9000) + np.arange(9000) % 2, RSVD(), period=2, regarima=None)"),
    ("Give 'auto', or 0, 1, 2", "RSVD(rank=-1)", "given(Y, RSVD(rank=<'auto' | 0 | 1 | 2>))"),
    ("Give one entry for each", "RSVD(rank=1, smoothing=(1, 2), breaks='1955-01-01')", "given(Y, RSVD(rank=1, smoothing=((1, 2),), breaks=('1955-01-01',)))"),
    ("Give one alpha, or a break", "given(Y, RSVD(rank=1, smoothing=((1, 2),), breaks=False))", "given(Y, RSVD(rank=1, smoothing=1, breaks=False))", "given(Y, RSVD(rank=1, smoothing=((1, 2),), breaks=('1955-01-01',)))"),
    ("at most 2 patterns. Lower", "given(Y[:48], RSVD(rank=9))", "given(Y[:48], RSVD(rank=2))"),
    ("a finite alpha of 0 or more", "RSVD(smoothing=-1)", "given(Y, RSVD(smoothing=<0 | (1, 2)>))"),
    ("as in ('2013-01-01', None)", "RSVD(breaks=object())", "given(Y.shift(58 * 12, 'MS'), RSVD(breaks=('2013-01-01', None)))"),
    ("use breaks=False", "given(Y[:48], RSVD(rank=1, breaks=('1951-01-01',)))", "given(Y[:48], RSVD(rank=1, breaks=False))"),
    ("from 1952 to 1958", "given(Y, RSVD(rank=1, breaks=('1950-01-01',)))", "given(Y, RSVD(rank=1, breaks=(<'1952' | '1958'>,)))"),
    ("Give one RSVD(...) for each", "RSVD(longer=3)", "adjust(DAYS, RSVD(longer=(RSVD(),)), period=(7, 30))"),
    ("Leave one of them out", "RSVD(seasonal=False, rank=1)", "given(Y, <RSVD(seasonal=False) | RSVD(rank=1)>)"),
    ("outside longer", "RSVD(longer=(RSVD(seasonal=True),))", "adjust(DAYS, RSVD(seasonal=True, longer=(RSVD(),)), period=(7, 30))"),
    ("Pass more periods", "adjust(DAYS, RSVD(longer=(RSVD(),)))", "adjust(DAYS, RSVD(longer=(RSVD(),)), period=(7, 30))", "adjust(DAYS)"),
    ("as in {'drift': 0}", "RSVD(parameters=3)", "given(Y, RSVD(parameters={'drift': 0}))"),
    # Specs and results
    ("Give fit.spec, or Spec.from_json", "adjust(Y, spec=FIT)", "adjust(Y, spec=<FIT.spec | Spec.from_json(FIT.spec.to_json())>)"),
    ("Leave one out", "adjust(Y, X11(), spec=FIT.spec)", "adjust(Y, <X11() | spec=FIT.spec>)"),
    ("without the spec", "adjust(Y.resample('QS').sum(), spec=FIT.spec)", "adjust(Y.resample('QS').sum())"),
    ("that fit.spec.to_json() wrote", "Spec.from_json(<'?' | '{}'>)", "adjust(Y, spec=Spec.from_json(FIT.spec.to_json()))"),
    ("with the brackets", "adjust(Y, X11)", "given(Y, <RSVD.paper() | SEATS() | STL()>)"),
    ("or None for none", "adjust(Y, regarima=3)", "adjust(Y, regarima=None)"),
    ("Use RSVD() or SEATS()", "FIT.interval()", "given(Y, <RSVD() | SEATS()>).interval()"),
    ("such as 0.95", "SHIPMENTS.interval(95)", "SHIPMENTS.interval(0.95)"),
    # Pre-treatment
    ("((0, 1, 1), (0, 1, 1))", "given(order=(0, 1, 1))", "given(order=AIRLINE_MODEL)"),
    ("1 to 25", "given(easter=99)", "given(easter=<1 | 25 | 'auto'>)"),
    ("go in interventions", "given(outliers='AO1955.Mar')", "given(outliers=('AO', 'LS', 'TC'))", "given(interventions='AO1955.Mar')"),
    ("('2005-01', None)", "given(span=3)", "given(Y.shift(52 * 12, 'MS'), span=('2005-01', None))"),
    ("at least 36 values", "given(span=('1960-01', None))", "given(span=('1958-01', None))"),
    ("{'MA-Seasonal-12': 0.6}", "given(parameters=3)", "given(parameters={'MA-Seasonal-12': 0.6})"),
    ("give the order or the effect", "given(parameters={'AR-Nonseasonal-01': 0.2})", "given(parameters={'AR-Nonseasonal-01': 0.2}, order=((1, 1, 0), (0, 1, 1)))"),
    ("between -1 and 1", "given(parameters={'MA-Seasonal-12': 2})", "given(parameters={'MA-Seasonal-12': <-0.99 | 0.99>})"),
    ("or fewer regressors", "given(Y[:36], interventions='AOS1949.Feb-1951.Jan')", "given(Y[:48], interventions='AOS1949.Feb-1951.Jan')", "given(Y[:36], interventions='AOS1949.Feb-1949.Jul')"),
    ("Rename the regressor", "given(regressors=EVENT.rename('MA-Seasonal-12'))", "given(regressors=EVENT)"),
    ("Rename one", "given(regressors=pd.concat([EVENT, EVENT[::-1].set_axis(Y.index)], axis=1))", "given(regressors=pd.concat([EVENT, EVENT[::-1].set_axis(Y.index).rename('b')], axis=1))"),
    ("extend it, with 0", "given(regressors=EVENT['1955'])", "given(regressors=EVENT['1955'].reindex(Y.index, fill_value=0))"),
    ("Give one row for each period", "given(regressors=EVENT.resample('D').ffill())", "given(regressors=EVENT)"),
    ("Give them an index of", "given(regressors=EVENT.set_axis(range(1, 145)))", "given(regressors=EVENT)"),
    ("Start both at the same", "given(Y.set_axis(range(1, 145)), period=12, regressors=pd.Series(NOISE[:156]))", "given(Y.set_axis(range(1, 145)), period=12, regressors=pd.Series(NOISE[:156], range(1, 157)))"),
    ("{'2019-10': 0.8}", "given(prior=3)", "given(Y.shift(60 * 12, 'MS'), prior={'2019-10': 0.8})"),
    ("Divide it by 100", "given(prior=100 + 5 * EVENT)", "given(prior=(100 + 5 * EVENT) / 100)"),
    ("For amounts, use transform='none'", "given(prior=-EVENT, transform='log')", "given(prior=-EVENT, transform='none')"),
    ("or give amounts", "given(prior=1 + EVENT / 9, transform='none')", "given(prior=1 + EVENT / 9, transform='log')", "given(prior=EVENT, transform='none')"),
    ("Leave trading_day out", "given(RETAIL, trading_day=True)", "adjust(RETAIL)"),
    ("Give it such dates, or leave", "given(Y.to_numpy(), period=12, <trading_day | leap_year>=True)", "given(Y, <trading_day | leap_year>=True)", "given(Y.to_numpy(), period=12)"),
    ("leave day_of_month out", "given(day_of_month=(1,))", "adjust(DAYS, regarima=RegARIMA(day_of_month=(1,)))"),
    ("Give it dates, or leave easter", "given(Y.to_numpy(), period=12, easter=8)", "given(easter=8)"),
    ("'Day[1,3]', 'Workday[-1]', 'Payday[15]', 'Dueday[10]', 'After[25]', 'Sin[1]', 'Cos[1]' and 'Slope'", "RegARIMA(day_of_month=('x',))", "adjust(DAYS, regarima=RegARIMA(day_of_month=(31, -1, 'Day[1,3]', 'Workday[-1]', 'Payday[15]', 'Dueday[10]', 'After[25]', 'Sin[1]', 'Cos[1]', 'Slope')))"),
    ("Write 'AO2020.Apr'", "given(interventions='x')", "given(Y.shift(65 * 12, 'MS'), interventions=<'AO2020.Apr' | 'LS2020.Apr' | 'TC2020.Apr' | 'SO2020.Apr' | 'Rp2020.Jan-2020.Jun' | 'TL2020.Mar-2020.Jul' | 'AOS2020.Mar-2020.Jul'>)"),
    ("Put the earlier date first", "given(interventions='Rp1955.Jun-1955.Jan')", "given(interventions='Rp1955.Jan-1955.Jun')"),
    ("Correct its date", "given(interventions='AO1970.Jan')", "given(interventions='AO1960.Jan')"),
    ("'AO1960.Dec', instead", "given(interventions='LS1960.Dec')", "given(interventions='AO1960.Dec')"),
    # Diagnostics
    ("from 1 to 142", "diagnostics.acf(FIT, lags=0)", "diagnostics.acf(FIT, lags=142)"),
    ("Give 'aic', 'bic', or for this series a whole number from 1 to 70", "diagnostics.root_test(FIT, order=0)", "diagnostics.root_test(FIT, order=<'bic' | 1 | 70>)"),
    ("from 1 to 47", "diagnostics.spectrum(FIT, order=0)", "diagnostics.spectrum(FIT, order=<1 | 47>)"),
    ("Use include_pi=True", "diagnostics.root_test(NOISE[:60], period=2, include_pi=False)", "diagnostics.root_test(NOISE[:60], period=2, include_pi=True)"),
    ("as 3", "diagnostics.root_test(FIT, trim=-1)", "diagnostics.root_test(FIT, trim=3)"),
    ("Trim less", "diagnostics.root_test(FIT, trim=5)", "diagnostics.root_test(FIT, trim=4)"),
    ("such as [0.99, 1]", "diagnostics.root_test(FIT, rho=2)", "diagnostics.root_test(FIT, rho=[0.99, 1])"),
    ("such as 0.05", "diagnostics.qs(FIT, alpha=5)", "diagnostics.qs(FIT, alpha=0.05)"),
    ("Use transform='none'", "diagnostics.qs(NEGATIVE, transform='log')", "diagnostics.qs(NEGATIVE, transform='none')"),
    ("Leave period out", "diagnostics.sliding_spans(FIT, period=12)", "diagnostics.sliding_spans(FIT)"),
    ("such as 3", "diagnostics.sliding_spans(FIT, threshold=0)", "diagnostics.sliding_spans(FIT, threshold=3)"),
    ("need 48 values", "diagnostics.sliding_spans(given(Y[:47]))", "diagnostics.sliding_spans(given(Y[:48]))"),
    ("from 36 to 132", "diagnostics.sliding_spans(FIT, length=200)", "diagnostics.sliding_spans(FIT, length=<36 | 132>)"),
    ("or 37 values", "diagnostics.revision_history(given(Y[:36]))", "diagnostics.revision_history(given(Y[:37]))"),
    ("from '1951.Dec' to '1960.Nov'", "diagnostics.revision_history(FIT, '1950-01')", "diagnostics.revision_history(FIT, <'1951.Dec' | '1960.Nov'>, step=60)"),
    ("Start earlier", "diagnostics.revision_history(given(Y.drop(Y.index[-2])), '1960-11')", "diagnostics.revision_history(given(Y.drop(Y.index[-2])), '1960-10')"),
    ("a shorter lead or an earlier start", "diagnostics.forecast_history(FIT, '1960-09', leads=(12,))", "diagnostics.forecast_history(FIT, '1960-09', leads=(1,))", "diagnostics.forecast_history(FIT, '1959-11', leads=(12,))"),
    ("Use forecast_history", "diagnostics.aic_history(adjust(0 * Y + 1), step=20)", "diagnostics.forecast_history(adjust(0 * Y + 1), leads=(1,), step=20)"),
    # Reconciliation and annual totals
    ("Give the result of adjust", "benchmark(Y)", "benchmark(FIT)"),
    ("indexed by the year", "benchmark(FIT, <Y | Y.groupby(YEAR - 99).sum()>)", "benchmark(FIT, Y.groupby(YEAR).sum())"),
    ("multiply an average", "benchmark(FIT, Y.groupby(YEAR).mean())", "benchmark(FIT, Y.groupby(YEAR).mean() * 12)"),
    ("Give 'auto', 'optimal'", "reconcile(SA, weight=2)", "reconcile(SA, weight=<'optimal' | 0 | 1>)"),
    ("Use additive=True", "reconcile(SA - 200, additive=False)", "reconcile(SA - 200, additive=True)"),
    ("pass kind='average'", "reconcile(SA, SUMS / 3)", "reconcile(SA, SUMS / 3, kind='average')"),
    ("pass kind='flow'", "reconcile(SA, SUMS, kind='average')", "reconcile(SA, SUMS, kind='flow')"),
    ("in the same units", "reconcile(SA, SUMS * 1000)", "reconcile(SA * 1000, SUMS * 1000)"),
    ("for the same years", "reconcile(RECENT, <SUMS[:'1955'] | raw=Y[:'1955']>)", "reconcile(RECENT, <SUMS['1955':] | raw=Y['1955':]>)"),
    ("Give quarterly values", "reconcile(SA, SA)", "reconcile(SA, SUMS)"),
    ("from 1 to 12", "reconcile(SA, first_month=0)", "reconcile(SA, first_month=<1 | 12>)"),
    ("or fill its gaps", "reconcile(SA[:48].mask(MONTH[:48] % 6 == 2))", "reconcile(SA.mask(MONTH % 6 == 2))", "reconcile(SA[:48].mask(MONTH[:48] % 6 == 2).interpolate())"),
    ("first_month contradicts", "reconcile(SA, SUMS.to_period('Q'), first_month=2)", "reconcile(SA, SUMS.to_period('Q'))"),
    ("Give both a DatetimeIndex", "reconcile(SA, SUMS[4:].to_numpy())", "reconcile(SA, SUMS[4:])"),
]  # fmt: skip

# Part of the note, the call that brings it, and what must be true once its remedy is followed.
NOTES = [
    ("RSVD(seasonal=True) adjusts it", "adjust(WALK)", "adjust(WALK, RSVD(seasonal=True)).seasonal.std() > 0"),
    ("RSVD() would leave it unchanged", "adjust(WALK, X11())", "np.allclose(adjust(WALK, RSVD()).adjusted, WALK)"),
    ("Try adjust(y, X11())", "given(SLUMP, X11(), transform='none')", "adjust(SLUMP, X11()).adjusted.min() >= 0"),
    ("without the prior", "given(SLUMP, prior={'1955-03': 5})", "adjust(SLUMP).adjusted.min() >= 0"),
    ("its values up to Dec 1961", "given(regressors=EVENT)", "len(given(regressors=EVENT.reindex(pd.date_range('1949', '1961-12', freq='MS'), fill_value=0)).project(12).dropna()) == 12"),
    ("(0, 1, 1)), parameters={'MA-Seasonal-12': 0.6})", "given(ECHO, SEATS())", "'erratic' not in adjust(ECHO, SEATS(), regarima=STEADIER).summary()"),
    ("X11(mode='additive') may suit", "given(Y * np.where(Y.index == '1955-03', 300, 1), X11())", "'trend fell' not in given(Y * np.where(Y.index == '1955-03', 300, 1), X11(mode='additive')).summary()"),
    ("pass original=True", "diagnostics.m7(FIT)", "diagnostics.m7(FIT, original=True).statistic < 1"),
    ("pass only those as rho", "diagnostics.root_test(NOISE, period=7, order=300)", "'can hardly' not in str(diagnostics.root_test(NOISE, period=7, order=300, rho=[0.999, 1]).notes)"),
    ("Pass first_month", "reconcile(SA, FISCAL)", "'read as' not in str(reconcile(SA, FISCAL, first_month=1).notes)"),
    ("give them as monthly_adjusted", "reconcile(adjust(WALK, X11()))", "reconcile(WALK).adequate"),
    ("weight=1 would leave", "reconcile(SHIPMENTS)", "reconcile(SHIPMENTS, weight=1).pattern_left < reconcile(SHIPMENTS).pattern_left / 2"),
    ("adjust the months better", "reconcile(Y)", "reconcile(adjust(Y)).adequate"),
    ("Give a more flexible direct", "reconcile(SHIPMENTS, SHIPMENTS.adjusted.resample('QS').sum())", "reconcile(SHIPMENTS, adjust(SHIPMENTS.observed.resample('QS').sum(), X11(seasonal_filter='3x3')).adjusted).adequate"),
]  # fmt: skip


def run(code):
    return eval(code, {name: getattr(rw, name) for name in rw.__all__} | globals())


def variants(code):
    """The code, once for each alternative that it holds."""
    found = re.search(r"<([^<>]* \| [^<>]*)>", code)
    if not found:
        return [code]
    return [call for each in found[1].split(" | ") for call in variants(code.replace(found[0], each))]


@pytest.mark.parametrize("row", REFUSALS, ids=lambda row: row[0])
def test_the_remedies_of_a_refusal_work(row):
    message, refused, *remedies = row
    for call in variants(refused):
        with pytest.raises(rw.InputError, match=re.escape(message)):
            run(call)
    for call in (call for remedy in remedies for call in variants(remedy)):
        result = run(call)
        if isinstance(result, rw.Adjustment):
            np.testing.assert_array_equal(np.isfinite(result.adjusted), np.isfinite(result.observed))


@pytest.mark.parametrize("row", NOTES, ids=lambda row: row[0])
def test_the_remedies_of_a_note_work(row):
    message, noted, remedied = row
    result = run(noted)
    assert message in " ".join([*result.notes, getattr(result, "conclusion", "")])
    assert run(remedied)
