"""The syntax, the data formats, refusals, metafiles, and writing a spec back."""

import random
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.cli import main
from tests.io.spc.samples import AIRLINE, LOG, MONTHS, QUARTERS, X11, both, gap, written

SHORT = MONTHS[:48].round(1)
PAIRS = [(f"{date.year}", date.month, value) for date, value in SHORT.items()]
FORMATS = {
    "format=DateValue": "".join(f"{y} {m} {v}\n" for y, m, v in PAIRS),
    'format="datevaluecomma"': "".join(f"{y}\t{m}\t{v}\n" for y, m, v in PAIRS).replace(".", ","),
    "format=x13save": "date\tx.a1\n------\t----\n" + "".join(f"{y}{m:02}\t{v:+.6E}\n" for y, m, v in PAIRS),
    "format=tramo": "A title\n48 1995 1 12\n" + "\n".join(map(str, SHORT)) + "\n",
    "start=1995.jan": " ".join(map(str, SHORT[:5])) + "\n" + "\n".join(map(str, SHORT[5:])) + "\n",
    'start=1995.1 format="(2x,6f5.1)"': "".join(
        "ab" + "".join(f"{round(10 * v):5}" for v in row) + "\n" for row in np.pad(SHORT, 6).reshape(-1, 6)
    ),
}
WINDOWS = """# Made on Windows
SERIES { Title = 'Caf\xe9 # no comment', File = "X:\\data\\2019\\SALES.DAT"  # a comment
   Format = Datevalue  span=(1995.Feb, ) }
Transform{Function=LOG print=brief}
Regression { Variables = ( TD1coef, Easter [ 8 ]
   AO1996.december rp1997.1 - 1997.04 ) aictest=() }
arima{model=(0,1,[1, 3])(0 1 1)}
outlier{types=(AO LS TC) span=(1997.10,) critical=4.0}  forecast{maxlead=24}
x11{seasonalma=S3X5 sigmalim=(1.8 2.8) print=(brief +b1f -tdaytype) save=d16 type=sa}
history{estimates=(sadj fcst)} slidingspans{}
"""


def windows_spec(folder):
    (folder / "sales.dat").write_text(FORMATS["format=DateValue"], newline="\r\n")
    (folder / "sales.spc").write_text(WINDOWS, encoding="latin-1", newline="\r\n")
    return folder / "sales.spc"


def test_a_spec_from_windows(tmp_path):
    regarima = rw.RegARIMA(
        ((0, 1, [1, 3]), (0, 1, 1)),
        trading_day="weekday",
        easter=8,
        outliers=("AO", "LS", "TC"),
        interventions=("AO1996.Dec", "Rp1997.Jan-1997.Apr"),
        outlier_span=("1997.Oct", None),
        critical_value=4,
        forecasts=24,
        rules="x13",
    )
    method, path = rw.X11("3x5", sigma_limits=(1.8, 2.8)), windows_spec(tmp_path)
    assert rw.read_spc(path) == rw.Spec(method, 12, "log", regarima, "monthly", ("1995.Feb", None))
    assert rw.read_series(path).tolist() == SHORT.tolist()
    assert rw.adjust(SHORT, spec=rw.read_spc(path)).adjusted.index.equals(SHORT.index[1:])


@pytest.mark.parametrize("arguments", FORMATS)
def test_a_data_format_is_read_as_the_program_reads_it(arguments, tmp_path):
    (tmp_path / "x.dat").write_text(FORMATS[arguments])
    (path := tmp_path / "x.spc").write_text(f'series{{file="x.dat" {arguments}}}\nx11{{}}\n')
    y = rw.read_series(path)
    assert y.index.equals(SHORT.index)
    np.testing.assert_allclose(y, SHORT)
    assert gap(rw.adjust(y, spec=rw.read_spc(path)), rw.run_spc(path)) < 1e-9


@pytest.mark.parametrize(
    ("body", "name"),
    [
        ("x11{\nshrink=global}", "shrink"),
        ("x11{\nfinal=ao}", "final"),
        (X11 + "force{type=denton round=yes}", "round"),
        (X11 + "x11regression{variables=td}", "x11regression"),
        (X11 + "transform{function=log constant=5}", "constant"),
        (X11 + "arima{model=(0 1 1)(0 1 1)(0 0 1)3}", "model"),
        (X11 + "outlier{method=addall} " + LOG + AIRLINE, "method"),
        (X11 + "forecast{lognormal=yes} " + LOG + AIRLINE, "lognormal"),
    ],
)
def test_what_is_lacking_is_refused_by_name_and_line_and_the_program_runs_it(body, name, tmp_path):
    path = written(tmp_path, body + "\n")
    line = path.read_text().count("\n") - body.count("\n") + 1
    with pytest.raises(rw.InputError, match=rf"series.spc, line {line}: .*{name}.*rw.run_spc") as refusal:
        rw.read_spc(path)
    assert len(eval(re.search(r"rw\.run_spc\(.*\)", str(refusal.value))[0]).tables["d11"]) >= len(MONTHS)


def test_a_fault_in_the_data_names_its_own_line(tmp_path):
    path = windows_spec(tmp_path)
    (tmp_path / "sales.dat").write_text("1995 1 3\n\n1995 3 4\n")
    with pytest.raises(rw.InputError, match=r"sales.dat, line 3: The dates must run on"):
        rw.read_series(path)
    (tmp_path / "sales.dat").unlink()
    with pytest.raises(rw.InputError, match=r"sales.spc, line 2: .*Copy it there"):
        rw.read_series(path)
    assert rw.read_spc(path).transform == "log"


def test_a_model_on_which_the_program_stalls_has_a_note(tmp_path):
    fit, census = both(tmp_path, LOG + "arima{model=(0 1 1)(1 1 1)}\n" + X11)
    assert fit.regarima.aicc < float(census.diagnostics["aicc"]) - 1
    assert any("stops short" in note for note in fit.notes)


def random_spec(rng, period):
    """Settings in the form in which a spec file gives them."""
    pick, log = rng.choice, rng.random() < 0.7
    dates = [f"{year}.{'Mar' if period == 12 else 3}" for year in (1997, 1999, 2001, 2004, 2006)]
    variables = ["easterstock[8]", "sceaster[3]", "sincos[1,2]", *["labor[8]", "thank[-2]"] * (period == 12)]
    outliers = [f"{kind}{dates[2]}" for kind in ("AO", "LS", "TC", "SO")]
    outliers += [f"{kind}{dates[2]}-{dates[3]}" for kind in ("Rp", "QI", "QD", "TL")]
    order = pick(["auto", ((pick([0, 2, [2]]), 1, pick([1, [1, 3]])), (0, 1, 1))])
    searches, easter = rng.random() < 0.7, pick([None, "auto", 8])
    index = pd.date_range("1990", periods=24 * period, freq="MS" if period == 12 else "QS")
    own = pick([None, pd.DataFrame({"strike": [rng.random() for _ in index]}, index)])
    regarima = rw.RegARIMA(
        order,
        trading_day=pick([False, True, "weekday", "auto"]),
        easter=easter,
        outliers=pick([("AO", "LS"), ("TC",), ("AO", "LS", "TC")]) if searches else None,
        interventions=rng.sample(outliers, rng.randrange(3)),
        regressors=own,
        components=None if own is None else {"strike": pick(["calendar", "seasonal", "trend", "irregular"])},
        span=pick([None, (dates[1], None), (None, dates[4])]),
        parameters=pick([None, {f"MA-Seasonal-{period:02}": 0.6}]) if order != "auto" else None,
        constant=pick([True, False]),
        variables=rng.sample(variables[2 * (easter == "auto") :], rng.randrange(2)),
        outlier_span=pick([None, (dates[3], None)]) if searches else None,
        critical_value=pick([None, 3.5, (4, None, 3)]) if searches else None,
        tc_rate=pick([None, 0.5]),
        forecasts=pick([None, 0, 24]),
        backcasts=pick([0, 12]),
        rules=rw.X13Rules(aicdiff=pick([0, 2]), **(pick([{}, {"diff": (1, 1)}]) if order == "auto" else {})),
    )
    filters = pick(["auto", "3x9", ("3x3", "3x5", "3x5"), ("3x3", "3x9", "auto", "stable") * (period // 4)])
    x11 = rw.X11(filters, pick(["auto", 9]), (1.5, pick([2.5, 3])), "auto", pick([None, "signif", (1, 4)]))
    force = pick(
        [None, rw.Force("denton", first_season=2), rw.Force(rho=0.7, power=0.5, use_forecasts=False)]
    )
    frequency, span = "monthly" if period == 12 else "quarterly", pick([None, (dates[0], None)])
    return rw.Spec(
        pick([x11, x11, rw.SEATS()]), period, "log" if log else "none", regarima, frequency, span, force
    )


def test_writing_a_spec_and_reading_it_back_gives_the_same(tmp_path):
    rng, path = random.Random(0), tmp_path / "written.spc"
    for _ in range(150):
        y, period = rng.choice([(MONTHS, 12), (QUARTERS, 4)])
        spec = random_spec(rng, period)
        path.write_text(rw.X13().to_spc(y, spec=spec))
        assert rw.read_spc(path) == spec
        assert rw.read_series(path).tolist() == y.tolist()


def test_a_mangled_spec_is_refused_with_its_line(tmp_path):
    rng, path, refusals = random.Random(1), windows_spec(tmp_path), []
    texts = [WINDOWS, *(rw.X13().to_spc(QUARTERS, spec=random_spec(rng, 4)) for _ in range(10))]
    scraps = [
        *"{}()[]=,'\"#/-.\n\0\xe9f0",
        "1e999",
        "9" * 30,
        "-1",
        "0.0",
        "2001.13",
        "(,)",
        "[]",
        "x11{}",
        "b=(1f)",
    ]
    for _ in range(1500):
        pieces = re.findall(r"\w+|\s+|.", rng.choice(texts + [WINDOWS] * 5))
        words = [place for place, piece in enumerate(pieces) if piece.strip() and len(piece) < 13]
        for place in rng.sample(words[-150:] if rng.random() < 0.8 else words, rng.randint(1, 3)):
            pieces[place] = rng.choice(["", rng.choice(scraps), rng.choice(pieces), pieces[place] * 2])
        path.write_text("".join(pieces), encoding="utf-8")
        for read in (rw.read_spc, rw.read_series):
            try:
                read(path)
            except rw.InputError as error:
                refusals.append(str(error))
    assert [text for text in refusals if not re.match(r"sales\.(spc|dat), line \d+: ", text)] == []
    assert 1000 < len(refusals) < 3000


@pytest.fixture
def batch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    windows_spec(tmp_path)
    written(tmp_path, LOG + AIRLINE + X11)
    (tmp_path / "both.mta").write_text('C:\\specs\\sales  out\\first \r\n"series"\r\n\r\n')
    (tmp_path / "data.dta").write_text("sales.dat one\nsales.dat two\n")
    return {"first": "sales.spc", "series": "series.spc"}


def test_a_metafile_is_a_batch(batch):
    adjusted = rw.adjust_many(
        rw.read_table("both.mta"), spec=rw.read_spc("both.mta"), progress=False
    ).adjusted
    assert main(["adjust", "both.mta", "-o", "out.csv", "--no-progress"]) == 0
    for name, path in batch.items():
        alone = rw.adjust(rw.read_series(path), spec=rw.read_spc(path)).adjusted
        assert adjusted[name].dropna().tolist() == alone.tolist()
        np.testing.assert_allclose(pd.read_csv("out.csv")[name].dropna(), alone)


def test_a_refused_spec_does_not_stop_the_others_of_a_metafile(batch, capsys):
    Path("option.spc").write_text("series{start=2001.1 data=(1 2 3)}\nx11{\nshrink=global}\n")
    Path("total.spc").write_text("\ncomposite{}\nx11{}\n")
    Path("all.mta").write_text("option\nseries\ntotal\nabsent\n")
    reasons = {
        "option": "option.spc, line 3: x11{shrink=global}",
        "total": "total.spc, line 2: The spec composite",
        "absent": "all.mta, line 4: The file 'absent.spc' is neither",
    }
    frame, specs = rw.read_table("all.mta"), rw.read_spc("all.mta")
    assert reasons["total"] in frame.attrs["notes"][0]
    with pytest.raises(rw.InputError, match="line 3"):
        rw.adjust(frame["option"], spec=specs["option"])
    found = rw.adjust_many(frame, spec=specs, progress=False)
    assert main(["adjust", "all.mta", "-o", "out.csv", "--status", "status.csv", "--no-progress"]) == 1
    said, alone = capsys.readouterr().err, rw.adjust(rw.read_series("series.spc"), spec=specs["series"])
    for status in (found.status, pd.read_csv("status.csv", index_col=0)):
        for name, reason in reasons.items():
            assert status.loc[name, "grade"] == "error"
            assert reason in status.loc[name, "reason"]
            assert reason in said
    for table in (found.adjusted, pd.read_csv("out.csv")):
        np.testing.assert_allclose(table["series"].dropna(), alone.adjusted)
        assert table[list(reasons)].isna().all(axis=None)


def test_the_command_takes_a_spec_file_and_a_data_metafile(batch):
    expected = rw.adjust(SHORT, spec=rw.read_spc("sales.spc")).adjusted
    assert list(rw.read_table("data.dta")) == ["one", "two"]
    Path("plain.dta").write_text(FORMATS["format=DateValue"])
    assert rw.read_series("plain.dta").tolist() == SHORT.tolist()
    for arguments, column in (
        ("sales.spc", "adjusted"),
        ("sales.dat --spec sales.spc", "adjusted"),
        ("data.dta --spec sales.spc", "two"),
    ):
        assert main(["adjust", *arguments.split(), "-o", "out.csv", "--no-progress"]) == 0
        np.testing.assert_allclose(pd.read_csv("out.csv")[column].dropna(), expected)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"variables": "td"}, "trading_day=True"),
        ({"variables": "labor[40]"}, "from 1 to 25"),
        ({"variables": "tdstock[31]", "trading_day": True}, "Leave one"),
        ({"components": {"strike": "trend"}}, "one of your regressors"),
        ({"variables": "seasonal"}, "without a seasonal difference"),
        ({"critical_value": 0}, "positive t-value"),
        ({"tc_rate": 1}, "between 0 and 1"),
        ({"forecasts": -1}, "from 0 to 120"),
        ({"rules": "tramo"}, "x13"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(rw.InputError, match=message):
        rw.adjust(MONTHS, regarima=rw.RegARIMA(**settings))


def test_the_settings_of_months_are_not_passed_over_on_weeks():
    with pytest.raises(rw.InputError, match="Leave critical_value out"):
        rw.adjust(rw.datasets.load("us_gasoline"), regarima=rw.RegARIMA(critical_value=3))
