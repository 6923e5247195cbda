"""What keeping a project costs at each slider step, and on opening.

Usage: ``python -m tests.benchmarks.project``.
"""

import itertools
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import rsvd_widgets as rw
from rsvd_widgets.core.update import Record, recorded
from rsvd_widgets.io.project import Project
from tests.benchmarks.measure import median_times, report


def measure(path, count, fit):
    record, steps = recorded(Record(rw.Spec(rw.RSVD(), regarima=rw.RegARIMA())), fit), itertools.count()
    project = Project(path)
    project.save(dict.fromkeys(range(count), record))
    (saving,) = median_times(
        lambda: project.save({0: replace(record, view={"step": next(steps)})}), repeats=99
    )
    (opening,) = median_times(partial(Project, path), repeats=3)
    report(f"{count} series, {path.stat().st_size / 1000:.0f} kB: a save, ms", 1000 * saving)
    report(f"{count} series: opening, ms", 1000 * opening)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for count in (3, 1000):
            measure(Path(folder, f"{count}.json"), count, rw.adjust(rw.datasets.load("airline")))
