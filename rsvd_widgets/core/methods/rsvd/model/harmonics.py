"""Patterns as smooth functions of the place in the cycle, for cycles that are long or not whole."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dct, idct
from scipy.ndimage import uniform_filter1d

from ....arrays import FloatArray, interpolate_gaps, moving_level
from ..cycle import Cycle
from .constants import (
    HARMONIC_DRIFT_PENALTY,
    HARMONIC_NEIGHBOURS,
    HARMONIC_POOLED_NOISE,
    HARMONIC_STANDS_OUT,
    UNSHRUNK_CYCLES,
)
from .variances import walk_precisions

ComplexArray = NDArray[np.complex128]

_MOST_HARMONICS = 182  # of the year, every one that days can show
_PLACES = 4096  # a fractional cycle's phases are rounded to so many places
_PASSES = 8
_LEAST_SHARE = 0.7  # corrections make up for the gaps, but longer steps might overshoot
_WIDEST = 60  # frequencies on each side that estimate a harmonic's noise
_DRIFTS = np.append(0, np.logspace(-5, 0, 26))


@dataclass(frozen=True)
class HarmonicFit:
    """For the constant and each pattern, its shape and each harmonic's error variance; and the rest."""

    shapes: ComplexArray
    variances: FloatArray
    residuals: FloatArray


class Harmonics:
    """The harmonics of one cycle that no shorter cycle has. A shape is one complex amplitude for each."""

    def __init__(self, cycle: Cycle) -> None:
        self.cycle, period = cycle, cycle.period
        timeline = cycle.timeline
        self.whole = isinstance(period, int) and not (timeline.is_annual(period) and period > 53)
        self.places = int(period) if self.whole else _PLACES
        numbers = np.arange(
            1, (int(period // 2) if self.whole else min(int(period // 2), _MOST_HARMONICS)) + 1
        )
        for shorter in timeline.periods[: timeline.periods.index(period)]:
            numbers = numbers[np.abs((numbers * shorter / period + 0.5) % 1 - 0.5) > 1e-9]
        self.numbers = numbers
        # At or near the Nyquist frequency, a harmonic and its mirror image are the same wave.
        self.gains = np.where((period - 2 * numbers) * cycle.rows < 1, 1, 2) / period
        self.places_seen = self.place(cycle.time(0, 0))

    def place(self, time: FloatArray) -> np.ndarray:
        """The place within its cycle of each time."""
        return np.rint(time * self.places).astype(np.int64) % self.places

    def correlations(self, lag: int) -> FloatArray:
        """The correlation of each harmonic with itself so many periods later."""
        return np.cos(2 * np.pi * self.numbers * lag / self.cycle.period)

    def curves(self, shapes: ComplexArray) -> FloatArray:
        """Each row of amplitudes as values at every place."""
        spectrum = np.zeros((len(shapes), self.places // 2 + 1), complex)
        spectrum[:, self.numbers] = shapes * np.where(2 * self.numbers == self.places, 1, 0.5)
        return np.fft.irfft(spectrum, self.places) * self.places

    def regress(self, values: FloatArray, sizes: FloatArray) -> HarmonicFit:
        """The shapes that go with a constant and each column of sizes, given for every position.

        Harmonics are nearly orthogonal, so a few passes of projection settle gaps and partial cycles.
        """
        cycle = self.cycle
        terms = np.column_stack((np.ones(len(values)), sizes))
        lengths = np.maximum(np.linalg.norm(terms, axis=0), 1e-300)
        scaled = terms / lengths
        inverse = np.linalg.pinv(scaled.T @ scaled, 1e-10, hermitian=True) / lengths / lengths[:, None]
        projection = cycle.period * inverse @ terms.T
        share = np.count_nonzero(~np.isnan(values)) / len(values)

        def leftover(shapes: ComplexArray) -> tuple[FloatArray, ComplexArray]:
            """The residuals of these shapes, and the correction that they call for."""
            residuals = self._detrended(values - self.series(shapes, terms, self.places_seen))
            table = [np.bincount(self.places_seen, row * residuals, self.places) for row in projection]
            return residuals, np.fft.rfft(table)[:, self.numbers] * self.gains / max(share, _LEAST_SHARE)

        unshrunk: ComplexArray = np.zeros((terms.shape[1], len(self.numbers)), complex)
        for _ in range(_PASSES):
            residuals, correction = leftover(unshrunk)
            unshrunk += correction
        # The residuals lack what the shapes have taken, and the gaps.
        left = max(1 - len(unshrunk) * cycle.period / (share * len(values)), 0.25) * share**2
        noise = np.outer(cycle.period * inverse.diagonal(), self.noise(residuals) / left)
        for _ in range(1 if share == 1 else _PASSES // 2):  # gaps mix the noise of one harmonic into others
            kept = _shrinkage(unshrunk, noise)
            if self.whole and cycle.rows >= UNSHRUNK_CYCLES:
                kept[0] = 1
            shapes = (kept * unshrunk).astype(complex)
            residuals, correction = leftover(shapes)
            unshrunk = shapes + correction
        return HarmonicFit(shapes, kept * noise / 2, residuals)

    def series(self, shapes: ComplexArray, terms: FloatArray, place: np.ndarray) -> FloatArray:
        """Shapes times their sizes, which are given for each of the places."""
        return (self.curves(shapes).take(place, axis=1) * terms.T).sum(axis=0)

    def noise(self, residuals: FloatArray) -> FloatArray:
        """The variance of each amplitude as one cycle shows it, from the periodogram around it."""
        edge = np.minimum(np.arange(len(residuals)), np.arange(len(residuals))[::-1]) + 0.5
        taper = np.sin(np.pi / 2 * np.minimum(10 * edge / len(residuals), 1)) ** 2
        power = np.abs(np.fft.rfft(residuals * taper)) ** 2 / (taper**2).sum()
        cycles = len(residuals) / self.cycle.period
        centres = np.minimum(np.rint(self.numbers * cycles).astype(np.int64), len(power) - 1)
        # With few cycles a narrow window is erratic, and a wide one misses the peaks of a shorter cycle.
        narrow = np.full(len(centres), max(round(cycles / 4), 4))
        reach = np.array([narrow, np.maximum(np.minimum(centres // 4, _WIDEST), narrow)])
        margin = int(reach.max(initial=0))
        # Summed from the small end, so that a steep spectrum loses no digits.
        sums = np.append(np.cumsum(np.pad(power, margin, "reflect")[::-1])[::-1], 0)
        means = (sums[centres + margin - reach] - sums[centres + margin + reach + 1]) / (2 * reach + 1)
        at_harmonics = means.max(axis=0)
        return np.maximum(at_harmonics, 0) * self.gains**2 * self.cycle.period

    def _detrended(self, values: FloatArray) -> FloatArray:
        """Less the moving mean of one cycle, continued along its slope at the ends; 0 in the gaps."""
        known = ~np.isnan(values)
        filled = values if known.all() else interpolate_gaps(values)
        return np.where(known, filled - moving_level(filled, self.cycle.period), 0)


def _shrinkage(shapes: ComplexArray, noise: FloatArray) -> FloatArray:
    """Wiener factors, each harmonic's strength being judged with its neighbours' unless it stands out."""
    power = np.abs(shapes) ** 2 / np.maximum(noise, 1e-20 * np.abs(shapes).max() ** 2 + 1e-300)
    pooled = uniform_filter1d(
        np.minimum(power, 3 * HARMONIC_STANDS_OUT), HARMONIC_NEIGHBOURS, axis=1, mode="reflect"
    )
    signal = np.maximum(np.maximum(pooled - HARMONIC_POOLED_NOISE, power - HARMONIC_STANDS_OUT), 0)
    return signal / (1 + signal)


def _ends_joined(blocks: FloatArray) -> FloatArray:
    """Each row less the line between its ends. That line is trend, yet would show in every harmonic."""
    length = blocks.shape[1]
    edge = max(length // 50, 1)
    rise = blocks[:, -edge:].mean(axis=1) - blocks[:, :edge].mean(axis=1)
    return blocks - np.outer(rise, np.arange(length) / length)


class HarmonicDrift:
    """Each harmonic's amplitude as a random walk, seen once in each of a run of full cycles.

    ``ratios`` are the walks' variances over those of their noise; None estimates them.
    """

    def __init__(
        self, harmonics: Harmonics, residuals: FloatArray, ratios: FloatArray | float | None
    ) -> None:
        cycle, length = harmonics.cycle, round(harmonics.cycle.period)
        self._harmonics = harmonics
        # Blocks run from the first value to the last, so that neither end is a partial cycle. They do not
        # overlap, since shared noise would look like drift.
        starts = np.rint(np.linspace(0, len(residuals) - length, max(len(residuals) // length, 3))).astype(
            int
        )
        self._middles = starts + (length - 1) / 2
        positions = starts[:, None] + np.arange(length)
        places = harmonics.places
        cells = np.arange(len(starts))[:, None] * places + harmonics.places_seen[positions]
        table = np.bincount(cells.ravel(), _ends_joined(residuals[positions]).ravel(), len(starts) * places)
        seen = np.fft.rfft(table.reshape(len(starts), -1))[:, harmonics.numbers] * harmonics.gains
        if not harmonics.whole:  # one cycle cannot tell a harmonic near the Nyquist frequency from its image
            seen[:, cycle.period - 2 * harmonics.numbers < 1] = 0
        self._cosines = dct(seen, axis=0, norm="ortho")
        self.blocks, self._power = len(starts), np.abs(self._cosines[1:]) ** 2
        self.ratios = self._likeliest_ratios() if ratios is None else ratios + np.zeros(seen.shape[1])
        variances = 1 + self.ratios / walk_precisions(self.blocks)[:, None]
        self._gains = np.vstack((np.zeros(seen.shape[1]), 1 - 1 / variances))
        self.noise = (self._power / variances).mean(axis=0)

    def series(self, before: int, after: int) -> FloatArray:
        """The drift, which glides from one block's middle to the next and is held beyond the last."""
        harmonics = self._harmonics
        place = harmonics.place(harmonics.cycle.time(before, after))
        block = np.interp(
            np.arange(-before, len(place) - before), self._middles, np.arange(len(self._middles))
        )
        earlier = np.minimum(block.astype(int), len(self._middles) - 2)
        share = block - earlier
        return (1 - share) * self._curves[earlier, place] + share * self._curves[earlier + 1, place]

    def variance(self, lag: int) -> FloatArray:
        """The variance of the error in the drift's ``changes``; in its level, twice as high at the ends."""
        speeds = np.pi * np.arange(self.blocks) / self.blocks
        # A product of two cosines is one of the distance plus one, twice as fast, of the midpoint.
        steady = swinging = self._gains @ self.noise / 2
        if lag:
            crossed = self._gains @ (self.noise * self._harmonics.correlations(lag)) / 2
            apart = np.cos(speeds * lag / np.diff(self._middles).mean())
            steady, swinging = 2 * (steady - crossed * apart), 2 * (steady * apart - crossed)
        doubled = np.fft.ifft(swinging * np.exp(1j * speeds)).real
        midpoints = np.arange(lag, self._harmonics.cycle.timeline.size) - lag / 2
        return np.interp(midpoints, self._middles, np.maximum(steady.mean() + doubled, 0))

    @cached_property
    def _curves(self) -> FloatArray:
        return self._harmonics.curves(idct(self._gains * self._cosines, axis=0, norm="ortho"))

    def _likeliest_ratios(self) -> FloatArray:
        power, variances = self._power, 1 + _DRIFTS[:, None] / walk_precisions(self.blocks)
        noise = (1 / variances) @ power / len(power) + 1e-300
        deviances = 2 * (len(power) * np.log(noise) + np.log(variances).sum(axis=1, keepdims=True))
        together = int(np.ceil(100 / len(power))) | 1  # with few cycles, neighbouring harmonics share a drift
        pooled = together * uniform_filter1d(deviances - deviances[0], together, axis=1, mode="constant")
        best = (pooled + HARMONIC_DRIFT_PENALTY * (_DRIFTS > 0)[:, None]).argmin(axis=0)
        return _DRIFTS[best]
