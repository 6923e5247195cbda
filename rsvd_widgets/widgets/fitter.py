"""What has been worked out for one series. No widgets."""

from functools import lru_cache
from typing import Any

from ..core.diagnostics.verdict import diagnose
from ..core.errors import is_sequence
from ..core.forecast import forecast
from ..core.growth import growth
from ..core.pipeline import Pipeline
from ..core.reconcile.framework import reconcile

_KEPT_FITS = 24


class Fitter:
    """Adjusts one series, and remembers the last few results. It also knows where the series came from."""

    def __init__(self, series: Any) -> None:
        self.pipeline = Pipeline(series)
        self.run = lru_cache(_KEPT_FITS)(self.pipeline.run)
        self.diagnose = lru_cache(_KEPT_FITS)(diagnose)
        self.forecast = lru_cache(_KEPT_FITS)(forecast)
        self.growth = lru_cache(3 * _KEPT_FITS)(growth)
        self.reconcile = lru_cache(_KEPT_FITS, typed=True)(reconcile)
        attributes = getattr(series, "attrs", {})
        notes = attributes.get("notes")
        self.file_notes = tuple(notes) if is_sequence(notes) else ()
        self.source = str(attributes.get("source", ""))
        self.loading = str(attributes.get("loading", ""))
        self.trimmed = attributes.get("trimmed") is True
        self.credit = str(attributes.get("credit", ""))
