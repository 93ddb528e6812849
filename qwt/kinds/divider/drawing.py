"""The junction's pieces for the shop drawing."""

from math import pi

import numpy as np

from qwt.geometry.divider import Junction
from qwt.geometry.path import Corner, Edge
from qwt.geometry.pieces import Piece, metal_of
from qwt.report.sheet import Sheet, View, view_of

_WALL = 0.1  # of the rim's radius: a drawing needs some outside


def junction_sheet(junction: Junction, seat: float, sheet: Sheet) -> tuple[list[View], list[str]]:
    """Views and notes. The base has a seat of that radius for the match's outer conductor."""

    def spell(length: float) -> str:
        return sheet.spell(length / sheet.size)

    metal = metal_of([Corner(0, 0, 0, junction.conductivity)] * 2)
    outlet, ways = junction.outlet, junction.ways
    pieces = [*_plates(junction, seat, metal), *_output(junction, metal)]
    views = [view_of(sheet, f"{each.name}: {each.material}", [each]) for each in pieces]
    notes = [
        f"The match's port 2 meets the base's bore of Ø{spell(2 * junction.outer_radius)}, and its"
        " outer conductor sits in the seat. The cone rises at"
        f" {np.degrees(junction.cone_angle):.3f}°.",
        f"The base has {ways} holes of Ø{spell(2 * outlet.outer_radius)} for the outputs, equally"
        f" spaced on Ø{spell(2 * junction.pin_circle_radius)}.",
        "Each post's shoulder is level with the base's floor. Its length is on its axis: fit its"
        " end to the cone.",
    ]
    return [*views[:2], _holes(junction, sheet), *views[2:]], notes


def _plates(junction: Junction, seat: float, metal: str) -> list[Piece]:
    plane, rim, bore = -junction.bend_radius, junction.rim_radius, junction.outer_radius
    top, wall = float(junction.cone_height(rim)), _WALL * rim
    start = junction.inner_radius if junction.widening else junction.bend_end
    rise, bottom = float(junction.cone_height(start)), min(-junction.outlet.depth, 2 * plane)
    cone = [
        (plane, junction.inner_radius),
        (rise, junction.inner_radius, junction.arc_radius),
        *([] if junction.widening else [(rise, start)]),
        (top, rim),
        (top, rim + wall),
        (top + wall, rim + wall),
    ]
    base = [(bottom, seat), (plane, seat), (plane, bore), (0, bore, -plane), (0, rim), (top, rim)]
    return [
        Piece("inner", "Cone", metal, tuple(Corner(*each) for each in cone)),
        Piece("outer", "Base", metal, tuple(Corner(*each) for each in base), rim + wall),
    ]


def _output(junction: Junction, metal: str) -> list[Piece]:
    """Between the cone and the port's plane."""
    outlet, count = junction.outlet, f"{junction.ways} off"
    pin, bore, bottom = outlet.pin_radius, outlet.outer_radius, -outlet.depth
    height = float(junction.cone_height(junction.pin_circle_radius))
    post = [(bottom, pin), (0, pin), (0, junction.post_radius), (height, junction.post_radius)]
    corners = post if junction.post_radius > pin else [post[0], post[-1]]
    found = [
        Piece("inner", f"Post and pin, {count}", metal, tuple(Corner(*each) for each in corners))
    ]
    if outlet.permittivity > 1 and outlet.depth:
        start, radius = -outlet.groove_start, outlet.groove_radius
        end = [(start, radius), (bottom, radius)] if outlet.groove_length else []
        sleeve = [(bottom, pin), (0, pin), (0, bore), (start, bore), *end]
        material = f"εr {outlet.permittivity:g}"
        found += [
            Piece(
                "dielectric", f"Sleeve, {count}", material, tuple(Corner(*each) for each in sleeve)
            )
        ]
    return found


def _holes(junction: Junction, sheet: Sheet) -> View:
    """The half above the axis; a sheet mirrors it."""
    circle, rim, hole, bore = (
        each / sheet.size
        for each in (
            junction.pin_circle_radius,
            junction.rim_radius,
            junction.outlet.outer_radius,
            junction.outer_radius,
        )
    )
    centres = rim + circle * np.exp(2j * pi * np.arange(junction.ways // 2 + 1) / junction.ways)
    rings = [(rim + 0j, rim), (rim + 0j, bore), *((complex(each), hole) for each in centres)]
    borders = [
        ("plain", [Edge(at + side, at - side, pi) for side in (radius, -radius)])
        for at, radius in rings
    ]
    marks = [complex(rim, circle)]
    title = "Base from above, inside its rim"
    return View(title, borders, 0, 2 * rim, rim, [rim, rim + circle, 2 * rim], marks, [])
