"""``report``: an adjustment written up as one HTML file that needs nothing else."""

import base64
import math
import os
import platform
from collections.abc import Iterable, Sequence
from html import escape
from importlib.metadata import version
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.diagnostics.verdict import Diagnosis, diagnose
from ..core.forecast import forecast
from ..core.growth import growth, growth_ahead, lags
from ..core.reconcile.result import Reconciliation
from ..core.result import Adjustment, summary_lines, timeline_of
from .columns import quarters_table, reconciliation_code, require_reconciled
from .figure import plot, png, require_fit, series_title
from .report_figures import forecast_figure, growth_figure, patterns_figure, quarters_figure, seasons_figure
from .whole import write_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PACKAGES = ("rsvd-widgets", "numpy", "scipy", "pandas", "statsmodels", "holidays", "matplotlib")
_LATEST = 13  # a year of months, and the same month a year before
_LATEST_QUARTERS = 5
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def report(
    fit: Adjustment,
    path: str | os.PathLike[str] | None = None,
    *,
    title: str | None = None,
    reconciled: Reconciliation | None = None,
) -> str:
    """Write up an adjustment as a self-contained HTML page.

    It holds the figures, the choices, the diagnostics, growth, the latest values, a forecast, the code, the
    spec and the package versions.

    Parameters
    ----------
    fit : Adjustment
        The result of ``adjust``.
    path : path, optional
        A file to write, whole or not at all.
    title : str, optional
        The heading. None takes the series' name.
    reconciled : Reconciliation, optional
        The result of ``reconcile(fit)``, for a section on months and quarters.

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
    if reconciled is not None:
        require_reconciled(fit, reconciled)
    heading, diagnosis = series_title(fit) if title is None else str(title), diagnose(fit)
    described, identity, *choices = summary_lines(fit)
    sections = {
        "Components": _components(fit, identity),
        "Growth": _growth(fit),
        "Forecast": _forecast(fit),
        "Reconciliation": "" if reconciled is None else _reconciliation(fit, reconciled),
        "Choices": _list(choices) + _coefficients(fit),
        "Notes": _list(fit.notes) if fit.notes else "",
        "Diagnostics": _diagnostics(diagnosis),
        "Latest values": _latest(fit),
        "Reproducing it": _reproduction(fit, reconciled),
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
    pictures = (_picture(caption, figure) for caption, figure in figures.items() if figure is not None)
    where = "Level shifts and ramps are in the trend, and other outliers in the irregular."
    return "\n".join([_tag("p", f"{identity} {where}"), *pictures])


def _growth(fit: Adjustment) -> str:
    timeline, views = (
        timeline_of(fit),
        {label: growth(fit, lag) for label, lag in {"": 0, **lags(fit)}.items()},
    )
    positions = np.unique(fit._sample.positions)[-_LATEST:]
    header, columns = [""], [[timeline.describe(int(position)) for position in positions]]
    for label, view in views.items():
        form = _form(fit, label, view.unit)
        header.append(_heading(label, view.unit))
        columns.append([_number(value, form) for value in view.adjusted[positions]])
        if view.band is not None:
            header.append("95% band")
            columns.append(_ranges(view.band[:, positions], form))
    meaning = (
        f"{fit.spec.method._title} has no error model, so the changes have no band."
        if views[""].band is None
        else "The bands are for the error in the seasonal and calendar effects, which largely cancels "
        "between like seasons. They leave out any error in the data."
    )
    picture = _picture("Changes of the adjusted series", growth_figure(fit))
    return "\n".join([_tag("p", meaning), picture, _table(header, zip(*columns, strict=True), "numbers")])


def _forecast(fit: Adjustment) -> str:
    if (coming := forecast(fit)) is None:
        return _tag("p", "There is none, because the series ends in a closure or its regressors end with it.")
    amounts, longer = _form(fit), timeline_of(fit).extended(after=int(coming.positions.max()))
    columns = {
        "": [longer.describe(int(position)) for position in coming.positions],
        "Observed": [_number(value, amounts) for value in coming.observed],
        "95% band": _ranges(coming.band, amounts),
    }
    for label, lag in {"": 0, **lags(fit)}.items():
        unit, adjusted = growth(fit, lag, banded=False).unit, growth_ahead(fit, coming, lag)[1]
        columns[_heading(label, unit)] = [_number(value, _form(fit, label, unit)) for value in adjusted]
    meaning = (
        "The adjusted series is carried on, and the projected seasonal and calendar effects are put back. "
        "The band allows for no new outliers. The changes are those of the adjusted series."
    )
    picture = _picture("The forecast with its band", forecast_figure(fit, coming))
    rows = list(zip(*columns.values(), strict=True))[:_LATEST]
    return "\n".join([_tag("p", meaning), picture, _table(list(columns), rows, "numbers")])


def _reconciliation(fit: Adjustment, reconciled: Reconciliation) -> str:
    amounts, quarters = _form(fit), reconciled._accounts.quarters.timeline
    total = "sum" if reconciled._divisor == 1 else "mean"
    meaning = (
        f"A quarter can be adjusted in two ways. The indirect adjustment is the {total} of the adjusted "
        f"months. The direct one takes the {total} of the observed months, and adjusts that as a quarterly "
        f"series. Where seasonality is left, the months are moved so that their {total} lies between the "
        "two: weight 0 is the indirect adjustment, and 1 the direct one. Here the weight is "
        f"{reconciled.weight:.2f}."
    )
    tables = [
        _table(
            ("", *table.columns.str.capitalize()),
            [
                (timeline.describe(position), *(_number(value, amounts) for value in table.iloc[position]))
                for position in range(timeline.size)[-count:]
            ],
            "numbers",
        )
        for table, timeline, count in (
            (quarters_table(reconciled), quarters, _LATEST_QUARTERS),
            (reconciled.months, timeline_of(fit), _LATEST),
        )
    ]
    picture = _picture(
        "The direct and the reconciled quarters less the indirect", quarters_figure(reconciled)
    )
    return "\n".join([_tag("p", meaning), _list(reconciled._lines()), picture, *tables])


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
    amounts = _form(fit)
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


def _reproduction(fit: Adjustment, reconciled: Reconciliation | None) -> str:
    code = fit.to_code() + ("" if reconciled is None else f"{reconciliation_code(reconciled)}\n")
    versions = [f"Python {platform.python_version()}", *(f"{name} {version(name)}" for name in _PACKAGES)]
    return "\n".join(
        [
            "<p>With the series as <code>y</code>, this gives the same numbers:</p>",
            _tag("pre", code),
            "<details><summary>The spec, for <code>rw.Spec.from_json</code></summary>",
            _tag("pre", fit.spec.to_json()) + "</details>",
            _tag("p", f"Made with {', '.join(versions)}."),
        ]
    )


def _form(fit: Adjustment, change: str = "", unit: str = "") -> str:
    """The format of an amount, to six digits of the largest value; or of a change, with its sign."""
    digits = 2 if unit else min(max(5 - math.floor(math.log10(fit.observed.abs().max() or 1)), 0), 12)
    return f"{'+' * bool(change)}z,.{digits}f"


def _heading(change: str, unit: str) -> str:
    return (change.capitalize() or "Adjusted") + ", %" * bool(unit)


def _ranges(band: FloatArray, form: str) -> list[str]:
    return [
        _number(lower) if math.isnan(lower) else f"{_number(lower, form)} to {_number(upper, form)}"
        for lower, upper in band.T
    ]


def _picture(caption: str, figure: "Figure") -> str:
    return f'<img alt="{caption}" src="data:image/png;base64,{base64.b64encode(png(figure, 200)).decode()}">'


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
