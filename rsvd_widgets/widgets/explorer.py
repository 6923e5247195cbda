"""``explore``, and the frame that holds the controls, the tabs and the status line."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import ipywidgets

from ..core.batch.many import requested_specs
from ..core.errors import explain
from ..core.pipeline import DEFAULT_METHOD, DEFAULT_REGARIMA, DEFAULT_TRANSFORM, requested_spec
from ..core.reconcile.result import Reconciliation
from ..core.result import Adjustment
from ..core.spec import RegARIMA, Spec, Transform
from ..core.stages import Method
from .controls import Sidebar
from .controls.group import in_turn
from .panels import PANELS, Panel
from .picture import static_picture
from .receipt import Receipt
from .session import ALL_SERIES, Session
from .sources import is_file, named_series, own_specs
from .state import State
from .status import StatusLine
from .style import style_sheet


def explore(
    data: Any = None,
    method: Method = DEFAULT_METHOD,
    *,
    period: float | tuple[float, ...] | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    regarima: RegARIMA | None = DEFAULT_REGARIMA,
    spec: Spec | Mapping[Any, Spec] | None = None,
    column: Any = None,
    **options: Any,
) -> "Explorer":
    """Open the explorer on one series or several.

    Parameters
    ----------
    data : Series, DataFrame, array or path, optional
        Whatever ``adjust``, ``adjust_many`` or ``read_table`` takes. Without it, the sample series are on
        offer.
    method, period, transform, regarima, spec
        As in ``adjust_many``. Every series starts from them, and the Reset button returns to them.
        Left at their defaults, they give way to those of X-13's spec file or metafile.
    column
        The series to show first, where there are several. Without it, a table opens on its status table.
    **options
        For a file, the keyword arguments of ``read_table``, such as ``dayfirst=True``.

    Returns
    -------
    Explorer
        A widget, with ``state``, ``result``, ``reconciled``, ``panels``, ``specs`` and ``to_code()``.

    Raises
    ------
    InputError
        If the data or a setting cannot be used. Later errors go to the status line.

    Examples
    --------
    >>> import rsvd_widgets as rw
    >>> ex = rw.explore(rw.datasets.load("airline"))
    >>> ex.state.rank = 2
    >>> ex.result.details.rank
    2
    """
    series, first = named_series(data, column, spec.period if isinstance(spec, Spec) else period, options)
    common, specs = requested_specs(series, method, period, transform, regarima, spec)
    if spec is None and common == requested_spec():
        specs |= own_specs(data) or {}
    session = Session(series, specs, list(PANELS), first)
    if data is not None and not is_file(data) and len(series) > 1 and column is None:
        session.tab = ALL_SERIES
        session.publish()
    return Explorer(session)


class Explorer(ipywidgets.VBox):
    """Live seasonal adjustment. ``explore`` makes it."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._style = style_sheet()
        self._sidebar = Sidebar(session)
        self._status = StatusLine(session)
        self._receipt = Receipt()
        self._tabs = ipywidgets.Tab([ipywidgets.Box() for _ in session.tabs], titles=session.tabs)
        in_turn(self._tabs, session).add_class("rsvd-tabs").observe(self._tab_clicked, "selected_index")
        self._built: dict[str, Panel] = {}
        self._lent: set[str] = set()  # panels that may be on show in another cell
        body = ipywidgets.HBox([self._sidebar, self._tabs]).add_class("rsvd-body")
        super().__init__([self._style, self._receipt, body, self._status])
        self.add_class("rsvd-root").add_class("rsvd-explorer")
        session.on_start.append(self._status.show_busy)
        session.on_change.append(self._refresh)
        self._refresh()

    @property
    def state(self) -> State:
        """The observable settings: ``smoothing``, ``rank``, ``breaks``, ``method``, ``tab`` and more."""
        return self._session.state

    @property
    def result(self) -> Adjustment:
        """The adjustment on show."""
        return self._session.workspace.fit

    @property
    def reconciled(self) -> Reconciliation | None:
        """The reconciliation of the adjusted months with quarters; None unless the series is monthly."""
        workspace = self._session.workspace
        return workspace.reconciled if workspace.monthly else None

    @property
    def panels(self) -> Mapping[str, ipywidgets.Widget]:
        """Each tab's content by its title. Shown in another cell, it still follows the controls."""
        return _Panels(self)

    @property
    def specs(self) -> dict[Any, Spec]:
        """Each series' settings by name, for ``adjust_many(frame, spec=ex.specs)`` or ``explore``.

        A series that has been opened has its choices written out.
        """
        first = {name: spec for name, (_, spec) in self._session.sources.items()}
        return first | {name: workspace.fit.spec for name, workspace in self._session.workspaces.items()}

    def to_code(self) -> str:
        """Return Python that gives the numbers on screen, as ``fit``, from a series named ``y``.

        With the Reconcile tab on show, it also gives ``reconciled``.
        """
        return self._session.workspace.code + "".join({panel.code(): 0 for panel in self._on_show()})

    def __repr__(self) -> str:
        return f"Explorer of {self._session.name!r}\n{self.result.summary()}"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        bundle: dict[str, Any] = super()._repr_mimebundle_(**options)
        with suppress(Exception):  # the live explorer must not depend on its stand-in
            bundle["image/png"] = static_picture(self._session.workspace)
        return bundle

    def _refresh(self) -> None:
        if len(self._tabs.children) < len(self._session.tabs):  # a file has brought more series
            self._tabs.children += (ipywidgets.Box(),)
            self._tabs.titles = self._session.tabs
        for panel in self._on_show():
            panel.refresh()
        self._tabs.selected_index = self._session.tabs.index(self._session.tab)
        try:
            self._sidebar.refresh()
        except Exception as error:
            self._session.error = explain(error)
        self._receipt.show(self._session.workspace)
        self._status.refresh()

    def _on_show(self) -> list[Panel]:
        return [self._panel(title) for title in PANELS if title == self._session.tab or title in self._lent]

    def _panel(self, title: str) -> Panel:
        """Panels are built on first use, and then kept."""
        if title not in self._built:
            self._built[title] = PANELS[title](self._session, self._style)
            self._tabs.children[self._session.tabs.index(title)].children = [self._built[title]]
        return self._built[title]

    def _tab_clicked(self, change: Any) -> None:
        if change.new is not None and self._session.tabs[change.new] != self._session.tab:
            self.state.tab = self._session.tabs[change.new]


class _Panels(Mapping[str, Panel]):
    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer

    def __getitem__(self, title: str) -> Panel:
        if title not in self:
            raise KeyError(title)
        with self._explorer._session.lock:
            panel = self._explorer._panel(title)
            self._explorer._lent.add(title)
            panel.refresh()
        return panel

    def __contains__(self, title: object) -> bool:
        return title in self._explorer._session.tabs

    def __iter__(self) -> Iterator[str]:
        return iter(self._explorer._session.tabs)

    def __len__(self) -> int:
        return len(self._explorer._session.tabs)

    def __repr__(self) -> str:
        return f"Panels({', '.join(self)})"
