"""Bodies of revolution as rows of coax segments, with stepped or smooth walls."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import exp, pi
from typing import ClassVar, Self

import numpy as np

from qwt.arrays import Reals
from qwt.errors import DesignError
from qwt.geometry.segment import Segment

# TM01 over TEM in a narrow aperture, which is the most that any step stirs up.
STRONGEST_FRINGE = 1.5
_WALL_POINTS = 101


@dataclass(frozen=True)
class Profile:
    """Segments from port 1 to port 2. The first and last are the port lines, of length 0."""

    segments: tuple[Segment, ...]
    row_name: ClassVar[str] = "section"  # of a row in its table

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
    def between(cls, port1: Segment, body: Iterable[Segment], port2: Segment) -> Self:
        return cls((port1.line, *body, port2.line))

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
        return min((each.te11_cutoff, each) for each in candidates)

    def mirrored(self) -> Self:
        return replace(self, segments=self.segments[::-1])

    def lead(self, port: int) -> float:
        """The length of the port's own line between its plane and the first change."""
        nearest = self.segments[(1, -2)[port]]
        return nearest.length if nearest.line == self.ports[port] else 0.0

    def fringe(self, port: int) -> float:
        return STRONGEST_FRINGE * exp(-pi * self.lead(port) / self.ports[port].gap)

    @property
    def jumps(self) -> list[int]:
        """The planes at which its walls may jump, by number."""
        return list(range(len(self.planes)))

    def wall_points(self) -> tuple[Reals, Reals, Reals]:
        """Positions with the inner and outer radius there, to be joined by straight lines."""
        inner, outer = (self.column(name)[1:-1] for name in ("inner_radius", "outer_radius"))
        return np.repeat(self.planes, 2)[1:-1], np.repeat(inner, 2), np.repeat(outer, 2)

    def rows(self) -> list[tuple[float, Segment]]:
        """What a table lists between the ports, each from its position."""
        return list(zip(self.planes.tolist(), self.body, strict=False))

    def resliced(self, count: int) -> Self:
        """In slices that stand for a curved wall; steps need none."""
        return self


@dataclass(frozen=True)
class SmoothProfile(Profile):
    """The wall through the middles of its segments, which are equal slices."""

    row_name: ClassVar[str] = "point"

    def wall(self, positions: Reals) -> tuple[Reals, Reals]:
        """Inner and outer radius at these axial positions."""
        from scipy.interpolate import CubicSpline

        middles = (self.planes[:-1] + self.planes[1:]) / 2
        inner, outer = (
            CubicSpline(middles, self.column(name)[1:-1])(positions)
            for name in ("inner_radius", "outer_radius")
        )
        return inner, outer

    @property
    def jumps(self) -> list[int]:
        return [0, len(self.planes) - 1]

    def wall_points(self) -> tuple[Reals, Reals, Reals]:
        positions = np.linspace(0, self.length, _WALL_POINTS)
        return positions, *self.wall(positions)

    def rows(self) -> list[tuple[float, Segment]]:
        points = np.transpose(self.wall_points()).tolist()
        return [(z, Segment(a, b, 0.0, self.body[0].permittivity)) for z, a, b in points]

    def resliced(self, count: int) -> Self:
        step = self.length / count
        radii = np.transpose(self.wall((np.arange(count) + 0.5) * step)).tolist()
        slices = (Segment(a, b, step, self.body[0].permittivity) for a, b in radii)
        return self.between(self.ports[0], slices, self.ports[1])


def aperture(left: Segment, right: Segment) -> tuple[float, float]:
    """Inner and outer radius of the ring that is open to both segments."""
    return max(left.inner_radius, right.inner_radius), min(left.outer_radius, right.outer_radius)
