"""Tests of a series or of an adjustment.

Each takes a Series, an array with ``period``, or an ``Adjustment``, and returns a result with a
``statistic``, a ``pvalue`` and a ``conclusion`` in plain words. ``rsvd_widgets.diagnose`` draws one verdict.
"""

from .core.diagnostics.correlation import acf, ljung_box, normality, pacf
from .core.diagnostics.histories import aic_history, forecast_history, revision_history
from .core.diagnostics.quality import m_statistics, residual_spectrum
from .core.diagnostics.roots import over_adjustment_test, root_test
from .core.diagnostics.seasonality import qs, seasonal_dummies
from .core.diagnostics.spans import sliding_spans
from .core.diagnostics.spectra import periodogram, spectrum
from .core.diagnostics.x11_tests import kruskal_wallis, m7, moving_seasonality, stable_seasonality

__all__ = [
    "acf",
    "aic_history",
    "forecast_history",
    "kruskal_wallis",
    "ljung_box",
    "m7",
    "m_statistics",
    "moving_seasonality",
    "normality",
    "over_adjustment_test",
    "pacf",
    "periodogram",
    "qs",
    "residual_spectrum",
    "revision_history",
    "root_test",
    "seasonal_dummies",
    "sliding_spans",
    "spectrum",
    "stable_seasonality",
]
