"""The Profile: a row of coax segments, which every design becomes and every solver takes."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import sqrt

import numpy as np

from qwt.arrays import Reals
from qwt.errors import DesignError
from qwt.geometry import coax


@dataclass(frozen=True)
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


@dataclass(frozen=True)
class Profile:
    """Segments from port 1 to port 2. The first and last are the port lines, of length 0.

    In a `smooth` profile the segments between the ports are equal slices, each with the radii at
    its middle, and the part is the smooth wall through those points.
    """

    segments: tuple[Segment, ...]
    smooth: bool = False

    def __post_init__(self) -> None:
        if len(self.segments) < 2 or self.segments[0].length or self.segments[-1].length:
            raise DesignError("A profile starts and ends with a port line of length 0.")
        if not all(segment.length > 0 for segment in self.body):
            raise DesignError("Every segment between the port lines needs a length above 0.")
        for row, segment in enumerate(self.segments, start=1):
            if not 0 < segment.inner_radius < segment.outer_radius:
                raise DesignError(f"Segment {row} has no gap between its conductors.")
        for row, (left, right) in enumerate(pairwise(self.segments), start=1):
            inner, outer = aperture(left, right)
            if inner >= outer:
                raise DesignError(
                    f"The conductors touch where segments {row} and {row + 1} meet, which shorts "
                    "the line. Put a segment between them whose gap overlaps both."
                )

    @classmethod
    def between(
        cls, port1: Segment, body: Iterable[Segment], port2: Segment, smooth: bool = False
    ) -> "Profile":
        return cls((replace(port1, length=0.0), *body, replace(port2, length=0.0)), smooth)

    @property
    def body(self) -> tuple[Segment, ...]:
        return self.segments[1:-1]

    @property
    def ports(self) -> tuple[Segment, Segment]:
        return self.segments[0], self.segments[-1]

    @property
    def port_impedances(self) -> tuple[float, float]:
        return self.segments[0].impedance, self.segments[-1].impedance

    @cached_property
    def planes(self) -> Reals:
        """Axial position of each boundary between two segments, from port 1's plane."""
        return np.cumsum([segment.length for segment in self.segments[:-1]], dtype=float)

    @property
    def length(self) -> float:
        return float(self.planes[-1])

    @property
    def delay(self) -> float:
        return sum(segment.delay for segment in self.segments)

    def column(self, name: str) -> Reals:
        """One attribute of every segment, as an array."""
        return np.array([getattr(segment, name) for segment in self.segments], dtype=float)

    def te11_cutoff(self) -> tuple[float, Segment]:
        """The lowest frequency at which a segment carries TE11, and that segment."""
        sizes = (self.column("inner_radius") + self.column("outer_radius")) * np.sqrt(
            self.column("permittivity")
        )
        # The cut-off is within 9% of c/(π·size), so only the largest few can be lowest.
        candidates = (self.segments[index] for index in np.argsort(-sizes, kind="stable")[:20])
        cutoffs = (
            (coax.te11_cutoff(each.inner_radius, each.outer_radius, each.permittivity), each)
            for each in candidates
        )
        return min(cutoffs, key=lambda pair: pair[0])

    def mirrored(self) -> "Profile":
        return replace(self, segments=self.segments[::-1])

    def wall(self, positions: Reals) -> tuple[Reals, Reals]:
        """Inner and outer radius of a smooth profile at these axial positions."""
        from scipy.interpolate import CubicSpline

        middles = (self.planes[:-1] + self.planes[1:]) / 2
        inner, outer = (
            CubicSpline(middles, self.column(name)[1:-1])(positions)
            for name in ("inner_radius", "outer_radius")
        )
        return inner, outer

    def resliced(self, count: int) -> "Profile":
        """The same smooth wall in `count` slices; a stepped profile stays as it is."""
        if not self.smooth:
            return self
        step = self.length / count
        inner, outer = self.wall((np.arange(count) + 0.5) * step)
        filling = self.body[0].permittivity
        slices = (
            Segment(a, b, step, filling)
            for a, b in zip(inner.tolist(), outer.tolist(), strict=True)
        )
        return Profile.between(self.ports[0], slices, self.ports[1], smooth=True)


def aperture(left: Segment, right: Segment) -> tuple[float, float]:
    """Inner and outer radius of the ring that is open to both segments."""
    return max(left.inner_radius, right.inner_radius), min(left.outer_radius, right.outer_radius)
