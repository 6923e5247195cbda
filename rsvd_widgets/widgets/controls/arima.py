"""The ARIMA model, and the controls of SEATS, whose filters follow from it."""

import ipywidgets

from ...core.regarima.arima import AIRLINE, PLAIN_AIRLINE, order_text
from .. import pretreatment
from ..session import Session
from ..workspace import Workspace
from .group import Field, Group, Slider, auto_button, auto_option, offer

_REGULAR_ORDERS = (
    (0, 1, 1),
    (0, 1, 0),
    (0, 1, 2),
    (1, 1, 0),
    (1, 1, 1),
    (2, 1, 0),
    (2, 1, 2),
    (3, 1, 1),
    (0, 2, 2),
)
_ORDERS = [(regular, (0, 1, 1)) for regular in _REGULAR_ORDERS] + [((0, 1, 1), (1, 1, 1))]


class OrderMenu(Group):
    """The usual ARIMA orders."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._menu = self.bind_edit(ipywidgets.Dropdown(), pretreatment.with_model).add_class("rsvd-order")
        self.children = [Field("Model", "The ARIMA order: (p d q)(P D Q)", self._menu)]

    def show(self, workspace: Workspace) -> None:
        asked, fitted = (workspace.request.regarima or PLAIN_AIRLINE).order, workspace.fit.regarima
        automatic = auto_option(asked, order_text(fitted.order) if fitted else "none")
        labels = {order: order_text(order) + " airline" * (order == AIRLINE) for order in _ORDERS}
        if asked not in ("auto", AIRLINE):
            labels[asked] = order_text(asked, (workspace.request.regarima or PLAIN_AIRLINE).parameters)
        offer(self._menu, [automatic, *((label, order) for order, label in labels.items())], asked)


class SEATSControls(Group):
    """The model and its seasonal moving average."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._order = OrderMenu(session)
        slider = Slider((step / 100 for step in range(100)), "Seasonal MA").add_class("rsvd-seasonal-ma")
        self._slider = self.bind_edit(slider, pretreatment.with_seasonal_ma, quick=True)
        self._auto = self.bind_edit(auto_button("Estimate the coefficient"), self._release)
        self._field = Field("Seasonal MA", "The nearer to 1, the steadier the seasonal", self._auto)
        self.children = [self._order, self._field.add_class("rsvd-captioned"), self._slider]

    def show(self, workspace: Workspace) -> None:
        self._order.refresh()
        name, asked, fitted = (
            pretreatment.seasonal_ma_name(workspace),
            workspace.request.regarima,
            workspace.fit.regarima,
        )
        value = fitted.params.get(name) if fitted else None
        self._auto.value = not (asked and name in (asked.parameters or {}))
        self._slider.point_at(value or 0)
        self._field.say("none" if value is None else f"{value:.2f}")

    def _release(self, workspace: Workspace, automatic: bool) -> Workspace:
        return pretreatment.with_seasonal_ma(workspace, None if automatic else self._slider.value)
