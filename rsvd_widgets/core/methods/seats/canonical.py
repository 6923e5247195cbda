"""The canonical decomposition: partial fractions of the spectrum, with all white noise in the irregular."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...arrays import FloatArray
from .model import Model, allocate_roots
from .polynomials import ONE, gain_at, multiplier, padded, plus, product, spectrum_at, squared, times

_ROUNDING = 1e-9
_GRID = 128  # points for each degree of the denominator
_CANDIDATES, _ZOOMS = 4, 4


@dataclass(frozen=True, eq=False)
class Process:
    """``differencing(B) ar(B) x`` is a moving average with the autocovariances ``numerator``."""

    differencing: FloatArray
    ar: FloatArray
    numerator: FloatArray

    @property
    def denominator(self) -> FloatArray:
        """The whole autoregressive polynomial."""
        return np.convolve(self.differencing, self.ar)

    def spectrum(self, angles: FloatArray) -> FloatArray:
        """The pseudo-spectrum; infinite at a unit root."""
        return _ratio(spectrum_at(self.numerator, angles), gain_at(self.denominator, angles))


def total(processes: Iterable[Process]) -> Process:
    """The sum of independent processes."""
    whole = Process(ONE, ONE, np.zeros(1))
    for part in processes:
        numerator = plus(
            times(whole.numerator, squared(part.denominator)),
            times(part.numerator, squared(whole.denominator)),
        )
        whole = Process(
            product([whole.differencing, part.differencing]), product([whole.ar, part.ar]), numerator
        )
    return whole


def canonical_decomposition(model: Model) -> dict[str, Process] | None:
    """Those of trend, seasonal, transitory and irregular that the model has; None if it is inadmissible."""
    try:
        fractions = _partial_fractions(model)
    except np.linalg.LinAlgError:  # two components share a root
        return None
    components, noise = {}, 0.0
    for name, part in fractions.items():
        floor = _lowest(part)
        noise += floor
        numerator = plus(part.numerator, -floor * squared(part.denominator))
        if len(numerator) > 1:
            components[name] = Process(part.differencing, part.ar, numerator)
    if not noise >= -_ROUNDING:
        return None
    return components | {"irregular": Process(ONE, ONE, np.array([max(noise, 0.0)]))}


def _partial_fractions(model: Model) -> dict[str, Process]:
    """Split the spectrum by its denominators. The quotient of the division stays with the transitory."""
    roots = allocate_roots(model)
    denominators = {name: product(pair) for name, pair in roots.items()}
    target = squared(model.whole_ma)
    unknowns = {name: len(denominator) - 1 for name, denominator in denominators.items()}
    size = max(len(target), sum(unknowns.values()) + 1)
    unknowns["transitory"] = size - unknowns["trend"] - unknowns["seasonal"]
    names = [name for name in unknowns if unknowns[name]]
    columns = [
        multiplier(
            squared(product(d for other, d in denominators.items() if other != name)), unknowns[name], size
        )
        for name in names
    ]
    solution = np.linalg.solve(np.hstack(columns), padded(target, size))
    numerators = np.split(solution, np.cumsum([unknowns[name] for name in names])[:-1])
    return {name: Process(*roots[name], numerator) for name, numerator in zip(names, numerators, strict=True)}


def _lowest(process: Process) -> float:
    """The minimum of a spectrum: the lowest troughs on a grid, each then searched more finely."""
    denominator = process.denominator
    points = _GRID * max(len(denominator), len(process.numerator), 8)
    grid = _ratio(
        2 * np.fft.rfft(process.numerator, 2 * points).real - process.numerator[0],
        np.abs(np.fft.rfft(denominator, 2 * points)) ** 2,
    )
    fenced = np.r_[np.inf, grid, np.inf]
    troughs = np.flatnonzero((grid <= fenced[:-2]) & (grid <= fenced[2:]))
    step = np.pi / points
    angles = step * troughs[np.argsort(grid[troughs])[:_CANDIDATES]]
    for _ in range(_ZOOMS):
        nearby = angles[:, None] + step * np.linspace(-1, 1, 17)
        values = process.spectrum(nearby)
        angles, step = nearby[np.arange(len(angles)), values.argmin(axis=1)], step / 8
    return float(values.min())


def _ratio(numerator: FloatArray, denominator: FloatArray) -> FloatArray:
    return np.divide(numerator, denominator, out=np.full(numerator.shape, np.inf), where=denominator > 1e-24)
