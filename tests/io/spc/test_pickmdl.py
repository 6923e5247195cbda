"""A model from a list, natively and through the Census program."""

import pytest

import rsvd_widgets as rw
from tests.io.spc.combinations import MODEL_FILES
from tests.io.spc.samples import LOG, X11, both, gap

PASSENGERS = rw.datasets.load("airline").astype(float)
ARGUMENTS = {
    "": None,
    "method=best": None,
    "mode=fcst fcstlim=20 qlim=10 overdiff=.99 identify=all": None,
    "method=best outofsample=yes": None,
    'method=best file="unstarred.mdl"': None,
    'fcstlim=1 file="seasonal.mdl"': "The default, (1 1 0)(0 1 1), gives the regression effects",
    'fcstlim=1 file="unstarred.mdl"': "adjusted without a model",
}


def picked(folder, arguments):
    for name, models in MODEL_FILES.items():
        (folder / name).write_text(models)
    return both(folder, f"{LOG}regression{{variables=td}}\npickmdl{{{arguments}}}\n{X11}", y=PASSENGERS)


@pytest.mark.parametrize(("arguments", "words"), ARGUMENTS.items())
def test_the_pick_is_the_programs_and_survives_json_and_code(arguments, words, tmp_path):
    fit, census = picked(tmp_path, arguments)
    assert gap(fit, census) < 5e-5
    assert [words in note for note in fit.notes if "pickmdl" in note] == [True] * bool(words)
    asked = rw.read_spc(tmp_path / "series.spc")
    assert asked.regarima.rules.pickmdl
    assert rw.Spec.from_json(asked.to_json()) == asked
    assert eval(repr(asked.regarima.rules), {"X13Rules": rw.X13Rules}) == asked.regarima.rules
    again = rw.adjust(PASSENGERS, spec=rw.Spec.from_json(fit.spec.to_json()))
    assert again.to_frame().equals(fit.to_frame())
    exec(fit.to_code(), scope := {"y": PASSENGERS})
    assert scope["fit"].to_frame().equals(fit.to_frame())


def test_the_five_models_are_written_back_and_a_list_is_refused(tmp_path):
    picked(tmp_path, "method=best qlim=1")
    asked = rw.read_spc(tmp_path / "series.spc")
    (tmp_path / "again.spc").write_text(rw.X13().to_spc(PASSENGERS, spec=asked))
    assert rw.read_spc(tmp_path / "again.spc") == asked
    listed = rw.RegARIMA(rules=rw.X13Rules(pickmdl=["(0 1 1)(0 1 1)*"]))
    with pytest.raises(rw.InputError, match="second file"):
        rw.X13().to_spc(PASSENGERS, regarima=listed)
