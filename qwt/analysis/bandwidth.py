"""Bandwidths, band edges and ripple, read from S11."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qwt.arrays import Complexes, Reals

Band = tuple[float, float]

_SUBDIVISION = 16
_TOUCH = 1e-4  # a ripple within this share of the threshold (0.001 dB) does not break it
_NOISE = 1e-10


def decibels(size: float | Reals) -> Reals:
    return 20 * np.log10(np.maximum(size, 1e-15))


def amplitude(level_db: float) -> float:
    return float(10 ** (level_db / 20))


def width(band: Band | None) -> float:
    return band[1] - band[0] if band else 0.0


@dataclass(frozen=True)
class Ripple:
    frequency: float
    size: float


@dataclass(frozen=True)
class Reading:
    """The response read at one level."""

    stretches: tuple[Band, ...]  # where |S11| stays below the level
    ripples: tuple[Ripple, ...]  # local maxima between the outermost crossings
    span: Band

    @property
    def edges(self) -> Band | None:
        return (self.stretches[0][0], self.stretches[-1][1]) if self.stretches else None

    @property
    def unbroken_edges(self) -> Band | None:
        return max(self.stretches, key=width, default=None)

    @property
    def worst_ripple(self) -> Ripple | None:
        return max(self.ripples, key=lambda ripple: ripple.size, default=None)

    def runs_off(self, band: Band | None) -> bool:
        """Whether the band meets an end of the span, so that its width is a lower bound."""
        return band is not None and (band[0] <= self.span[0] or band[1] >= self.span[1])


class Response:
    """|S11| between its samples too. The complex value is smooth, so that is what is splined."""

    def __init__(self, frequencies: Reals, s11: Complexes, smooth: bool = True) -> None:
        self.frequencies, self.size = frequencies, np.abs(s11)
        if smooth and len(frequencies) > 3:
            from scipy.interpolate import CubicSpline

            places = np.arange(_SUBDIVISION * (len(frequencies) - 1) + 1) / _SUBDIVISION
            self.frequencies = np.interp(places, np.arange(len(frequencies)), frequencies)
            self.size = np.abs(CubicSpline(frequencies, s11)(self.frequencies))

    @cached_property
    def _peaks(self) -> list[Ripple]:
        middle = self.size[1:-1]
        found = np.flatnonzero(
            (middle > self.size[:-2]) & (middle >= self.size[2:]) & (middle > _NOISE)
        )
        return [Ripple(float(self.frequencies[n]), float(self.size[n])) for n in found + 1]

    def read(self, level: float) -> Reading:
        """Everything that depends on a threshold, given as |S11|."""
        f, size = self.frequencies, self.size
        below = size <= level
        flips = np.flatnonzero(below[1:] != below[:-1])
        share = (level - size[flips]) / (size[flips + 1] - size[flips])
        crossings = f[flips] + share * (f[flips + 1] - f[flips])
        ends = [*f[:1][below[:1]].tolist(), *crossings.tolist(), *f[-1:][below[-1:]].tolist()]
        stretches: list[Band] = []
        for start, stop in zip(ends[::2], ends[1::2], strict=True):
            if stretches and self.worst((stretches[-1][1], start)).size <= level * (1 + _TOUCH):
                stretches[-1] = stretches[-1][0], stop
            else:
                stretches.append((start, stop))
        ripples = (peak for peak in self._peaks if ends and ends[0] < peak.frequency < ends[-1])
        return Reading(tuple(stretches), tuple(ripples), (float(f[0]), float(f[-1])))

    def worst(self, band: Band) -> Ripple:
        """The largest |S11| in the band, its edges included."""
        inside = self.frequencies[(self.frequencies > band[0]) & (self.frequencies < band[1])]
        frequencies = np.concatenate([band, inside])
        sizes = np.interp(frequencies, self.frequencies, self.size)
        return Ripple(float(frequencies[sizes.argmax()]), float(sizes.max()))
