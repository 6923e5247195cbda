"""The Export tab, and the picture in a saved notebook."""

import base64
import io

import openpyxl
import pandas as pd
import pytest
from matplotlib.image import imread
from numpy.testing import assert_allclose, assert_array_equal

import rsvd_widgets as rw
from rsvd_widgets.widgets.panels import export
from tests.widgets import screen

SUFFIXES = ("csv", "xlsx", "json", "html")


def on_offer(root):
    return [suffix for suffix in SUFFIXES if screen.download(root, suffix)]


def prepare(root, suffix):
    screen.find(root, f"download-{suffix}").children[-1].click()


def test_every_file_holds_the_fit_on_screen(broken):
    ex = rw.explore(broken)
    ex.state.smoothing, ex.state.tab = 3.0, "Export"
    names, (csv, excel, spec, page) = zip(*(screen.download(ex, suffix) for suffix in SUFFIXES), strict=True)
    assert names == tuple(f"broken-adjusted.{suffix}" for suffix in SUFFIXES)
    table = ex.result.to_frame()
    assert_array_equal(pd.read_csv(io.BytesIO(csv), index_col=0, dtype=str).iloc[:, :6].map(float), table)
    assert_allclose(
        pd.read_excel(io.BytesIO(excel), index_col=0, engine="openpyxl").iloc[:, :6], table, rtol=1e-14
    )
    assert_allclose(rw.adjust(broken, spec=rw.Spec.from_json(spec)).adjusted, table["adjusted"], rtol=1e-9)
    assert page.decode() == rw.report(ex.result)
    assert screen.code(ex) == ex.to_code()


def test_files_are_made_only_when_seen_or_asked_for_and_are_never_stale(steady, monkeypatch):
    made = []
    monkeypatch.setattr(export, "report", lambda fit: made.append(fit) or fit.summary())
    ex = rw.explore(steady, regarima=None)
    ex.state.rank = 1
    assert made == []
    ex.state.tab = "Export"
    ex.state.rank = 2
    assert (len(made), on_offer(ex)) == (1, ["csv", "json"])
    prepare(ex, "html")
    assert screen.download(ex, "html")[1].decode() == ex.result.summary()
    ex.state.tab, ex.state.rank = "Components", 0
    assert len(made) == 2
    ex.state.tab = "Export"
    assert (made[2:], on_offer(ex)) == ([ex.result], list(SUFFIXES))


def test_a_long_series_waits_to_be_asked(days, monkeypatch):
    monkeypatch.setattr(export, "_MOST_VALUES_UNASKED", 2000)
    panel = rw.explore(days, regarima=None).panels["Export"]
    assert on_offer(panel) == ["json"]
    prepare(panel, "csv")
    assert screen.download(panel, "csv")[1].count(b"\n") == 1 + len(days)


def test_a_changed_reconciliation_is_in_the_code(steady):
    ex = rw.explore(steady, regarima=None)
    ex.state.weight, ex.state.tab = 0.8, "Export"
    exec(screen.code(ex), scope := {"y": steady})
    assert_allclose(scope["reconciled"].monthly, ex.reconciled.monthly, rtol=1e-9)


@pytest.mark.parametrize("name", ["=1+1", '"><img src=x onerror=alert(1)>', "../'''\nraise SystemExit"])
def test_a_name_stays_text_in_every_file(steady, name):
    regressor = pd.Series(steady.index.day_of_week, steady.index, name=name)
    ex = rw.explore(steady.rename(name).rename_axis(name), regarima=rw.RegARIMA(regressors=regressor))
    ex.state.tab = "Export"
    exec(screen.code(ex), scope := {"y": steady})
    assert name in scope["fit"].regarima.params
    file, workbook = screen.download(ex, "xlsx")
    assert file.removesuffix(".xlsx").replace("-", "").isalnum()
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(workbook)) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == name} == {"s"}
    assert not screen.download(ex, "csv")[1].startswith(b"=")
    assert b"<img src=x" not in screen.download(ex, "html")[1]


def test_a_saved_notebook_has_a_picture_of_the_fit(steady):
    ex = rw.explore(steady, regarima=None)
    first = ex._repr_mimebundle_()
    assert first["application/vnd.jupyter.widget-view+json"]["model_id"] == ex.model_id
    picture = imread(io.BytesIO(base64.b64decode(first["image/png"])))
    assert picture.shape[1] > 800
    assert picture.std() > 0.05
    ex.state.method = "X11"
    assert ex._repr_mimebundle_()["image/png"] != first["image/png"]
