"""A uniform piece of coax."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from math import inf, log, sqrt

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry import coax

# TM01 over TEM in a narrow aperture, which is the most that any step stirs up.
STRONGEST_FRINGE = 1.5


@dataclass(frozen=True, order=True)
class Segment:
    """Lengths are in metres. As a port line it is lossless, and only its end face is its metal."""

    inner_radius: float
    outer_radius: float
    length: float = 0.0
    permittivity: float = 1.0
    loss_tangent: float = 0.0
    conductivity: float = inf  # S/m

    @property
    def gap(self) -> float:
        return self.outer_radius - self.inner_radius

    @property
    def impedance(self) -> float:
        return coax.impedance(self.inner_radius, self.outer_radius, self.permittivity)

    @property
    def delay(self) -> float:
        return self.length * sqrt(self.permittivity) / coax.C0

    @property
    def is_lossy(self) -> bool:
        return self.loss_tangent > 0 or self.conductivity < inf

    @property
    def complex_permittivity(self) -> complex:
        return self.permittivity * complex(1, -self.loss_tangent)

    def wall_factor(self, frequencies: Reals) -> Complexes:
        """By which the walls' own impedance multiplies the line's inductance."""
        a, b = self.inner_radius, self.outer_radius
        return 1 + coax.wall_depth(frequencies, self.conductivity) * (1 / a + 1 / b) / log(b / a)

    def wave(self, frequencies: Reals) -> tuple[Complexes, Complexes]:
        """Its characteristic impedance, and its phase, whose imaginary part is minus the nepers."""
        series, shunt = (
            np.sqrt(self.wall_factor(frequencies)),
            complex(1, -self.loss_tangent) ** 0.5,
        )
        phase = 2 * np.pi * frequencies * self.delay * series * shunt
        return (self.impedance * series / shunt).astype(complex), phase.astype(complex)

    @property
    def line(self) -> "Segment":
        """Its cross-section alone."""
        return replace(self, length=0.0)

    @property
    def te11_cutoff(self) -> float:
        return coax.te11_cutoff(self.inner_radius, self.outer_radius, self.permittivity)

    @property
    def tm01_cutoff(self) -> float:
        return coax.tm01_cutoff(self.inner_radius, self.outer_radius, self.permittivity)

    def tm01_decay(self, frequencies: float | Reals) -> Reals:
        """In nepers per metre; almost 0 where that mode travels."""
        below = np.maximum(self.tm01_cutoff**2 - np.square(frequencies), 1.0)
        return coax.wavenumber(1, self.permittivity) * np.sqrt(below)

    def tm01_coupling(self, frequencies: float | Reals) -> Reals:
        """What TM01 fields as strong as the TEM one, at both its ends, add to its S-parameters."""
        decay = self.tm01_decay(frequencies)
        k = coax.wavenumber(1, self.permittivity) * frequencies
        return 2 * k / decay * np.exp(-decay * self.length)

    def with_impedance(self, impedance: float, length: float, keep_bore: bool) -> "Segment":
        ratio = coax.radius_ratio(float(impedance), self.permittivity)
        if keep_bore:
            return replace(self, inner_radius=self.outer_radius / ratio, length=float(length))
        return replace(self, outer_radius=self.inner_radius * ratio, length=float(length))


def joined(segments: Iterable[Segment]) -> list[Segment]:
    """With neighbours of one cross-section as one."""
    runs = groupby(segments, key=lambda segment: segment.line)
    return [replace(line, length=sum(each.length for each in run)) for line, run in runs]


def lowest_te11(segments: Iterable[Segment]) -> tuple[float, Segment]:
    """The lowest frequency at which any of them carries TE11, and which."""

    def size(each: Segment) -> float:
        return (each.inner_radius + each.outer_radius) * sqrt(each.permittivity)

    # The cut-off is within 9% of c/(π·size), so only the largest few can be lowest.
    return min((each.te11_cutoff, each) for each in sorted(segments, key=size)[-20:])
