"""The part's dimensions for the workshop: one table, and the outline of each conductor."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from qwt.arrays import Reals
from qwt.geometry import coax
from qwt.geometry.profile import Profile
from qwt.report.blocks import Table

_INCH = 25.4
_WALL_POINTS = 101
_WALL_THICKNESS = 0.3  # of the largest bore radius: a drawing needs some outside


@dataclass(frozen=True, eq=False)
class Outline:
    """Both walls as points in mm, between the reference planes."""

    axial: Reals
    inner: Reals
    outer: Reals
    outside: float  # the outer conductor's own radius, which is the workshop's to choose


def outline(profile: Profile) -> Outline:
    if profile.smooth:
        axial = np.linspace(0, profile.length, _WALL_POINTS)
        inner, outer = profile.wall(axial)
    else:
        axial = np.repeat(profile.planes, 2)[1:-1]
        inner, outer = (
            np.repeat(profile.column(name)[1:-1], 2) for name in ("inner_radius", "outer_radius")
        )
    outside = (1 + _WALL_THICKNESS) * float(profile.column("outer_radius").max())
    return Outline(1e3 * axial, 1e3 * inner, 1e3 * outer, 1e3 * outside)


def corners(axial: Reals, radii: Reals) -> list[tuple[float, float]]:
    """A wall's points, without those that lie on a level stretch."""
    needed = np.ones(len(radii), dtype=bool)
    needed[1:-1] = (np.abs(np.diff(radii)[:-1]) > 1e-9) | (np.abs(np.diff(radii)[1:]) > 1e-9)
    return list(zip(axial[needed].tolist(), radii[needed].tolist(), strict=True))


@dataclass(frozen=True)
class _Row:
    name: str
    position: float  # mm, like all of them
    length: float
    inner_diameter: float
    outer_diameter: float
    permittivity: float

    @property
    def impedance(self) -> float:
        return coax.impedance(self.inner_diameter, self.outer_diameter, self.permittivity)


def _rows(profile: Profile) -> list[_Row]:
    """The segments, each from where it starts; of a smooth wall, points along it."""
    names = ["port 1", *map(str, range(1, len(profile.body) + 1)), "port 2"]
    rows = [
        _Row(
            name,
            1e3 * start,
            1e3 * each.length,
            2e3 * each.inner_radius,
            2e3 * each.outer_radius,
            each.permittivity,
        )
        for name, start, each in zip(names, [0.0, *profile.planes], profile.segments, strict=True)
    ]
    if profile.smooth:
        wall = outline(profile)
        points = enumerate(zip(wall.axial, wall.inner, wall.outer, strict=True))
        rows[1:-1] = [
            _Row(str(n), z, 0.0, 2 * a, 2 * b, rows[1].permittivity) for n, (z, a, b) in points
        ]
    return rows


def dimension_table(profile: Profile) -> Table:
    columns = [
        "Position (mm)",
        "Length (mm)",
        "Inner radius (mm)",
        "Outer radius (mm)",
        "Inner Ø (mm)",
        "Outer Ø (mm)",
        "εr",
        "Z (Ω)",
    ]
    table = [["Point" if profile.smooth else "Section", *columns]]
    for row in _rows(profile):
        diameters = (row.inner_diameter, row.outer_diameter)
        sizes = (f"{size:.4f}" for size in (*(each / 2 for each in diameters), *diameters))
        length = f"{row.length:.4f}" if row.length else ""
        table.append(
            [
                row.name,
                f"{row.position:.4f}",
                length,
                *sizes,
                f"{row.permittivity:g}",
                f"{row.impedance:.4f}",
            ]
        )
    if profile.smooth:
        table = [cells[:2] + cells[3:] for cells in table]
    return Table(table[0], table[1:])


def dimension_csv(profile: Profile) -> str:
    sizes = ("position", *["length"] * (not profile.smooth), "inner_diameter", "outer_diameter")
    headings = [
        "point" if profile.smooth else "section",
        *(f"{size}_{unit}" for unit in ("mm", "in") for size in sizes),
        "permittivity",
        "impedance_ohm",
    ]
    rows = (
        [
            row.name,
            *(round(getattr(row, size), 5) for size in sizes),
            *(round(getattr(row, size) / _INCH, 6) for size in sizes),
            row.permittivity,
            round(row.impedance, 5),
        ]
        for row in _rows(profile)
    )
    return csv_text([headings, *rows])


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    stream = io.StringIO()
    csv.writer(stream).writerows(
        [
            (
                f"'{cell}"
                if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@"))
                else cell
            )
            for cell in row
        ]
        for row in rows
    )
    return stream.getvalue()
