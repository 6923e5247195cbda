"""X-13's spec files in the explorer."""

import rsvd_widgets as rw
from tests.io.spc.samples import LOG, MONTHS, written
from tests.widgets.screen import find, open_section, refusal, settle, status, text

BODY = LOG + (
    "regression{variables=(seasonal td1coef)} arima{model=(0 1 [1 3])} outlier{span=(2005.1,) critical=4}\n"
    f"x11{{seasonalma=({'s3x5 s3x9 ' * 6})}}\n"
)


def test_a_spec_opens_with_its_settings_and_rsvd_beside_it(tmp_path):
    path = written(tmp_path, BODY, "span=(1996.1,)")
    explorer = rw.explore(path)
    assert explorer.result.adjusted.equals(rw.adjust(rw.read_series(path), spec=rw.read_spc(path)).adjusted)
    explorer.state.tab = "Compare"
    assert "RSVD" in explorer.state.compared
    explorer.state.method = "RSVD"
    assert not refusal(explorer)
    assert explorer.result.adjusted.index[0].year == 1996
    assert rw.explore(path, rw.STL()).result.spec.method.kind == "STL"


def test_the_controls_show_and_change_the_new_settings(tmp_path):
    explorer = rw.explore(written(tmp_path, BODY))
    open_section(explorer, "Calendar, outliers")
    assert (find(explorer, "variables").value, find(explorer, "critical").value) == (
        "seasonal",
        "4.0",
    )
    changes = {
        "variables": "seasonal labor[8]",
        "critical": "2.5",
        "outlier-span": "2001.Jan,",
        "span": "1997.Jan",
    }
    for name, typed in changes.items():
        find(explorer, name).value = typed
    find(explorer, "calendar-sigma").value = "all"
    fit = explorer.result
    assert "Labor[8]" in fit.regarima.params
    assert min(name[2:] for name in fit.regarima.outliers) > "2001"
    assert (len(fit.adjusted), fit.spec.method.calendar_sigma) == (len(MONTHS) - 24, "all")
    assert "(0 1 [1 3])" in fit.summary()
    find(explorer, "order").value = ((0, 1, 2), (0, 1, 1))
    assert explorer.result.regarima.params["MA-Nonseasonal-02"] != 0
    find(explorer, "critical").value = "high"
    assert "no critical value" in refusal(explorer)


def test_a_refused_spec_of_a_metafile_has_a_row_and_the_others_open(tmp_path):
    good = written(tmp_path, BODY)
    (tmp_path / "bad.spc").write_text(good.read_text() + "x11regression{variables=td}\n")
    (tmp_path / "both.mta").write_text(f"bad\n{good.stem}\n")
    explorer = rw.explore(tmp_path / "both.mta", project=tmp_path / "work.json")
    assert (explorer.state.series, "Passed over bad" in status(explorer)) == (good.stem, True)
    explorer.state.tab = "All series"
    settle(explorer)
    assert "bad.spc, line" in text(find(explorer, "entries"))
    explorer.state.series = "bad"
    assert "x11regression" in refusal(explorer)
