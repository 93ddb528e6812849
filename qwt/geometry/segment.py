"""A uniform piece of coax."""

from dataclasses import dataclass, replace
from math import sqrt

import numpy as np

from qwt.arrays import Reals
from qwt.geometry import coax


@dataclass(frozen=True, order=True)
class Segment:
    """A uniform piece of coax; lengths in metres."""

    inner_radius: float
    outer_radius: float
    length: float = 0.0
    permittivity: float = 1.0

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
