"""``report``: an adjustment written up as one HTML file that needs nothing else."""

import base64
import math
import os
import platform
from collections.abc import Iterable, Sequence
from html import escape
from importlib.metadata import version
from importlib.resources import files
from typing import Any

import pandas as pd

from ..core.diagnostics.verdict import Diagnosis, diagnose
from ..core.result import Adjustment, summary_lines, timeline_of
from .figure import plot, png, require_fit, series_title
from .report_figures import patterns_figure, seasons_figure
from .whole import write_whole

_PACKAGES = ("rsvd-widgets", "numpy", "scipy", "pandas", "statsmodels", "holidays", "matplotlib")
_LATEST = 13  # a year of months, and the same month a year before
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def report(fit: Adjustment, path: str | os.PathLike[str] | None = None, *, title: str | None = None) -> str:
    """Write up an adjustment as a self-contained HTML page.

    It holds the figures, the choices, the diagnostics, the latest values, the code, the spec and the
    package versions.

    Parameters
    ----------
    fit
        The result of ``adjust``.
    path
        A file to write, whole or not at all.
    title
        The heading. None takes the series' name.

    Returns
    -------
    str
        The page.

    Examples
    --------
    >>> import rsvd_widgets as rw
    >>> "<h1>airline</h1>" in rw.report(rw.adjust(rw.datasets.load("airline")))
    True
    """
    require_fit(fit, "report")
    heading, diagnosis = series_title(fit) if title is None else str(title), diagnose(fit)
    described, identity, *choices = summary_lines(fit)
    sections = {
        "Components": _components(fit, identity),
        "Choices": _list(choices) + _coefficients(fit),
        "Notes": _list(fit.notes) if fit.notes else "",
        "Diagnostics": _diagnostics(diagnosis),
        "Latest values": _latest(fit),
        "Reproducing it": _reproduction(fit),
    }
    verdict = f'<p class="verdict {diagnosis.grade}">{escape(diagnosis.verdict)}</p>'
    body = "\n".join(f"<h2>{name}</h2>\n{content}" for name, content in sections.items() if content)
    page = _Page(
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"{_tag('title', f'Seasonal adjustment: {heading}')}\n"
        f"<style>\n{files(__package__).joinpath('report.css').read_text(encoding='utf-8')}</style>\n"
        f"</head>\n<body>\n{_tag('h1', heading)}\n{_tag('p', described)}\n{verdict}\n"
        f"{body}\n</body>\n</html>\n"
    )
    if path is not None:
        write_whole(path, page.encode(errors="replace"))
    return page


class _Page(str):
    """Text that does not fill the screen when it ends a notebook cell."""

    def __repr__(self) -> str:
        return f"<HTML report, {len(self) // 1000} kB>"


def _components(fit: Adjustment, identity: str) -> str:
    figures = {
        "The observed and adjusted series, and the components": plot(fit, title="Series"),
        "The seasonal by season": seasons_figure(fit),
        "The time-varying patterns and their sizes": patterns_figure(fit),
    }
    pictures = (
        f'<img alt="{caption}" src="data:image/png;base64,{base64.b64encode(png(figure, 200)).decode()}">'
        for caption, figure in figures.items()
        if figure is not None
    )
    where = "Level shifts and ramps are in the trend, and other outliers in the irregular."
    return "\n".join([_tag("p", f"{identity} {where}"), *pictures])


def _coefficients(fit: Adjustment) -> str:
    if fit.regarima is None or fit.regarima.params.empty:
        return ""
    rows = [
        (name, value, *(("held", "") if not error > 0 else (error, _number(value / error, ".1f"))))
        for (name, value), error in zip(fit.regarima.params.items(), fit.regarima.stderr, strict=True)
    ]
    return _table(("regARIMA coefficient", "Estimate", "Standard error", "t"), rows, "numbers")


def _diagnostics(diagnosis: Diagnosis) -> str:
    rows = [
        (name, test["of"], test["statistic"], _pvalue(test["pvalue"]), test["grade"], test["conclusion"])
        for name, test in diagnosis.table.iterrows()
    ]
    tests = _table(("Test", "Of", "Statistic", "p-value", "Grade", "Conclusion"), rows, "tests")
    return _list(diagnosis.reasons) + tests + _tag("p", "Tests graded info do not bear on the verdict.")


def _latest(fit: Adjustment) -> str:
    table, timeline = fit.to_frame(), timeline_of(fit)
    positions = pd.Series(fit._sample.positions).sort_values(kind="stable").tail(_LATEST)
    size = table["observed"].abs().max()
    amounts = f",.{min(max(5 - math.floor(math.log10(size or 1)), 0), 12)}f"
    factors = ("seasonal", "calendar", "irregular") if fit.multiplicative else ()
    rows = [
        (
            timeline.describe(position),
            *(
                _number(value, ".4f" if name in factors else amounts)
                for name, value in table.iloc[row].items()
            ),
        )
        for row, position in positions.items()
    ]
    return _table(("", *table.columns.str.capitalize()), rows, "numbers")


def _reproduction(fit: Adjustment) -> str:
    versions = [f"Python {platform.python_version()}", *(f"{name} {version(name)}" for name in _PACKAGES)]
    return "\n".join(
        [
            "<p>With the series as <code>y</code>, this gives the same numbers:</p>",
            _tag("pre", fit.to_code()),
            "<details><summary>The spec, for <code>rw.Spec.from_json</code></summary>",
            _tag("pre", fit.spec.to_json()) + "</details>",
            _tag("p", f"Made with {', '.join(versions)}."),
        ]
    )


def _tag(name: str, text: object) -> str:
    return f"<{name}>{escape(str(text))}</{name}>"


def _list(lines: Iterable[str]) -> str:
    return f"<ul>{''.join(_tag('li', line) for line in lines)}</ul>"


def _table(header: Sequence[str], rows: Iterable[Sequence[Any]], css: str) -> str:
    lines = ["".join(_tag("th", name) for name in header)]
    lines += ["".join(_tag("td", _number(c) if isinstance(c, float) else c) for c in row) for row in rows]
    return f'<table class="{css}">\n' + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table>"


def _number(value: float, form: str = "") -> str:
    form = form or (",.0f" if abs(value) >= 1000 else ".4g")
    return "\N{EN DASH}" if math.isnan(value) else format(value, form).replace("-", "\N{MINUS SIGN}")


def _pvalue(value: float) -> str:
    return "<0.001" if value < 0.001 else _number(value, ".3f")
