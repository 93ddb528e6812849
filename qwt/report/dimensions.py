"""The part's dimensions for the workshop: one table, and the outline of each conductor."""

import csv
import io
from dataclasses import dataclass
from typing import Any

import numpy as np

from qwt.arrays import Reals
from qwt.geometry.profile import Profile
from qwt.geometry.segment import Segment
from qwt.report.blocks import Table

_INCH = 25.4
_WALL_THICKNESS = 0.3  # of the largest bore radius: a drawing needs some outside


@dataclass(frozen=True, eq=False)
class Outline:
    """Both walls as points in mm, between the reference planes."""

    axial: Reals
    inner: Reals
    outer: Reals
    outside: float  # the outer conductor's own radius, which is the workshop's to choose


def outline(profile: Profile) -> Outline:
    axial, inner, outer = profile.wall_points()
    outside = (1 + _WALL_THICKNESS) * float(profile.column("outer_radius").max())
    return Outline(1e3 * axial, 1e3 * inner, 1e3 * outer, 1e3 * outside)


def corners(axial: Reals, radii: Reals) -> list[tuple[float, float]]:
    """A wall's points, without those that lie on a level stretch."""
    needed = np.ones(len(radii), dtype=bool)
    needed[1:-1] = (np.abs(np.diff(radii)[:-1]) > 1e-9) | (np.abs(np.diff(radii)[1:]) > 1e-9)
    return list(zip(axial[needed].tolist(), radii[needed].tolist(), strict=True))


def _rows(profile: Profile) -> list[tuple[str, dict[str, float], Segment]]:
    """Each row's name, its sizes in mm, and its line. Points on a wall have no length."""
    body, (first, last) = profile.rows(), profile.ports
    has_lengths = not body or bool(body[0][1].length)
    start = 1 if has_lengths else 0
    names = ["port 1", *map(str, range(start, start + len(body))), "port 2"]
    rows = []
    for name, (position, line) in zip(
        names, [(0, first), *body, (profile.length, last)], strict=True
    ):
        sizes = {"position": position} | ({"length": line.length} if has_lengths else {})
        sizes |= {"inner_diameter": 2 * line.inner_radius, "outer_diameter": 2 * line.outer_radius}
        rows.append((name, {size: 1e3 * value for size, value in sizes.items()}, line))
    return rows


def dimension_table(profile: Profile) -> Table:
    rows = []
    for name, sizes, line in _rows(profile):
        row = {profile.row_name.capitalize(): name, "Position (mm)": f"{sizes['position']:.4f}"}
        if "length" in sizes:
            row["Length (mm)"] = f"{sizes['length']:.4f}" if line.length else ""
        for measure, factor in (("radius", 0.5), ("Ø", 1)):
            for wall in ("Inner", "Outer"):
                row[f"{wall} {measure} (mm)"] = f"{factor * sizes[f'{wall.lower()}_diameter']:.4f}"
        rows.append(row | {"εr": f"{line.permittivity:g}", "Z (Ω)": f"{line.impedance:.4f}"})
    return Table.of(rows)


def dimension_csv(profile: Profile) -> str:
    return csv_text(
        [
            {profile.row_name: name}
            | {f"{size}_mm": round(value, 5) for size, value in sizes.items()}
            | {f"{size}_in": round(value / _INCH, 6) for size, value in sizes.items()}
            | {"permittivity": line.permittivity, "impedance_ohm": round(line.impedance, 5)}
            for name, sizes, line in _rows(profile)
        ]
    )


def csv_text(rows: list[dict[str, Any]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    stream = io.StringIO()
    for cells in (rows[0], *(row.values() for row in rows)):
        csv.writer(stream).writerow(
            f"'{cell}"
            if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@"))
            else cell
            for cell in cells
        )
    return stream.getvalue()
