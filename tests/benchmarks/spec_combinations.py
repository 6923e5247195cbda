"""Generated combinations of the arguments of spec files, against the Census program.

``python -m tests.benchmarks.spec_combinations [FIRST_SEED [COUNT]]``. Each silent difference is printed with
its spec.
"""

import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import rsvd_widgets as rw
from tests.benchmarks.measure import report
from tests.io.spc.combinations import (
    WITHIN,
    adjusted_of,
    bundled_series,
    combination,
    compared,
    spec_text,
)


def is_unsteady(case, folder, tries=5):
    """Whether the program's own adjusted series moves as far when the data change in the tenth digit."""

    def adjusted(y):
        return adjusted_of(rw.run_spc(case._replace(y=y).written(folder)).tables)

    first = adjusted(case.y)
    for noise in np.random.default_rng(0).normal(1, 1e-10, (tries, len(case.y))):
        try:
            other = adjusted(case.y * noise)
        except rw.InputError:
            return True
        if other is None or (other / first - 1).abs().max() >= WITHIN:
            return True
    return False


def main(first=30_000, count=1000):
    series, counts = bundled_series(), Counter()
    with tempfile.TemporaryDirectory() as name:
        for seed in range(first, first + count):
            case = combination(seed, series)
            if (found := compared(case.written(Path(name)))) is None:
                continue
            counts[found.outcome] += 1
            counts["needless"] += found.outcome == "agrees" and bool(found.cautions)
            if found.outcome == "silent":
                counts["unsteady"] += (unsteady := is_unsteady(case, Path(name)))
                text = " ".join(re.sub(r"data=\([^)]*\)", "data=...", spec_text(case.specs)).split())
                print(f"Seed {seed}, {found.difference:.2%}{', unsteady' * unsteady}: {text}", flush=True)
    run = sum(counts[each] for each in ("agrees", "noted", "refused", "silent"))
    print(f"The program adjusts {run} of {count}")
    print(f"  Within 0.05%: {counts['agrees']}, of which {counts['needless']} say that they may differ")
    print(f"  Further off, with a note: {counts['noted']}\n  Refused: {counts['refused']}")
    print(f"  Further off, with none: {counts['silent']}; the program is unsteady on {counts['unsteady']}")
    report("The share that agrees", counts["agrees"] / run)
    report("The share that differs silently", counts["silent"] / run)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
