"""Whatever was clicked before, the result is that of the settings on show."""

import ipywidgets
import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import rsvd_widgets as rw
from tests.widgets.screen import TABS, find, refusal, settle

SERIES = {
    "airline": rw.datasets.load("airline"),
    "couriers": rw.datasets.load("couriers")["2008":],
    "uk_gas": rw.datasets.load("uk_gas")["1972":],
}
CHANGES = {
    "window": ["auto", 2, 3.7, 9, "fixed", 1],
    "smoothing": ["auto", 0.001, 10.0, 1e6],
    "rank": ["auto", 0, 1, 2, 99],
    "breaks": ["auto", False, "the middle"],
    "transform": ["auto", "log", "none"],
    "regarima": [rw.RegARIMA(), None],
    "method": ["RSVD", "RSVD", "RSVD.paper", "X11"],
    "tab": list(TABS),
}
SEQUENCES = st.lists(
    st.one_of([st.tuples(st.just(name), st.sampled_from(values)) for name, values in CHANGES.items()]),
    min_size=2,
    max_size=8,
)


def fresh(y, state):
    """An adjustment made from nothing but what the state shows."""
    patterns = {"rank": state.rank, "smoothing": state.smoothing, "breaks": state.breaks}
    method = rw.X11()
    if state.method != "X11":
        method = (
            rw.RSVD(window=state.window, **patterns) if state.method == "RSVD" else rw.RSVD.paper(**patterns)
        )
    return rw.adjust(y, method, transform=state.transform, regarima=state.regarima)


@pytest.mark.parametrize("overtaking", [False, True], ids=["one by one", "overtaking"])
@settings(
    max_examples=15,
    phases=[Phase.explicit, Phase.generate],
    deadline=None,
    derandomize=True,
    suppress_health_check=list(HealthCheck),
)
@given(name=st.sampled_from(list(SERIES)), changes=SEQUENCES)
def test_the_result_is_a_fresh_adjustment_and_auto_restores_the_first(monkeypatch, overtaking, name, changes):
    monkeypatch.setattr("rsvd_widgets.widgets.worker.MOMENT", 0)  # so that fits are cancelled half-way
    y = SERIES[name]
    ex = rw.explore(y)
    first, ex._session.background = ex.result, overtaking
    for attribute, value in changes:
        ex._session.set(attribute, str(y.index[len(y) // 2].year) if value == "the middle" else value)
        ex._session.wait(0.004)
    settle(ex)
    assert_allclose(ex.result.adjusted, fresh(y, ex.state).adjusted, rtol=1e-9)
    ex.state.method, ex.state.regarima = "RSVD", rw.RegARIMA()
    for attribute in ("transform", "window", "smoothing", "breaks", "rank"):
        setattr(ex.state, attribute, "auto")
    assert (ex.state.method, refusal(ex)) == ("RSVD", "")
    assert_allclose(ex.result.adjusted, first.adjusted, rtol=1e-12)
    ipywidgets.Widget.close_all()


@pytest.mark.parametrize("method", [rw.RSVD(), rw.RSVD.paper()], ids=["default", "paper"])
def test_the_far_right_of_alpha_does_not_depend_on_the_way_there(method):
    direct, roundabout = (rw.explore(SERIES["airline"], method) for _ in range(2))
    roundabout.state.smoothing = 0.001
    direct.state.smoothing = roundabout.state.smoothing = 1e6
    assert repr(direct.state) == repr(roundabout.state)
    assert direct.result.adjusted.equals(roundabout.result.adjusted)


@pytest.mark.parametrize(("name", "value"), [("smoothing", 5.0), ("breaks", True), ("breaks", "1955")])
def test_auto_also_takes_back_the_rank_that_a_change_needed(name, value):
    ex = rw.explore(SERIES["airline"])
    first, state = ex.result, repr(ex.state)
    assert first.details.rank == 0
    setattr(ex.state, name, value)
    assert (ex.state.rank, find(ex, "rank").value, refusal(ex)) == (1, 1, "")
    setattr(ex.state, name, "auto")
    assert repr(ex.state) == state
    assert np.array_equal(ex.result.adjusted, first.adjusted)
