import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import rsvd_widgets as rw
from tests.core.spec.cases import AIRLINE, cases

CASES = cases()
SAMPLES = sorted(Path(__file__).with_name("format_1").glob("*.json"))


@pytest.fixture(scope="module")
def fits():
    return {name: rw.adjust(y, **settings) for name, (y, settings) in CASES.items()}


def assert_same_numbers(table, fit):
    np.testing.assert_allclose(table, fit.to_frame(), rtol=1e-9, atol=1e-9 * fit.observed.max())


@pytest.mark.parametrize("name", CASES)
def test_a_saved_spec_gives_the_same_result(fits, name):
    fit = fits[name]
    spec = rw.Spec.from_json(fit.spec.to_json())
    assert spec == fit.spec == pickle.loads(pickle.dumps(fit.spec))
    again = rw.adjust(CASES[name][0], spec=spec)
    assert_same_numbers(again.to_frame(), fit)
    assert again.spec == fit.spec


@pytest.mark.parametrize("name", [name for name in CASES if name not in ("constant", "X13 X11")])
def test_a_spec_leaves_nothing_to_choose(fits, name):
    def without_moot(fields):  # no pattern to smooth at rank 0; the window is estimated, like a coefficient
        return fields | {"window": None} | ({"smoothing": None} if fields.get("rank") == 0 else {})

    saved = json.loads(fits[name].spec.to_json(), object_hook=without_moot)
    assert '"auto"' not in json.dumps(saved)
    assert not (saved["regarima"] or {}).get("outliers")


def test_exported_code_in_a_new_process(fits, tmp_path):
    (tmp_path / "in").write_bytes(
        pickle.dumps([(fit.to_code(), CASES[name][0]) for name, fit in fits.items()])
    )
    script = (
        "import pathlib, pickle\n"
        "tables = []\n"
        "for code, y in pickle.loads(pathlib.Path('in').read_bytes()):\n"
        "    exec(code, scope := {'y': y})\n"
        "    tables.append(scope['fit'].to_frame())\n"
        "pathlib.Path('out').write_bytes(pickle.dumps(tables))"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    for table, fit in zip(pickle.loads((tmp_path / "out").read_bytes()), fits.values(), strict=True):
        assert_same_numbers(table, fit)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 2, "method": {"type": "New"}, "novelty": 1}', "format version 2.*Upgrade"),
        ('{"method": {"type": "X11"}}', "no format version"),
        ("spec.json", "not JSON"),
        ('{"format": 1}', "damaged"),
        ('{"format": 1, "method": {"type": "X11", "filter": 3}}', "damaged"),
        ('{"format": 1, "method": {"type": "X12"}}', "names 'X12'"),
    ],
)
def test_what_is_not_a_spec_of_this_release_is_refused(text, message):
    with pytest.raises(rw.InputError, match=message):
        rw.Spec.from_json(text)


def holds(now, then):
    """Later releases may add fields, and must keep every saved one as it was."""
    if isinstance(then, dict):
        return all(holds(now[key], value) for key, value in then.items() if key != "format")
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_format_1_opens_for_good(path):
    """Never edit or regenerate these files: users have saved their like."""
    spec, saved = rw.Spec.from_json(path.read_bytes()), json.loads(path.read_bytes())
    assert saved["format"] == 1
    assert holds(json.loads(spec.to_json()), saved)
    fit = rw.adjust(AIRLINE if spec.frequency == "monthly" else CASES["days"][0], spec=spec)
    assert holds(json.loads(fit.spec.to_json()), saved)


def test_every_method_has_a_sample():
    methods = {type(rw.Spec.from_json(path.read_bytes()).method) for path in SAMPLES}
    assert methods == {rw.RSVD, type(rw.RSVD.paper()), rw.X11, rw.SEATS, rw.STL, rw.X13}


@pytest.mark.parametrize("depth", [60, 500, 100_000])
@pytest.mark.parametrize(("opening", "closing"), [("[", "]"), ('{"type":"dict","items":{"a":', "}}")])
def test_deeply_nested_json_is_refused(depth, opening, closing):
    with pytest.raises(rw.InputError, match="nested too deeply"):
        rw.Spec.from_json(f'{{"format":1,"method":{opening * depth}0{closing * depth}}}')
