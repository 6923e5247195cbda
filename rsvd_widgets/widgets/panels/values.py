"""The table beside the charts: the latest values, the forecast, the estimated effects and the revisions."""

from collections.abc import Callable

import ipywidgets
import numpy as np

from ...core.errors import InputError
from ...core.growth import growth_ahead, lags
from ...core.timeline import Timeline
from ...core.update import revisions
from ..controls.group import Group, offer
from ..session import Session
from ..text import Markup, figure, joined, short, signed, table, tag
from ..workspace import Workspace

_LATEST = 13
_MOST_ROWS = 60


class ValuesTable(Group):
    """After an update it opens on the revisions."""

    def __init__(self, session: Session, redraw: Callable[[], None]) -> None:
        super().__init__(session)
        self._redraw, self._chosen = redraw, ""
        self._choice = self.bind(ipywidgets.ToggleButtons(), self._choose).add_class("rsvd-table-choice")
        self._table = ipywidgets.HTML().add_class("rsvd-scroll").add_class("rsvd-values")
        self.children = [self._choice, self._table]
        self.add_class("rsvd-beside")

    def show(self, workspace: Workspace) -> None:
        offer(self._choice, [(name, name) for name in _on_offer(workspace)], self._shown(workspace))

    def draw(self, workspace: Workspace) -> None:
        """Fill the chosen table."""
        try:
            self._table.value = _TABLES[self._shown(workspace)](workspace)
        except InputError as error:
            self._table.value = tag("p", error, "rsvd-muted")

    def _shown(self, workspace: Workspace) -> str:
        names = _on_offer(workspace)
        return self._chosen if self._chosen in names else "Revised" if "Revised" in names else names[0]

    def _choose(self, name: str) -> None:
        self._chosen = name
        self._redraw()


def _on_offer(workspace: Workspace) -> list[str]:
    return [name for name in _TABLES if name != "Revised" or (workspace.record and workspace.record.previous)]


def _latest(workspace: Workspace) -> Markup:
    fit, growth = workspace.fit, workspace.fitter.growth
    columns = {"Adjusted": growth(fit, 0)} | {label: growth(fit, lag) for label, lag in lags(fit).items()}
    rows = []
    for position in np.flatnonzero(~np.isnan(columns["Adjusted"].adjusted))[::-1][:_LATEST]:
        cells = [_date(workspace.timeline, position)]
        for number, column in enumerate(columns.values()):
            values = [column.adjusted[position], *(() if column.band is None else column.band[:, position])]
            value, *band = (signed(each, column.unit) if number else figure(each) for each in values)
            cells.append(tag("span", value, hint=f"95% band: {' to '.join(band)}" if band else ""))
        rows.append(cells)
    return table(["", *(_heading(label, column.unit) for label, column in columns.items())], rows)


def _forecast(workspace: Workspace) -> Markup:
    fit, ahead = workspace.fit, workspace.fitter.forecast(workspace.fit)
    if ahead is None:
        raise InputError("There is no forecast: the series ends in a closure, or its regressors end with it.")
    longer = workspace.timeline.extended(after=int(ahead.positions.max()) + 1 - workspace.timeline.size)
    label, lag = list(lags(fit).items())[-1]
    changes, unit = growth_ahead(fit, ahead, lag)[1], workspace.fitter.growth(fit, lag).unit
    rows = [
        (
            _date(longer, position),
            tag("span", figure(observed, 4), hint=f"95% band: {figure(band[0], 4)} to {figure(band[1], 4)}"),
            figure(adjusted, 4),
            signed(change, unit),
        )
        for position, observed, adjusted, band, change in zip(
            ahead.positions[:_MOST_ROWS], ahead.observed, ahead.adjusted, ahead.band.T, changes, strict=False
        )
    ]
    return table(("", "Observed", "Adjusted", _heading(label, unit)), rows)


def _effects(workspace: Workspace) -> Markup:
    fitted = workspace.fit.regarima
    if fitted is None:
        raise InputError("There is no pre-treatment, so no outliers or calendar effects.")
    rows: list[tuple[object, ...]] = [
        (name, short(value), short(value / error, 3) if error > 0 else "held")
        for name, value, error in zip(fitted.params.index, fitted.params, fitted.stderr, strict=True)
    ]
    rows.sort(key=lambda row: row[0] not in fitted.outliers)
    if len(rows) > _MOST_ROWS:
        rows[_MOST_ROWS:] = [(f"and {len(rows) - _MOST_ROWS} more", "", "")]
    kinds = "AO is one odd value, LS a lasting shift, TC a change that dies away; MA and AR are the model's"
    header = tag("span", "Effect", hint=kinds), "Size", tag("span", "t", hint="Beyond about 2 is significant")
    return joined(["" if fitted.outliers else tag("p", "No outliers.", "rsvd-muted"), table(header, rows)])


def _revised(workspace: Workspace) -> Markup:
    assert workspace.record is not None
    revised, timeline = revisions(workspace.record, workspace.fit), workspace.timeline
    if revised is None or revised.empty:
        raise InputError("The data before the update share no date with these.")
    latest, unit = revised[::-1][:_MOST_ROWS], "%" * workspace.fit.multiplicative
    rows = [
        (_date(timeline, position), figure(before), figure(now), signed(revision, unit, 2))
        for position, (before, now, revision) in zip(
            timeline.index.get_indexer(latest.index), latest.to_numpy(), strict=True
        )
    ]
    return table(
        ("", tag("span", "Before", hint="As adjusted before the update"), "Now", unit or "Change"), rows
    )


def _date(timeline: Timeline, position: int) -> Markup:
    """There is no room for the year beside a time of day."""
    whole = timeline.describe(int(position))
    return tag("span", whole[len("2000-") :] if timeline.clock.within_day else whole, "rsvd-date", whole)


def _heading(label: str, unit: str) -> Markup:
    return tag(
        "span", f"{unit} {label.removeprefix('on ')}".strip(), hint=f"Change {label}" * (label[:3] == "on ")
    )


_TABLES = {"Latest": _latest, "Forecast": _forecast, "Outliers": _effects, "Revised": _revised}
