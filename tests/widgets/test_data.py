"""Getting data into the explorer, and keeping its text as text."""

import datetime
from html.parser import HTMLParser

import ipywidgets
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rsvd_widgets as rw
from tests.widgets import screen
from tests.widgets.screen import TABS, find, refusal, text

MARKUP = "<img src=x onerror=alert(1)> $x$"


@pytest.fixture
def ambiguous(tmp_path, steady):
    """A file whose numbers are thousands with a comma, or units with a decimal comma."""
    path = tmp_path / "sales.csv"
    rows = [f"{date:%Y-%m};{value:.3f}".replace(".", ",") for date, value in steady.items()]
    path.write_text("\n".join(["month\tsales", *rows]).replace(";", "\t"))
    return path


def test_a_file_opens_with_what_was_understood(tmp_path, steady, broken):
    pd.concat([broken, steady.drop(steady.index[7])], axis=1).to_csv(tmp_path / "two.csv", index_label="date")
    ex = rw.explore(tmp_path / "two.csv", column="steady", regarima=None)
    assert [label for label, _ in find(ex, "series").options] == ["broken", "steady"]
    assert "Monthly, Jan 2010 to Dec 2021, 1 missing" in text(ex)


def test_what_was_left_out_is_shown_while_a_series_of_that_file_is(tmp_path, steady, broken):
    (tmp_path / "sales.csv").write_text(steady.to_csv() + "Total,99\n")
    ex = rw.explore(broken, regarima=None)
    assert not screen.find_all(ex, "receipt")
    screen.open_section(ex, "Open a file")
    find(ex, "path").value = str(tmp_path / "sales.csv")
    shown = text(find(ex, "receipt"))
    assert "sales.csv: 1 series (monthly), 144 values, Jan 2010 to Dec 2021. 1 other number left out" in shown
    assert "'Total' (line 146, column 2)" in shown
    ex.state.series = "broken"
    assert not screen.find_all(ex, "receipt")


def test_orders_are_aggregated_in_the_explorer(tmp_path, steady, broken):
    pd.concat([steady / 2, steady / 2]).to_csv(tmp_path / "orders.csv")
    ex = rw.explore(broken, regarima=None)
    screen.open_section(ex, "Open a file")
    find(ex, "path").value = str(tmp_path / "orders.csv")
    find(ex, "aggregate").value = "sum"
    assert_allclose(ex.result.observed, steady)


def test_an_ambiguous_file_is_settled_by_an_argument(ambiguous, steady):
    with pytest.raises(rw.InputError, match="decimal="):
        rw.explore(ambiguous)
    assert_allclose(rw.explore(str(ambiguous), decimal=",").result.observed, steady, atol=1e-3)


def test_an_ambiguous_file_is_settled_in_the_explorer(ambiguous, steady, broken):
    ex = rw.explore(broken, regarima=None)
    screen.open_section(ex, "Open a file")
    assert not screen.find_all(ex, "decimal")
    find(ex, "path").value = str(ambiguous)
    assert "decimal=" in refusal(ex)
    assert ex.state.series == "broken"
    find(ex, "decimal").value = ","
    assert_allclose(ex.result.observed, steady, atol=1e-3)
    assert "144 monthly values, Jan 2010 to Dec 2021, no gaps" in text(ex)
    find(ex, "decimal").value = "."
    assert_allclose(ex.result.observed, 1000 * steady, atol=1)


def test_an_upload_opens_and_a_bad_one_is_explained(steady, broken):
    def upload(name, content):
        now = datetime.datetime.now(datetime.UTC)
        file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
        find(ex, "upload").value = ({**file, "last_modified": now},)

    ex = rw.explore(broken, regarima=None)
    screen.open_section(ex, "Open a file")
    assert "10 MB" in text(ex)
    upload("letter.txt", b"Dear reader,")
    assert "letter.txt holds no dates" in refusal(ex)
    upload("steady.csv", steady.to_csv().encode())
    assert_allclose(ex.result.observed, steady)
    count = screen.widget_count()
    find(ex, "clear").click()
    assert (screen.widget_count(), find(ex, "upload").value) == (count, ())


def test_a_column_that_cannot_be_adjusted_is_passed_over(steady):
    ex = rw.explore(pd.DataFrame({"remark": "text", "sales": steady}), regarima=None)
    assert ex.state.series == "sales"
    assert "Passed over remark" in screen.status(ex)
    find(ex, "series").value = "remark"
    assert "holds text" in refusal(ex)
    assert find(ex, "series").value == "sales"


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda y: rw.explore(y.iloc[:20]), "too short"),
        (lambda y: rw.explore(y.to_numpy()), "period"),
        (lambda y: rw.explore("no such file.csv"), "cannot be opened"),
        (lambda y: rw.explore(y, dayfirst=True), "not a path"),
        (lambda y: rw.explore(y, rank=2), "no argument"),
        (lambda y: rw.explore(y.to_frame(), column="other"), "not in the data"),
        (lambda y: rw.explore(pd.concat([y, y], axis=1)), "several columns"),
        (lambda y: rw.explore(pd.DataFrame()), "no columns"),
        (lambda y: rw.explore(y, rw.X11(), spec=rw.Spec(rw.STL())), "beside it"),
    ],
)
def test_bad_input_is_refused(steady, make, reason):
    with pytest.raises(rw.InputError, match=reason):
        make(steady)


def test_later_changes_to_the_callers_data_do_not_reach_it(steady):
    ex, first = rw.explore(steady, regarima=None), steady.iloc[0]
    steady.iloc[0] = 0
    ex.state.period = 6
    assert ex.result.observed.iloc[0] == first


def test_users_text_stays_text_everywhere(steady, tmp_path):
    class Tags(HTMLParser):
        def handle_starttag(self, tag, attrs):
            assert tag != "img"
            assert "onerror" not in dict(attrs)

    def check():
        for widget in screen.visible(ex):
            if isinstance(widget, ipywidgets.HTML):
                Tags().feed(widget.value)
            assert not getattr(widget, "description_allow_html", False)

    name = f'">{MARKUP}'
    regressor = pd.Series(steady.index.day_of_week, steady.index, name=name)
    ex = rw.explore(steady.rename(name), regarima=rw.RegARIMA(regressors=regressor))
    assert "<img src=x" in text(screen.chart(ex, '">'))
    screen.open_section(ex, "Calendar, outliers")
    for ex.state.tab in TABS:
        check()
    ex.state.method = name
    check()
    steady.rename(name).to_csv(tmp_path / "named.csv")
    screen.open_section(ex, "Open a file")
    for find(ex, "path").value in (name, str(tmp_path / "named.csv")):
        check()
        assert "<img src=x" in text(find(ex, "report"))
