"""Settings of the regARIMA pre-treatment."""

from dataclasses import dataclass
from typing import ClassVar

from .settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class RegARIMA(Settings):
    """Pre-treatment by regression with seasonal ARIMA errors."""

    kind: ClassVar[str] = "RegARIMA"
