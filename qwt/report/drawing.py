"""A dimensioned section of the part, as SVG to look at and as DXF for CAD."""

import io
from dataclasses import dataclass
from itertools import pairwise

from qwt.geometry.profile import Profile
from qwt.report.dimensions import corners, outline
from qwt.report.render import render

Point = tuple[float, float]

_MOST_DIMENSIONED = 12  # sections; beyond that the labels collide, and the table must serve
_WIDTH = 900  # of the part in the SVG, in pixels
_LEAST_HEIGHT, _MOST_HEIGHT = 150, 420


@dataclass(frozen=True)
class _Sheet:
    """What both formats draw, in mm."""

    length: float
    outside: float
    inner: list[Point]  # closed outline of the inner conductor
    outer: list[Point]  # of the outer conductor's upper half
    lengths: list[Point]  # from and to
    diameters: list[tuple[float, float]]  # position and radius
    note: str


def _sheet(profile: Profile) -> _Sheet:
    wall = outline(profile)
    length = profile.length * 1e3
    inner, bore = corners(wall.axial, wall.inner), corners(wall.axial, wall.outer)
    detailed = len(profile.body) <= _MOST_DIMENSIONED
    planes = (profile.planes * 1e3).tolist()
    diameters = []
    for points, share in ((inner, 0.35), (bore, 0.7)):
        if detailed or len(points) == 2:
            level = zip(points[::2], points[1::2], strict=True)
            # One dimension for each stretch of one radius, placed within its first section.
            ends = planes if detailed else [length]
            for (start, radius), _ in level:
                stop = next((z for z in ends if z > start), length)
                diameters.append((start + share * (stop - start), radius))
        else:
            diameters += [points[0], points[-1]]
    ports = ", ".join(
        f"port {number} line Ø{2e3 * port.inner_radius:.4f} in Ø{2e3 * port.outer_radius:.4f}"
        for number, port in enumerate(profile.ports, start=1)
    )
    return _Sheet(
        length,
        wall.outside,
        [*inner, *((z, -r) for z, r in reversed(inner))],
        [*bore, (length, wall.outside), (0.0, wall.outside)],
        list(pairwise(planes)) if detailed and len(planes) > 2 else [],
        diameters,
        f"mm; {ports}; outside diameter free" + ("" if detailed else "; see dimensions.csv"),
    )


def drawing_svg(profile: Profile, name: str) -> str:
    sheet = _sheet(profile)
    along = min(_WIDTH / sheet.length, _MOST_HEIGHT / (2 * sheet.outside))
    across = max(along, _LEAST_HEIGHT / (2 * sheet.outside))
    return render("drawing.svg", name=name, sheet=sheet, along=along, across=across, width=_WIDTH)


def drawing_dxf(profile: Profile) -> str:
    """At full size in millimetres, with the axis along x and port 1's plane at 0."""
    import ezdxf

    sheet = _sheet(profile)
    document = ezdxf.new(units=ezdxf.units.MM)  # type: ignore[attr-defined]
    space = document.modelspace()
    for layer in ("INNER", "OUTER", "AXIS", "DIMENSIONS"):
        document.layers.add(layer)
    space.add_lwpolyline(sheet.inner, close=True, dxfattribs={"layer": "INNER"})
    for side in (1, -1):
        points = [(z, side * r) for z, r in sheet.outer]
        space.add_lwpolyline(points, close=True, dxfattribs={"layer": "OUTER"})
    size = min(sheet.outside / 9, sheet.length / 25)
    space.add_line((-2 * size, 0), (sheet.length + 2 * size, 0), dxfattribs={"layer": "AXIS"})

    style = document.dimstyles.add("QWT")
    style.update_dxf_attribs(
        {"dimtxt": size, "dimasz": size, "dimexo": size / 4, "dimexe": size / 2, "dimgap": size / 4}
        | {"dimlfac": 1, "dimdec": 4, "dimzin": 0, "dimdsep": ord("."), "dimtad": 1}
    )
    on_layer = {"layer": "DIMENSIONS"}
    bottom = -sheet.outside
    for drop, spans in ((3, sheet.lengths), (6, [(0.0, sheet.length)])):
        for start, stop in spans:
            base = (start, bottom - drop * size)
            space.add_linear_dim(
                base, (start, bottom), (stop, bottom), dimstyle="QWT", dxfattribs=on_layer
            ).render()
    for z, radius in sheet.diameters:
        space.add_linear_dim(
            (z, 0),
            (z, -radius),
            (z, radius),
            angle=90,
            text="%%c<>",
            dimstyle="QWT",
            dxfattribs=on_layer,
        ).render()
    note = space.add_text(sheet.note.replace("Ø", "%%c"), height=size, dxfattribs=on_layer)
    note.set_placement((0, bottom - 9 * size))
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue()
