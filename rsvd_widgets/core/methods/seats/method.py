"""The settings of SEATS, and how the pipeline runs it."""

from dataclasses import dataclass
from typing import ClassVar

from ...stages import Method


@dataclass(frozen=True, eq=False, repr=False)
class SEATS(Method):
    """Seasonal adjustment by signal extraction from the regARIMA model, as in X-13ARIMA-SEATS.

    The filters follow from the ARIMA model, so SEATS has no settings of its own: choose the model with
    ``RegARIMA(order=...)``, and hold a coefficient with ``RegARIMA(parameters=...)``.
    """

    kind: ClassVar[str] = "SEATS"
    _title: ClassVar[str] = "SEATS"
