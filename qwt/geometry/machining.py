"""What a workshop does to a body: it rounds the inside corners, and misses each size a little."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry.outline import Outline
from qwt.geometry.part import Body
from qwt.geometry.path import Corner
from qwt.geometry.profile import Profile

COLUMNS = ("inner_radius", "outer_radius", "length")
_CORNER = 0.1  # radians; a tool follows a gentler turn
_LEAST_RADIUS = 1e-6


@dataclass(frozen=True, eq=False)
class Sizes:
    names: list[str]
    moves: Reals  # [size, column, segment]: what a unit error does to the body's ideal lines
    build: Callable[[Reals], Body]  # from each size's error
    largest_error: float  # beyond which a gap could close or a dimension vanish


def with_corner_radius(outline: Outline, radius: float) -> Outline:
    """In every inside corner, or as much of it as fits."""
    inner, outer = (
        fitted(
            [
                each._replace(radius=radius if side * turn > _CORNER else each.radius)
                for each, turn in zip(wall, _turns(wall), strict=True)
            ]
        )
        for wall, side in ((outline.inner, 1), (outline.outer, -1))
    )
    return replace(outline, inner=inner, outer=outer)


def fitted(wall: Sequence[Corner]) -> tuple[Corner, ...]:
    """With each radius cut back to what its two edges have room for."""
    needs = np.array([each.radius for each in wall]) * np.tan(np.abs(_turns(wall)) / 2)
    room = np.abs(np.diff([each.place for each in wall])) / np.maximum(
        needs[:-1] + needs[1:], 1e-30
    )
    shares = np.minimum(np.minimum(np.append(1, room), np.append(room, 1)), 1)
    radii = (each.radius * share for each, share in zip(wall, shares.tolist(), strict=True))
    return tuple(
        each._replace(radius=r if r > _LEAST_RADIUS else 0.0)
        for each, r in zip(wall, radii, strict=True)
    )


def _turns(wall: Sequence[Corner]) -> Reals:
    """To the left at each corner, and none at the ends."""
    sides = np.diff([each.place for each in wall])
    return np.pad(np.angle(sides[1:] * sides[:-1].conj()), 1)


def sizes_of(body: Body) -> Sizes:
    return _row_sizes(body) if isinstance(body, Profile) else _outline_sizes(body)


def _row_sizes(profile: Profile) -> Sizes:
    """Each stepped radius and each length; a conductor of one radius is one size."""
    rows = list(range(1, len(profile.segments) - 1))
    places: dict[str, tuple[int, list[int]]] = {}
    for column, name in enumerate(COLUMNS):
        words = name.replace("_", " ")
        if name != "length" and np.ptp(profile.column(name)) == 0:
            places[f"{words} (whole part)"] = column, rows
        else:
            places |= {f"{words} of section {row}": (column, [row]) for row in rows}
    inner, outer, lengths = nominal = np.stack([profile.column(name) for name in COLUMNS])
    moves = np.zeros((len(places), *nominal.shape))
    for move, (column, own) in zip(moves, places.values(), strict=True):
        move[column, own] = 1

    def build(errors: Reals) -> Profile:
        table = (nominal + np.tensordot(errors, moves, 1)).T.tolist()
        return Profile(
            tuple(
                replace(segment, **dict(zip(COLUMNS, row, strict=True)))
                for segment, row in zip(profile.segments, table, strict=True)
            )
        )

    openings = np.minimum(outer[:-1], outer[1:]) - np.maximum(inner[:-1], inner[1:])
    largest = 0.9 * float(min(openings.min() / 2, inner.min(), lengths[1:-1].min()))
    return Sizes(list(places), moves, build, largest)


def _outline_sizes(outline: Outline) -> Sizes:
    """Each radius of a wall, and each plane's distance from port 1's.

    A port line moves with the wall that it runs into, so that no step of a micron is meshed.
    """
    walls = {"inner": outline.inner, "outer": outline.outer}
    paths = [*walls.values(), *(each.corners for each in outline.dielectrics)]
    places = np.array([corner.place for path in paths for corner in path])
    owners = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    lines = np.array([[vars(each)[name] for each in outline.segments] for name in COLUMNS])
    planes = np.cumsum(lines[2, :-1])
    # By name: how far each corner moves, and each column of each ideal line.
    found: dict[str, tuple[Complexes, Reals]] = {}
    for column, (name, wall) in enumerate(walls.items()):
        for r, run in groupby(wall, key=lambda corner: corner.r):
            heights = [corner.z for corner in run]
            low, high = min(heights), max(heights)
            if high == 0 or low == outline.length:
                continue
            is_here = (places.imag == r) & (places.real >= low) & (places.real <= high)
            move = np.zeros_like(lines)
            move[column, 1:-1] = (planes[1:] > low + 1e-12) & (planes[:-1] < high - 1e-12)
            found[f"{name} radius from {low * 1e3:.4g} mm"] = (
                1j * is_here * (owners != 1 - column),
                move,
            )
    for z in np.unique(places.real[(places.real > 0) & (places.real <= outline.length)]):
        move, at = np.zeros_like(lines), int(np.abs(planes - z).argmin())
        move[2, at : at + 2] = 1, -1
        found[f"plane at {z * 1e3:.4g} mm"] = (places.real == z) + 0j, move
    shifts, moves = (np.array(each) for each in zip(*found.values(), strict=True))

    def build(errors: Reals) -> Outline:
        moved = iter((places + errors @ shifts).tolist())
        inner, outer, *regions = (
            [
                each._replace(z=place.real, r=place.imag)
                for each, place in zip(path, moved, strict=False)
            ]
            for path in paths
        )
        dielectrics = (
            replace(each, corners=tuple(own))
            for each, own in zip(outline.dielectrics, regions, strict=True)
        )
        return replace(
            outline, inner=fitted(inner), outer=fitted(outer), dielectrics=tuple(dielectrics)
        )

    apart = (np.diff(np.unique([corner.z for corner in wall])).min() for wall in walls.values())
    largest = 0.9 * float(min((lines[1] - lines[0]).min() / 2, lines[0].min(), min(apart) / 2))
    return Sizes(list(found), moves, build, largest)
