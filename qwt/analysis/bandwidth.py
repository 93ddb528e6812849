"""Bandwidths, band edges and ripple, read from S11."""

from dataclasses import dataclass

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
    error: float

    @property
    def error_db(self) -> float:
        """How far above its level this reflection may really be."""
        return float(decibels(self.size + self.error) - decibels(self.size))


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
    """|S11| and its error, between the samples too."""

    def __init__(self, frequencies: Reals, size: Reals, errors: Reals) -> None:
        self.frequencies, self.size, self.errors = frequencies, size, errors

    @classmethod
    def splined(cls, frequencies: Reals, s11: Complexes, errors: Reals) -> "Response":
        """The complex value is smooth where its size is not, so that is what is interpolated."""
        from scipy.interpolate import CubicSpline

        places = np.arange(_SUBDIVISION * (len(frequencies) - 1) + 1) / _SUBDIVISION
        fine = np.interp(places, np.arange(len(frequencies)), frequencies)
        size = np.minimum(np.abs(CubicSpline(frequencies, s11)(fine)), 1)
        return cls(fine, size, np.interp(fine, frequencies, errors))

    def extremes(self) -> tuple["Response", "Response"]:
        """The best and the worst that the error allows."""
        best, worst = (
            Response(
                self.frequencies, np.clip(self.size + sign * self.errors, 0, 1), 0 * self.errors
            )
            for sign in (-1, 1)
        )
        return best, worst

    def at(self, frequency: float) -> Ripple:
        size, error = (
            float(np.interp(frequency, self.frequencies, each)) for each in (self.size, self.errors)
        )
        return Ripple(float(frequency), size, error)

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
        middle = size[1:-1]
        peaks = f[1:-1][(middle > size[:-2]) & (middle >= size[2:]) & (middle > _NOISE)]
        ripples = (self.at(peak) for peak in peaks if ends and ends[0] < peak < ends[-1])
        return Reading(tuple(stretches), tuple(ripples), (float(f[0]), float(f[-1])))

    def worst(self, band: Band) -> Ripple:
        """The largest |S11| in the band, its edges included."""
        inside = self.frequencies[(self.frequencies > band[0]) & (self.frequencies < band[1])]
        frequencies = np.concatenate([band, inside])
        return self.at(frequencies[np.interp(frequencies, self.frequencies, self.size).argmax()])
