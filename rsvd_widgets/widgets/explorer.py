"""``explore``, and the frame that holds the controls, the tabs and the status line."""

from collections.abc import Iterator, Mapping
from typing import Any

import ipywidgets

from ..core.pipeline import DEFAULT_METHOD, DEFAULT_REGARIMA, requested_spec
from ..core.reconcile.result import Reconciliation
from ..core.result import Adjustment
from ..core.spec import RegARIMA, Spec, Transform
from ..core.stages import Method
from .controls import Sidebar
from .panels import PANELS, Panel
from .session import Session, explain
from .sources import named_series
from .state import State
from .status import StatusLine
from .style import style_sheet


def explore(
    data: Any = None,
    method: Method = DEFAULT_METHOD,
    *,
    period: float | tuple[float, ...] | None = None,
    transform: Transform = "auto",
    regarima: RegARIMA | None = DEFAULT_REGARIMA,
    spec: Spec | None = None,
    column: Any = None,
    **options: Any,
) -> "Explorer":
    """Open the explorer on one series or several.

    Parameters
    ----------
    data : Series, DataFrame, array or path, optional
        Without it, the sample series are on offer.
    method, period, transform, regarima, spec
        As in ``adjust``. Every series starts from them, and the Reset button returns to them.
    column
        The series to show first, where there are several.
    **options
        For a file, the keyword arguments of ``read_table``, such as ``dayfirst=True``.

    Returns
    -------
    Explorer
        A widget, with ``state``, ``result``, ``reconciled``, ``panels`` and ``to_code()``.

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
    request = requested_spec(method, period, transform, regarima, spec)
    series, first = named_series(data, column, options)
    return Explorer(Session(series, request, list(PANELS), first))


class Explorer(ipywidgets.VBox):
    """Live seasonal adjustment. ``explore`` makes it."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._style = style_sheet()
        self._sidebar = Sidebar(session)
        self._status = StatusLine(session)
        self._tabs = ipywidgets.Tab([ipywidgets.Box() for _ in PANELS], titles=list(PANELS))
        self._tabs.add_class("rsvd-tabs").observe(self._tab_clicked, "selected_index")
        self._built: dict[str, Panel] = {}
        self._lent: set[str] = set()  # panels that may be on show in another cell
        body = ipywidgets.HBox([self._sidebar, self._tabs]).add_class("rsvd-body")
        super().__init__([self._style, body, self._status])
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

    def to_code(self) -> str:
        """Return Python that gives the numbers on screen, as ``fit``, from a series named ``y``.

        With the Reconcile tab on show, it also gives ``reconciled``.
        """
        return self.result.to_code() + "".join(panel.code() for panel in self._on_show())

    def __repr__(self) -> str:
        return f"Explorer of {self._session.name!r}\n{self.result.summary()}"

    def _refresh(self) -> None:
        for panel in self._on_show():
            panel.refresh()
        self._tabs.selected_index = self._session.tabs.index(self._session.tab)
        try:
            self._sidebar.refresh()
        except Exception as error:
            self._session.error = explain(error)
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
        panel = self._explorer._panel(title)
        self._explorer._lent.add(title)
        panel.refresh()
        return panel

    def __contains__(self, title: object) -> bool:
        return title in PANELS

    def __iter__(self) -> Iterator[str]:
        return iter(PANELS)

    def __len__(self) -> int:
        return len(PANELS)

    def __repr__(self) -> str:
        return f"Panels({', '.join(PANELS)})"
