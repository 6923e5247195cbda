"""The Census Bureau's own spec files: agreement with its program, and a metafile of a hundred against it.

``python -m tests.benchmarks.spec_files``. The construction specs are given Australian retail series.
"""

import re
import shutil
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import rsvd_widgets as rw
from rsvd_widgets.core.methods.x13.program import find_program
from tests.benchmarks.measure import median_times, report
from tests.reference_data import shared_path, shared_table

AUTOMATIC = "transform{function=auto} regression{aictest=(td easter)} automdl{} outlier{} x11{}"


def lay_out(folder):
    """Copy the specs into a folder, each with its data."""
    shutil.copytree(shared_path("specs"), folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    retail = shared_table("abs_retail").loc["1993":].dropna(axis=1)
    for number, path in enumerate(sorted(folder.glob("construction/*/*.spc"))):
        y = retail.iloc[:, number % retail.shape[1]].loc[: f"{int(path.parent.name) + 1}-03"]
        name = re.search(r"file='(.*?)'", path.read_text("latin-1"))[1]
        write_data(path.with_name(name), y)


def write_data(path, y):
    path.write_text("".join(f"{d.year} {d.month} {v}\n" for d, v in y.items()))


def with_each_series(shared):
    """The spec of a data metafile, once for each data file beside it."""
    for data in sorted(shared.parent.glob("*.dat")):
        path = data.with_name(f"automatic_{data.stem}.spc")
        path.write_text(shared.read_text().replace("series{", f'series{{file="{data.name}"'))
        yield path


def automatic_others(folder, count=150):
    """Automatic specs on seeded stretches of Australian and US series, a fifth of them as quarters."""
    random = np.random.default_rng(3)
    tables = [shared_table(name) for name in ("abs_retail", "us_retail_mrts_nsa", "us_ces_employment")]
    series = [y for table in tables for _, y in table.loc["1995":].dropna(axis=1).items()]
    for number in range(count):
        y, size = series[random.integers(len(series))], 12 * random.integers(7, 24)
        y = y.iloc[12 * random.integers((len(y) - size) // 12 + 1) :].iloc[:size]
        period, y = (4, y.resample("QS").sum()) if number % 5 == 0 else (12, y)
        choices = AUTOMATIC.replace("outlier{}", "outlier{types=all}") if number % 2 else AUTOMATIC
        path, values = folder / f"other_{number}.spc", "\n".join(map(str, y))
        path.write_text(f"series{{start={y.index[0].year}.1 period={period} data=({values})}}\n{choices}\n")
        yield path


def mutated(folder, count=250):
    """Construction specs with other series, years, models, filters and searches, as next year's may be."""
    random, retail = np.random.default_rng(3), shared_table("abs_retail").loc["1993":].dropna(axis=1)
    texts = [re.sub("#.*", "", path.read_text("latin-1")) for path in sorted(folder.glob("*/*.spc"))]
    models = [re.search(r"model\s*=\s*(\(.*\))", text)[1] for text in texts]
    for number in range(count):
        own, year = random.integers(len(texts)), random.integers(2021, 2024)
        alike = [model for model in models if model.endswith("1 1)") == models[own].endswith("1 1)")]
        filters = " ".join(random.choice(["s3x3", "s3x5", "s3x9", "s3x15"], 12))
        changes = {
            r"model\s*=\s*\(.*\)": f"model={random.choice(alike)}",
            r"critical\s*=\s*[\d.]+": f"critical={random.choice([3.0, 3.5, 4.0, 4.5])}",
            r"span=\(20(14|22)\.10,\)": f"span=({year - random.integers(1, 5)}.{random.integers(1, 13)},)",
            r"maxlead\s*=\s*\d+": f"maxlead={random.choice([0, 12, 36, 60])}",
            r"seasonalma\s*=\s*(\([^)]*\)|\w+)": f"seasonalma=({filters})",
            r"file='.*?'": f"file='{number}.dat'",
        }
        text, y = texts[own], retail.iloc[:, random.integers(retail.shape[1])].loc[: f"{year}-03"]
        for pattern, new in changes.items():
            text = re.sub(pattern, new, text)
        write_data(folder / f"{number}.dat", y)
        (folder / f"{number}.spc").write_text(text)
        yield folder / f"{number}.spc"


def automatic_retail(folder):
    """Specs that leave every choice open, for series with a pandemic in them."""
    retail = shared_table("abs_retail").loc["1995":].dropna(axis=1).loc["1999":]
    for column in range(3, 120, 3):
        path, values = folder / f"retail_{column}.spc", "\n".join(map(str, retail.iloc[:, column]))
        path.write_text(f"series{{start=1999.1 data=({values})}}\n{AUTOMATIC}\n")
        yield path


def compare(what, paths, **target):
    gaps, noted = [], []
    for path in paths:
        try:
            tables = rw.run_spc(path).tables
        except rw.InputError:
            continue
        fit = rw.adjust(rw.read_series(path), spec=rw.read_spc(path))
        gaps.append(100 * (fit.adjusted / tables.get("d11", tables.get("s11")) - 1).abs().max())
        noted.append(any("Census program" in note for note in fit.notes))
    same, noted = np.array(gaps) < 0.05, np.array(noted)
    report(f"{what}: {same.sum()} of {len(same)} within 0.05%, a share of", same.mean(), **target)
    report("  The largest difference, in percent", max(gaps))
    print(
        f"  A note says that they may differ: {noted[same].sum()} of those, {noted[~same].sum()} of the rest"
    )


def race(folder, what, count):
    names = [
        path.stem for path in sorted(folder.glob("*.spc")) if not path.stem.startswith(("bpdef", "automatic"))
    ][:count]
    metafile = folder / "race.mta"
    metafile.write_text("".join(f"{name}\n" for name in names))

    def ours(executor=None):
        frame, specs = rw.read_table(metafile), rw.read_spc(metafile)
        assert len(rw.adjust_many(frame, spec=specs, executor=executor, progress=False)) == len(names)

    def on_one_core():
        with ThreadPoolExecutor(1) as executor:
            ours(executor)

    def theirs():
        subprocess.run([find_program(), "-m", "race"], cwd=folder, capture_output=True, check=True)

    def waited(function):
        start = time.perf_counter()
        function()
        return time.perf_counter() - start

    times = {"CPU time on one core": median_times(on_one_core, theirs, repeats=3)}
    times["waiting, default workers"] = np.median([(waited(ours), waited(theirs)) for _ in range(3)], axis=0)
    for how, (here, program) in times.items():
        figures = f"{here:.2f} s here, {program:.2f} s in the program"
        report(f"{len(names)} {what} specs, {how} ({figures}): times faster", program / here, at_least=1)


def main():
    with tempfile.TemporaryDirectory() as name:
        lay_out(folder := Path(name))
        compare("The Bureau's specs", sorted(folder.glob("*/*/*.spc")), at_least=0.9)
        compare("Mutated construction specs", mutated(folder / "construction"), at_least=0.9)
        compare("The course's automatic spec", with_each_series(folder / "course/permits/bpdef.spc"))
        compare("Retail series, all automatic", automatic_retail(folder))
        compare("Other series, all automatic", automatic_others(folder))
        race(folder / "construction/2015", "construction", 100)
        race(folder / "course/permits", "course", 100)


if __name__ == "__main__":
    main()
