"""The sizes of a body that a workshop holds to a tolerance, and the body with those off."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from qwt.arrays import Reals
from qwt.geometry.part import Body
from qwt.geometry.profile import Profile

COLUMNS = ("inner_radius", "outer_radius", "length")


@dataclass(frozen=True, eq=False)
class Sizes:
    names: list[str]
    moves: Reals  # [size, column, segment]: what a unit error does to the body's ideal lines
    build: Callable[[Reals], Body]  # from each size's error
    largest_error: float  # beyond which a gap could close or a dimension vanish


def sizes_of(profile: Profile) -> Sizes:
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
