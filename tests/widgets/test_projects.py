"""The project file keeps what was done in the explorer."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rsvd_widgets as rw
from rsvd_widgets.core.update import Record, recorded
from rsvd_widgets.io.project import Project
from tests.widgets import screen
from tests.widgets.screen import find, refusal, text


@pytest.fixture
def path(tmp_path):
    return tmp_path / "work.rsvd.json"


@pytest.fixture
def frame(steady, broken):
    return pd.concat([steady, broken], axis=1, sort=True)


EDITS = {
    "window": {"window": 3.5, "weight": 0.8, "kind": "average"},
    "alpha": {"smoothing": 10.0, "transform": "log"},
    "an insisted break": {"breaks": True, "regarima": None},
    "another method": {"method": rw.X11("3x9"), "compared": ("STL",)},
}


@pytest.mark.parametrize("edit", EDITS)
def test_the_same_cell_gives_the_same_numbers_and_so_does_a_batch(frame, path, edit):
    ex = rw.explore(frame, project=path)
    ex.state.series, ex.state.rank = "broken", 2
    other = ex.result
    ex.state.series, ex.state.tab = "steady", "Components"
    for name, value in EDITS[edit].items():
        setattr(ex.state, name, value)
    saved = path.read_bytes()
    again = rw.explore(frame, project=path)
    again.state.tab = "Components"
    assert repr(again.state) == repr(ex.state)
    assert again.result.adjusted.equals(ex.result.adjusted)
    assert again.reconciled.monthly.equals(ex.reconciled.monthly)
    assert path.read_bytes() == saved
    batch = rw.adjust_many(frame, spec=path, progress=False)
    assert_allclose(batch["steady"].adjusted, ex.result.adjusted, rtol=1e-6)
    assert_allclose(batch["broken"].adjusted, other.adjusted, rtol=1e-6)


def test_auto_and_reset_still_work_the_next_day(steady, path):
    ex = rw.explore(steady, project=path)
    first, ex.state.smoothing, ex.state.window = ex.result, 5.0, 3
    again = rw.explore(steady, project=path)
    again.state.smoothing = "auto"
    assert (again.state.rank, again.state.window) == ("auto", 3)
    find(again, "reset").click()
    assert rw.explore(steady, project=path).result.adjusted.equals(first.adjusted)


def test_new_arguments_count_until_a_series_has_been_edited(frame, path):
    rw.explore(frame, project=path, column="steady").state.window = 3
    ex = rw.explore(frame, rw.STL(), project=path, column="broken")
    assert ex.state.method == "STL"
    ex.state.series = "steady"
    assert (ex.state.method, ex.state.window) == ("RSVD", 3)


def test_a_series_that_was_never_opened_is_kept_with_the_arguments(frame, path):
    rw.explore(frame, rw.X11(), project=path, column="steady")
    batch = rw.adjust_many(frame, spec=path, progress=False)
    assert batch["broken"].adjusted.equals(rw.adjust(frame["broken"].dropna(), rw.X11()).adjusted)


def test_two_explorers_do_not_undo_each_others_work(frame, path):
    one, other = (rw.explore(frame, project=path, column="steady") for _ in range(2))
    one.state.window = 3
    other.state.weight = 0.9
    one.state.series, one.state.rank = "broken", 2
    other.state.transform = "log"
    one.state.tab = "Patterns"
    third = rw.explore(frame, project=path, column="steady")
    assert (third.state.window, third.state.weight, third.state.transform) == (3, 0.9, "log")
    assert third.result.adjusted.equals(other.result.adjusted)
    third.state.series = "broken"
    assert third.state.rank == 2


@pytest.mark.parametrize("fault", ["cut short", "later format"])
def test_a_file_that_cannot_be_read_is_refused_and_left_alone(steady, path, fault):
    ex = rw.explore(steady, regarima=None, project=path)
    whole = path.read_text()
    spoilt = whole[:-20] if fault == "cut short" else json.dumps(json.loads(whole) | {"format": 99})
    path.write_text(spoilt)
    with pytest.raises(rw.InputError, match=path.name):
        rw.explore(steady, project=path)
    ex.state.window = 3
    assert ("not saved" in refusal(ex), ex.state.window, path.read_text()) == (True, 3, spoilt)
    path.write_text(whole)
    ex.state.tab = "Patterns"
    assert rw.explore(steady, project=path).state.window == 3


def test_next_month_keeps_the_choices_tests_the_new_values_and_shows_the_revisions(path):
    y = rw.datasets.load("airline")
    ex = rw.explore(y.iloc[:-3], project=path)
    ex.state.window = 4
    before, later = ex.result, y.mask(y.index == y.index[-2], 1.5 * y)
    for _ in ("the update", "the day after"):
        ex = rw.explore(later, project=path)
        assert (ex.state.window, ex.result.regarima.order) == (4, before.regarima.order)
        assert set(ex.result.regarima.outliers) == {*before.regarima.outliers, "AO1960.Nov"}
        then, now = before.adjusted.iloc[-1], ex.result.adjusted.iloc[-4]
        row = f"Sep 1960 {then:.2f} {now:.2f} {100 * (now / then - 1):+.2f}".replace("-", "\N{MINUS SIGN}")
        assert row in text(find(ex, "values"))
    assert_allclose(rw.adjust_many(later, spec=path)["airline"].adjusted, ex.result.adjusted, rtol=1e-6)


def test_a_look_at_fewer_dates_leaves_the_project_as_it_is(steady, path):
    ex = rw.explore(steady, project=path)
    ex.state.regarima = rw.RegARIMA(interventions=["AO2021.Mar"])
    saved = path.read_bytes()
    shorter = rw.explore(steady[:"2018"], project=path)
    shorter.state.tab = "Patterns"
    assert path.read_bytes() == saved


def test_a_file_opened_by_its_path_is_there_the_next_day(steady, path, tmp_path):
    steady.to_csv(tmp_path / "own.csv")
    ex = rw.explore(project=path)
    screen.open_section(ex, "Open a file")
    find(ex, "path").value = str(tmp_path / "own.csv")
    ex.state.window = 6
    again = rw.explore(project=path)
    assert (again.state.series, again.state.window) == ("steady", 6)
    Path(tmp_path / "own.csv").unlink()
    assert "cannot be read again" in screen.status(rw.explore(project=path))


@pytest.mark.parametrize("kind", ["json", "project"])
def test_the_explorers_own_settings_files_open_in_it(broken, tmp_path, kind):
    ex = rw.explore(broken)
    ex.state.window, ex.state.weight, ex.state.tab = 3, 0.7, "Export"
    name, content = screen.download(ex, kind)
    (tmp_path / name).write_bytes(content)
    other = rw.explore(broken)
    screen.open_section(other, "Open a file")
    find(other, "path").value = str(tmp_path / name)
    assert (refusal(other), other.state.window) == ("", 3)
    assert other.state.weight == (0.7 if kind == "project" else "auto")
    assert np.allclose(other.result.adjusted, ex.result.adjusted, rtol=1e-7)


def test_choices_that_an_earlier_release_made_keep_their_numbers(path):
    y = rw.datasets.load("airline")
    earlier = rw.adjust(y, regarima=rw.RegARIMA(outliers=("AO", "LS", "TC")))
    Project(path).save({"airline": recorded(Record(rw.Spec(rw.RSVD(), regarima=rw.RegARIMA())), earlier)})
    saved, ex = Project(path).record("airline"), rw.explore(y, project=path)
    assert not np.allclose(rw.adjust(y).adjusted, earlier.adjusted)
    assert_allclose(ex.result.adjusted, earlier.adjusted, rtol=1e-9)
    assert "saved choices are kept" in ex.result.notes[0]
    assert Project(path).record("airline") == saved
