"""The numbers that the package gives for each bundled series and method, and for each saved spec.

They were first written by release a581213. A change that moves some writes them again, and its commit says
why:

    python -m tests.core.stored [PART_OF_A_NAME ...]
"""

import json
import sys
from functools import partial
from pathlib import Path

import numpy as np

import rsvd_widgets as rw

PATH = Path(__file__).with_name("stored.json")
METHODS = {
    "RSVD": rw.RSVD(),
    "paper": rw.RSVD.paper(),
    "X11": rw.X11(),
    "SEATS": rw.SEATS(),
    "STL": rw.STL(),
    "X13 X11": rw.X13(rw.X11()),
    "X13 SEATS": rw.X13(rw.SEATS()),
}


def _bundled():
    for name in rw.datasets.names():
        data = rw.datasets.load(name)
        yield from ((f"{name}: {c}", data[c]) for c in data) if data.ndim == 2 else [(name, data)]


def _by_spec(path):
    spec = rw.Spec.from_json(path.read_bytes())
    y = rw.datasets.load("airline") if spec.frequency == "monthly" else rw.datasets.load("us_births")["2011":]
    return rw.adjust(y, spec=spec)


CASES = {
    f"{series}, {name}": partial(rw.adjust, y, method)
    for series, y in _bundled()
    for name, method in METHODS.items()
} | {
    f"format 1, {path.stem}": partial(_by_spec, path)
    for path in sorted((PATH.parent / "spec" / "format_1").glob("*.json"))
}


def numbers(name):
    """Each component at 30 dates from the first to the last, and its mean; None if the fit is refused."""
    try:
        fit = CASES[name]()
    except rw.InputError:
        return None
    table = fit.to_frame()[["adjusted", "trend", "seasonal", "calendar"]]
    rows = table.iloc[np.linspace(0, len(table) - 1, 30).round().astype(int)]
    return {column: [float(f"{x:.8g}") for x in (*rows[column], table[column].mean())] for column in table}


if __name__ == "__main__":
    stored = json.loads(PATH.read_text()) if PATH.exists() else {}
    for name in CASES:
        if any(part in name for part in sys.argv[1:] or [""]):
            before, stored[name] = stored.get(name), numbers(name)
            if before and stored[name] and before != stored[name]:
                moved = np.nanmax(np.abs(np.divide(stored[name]["adjusted"], before["adjusted"]) - 1))
                print(f"{name}: the adjusted series moves by up to {moved:.3%}")
    lines = (f"{json.dumps(name)}: {json.dumps(stored[name])}" for name in CASES)
    PATH.write_text("{\n" + ",\n".join(lines) + "\n}\n")
