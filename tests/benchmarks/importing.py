"""What a new Python spends on the import and on the first results, over what it spends on importing pandas.

Usage: ``python -m tests.benchmarks.importing``.
"""

import subprocess
import sys
from functools import partial

from tests.benchmarks.measure import median_times, report

AIRLINE = "import rsvd_widgets as rw; y = rw.datasets.load('airline')"
USES = {
    "import rsvd_widgets": "import rsvd_widgets",
    "with a sample series": AIRLINE,
    "with the first adjustment": f"{AIRLINE}; rw.adjust(y)",
    "with the first explorer": f"{AIRLINE}; rw.explore(y).result",
}

if __name__ == "__main__":
    codes = ["import pandas", *USES.values()]
    runs = (partial(subprocess.run, [sys.executable, "-c", code], check=True) for code in codes)
    pandas, *ours = median_times(*runs, repeats=5)
    report("import pandas, s", pandas)
    for number, (title, seconds) in enumerate(zip(USES, ours, strict=True)):
        report(f"{title}, over import pandas", seconds / pandas, at_most=None if number else 1.5)
