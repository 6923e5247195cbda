"""The Export tab, and the picture in a saved notebook."""

import base64
import io
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.image import imread
from numpy.testing import assert_allclose

import rsvd_widgets as rw
from rsvd_widgets.widgets import kernel
from rsvd_widgets.widgets.panels import export
from tests.widgets import screen

SUFFIXES = ("csv", "xlsx", "json", "html")


def on_offer(root):
    return [suffix for suffix in SUFFIXES if screen.link(root, suffix)]


def test_every_file_holds_what_is_on_screen(broken):
    ex = rw.explore(broken)
    ex.state.smoothing, ex.state.weight, ex.state.tab = 3.0, 0.9, "Export"
    names, (csv, excel, spec, page) = zip(*(screen.download(ex, suffix) for suffix in SUFFIXES), strict=True)
    assert names == tuple(f"broken-adjusted.{suffix}" for suffix in SUFFIXES)
    fit, reconciled = ex.result, ex.reconciled
    expected = [
        *(column for _, column in fit.to_frame().join(fit.interval()).items()),
        *(100 * fit.adjusted.pct_change(lag) for lag in (1, 12)),
        reconciled.monthly,
        pd.Series(reconciled.quarterly.to_numpy(), broken.index[2::3]).reindex(broken.index),
    ]
    for table in (pd.read_csv(io.BytesIO(csv), index_col=0), pd.read_excel(io.BytesIO(excel), index_col=0)):
        for values in expected:
            assert any(np.allclose(column, values, rtol=1e-9, equal_nan=True) for _, column in table.items())
    assert_allclose(rw.adjust(broken, spec=rw.Spec.from_json(spec)).adjusted, fit.adjusted, rtol=1e-9)
    assert page.decode() == rw.report(fit, reconciled=reconciled)
    assert screen.code(ex) == ex.to_code()


def test_files_are_made_only_when_asked_for_and_are_never_stale(steady, monkeypatch):
    made = []
    monkeypatch.setattr(export, "report", lambda fit, reconciled: made.append(fit) or fit.summary())
    ex = rw.explore(steady, regarima=None)
    ex.state.tab = "Export"
    assert (made, on_offer(ex)) == ([], [])
    assert screen.download(ex, "html")[1].decode() == ex.result.summary()
    assert on_offer(ex) == ["html"]
    ex.state.weight = 0.3
    assert (len(made), on_offer(ex)) == (1, [])


@pytest.mark.parametrize("source", ["sample", "file", "column", "expression"])
def test_the_code_for_a_new_cell_finds_its_own_data(steady, tmp_path, monkeypatch, source):
    frame = pd.DataFrame({"one": steady, "other": steady.iloc[12:] ** 2})
    frame.to_csv(tmp_path / "two.csv")
    monkeypatch.setattr(kernel, "get_ipython", lambda: SimpleNamespace(user_ns=notebook))
    notebook = {"sales": frame}
    data = {"sample": None, "file": tmp_path / "two.csv", "column": frame, "expression": 2 * frame}[source]
    notebook["ex"] = ex = rw.explore(data, rw.X11(), column=None if data is None else "other")
    ex.state.tab = "Export"
    exec(screen.code(ex, "template"), notebook)
    assert_allclose(notebook["fit"].adjusted, ex.result.adjusted, rtol=1e-7)
    assert ("ex.result" in screen.code(ex, "template")) == (source == "expression")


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
