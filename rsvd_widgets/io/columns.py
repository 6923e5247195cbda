"""What the downloads and the report hold beside the components: bands, growth, quarters and the forecast."""

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.forecast import Forecast
from ..core.growth import growth, growth_ahead, lags
from ..core.reconcile.result import Reconciliation
from ..core.result import Adjustment, on_timeline, stages_of, timeline_of


def full_table(fit: Adjustment, reconciled: Reconciliation | None) -> pd.DataFrame:
    """``to_frame``, then the adjusted series' band, its changes with theirs, and any reconciled values."""
    columns: dict[str, FloatArray] = {}
    if stages_of(fit)[1].stderr is not None:
        columns["lower"], columns["upper"] = fit.interval().to_numpy().T
    for label, lag in lags(fit).items():
        changes = growth(fit, lag)
        name = _change_name(label, changes.unit)
        columns[name] = by_row(fit, changes.adjusted)
        if changes.band is not None:
            columns[f"{name}_lower"], columns[f"{name}_upper"] = (by_row(fit, row) for row in changes.band)
    return fit.to_frame().assign(
        **columns, **({} if reconciled is None else reconciled_columns(fit, reconciled))
    )


def by_row(fit: Adjustment, values: FloatArray) -> FloatArray:
    """Values on the timeline, in the input's order. Of an hour that repeats, only one row has any."""
    positions = fit._sample.positions
    own = on_timeline(fit, "observed")[positions] == fit._components["observed"]
    return np.where(own, values[positions], np.nan)


def require_reconciled(fit: Adjustment, reconciled: object) -> None:
    """Refuse anything but the reconciliation of this adjustment."""
    if not isinstance(reconciled, Reconciliation):
        raise InputError(
            f"reconciled is a {type(reconciled).__name__}. Give reconcile(fit), or leave it out."
        )
    if not np.array_equal(reconciled._accounts.months, on_timeline(fit, "adjusted"), equal_nan=True):
        raise InputError(
            "reconciled was made from another adjustment's months. Give reconcile(fit), or leave it out."
        )


def reconciled_columns(fit: Adjustment, reconciled: Reconciliation) -> dict[str, FloatArray]:
    """The reconciled months in the input's order, and each quarter's values at its last month."""
    require_reconciled(fit, reconciled)
    columns = {"reconciled": reconciled._months}
    for name, values in quarters_table(reconciled).items():
        columns[f"quarter_{name}"] = np.full(timeline_of(fit).size, np.nan)
        columns[f"quarter_{name}"][reconciled._accounts.quarters.rows][2::3] = values
    return {name: values[fit._sample.positions] for name, values in columns.items()}


def quarters_table(reconciled: Reconciliation) -> pd.DataFrame:
    """The quarters: ``indirect``, ``direct`` and ``reconciled``."""
    return reconciled.quarters.drop(columns="difference").rename(columns={"aggregated": "indirect"})


def reconciliation_choices(reconciled: Reconciliation | None) -> dict[str, str]:
    """The kind, the weight in effect and the outcome, by item."""
    if reconciled is None:
        return {}
    return {
        "Reconciliation kind": "flow" if reconciled._divisor == 1 else "average",
        "Reconciliation weight": repr(float(reconciled.weight)),
        "Reconciliation": " ".join(reconciled._lines()),
        "Reconciliation code": reconciliation_code(reconciled),
    }


def reconciliation_code(reconciled: Reconciliation) -> str:
    """Python that goes on from ``fit`` to ``reconciled``."""
    return f"reconciled = rw.reconcile(fit, {reconciled._arguments})"


def forecast_table(fit: Adjustment, coming: Forecast) -> pd.DataFrame:
    """The observed series' forecast with its band, then the adjusted series' with its changes."""
    lower, upper = coming.band
    columns = {
        "observed": coming.observed,
        "observed_lower": lower,
        "observed_upper": upper,
        "adjusted": coming.adjusted,
    }
    for label, lag in lags(fit).items():
        columns[_change_name(label, growth(fit, lag, banded=False).unit)] = growth_ahead(fit, coming, lag)[1]
    return pd.DataFrame(columns, coming.index)


def _change_name(label: str, unit: str) -> str:
    return f"{'percent' if unit else 'change'} {label}".replace(" ", "_").replace("-", "_")
