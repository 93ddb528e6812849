"""A dimensioned section of the part, as SVG to look at and as DXF for CAD."""

import io
from math import tan

import numpy as np

from qwt.arrays import Complexes
from qwt.geometry.outline import Outline
from qwt.geometry.path import Edge, polyline
from qwt.report.render import render
from qwt.report.sheet import in_mm, sheet_of

_WIDTH = 900  # of the part in the SVG, in pixels
_LEAST_HEIGHT, _MOST_HEIGHT = 150, 420


def drawing_svg(outline: Outline, name: str) -> str:
    def points(places: Complexes) -> list[list[float]]:
        return np.column_stack([places.real, places.imag]).tolist()

    sheet = sheet_of(outline)
    metal = {
        key: [points(polyline(each)) for each in borders]
        for key, borders in sheet.conductors().items()
    }
    fillings = [
        [points(side) for ring in rings for side in (ring, ring.conj())]
        for _, rings in sheet.fillings
    ]
    along = min(_WIDTH / sheet.length, _MOST_HEIGHT / (2 * sheet.outside))
    across = max(along, _LEAST_HEIGHT / (2 * sheet.outside))
    return render(
        "drawing.svg",
        name=name,
        sheet=sheet,
        metal=metal,
        fillings=fillings,
        along=along,
        across=across,
        width=_WIDTH,
    )


def drawing_dxf(outline: Outline) -> str:
    """At full size in millimetres, with the axis along x and port 1's plane at 0."""
    import ezdxf

    sheet = sheet_of(outline)
    document = ezdxf.new(units=ezdxf.units.MM)  # type: ignore[attr-defined]
    space = document.modelspace()

    def draw(layer: str, border: list[Edge]) -> None:
        points = [(edge.start.real, edge.start.imag, tan(edge.turn / 4)) for edge in border]
        space.add_lwpolyline(points, "xyb", close=True, dxfattribs={"layer": layer})

    layers = {name.upper(): borders for name, borders in sheet.conductors().items()}
    for number, region in enumerate(outline.dielectrics, start=1):
        layers[f"DIELECTRIC{number}"] = [in_mm(region.border)]
    for layer in (*layers, "PORTS", "AXIS", "DIMENSIONS"):
        document.layers.add(layer)
        for border in layers.get(layer, ()):
            draw(layer, border)
    for wall in outline.walls((outline.ports[0].gap / 2, outline.ports[1].gap / 2)):
        for line in in_mm([wall[0], wall[-1]]):
            ends = [(end.real, end.imag) for end in (line.start, line.stop)]
            space.add_line(ends[0], ends[1], dxfattribs={"layer": "PORTS"})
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
