"""Walls and regions from a DXF drawing: a half section about the x axis."""

import io
from cmath import exp
from dataclasses import replace
from itertools import pairwise
from math import ceil, pi, radians, sin, tan
from pathlib import Path
from typing import Any

import numpy as np

from qwt import units
from qwt.errors import DesignError
from qwt.geometry.path import Edge, spell_place

Points = tuple[tuple[float, ...], ...]

_MOST_BYTES = 50_000_000
_MOST_EDGES = 20_000
_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 9: "mil", 13: "um"}  # by $INSUNITS
_JOINED = 1e-6  # of the drawing's size, within which two ends are one
_FLATNESS = 1e-5  # of a spline's or an ellipse's size, by which its chords may miss it


def _read(path: Path) -> Any:
    from ezdxf.filemanagement import read, readfile

    try:
        return readfile(path)
    except OSError:  # which is also how a text with padded lines is refused
        lines = path.read_text("utf-8-sig", errors="replace").splitlines()
        return read(io.StringIO("".join(f"{line.rstrip()}\n" for line in lines)))


class Drawing:
    """A wall is a chain of lines and arcs, or the side of a closed conductor that faces the field.

    Lines on a layer `ports`, beyond the ends, give the port lines' radii where those differ.
    """

    def __init__(self, path: Path, unit: str | None) -> None:
        import ezdxf

        self._path = path
        try:
            if path.stat().st_size > _MOST_BYTES:
                raise self._fault(f"is larger than the limit of {_MOST_BYTES / 1e6:g} MB")
            document = _read(path)
        except (OSError, ValueError, StopIteration, ezdxf.DXFError) as error:  # type: ignore[attr-defined]
            why = getattr(error, "strerror", None) or "it is no DXF file, or is cut short"
            raise self._fault(
                f"cannot be read: {why}. Check the path, or export it again"
            ) from None
        own = _UNITS.get(document.header.get("$INSUNITS", 0))
        if not (own or unit):
            raise self._fault('names no unit. Set $INSUNITS in it, or add "unit: mm" to the design')
        if own and unit and own != unit:
            raise self._fault(f"is in {own}, but unit is {unit}. Correct one of them")
        self._metres = units.LENGTH.parse(f"1 {own or unit}")
        self._entities = list(_exploded(document.modelspace()))

    def walls(self) -> tuple[Points, Points]:
        inner, outer = self._wall("inner"), self._wall("outer")
        walls = [list(_corners(wall)) for wall in (inner, outer)]
        start, stop = walls[0][0][0], walls[0][-1][0]
        near = _JOINED * (stop - start)
        for end, plane, side in ((0, start, -1), (-1, stop, 1)):
            ports = sorted(
                edge.start.imag
                for edge in self._edges("ports")
                if edge.start.imag > 0 and side * ((edge.start + edge.stop).real / 2 - plane) > 0
            )
            for number, wall in enumerate(walls):
                if abs(wall[end][0] - plane) < near:
                    wall[end] = (plane, wall[end][1])
                if len(ports) == 2 and abs(ports[number] - wall[end][1]) > near:
                    wall.insert(len(wall) if end else 0, (plane, ports[number]))
        inner_points, outer_points = (
            tuple(
                (min(max(z, start), stop) if start - near < z < stop + near else z, *rest)
                for z, *rest in wall
            )
            for wall in walls
        )
        return inner_points, outer_points

    def regions(self, layer: str) -> list[Points]:
        chains = self._chains(layer)
        for chain in chains:
            if chain[0].start != chain[-1].stop:
                raise self._open(layer, chain[-1].stop, chain[0].start)
        points = (_corners(chain)[:-1] for chain in chains)
        return [tuple((z, max(r, 0.0), *rest) for z, r, *rest in each) for each in points]

    def _wall(self, layer: str) -> list[Edge]:
        chain, *others = self._chains(layer)
        if others:
            pairs = [
                (a, b)
                for a in (chain[0].start, chain[-1].stop)
                for b in (others[0][0].start, others[0][-1].stop)
            ]
            raise self._open(layer, *min(pairs, key=lambda pair: abs(pair[0] - pair[1])))
        places = np.array([*(edge.start for edge in chain), chain[-1].stop])
        near = _JOINED * np.ptp(places.real)
        ends = [
            np.flatnonzero(np.abs(places.real - z) < near)
            for z in (places.real.min(), places.real.max())
        ]
        if places[0] != places[-1]:
            if (
                {0, len(chain)} - {*ends[0], *ends[1]}
                or abs(places[0].real - places[-1].real) < near
                or places.imag.min() <= 0
            ):
                raise self._open(layer, places[0], places[-1])
            return chain if places[0].real < places[-1].real else _reversed(chain)
        # Round a closed conductor, the wall is the way between its faces that is nearer the field.
        toward = 1 if layer == "inner" else -1
        first, last = (int(end[np.argmax(toward * places.imag[end])]) % len(chain) for end in ends)
        chain, count = chain[first:] + chain[:first], (last - first) % len(chain)
        ways = chain[:count], _reversed(chain[count:])
        return max(
            ways,
            key=lambda way: (
                toward * sum((e.start + e.stop).imag * (e.stop - e.start).real for e in way)
            ),
        )

    def _chains(self, layer: str) -> list[list[Edge]]:
        """The layer's edges, joined end to end. Those below the axis mirror the others."""
        loose = self._edges(layer)
        if not any(max(edge.start.imag, edge.stop.imag) > 0 for edge in loose):
            found = ", ".join(sorted({each.dxf.layer for each in self._entities})) or "none"
            raise self._fault(
                f'has nothing above the x axis on a layer "{layer}". Its layers are: {found}'
            )
        ends = np.array([(edge.start, edge.stop) for edge in loose])
        near, chains = _JOINED * np.abs(ends - ends[0, 0]).max(), []
        free = np.abs(ends[:, 0] - ends[:, 1]) > near
        while free.any():
            chain, free[free.argmax()] = [loose[int(free.argmax())]], False
            for _ in range(2):  # onwards from each of its ends
                while (
                    gaps := np.where(free[:, None], np.abs(ends - chain[-1].stop), np.inf)
                ).min() < near:
                    index, backwards = divmod(int(gaps.argmin()), 2)
                    free[index] = False
                    chain.append(
                        replace(
                            loose[index].reversed() if backwards else loose[index],
                            start=chain[-1].stop,
                        )
                    )
                chain = _reversed(chain)
            if abs(chain[0].start - chain[-1].stop) < near:
                chain[-1] = replace(chain[-1], stop=chain[0].start)
            chains += [chain] if max(edge.start.imag for edge in chain) > 0 else []
        return chains

    def _edges(self, layer: str) -> list[Edge]:
        own = (each for each in self._entities if each.dxf.layer.casefold() == layer.casefold())
        found = [edge for each in own for edge in _edges_of(each)]
        if len(found) > _MOST_EDGES:
            raise self._fault(
                f'has more than the limit of {_MOST_EDGES:,} edges on layer "{layer}"'
            )
        return [Edge(e.start * self._metres, e.stop * self._metres, e.turn) for e in found]

    def _open(self, layer: str, one: complex, other: complex) -> DesignError:
        return self._fault(
            f'is open on layer "{layer}", between {spell_place(one)} and {spell_place(other)}. Join'
            " the lines there"
        )

    def _fault(self, what: str) -> DesignError:
        return DesignError(f"dxf: {self._path} {what}.")


def _exploded(entities: Any, depth: int = 0) -> Any:
    for entity in entities:
        if entity.dxftype() == "INSERT" and depth < 5:
            for inside in _exploded(entity.virtual_entities(), depth + 1):
                inside.dxf.layer = entity.dxf.layer if inside.dxf.layer == "0" else inside.dxf.layer
                yield inside
        elif entity.dxf.is_supported("layer"):
            yield entity


def _edges_of(entity: Any) -> list[Edge]:
    """In the drawing's unit. Text, hatching and dimensions have none."""
    from ezdxf.path import make_path

    def place(point: Any) -> complex:
        return complex(point.x, point.y)

    kind = entity.dxftype()
    if kind in ("LWPOLYLINE", "POLYLINE"):
        return [edge for piece in entity.virtual_entities() for edge in _edges_of(piece)]
    if kind == "LINE":
        return [Edge(place(entity.dxf.start), place(entity.dxf.end))]
    if kind == "ARC":
        turn = radians((entity.dxf.end_angle - entity.dxf.start_angle) % 360)
        # A mirrored arc has its own z axis turned over.
        return [
            Edge(
                place(entity.start_point),
                place(entity.end_point),
                turn * np.sign(entity.dxf.extrusion.z),
            )
        ]
    if kind == "CIRCLE":
        left, right = (place(point) for point in entity.vertices([180, 0]))
        return [Edge(left, right, pi), Edge(right, left, pi)]
    if kind in ("SPLINE", "ELLIPSE"):
        path = make_path(entity)
        size = max(point.distance(path.start) for point in path.control_vertices())
        places = [place(point) for point in path.flattening(_FLATNESS * size)]
        return [Edge(*pair) for pair in pairwise(places)]
    return []


def _reversed(chain: list[Edge]) -> list[Edge]:
    return [edge.reversed() for edge in reversed(chain)]


def _corners(chain: list[Edge]) -> Points:
    """An arc becomes the corner at which its two tangents meet, with its radius."""
    points: list[tuple[float, ...]] = [(chain[0].start.real, chain[0].start.imag)]
    for edge in chain:
        count = ceil(abs(edge.turn) / (0.6 * pi)) or 1
        ends, turn = edge.at(np.linspace(0, 1, count + 1)).tolist(), edge.turn / count
        ends[-1] = edge.stop
        for start, stop in pairwise(ends):
            if turn:
                radius = abs(stop - start) / (2 * sin(abs(turn) / 2))
                tip = start + (stop - start) / abs(stop - start) * exp(-0.5j * turn) * radius * tan(
                    abs(turn) / 2
                )
                points.append((tip.real, tip.imag, radius))
            points.append((stop.real, stop.imag))
    # To the picometre, so that what was drawn level or upright is so.
    return tuple(tuple(round(float(size), 12) for size in point) for point in points)
