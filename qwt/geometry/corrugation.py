"""A coax with slots in its outer conductor, cell by cell."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby

from qwt.arrays import Reals
from qwt.geometry.profile import Profile
from qwt.geometry.segment import Segment


@dataclass(frozen=True)
class Cell:
    """Half a tooth, a slot and half a tooth, in the smooth `line`."""

    line: Segment
    period: float
    slot_width: float
    depth: float

    @property
    def half_tooth(self) -> Segment:
        return replace(self.line, length=(self.period - self.slot_width) / 2)

    @property
    def slot(self) -> Segment:
        return replace(
            self.line, outer_radius=self.line.outer_radius + self.depth, length=self.slot_width
        )


@dataclass(frozen=True)
class Bloch:
    """The wave of an endless row of one cell, per frequency; NaN in a stop band."""

    phase: Reals  # radians per cell
    impedance: Reals  # ohms


def row_of(line: Segment, cells: Iterable[Cell]) -> Profile:
    """The cells between two smooth ports, with neighbouring half teeth joined."""
    pieces = (piece for cell in cells for piece in (cell.half_tooth, cell.slot, cell.half_tooth))
    runs = groupby(pieces, key=lambda piece: piece.outer_radius)
    body = (
        replace(line, outer_radius=radius, length=sum(piece.length for piece in run))
        for radius, run in runs
    )
    return Profile.between(line, body, line)


@dataclass(frozen=True)
class Corrugation(Profile):
    """A transition from the smooth line to a slow one, and back, so that both ports are coax."""

    transition: tuple[Cell, ...]
    slow: Cell
    slow_cells: int  # between the transition and its mirror image

    @classmethod
    def of(cls, transition: tuple[Cell, ...], slow: Cell, slow_cells: int) -> "Corrugation":
        cells = (*transition, *[slow] * slow_cells, *transition[::-1])
        return cls(row_of(slow.line, cells).segments, transition, slow, slow_cells)

    @property
    def cells(self) -> tuple[Cell, ...]:
        return (*self.transition, *[self.slow] * self.slow_cells, *self.transition[::-1])

    @property
    def transition_length(self) -> float:
        return sum(cell.period for cell in self.transition)
