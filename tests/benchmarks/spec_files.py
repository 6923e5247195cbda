"""The Census Bureau's own spec files: agreement with its program, and a metafile of a hundred against it.

``python -m tests.benchmarks.spec_files``. The construction specs are given Australian retail series.
"""

import re
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import rsvd_widgets as rw
from rsvd_widgets.core.methods.x13.program import find_program
from tests.benchmarks.measure import median_times, report
from tests.reference_data import shared_path, shared_table


def lay_out(folder):
    """Copy the specs into a folder, each with its data."""
    shutil.copytree(shared_path("specs"), folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    retail = shared_table("abs_retail").loc["1993":].dropna(axis=1)
    for number, path in enumerate(sorted(folder.glob("construction/*/*.spc"))):
        y = retail.iloc[:, number % retail.shape[1]].loc[: f"{int(path.parent.name) + 1}-03"]
        name = re.search(r"file='(.*?)'", path.read_text("latin-1"))[1]
        path.with_name(name).write_text("".join(f"{d.year} {d.month} {v}\n" for d, v in y.items()))


def with_each_series(shared):
    """The spec of a data metafile, once for each data file beside it."""
    for data in sorted(shared.parent.glob("*.dat")):
        path = data.with_name(f"automatic_{data.stem}.spc")
        path.write_text(shared.read_text().replace("series{", f'series{{file="{data.name}"'))
        yield path


def automatic_retail(folder):
    """Specs that leave every choice open, for series with a pandemic in them."""
    retail = shared_table("abs_retail").loc["1995":].dropna(axis=1).loc["1999":]
    choices = "transform{function=auto} regression{aictest=(td easter)} automdl{} outlier{} x11{}"
    for column in range(3, 120, 3):
        path, values = folder / f"retail_{column}.spc", "\n".join(map(str, retail.iloc[:, column]))
        path.write_text(f"series{{start=1999.1 data=({values})}}\n{choices}\n")
        yield path


def gaps(paths):
    for path in paths:
        try:
            tables = rw.run_spc(path).tables
        except rw.InputError as error:
            print(f"The program does not run {path.name}. {error}")
            continue
        fit = rw.adjust(rw.read_series(path), spec=rw.read_spc(path))
        yield 100 * (fit.adjusted / tables.get("d11", tables.get("s11")) - 1).abs().max()


def race(folder, what, count):
    names = [
        path.stem for path in sorted(folder.glob("*.spc")) if not path.stem.startswith(("bpdef", "automatic"))
    ][:count]
    metafile = folder / "race.mta"
    metafile.write_text("".join(f"{name}\n" for name in names))

    def ours():
        with ThreadPoolExecutor(1) as executor:  # one core, as the program uses
            frame, specs = rw.read_table(metafile), rw.read_spc(metafile)
            assert len(rw.adjust_many(frame, spec=specs, executor=executor, progress=False)) == len(names)

    def theirs():
        subprocess.run([find_program(), "-m", "race"], cwd=folder, capture_output=True, check=True)

    here, program = median_times(ours, theirs, repeats=1)
    what = f"{len(names)} {what} specs ({here:.2f} s here, {program:.2f} s in the program): times faster"
    report(what, program / here, at_least=1)


def main():
    with tempfile.TemporaryDirectory() as name:
        lay_out(folder := Path(name))
        found = np.array(list(gaps(sorted(folder.glob("*/*/*.spc")))))
        report(f"Share of {len(found)} specs within 0.05%", np.mean(found < 0.05), at_least=0.9)
        report("Largest difference, in percent", found.max())
        found = np.array(list(gaps(with_each_series(folder / "course/permits/bpdef.spc"))))
        report(f"Of {len(found)} series under one fully automatic spec, within 0.05%", np.sum(found < 0.05))
        found = np.array(list(gaps(automatic_retail(folder))))
        report(f"Of {len(found)} retail series with automatic choices, within 0.05%", np.sum(found < 0.05))
        report("Largest difference, in percent", found.max())
        race(folder / "construction/2015", "construction", 100)
        race(folder / "course/permits", "course", 100)


if __name__ == "__main__":
    main()
