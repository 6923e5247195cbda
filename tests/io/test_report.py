import base64
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.forecast import forecast

AIRLINE = rw.datasets.load("airline")
MARKUP = '<img src=x onerror="alert(1)">\n</title></pre><script>'


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if data.strip():
            self.texts.append((self.tags[-1][0], data))

    def within(self, name):
        return [text for tag, text in self.texts if tag == name]


def test_the_report_is_complete_and_its_code_and_spec_give_the_fit(tmp_path):
    fit = rw.adjust(AIRLINE, rw.RSVD(rank=1))
    text = rw.report(fit, tmp_path / "report.html")
    assert (tmp_path / "report.html").read_bytes().decode() == text == rw.report(fit)
    page = Page(text)
    code, spec = page.within("pre")
    exec(code, scope := {"y": AIRLINE})
    np.testing.assert_allclose(scope["fit"].adjusted, fit.adjusted, rtol=1e-9)
    assert rw.Spec.from_json(spec) == fit.spec
    assert set(fit.summary().splitlines()[2:]) <= {*page.within("li"), *(f"Note: {n}" for n in fit.notes)}
    assert {*rw.diagnose(fit).table.index, *fit.regarima.params.index} <= set(page.within("td"))
    assert page.within("td")[-7::6] == ["Dec 1960", f"{fit.adjusted.iloc[-1]:.3f}"]
    assert "observed = trend x seasonal x calendar x irregular" in text
    assert f"rsvd-widgets {rw.__version__}, numpy {np.__version__}" in text
    sources = [value for _, given in page.tags for name, value in given.items() if name in ("src", "href")]
    assert len(sources) == 5
    assert all(base64.b64decode(s.removeprefix("data:image/png;base64,"))[1:4] == b"PNG" for s in sources)


def test_growth_the_forecast_and_the_reconciliation_are_reported():
    fit = rw.adjust(AIRLINE)
    reconciled = rw.reconcile(fit, kind="average", weight=np.float64(0.7), additive=True, first_month=2)
    page = Page(rw.report(fit, reconciled=reconciled))
    assert {"Growth", "Forecast", "Reconciliation"} < set(page.within("h2"))
    cells, adjusted = page.within("td"), fit.adjusted
    row = cells[cells.index("Dec 1960") :]
    assert [float(row[n].replace("\N{MINUS SIGN}", "-")) for n in (1, 3, 5)] == pytest.approx(
        [adjusted.iloc[-1], *(100 * adjusted.pct_change(lag).iloc[-1] for lag in (1, 12))], abs=0.005
    )
    assert float(cells[cells.index("Jul 1961") + 1]) == pytest.approx(forecast(fit).observed[6], abs=0.001)
    assert cells[cells.index("1960 Aug-Oct") + 3] == f"{reconciled.monthly['1960-08':'1960-10'].mean():.3f}"
    exec(page.within("pre")[0], scope := {"y": AIRLINE})
    np.testing.assert_allclose(scope["reconciled"].monthly, reconciled.monthly, rtol=1e-9)
    assert "Reconciliation" not in Page(rw.report(fit)).within("h2")
    with pytest.raises(rw.InputError, match="reconciled is a Series"):
        rw.report(fit, reconciled=reconciled.monthly)


def test_the_users_text_stays_text():
    regressor = pd.Series(np.random.default_rng(0).normal(size=144), AIRLINE.index, name=MARKUP)
    fit = rw.adjust(AIRLINE.rename(MARKUP), rw.STL(), regarima=rw.RegARIMA(regressors=regressor))
    page = Page(rw.report(fit))
    assert page.within("h1") == [MARKUP]
    assert MARKUP in page.within("td")
    assert not [tag for tag, given in page.tags if tag == "script" or "onerror" in given]


@pytest.mark.parametrize(
    ("series", "settings"),
    [
        (AIRLINE.to_numpy(), {"period": 12, "method": rw.RSVD(rank=1, breaks=[72])}),
        (AIRLINE.to_period().drop(pd.Period("1960-06")), {"method": rw.RSVD.paper(breaks=["1955"], rank=1)}),
        (AIRLINE * 0, {}),
        (rw.datasets.load("uk_gas") * 1e12, {"method": rw.X13(rw.SEATS())}),
        (rw.datasets.load("us_gasoline")["2010":].tz_localize("Asia/Tokyo"), {"method": rw.RSVD(rank=1)}),
    ],
    ids=["undated", "periods with a gap", "constant", "huge", "zoned weeks"],
)
def test_every_kind_of_fit_has_a_report(series, settings):
    fit = rw.adjust(series, regarima=None, **settings)
    page = Page(rw.report(fit, title="Sales"))
    assert page.within("h1") == ["Sales"]
    assert set(fit.notes) <= set(page.within("li"))
    assert "nan" not in page.within("td")
