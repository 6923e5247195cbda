"""The explorer's code gives the numbers on screen after any sequence of changes."""

import pickle
import random
import subprocess
import sys

import ipywidgets
from numpy.testing import assert_allclose, assert_array_equal

import rsvd_widgets as rw
from rsvd_widgets.io.tables import components_csv
from tests.widgets import screen

_REPLAY = """
import pickle, sys
results = []
for code, y in pickle.load(sys.stdin.buffer):
    names = {"y": y}
    exec(code, names)
    results.append((names["fit"].to_frame(), names["reconciled"].monthly if "reconciled" in names else None))
pickle.dump(results, sys.stdout.buffer)
"""


def use_any_control(ex, chance):
    """Do one thing that a user could do with what is on screen."""
    kinds = (ipywidgets.widgets.widget_selection._Selection, ipywidgets.Checkbox, ipywidgets.ToggleButton)
    controls = [widget for widget in screen.visible(ex) if isinstance(widget, kinds) and not widget.disabled]
    own = [widget for widget in screen.visible(screen.find(ex, "divided")) if widget in controls]
    roll = chance.random()
    if roll < 0.15:
        ex.state.tab = chance.choice((*screen.TABS[:4], "Export"))
    elif roll < 0.25 and ex.state.tab == "Components":
        screen.point_at(ex, chance.randrange(len(ex.result.observed)))
    elif roll < 0.3 and screen.find_all(ex, "draggable") and ex.result.details.rank:
        screen.drag_break(ex, 0, chance.randrange(len(ex.result.observed)))
    else:
        control = chance.choice(own if roll < 0.6 else controls + [screen.find(ex, "method")] * 2)
        if hasattr(control, "options"):
            control.index = chance.randrange(len(control.options))
        else:
            control.value = not control.value


def test_the_code_gives_the_numbers_on_screen_in_a_new_process(broken):
    jobs, shown = [], []
    for seed, series in enumerate([broken, rw.datasets.load("airline"), rw.datasets.load("uk_gas")]):
        ex, chance = rw.explore(series), random.Random(seed)
        screen.open_section(ex, "Calendar, outliers")
        for _ in range(30):
            use_any_control(ex, chance)
            assert "That failed" not in screen.text(ex)
            if ex.state.tab == "Components":
                assert_array_equal(screen.curve(ex, series.name, "adjusted")[1], ex.result.adjusted)
            if ex.state.tab == "Export":
                assert screen.code(ex) == ex.to_code()
                assert screen.download(ex, "csv")[1] == components_csv(ex.result, ex.reconciled)
            jobs.append((ex.to_code(), series))
            shown.append((ex.result, ex.reconciled if ex.state.tab == "Reconcile" else None))
    assert len({code for code, _ in jobs}) > 35
    replay = subprocess.run(
        [sys.executable, "-c", _REPLAY], input=pickle.dumps(jobs), stdout=subprocess.PIPE, check=True
    )
    for (code, _), (fit, reconciled), (frame, months) in zip(
        jobs, shown, pickle.loads(replay.stdout), strict=True
    ):
        assert_allclose(frame, fit.to_frame(), rtol=1e-9, atol=1e-9, err_msg=code)
        if reconciled:
            assert_allclose(months, reconciled.monthly, rtol=1e-9, err_msg=code)
