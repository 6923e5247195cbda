"""Public names load on first use, so each test starts a Python of its own."""

import ast
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import rsvd_widgets as rw

SLOW = {
    "matplotlib",
    "statsmodels",
    "holidays",
    "scipy.stats",
    "scipy.signal",
    "loky",
    "openpyxl",
    "filelock",
}
WIDGETS = {"ipywidgets", "bqplot"}


def run(code, given=b""):
    done = subprocess.run([sys.executable, "-c", code], input=given, capture_output=True)
    assert not done.returncode, done.stderr.decode()
    return done.stdout.decode()


@pytest.mark.parametrize(
    ("use", "needed", "needless"),
    [
        ("dir(rw), rw.__version__", "rsvd_widgets", SLOW | WIDGETS | {"numpy", "pandas", "scipy"}),
        ("rw.datasets.load('airline')", "pandas", SLOW | WIDGETS | {"scipy"}),
        ("rw.adjust(rw.datasets.load('airline'))", "scipy", SLOW | WIDGETS | {"rsvd_widgets.io"}),
        ("rw.diagnose(rw.adjust(rw.datasets.load('uk_gas')))", "scipy", SLOW | WIDGETS | {"rsvd_widgets.io"}),
        # The verdict on months needs the dates of the festivals.
        ("rw.explore(rw.datasets.load('airline')).result", "bqplot", SLOW - {"holidays"}),
    ],
)
def test_nothing_is_loaded_before_it_is_needed(use, needed, needless):
    loaded = set(run(f"import sys, rsvd_widgets as rw; {use}; print(*sys.modules)").split())
    assert needed in loaded
    assert loaded & needless == set()


def test_a_star_brings_every_public_name():
    names = run("from rsvd_widgets import *; print(*(name for name in dir() if name[0] != '_'))")
    assert names.split() == sorted(rw.__all__)
    with pytest.raises(AttributeError, match="no attribute 'adjsut'"):
        _ = rw.adjsut


def test_type_checkers_are_told_of_the_same_objects():
    tree = ast.parse(Path(rw.__file__).read_bytes())
    imports = next(node for node in tree.body if isinstance(node, ast.If)).body
    told = {"__name__": "rsvd_widgets.told", "__package__": "rsvd_widgets"}
    exec(compile(ast.Module(imports, []), rw.__file__, "exec"), told)
    assert all(told[name] is getattr(rw, name) for name in rw.__all__)


def test_saved_settings_open_before_their_method_has_been_used():
    spec = rw.Spec(rw.X13(rw.SEATS()), regarima=rw.RegARIMA(rules="x13"))
    code = "import sys, rsvd_widgets as rw; print(rw.Spec.from_json(sys.stdin.read()))"
    assert run(code, spec.to_json().encode()).strip() == repr(spec)


def test_a_pickled_fit_opens_without_an_import():
    fit = rw.adjust(rw.datasets.load("airline"), rw.X11())
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).adjusted.iloc[-1])"
    assert float(run(code, pickle.dumps(fit))) == fit.adjusted.iloc[-1]
