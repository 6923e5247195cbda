import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import rsvd_widgets as rw
from rsvd_widgets.io.figure import png

AIRLINE = rw.datasets.load("airline")


def curves(axes):
    return {line.get_label(): line for line in axes.lines}


def test_the_figure_shows_the_numbers_of_the_fit(tmp_path):
    model = rw.RegARIMA(trading_day=True, outliers=None, interventions=["AO1951.May"])
    fit = rw.adjust(AIRLINE[::-1], rw.RSVD(rank=1, breaks=["1955"]), transform="log", regarima=model)
    figure, table = rw.plot(fit), fit.to_frame().sort_index()
    top, *rest = figure.axes
    for name in ("observed", "adjusted", "trend"):
        np.testing.assert_array_equal(curves(top)[name.capitalize()].get_ydata(), table[name])
    assert list(curves(top)["Outlier"].get_xdata()) == [np.datetime64("1951-05-01")]
    for axes, name in zip(rest, ("seasonal", "calendar", "irregular"), strict=True):
        assert axes.get_title("left") == f"{name.capitalize()} factors"
        np.testing.assert_array_equal(axes.lines[1].get_ydata(), table[name])
    assert curves(rest[0])["Break"].get_xdata()[0] == np.datetime64("1955-01-01")
    figure.savefig(tmp_path / "figure.pdf")
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    assert isinstance(pickle.loads(pickle.dumps(figure)), Figure)


def test_weekdays_get_a_line_each():
    fit = rw.adjust(rw.datasets.load("us_births")["2010":], regarima=None)
    weekly = curves(rw.plot(fit).axes[1])
    np.testing.assert_array_equal(
        weekly["Sun"].get_ydata(), fit.seasonals[7][lambda s: s.index.day_of_week == 6]
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name", [r"$\nonsense{$ 100%", "_hidden", "\u552e\u4ef7\n\x00", ("a", 1), "long " * 80]
)
def test_any_name_can_be_drawn(name):
    fit = rw.adjust(AIRLINE.rename(name), rw.X11(), regarima=None)
    assert png(rw.plot(fit), 40).startswith(b"\x89PNG")


def test_pyplot_and_its_settings_are_left_alone():
    code = (
        "import sys, rsvd_widgets as rw\n"
        "assert not {'matplotlib', 'ipywidgets', 'loky', 'statsmodels'} & set(sys.modules)\n"
        "import matplotlib\n"
        "before = repr(dict.items(matplotlib.rcParams))\n"
        "rw.plot(rw.adjust(rw.datasets.load('uk_gas'), rw.X11(), regarima=None))._repr_png_()\n"
        "print('matplotlib.pyplot' in sys.modules, repr(dict.items(matplotlib.rcParams)) == before)"
    )
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False True\n"
    )


@pytest.mark.parametrize("function", [rw.plot, rw.report])
def test_a_series_is_not_a_fit(function):
    with pytest.raises(rw.InputError, match="given a Series"):
        function(pd.Series([1.0]))
