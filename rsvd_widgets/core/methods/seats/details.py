"""The insides of a SEATS adjustment: the components' models, spectra and filters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import FloatArray
from .canonical import Process, total
from .estimates import Estimates
from .fallback import Admissible
from .polynomials import factorize

_X11_FILTERS = {0.5: "3x3", 0.74: "3x5", 0.87: "3x9", np.inf: "3x15"}  # Planas and Depoutot (2002)
_LEAST_FREQUENCIES = 1200  # around the circle


@dataclass(frozen=True, eq=False)
class ComponentModel:
    """The model ``ar(B) component = ma(B) innovation``.

    Attributes
    ----------
    ar, ma
        Plain polynomial coefficients, the leading 1 included. ``ar`` includes the differencing.
    variance
        The variance of the component's innovations, relative to that of the series' own.
    """

    ar: FloatArray
    ma: FloatArray
    variance: float


@dataclass(frozen=True, eq=False, repr=False)
class SEATSDetails:
    """The component models of a SEATS adjustment, and the filters that they imply.

    The filters are exact for the length of the series. Each table of them has the columns ``seasonal``,
    ``adjusted`` and ``trend``, and applies to the linearized series, in logs under a log.
    """

    _estimates: Estimates

    @cached_property
    def models(self) -> dict[str, ComponentModel]:
        """Those of ``trend``, ``seasonal``, ``transitory`` and ``irregular`` that exist, and ``adjusted``."""
        return {
            name: ComponentModel(process.denominator, *factorize(process.numerator))
            for name, process in self._processes.items()
        }

    @property
    def closest_x11_filter(self) -> str | None:
        """The X-11 seasonal filter most like this one, by the seasonal MA; None without a seasonal."""
        return closest_x11_filter(self._estimates.admissible)

    @cached_property
    def spectra(self) -> pd.DataFrame:
        """The pseudo-spectrum of each model and of the ``series``, by frequency in cycles per value.

        The frequencies straddle the unit roots, so all values are finite; white innovations would have 1.
        """
        frequencies = (np.arange(self._circle // 2) + 0.5) / self._circle
        processes = self._processes | {"series": total(self._estimates.admissible.components.values())}
        spectra = {name: part.spectrum(2 * np.pi * frequencies).clip(0) for name, part in processes.items()}
        return pd.DataFrame(spectra, pd.Index(frequencies, name="frequency"))

    @cached_property
    def filter_weights(self) -> pd.DataFrame:
        """The weights in the estimates at the middle of the series, by offset; the past is negative."""
        return self._weights(len(self._estimates.seasonal) // 2)

    @cached_property
    def concurrent_weights(self) -> pd.DataFrame:
        """The weights in the estimates at the last date, by offset."""
        return self._weights(len(self._estimates.seasonal) - 1)

    @cached_property
    def squared_gains(self) -> pd.DataFrame:
        """The squared gains of ``filter_weights``, by frequency in cycles per value."""
        return self._gains(self.filter_weights)

    @cached_property
    def concurrent_squared_gains(self) -> pd.DataFrame:
        """The squared gains of ``concurrent_weights``."""
        return self._gains(self.concurrent_weights)

    def __repr__(self) -> str:
        variances = ", ".join(f"{name} {model.variance:.4g}" for name, model in self.models.items())
        return f"SEATSDetails(variances: {variances}; closest X-11 filter: {self.closest_x11_filter})"

    @property
    def _processes(self) -> dict[str, Process]:
        components = self._estimates.admissible.components
        return components | {
            "adjusted": total(part for name, part in components.items() if name != "seasonal")
        }

    @property
    def _circle(self) -> int:
        """A number of even steps around the circle that meets every seasonal frequency."""
        step = 2 * self._estimates.admissible.model.period
        return step * max(-(-_LEAST_FREQUENCIES // step), 4)

    def _weights(self, position: int) -> pd.DataFrame:
        estimates, size = self._estimates, len(self._estimates.seasonal)
        offsets = np.arange(size) - position
        seasonal, trend = (
            estimates.extraction(name, size).weights(position)
            if name in estimates.admissible.components
            else np.zeros(size)
            for name in ("seasonal", "trend")
        )
        columns = {"seasonal": seasonal, "adjusted": (offsets == 0) - seasonal, "trend": trend}
        return pd.DataFrame(columns, pd.Index(offsets, name="offset"))

    def _gains(self, weights: pd.DataFrame) -> pd.DataFrame:
        wrapped = np.zeros((self._circle, weights.shape[1]))
        np.add.at(wrapped, np.arange(len(weights)) % self._circle, weights.to_numpy())
        frequencies = pd.Index(np.fft.rfftfreq(self._circle), name="frequency")
        return pd.DataFrame(np.abs(np.fft.rfft(wrapped, axis=0)) ** 2, frequencies, weights.columns)


def closest_x11_filter(admissible: Admissible) -> str | None:
    """The X-11 seasonal filter whose weights die away at about the rate of the seasonal MA."""
    if "seasonal" not in admissible.components:
        return None
    return next(name for limit, name in _X11_FILTERS.items() if admissible.model.seasonal_ma <= limit)
