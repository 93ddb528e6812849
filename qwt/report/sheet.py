"""What every drawing of a body shows, in mm. A place is z + j·r."""

from dataclasses import dataclass, replace
from itertools import chain, dropwhile, pairwise

import numpy as np
import shapely

from qwt.arrays import Complexes
from qwt.geometry.outline import Outline, Region
from qwt.geometry.path import Edge, edges

_WALL_THICKNESS = 0.3  # of the largest bore radius: a drawing needs some outside
_MOST_DIMENSIONED = 12  # stretches; beyond that the labels collide, and the table must serve


@dataclass(frozen=True, eq=False)
class Sheet:
    length: float
    outside: float  # the outer conductor's own radius, which is the workshop's to choose
    inner: list[Edge]  # the wall, without a port line's face at either end
    outer: list[Edge]
    fillings: list[tuple[Region, list[Complexes]]]  # each with the rings of what it fills
    lengths: list[tuple[float, float]]  # from and to
    diameters: list[tuple[float, float]]  # position and radius
    note: str

    def conductors(self) -> dict[str, list[list[Edge]]]:
        """The closed borders of each conductor's section."""
        first, last = self.outer[0].start, self.outer[-1].stop
        back = [last, complex(self.length, self.outside), complex(0, self.outside), first]
        bore = [*self.outer, *(Edge(*ends) for ends in pairwise(back))]
        first, last = self.inner[0].start, self.inner[-1].stop
        below = [edge.reversed() for edge in reversed(_mirrored(self.inner))]
        rod = [*self.inner, Edge(last, last.conjugate()), *below, Edge(first.conjugate(), first)]
        return {"inner": [rod], "outer": [bore, _mirrored(bore)]}


def in_mm(path: list[Edge]) -> list[Edge]:
    return [replace(edge, start=1e3 * edge.start, stop=1e3 * edge.stop) for edge in path]


def fillings_of(
    outline: Outline, leads: tuple[float, float]
) -> list[tuple[Region, list[Complexes]]]:
    rings = (
        (region, shapely.get_rings(shapely.get_parts(shape)))
        for region, shape in outline.filled(leads)
    )
    return [
        (region, [shapely.get_coordinates(ring) @ [1e3, 1e3j] for ring in own])
        for region, own in rings
    ]


def outside_radius(outline: Outline) -> float:
    return 1e3 * (1 + _WALL_THICKNESS) * max(corner.r for corner in outline.outer)


def sheet_of(outline: Outline) -> Sheet:
    length = outline.length * 1e3
    inner, outer = (_without_faces(in_mm(edges(wall))) for wall in (outline.inner, outline.outer))
    # A plain bead has its faces dimensioned; a shaped one would crowd the drawing.
    beads = (each.corners for each in outline.dielectrics if len(each.corners) == 4)
    heights = [1e3 * corner.z for corner in chain(outline.inner, outline.outer, *beads)]
    planes = np.unique(np.clip(heights, 0, length).round(9)).tolist()
    is_detailed = len(planes) <= _MOST_DIMENSIONED + 1
    diameters = []
    for wall, share in ((inner, 0.35), (outer, 0.7)):
        level = [edge for edge in wall if abs((edge.stop - edge.start).imag) < 1e-9]
        if not (is_detailed or len(wall) == 1):
            level = []
        # One dimension for each stretch of one radius, placed within its first section.
        for edge in level:
            start, stop = sorted((edge.start.real, edge.stop.real))
            stop = min([stop, *(z for z in planes if is_detailed and z > start + 1e-6)])
            diameters.append((start + share * (stop - start), edge.start.imag))
        ends = ((wall[0], wall[0].start), (wall[-1], wall[-1].stop))
        diameters += [
            (end.real, end.imag) for edge, end in ends if edge not in level and not edge.turn
        ]
    ports = ", ".join(
        f"port {number} line Ø{2e3 * port.inner_radius:.4f} in Ø{2e3 * port.outer_radius:.4f}"
        for number, port in enumerate(outline.ports, start=1)
    )
    is_whole = is_detailed and not any(corner.radius for corner in (*outline.inner, *outline.outer))
    return Sheet(
        length,
        outside_radius(outline),
        inner,
        outer,
        fillings_of(outline, (outline.length, outline.length))[:-2],
        list(pairwise(planes)) if is_detailed and len(planes) > 2 else [],
        diameters,
        f"mm; {ports}; outside diameter free" + ("" if is_whole else "; see dimensions.csv"),
    )


def _mirrored(path: list[Edge]) -> list[Edge]:
    return [Edge(edge.start.conjugate(), edge.stop.conjugate(), -edge.turn) for edge in path]


def _without_faces(wall: list[Edge]) -> list[Edge]:
    for _ in range(2):  # from each end
        wall = list(dropwhile(lambda edge: abs((edge.stop - edge.start).real) < 1e-9, wall))[::-1]
    return wall
