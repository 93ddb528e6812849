"""The shop drawing, as SVG to look at and to print."""

from typing import Any

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry.path import polyline
from qwt.report.blocks import Picture
from qwt.report.render import render
from qwt.report.sheet import Sheet, View, whole_section

# In pixels.
_WIDTH, _MARGIN = 900, 60
_LEAST_HEIGHT, _MOST_HEIGHT = 110, 230
_DISC, _DISC_HEIGHT = 3, 560  # for a piece so many times as wide as the assembly
_LABELS = 96  # the room for them above or below a view
_PITCH = 17  # between two labels
_LINE = 22  # between two notes
_ABOVE_RULE = 7  # from a view's top to just above the rule that starts it


def shop_drawing(sheet: Sheet, name: str, file: str) -> tuple[str, list[Picture]]:
    """The SVG, and its strips as `file`, so that a printed page ends between two views."""
    views, end = [], 40.0
    for view in sheet.views:
        views.append(placed := _placed(sheet, view, end))
        end = placed["bottom"] + _LABELS
    width, height = _WIDTH + 2 * _MARGIN, round(end + _LINE * (len(sheet.notes) + 1))
    sizes = {"end": end, "line": _LINE, "width": width, "height": height}
    svg = render("drawing.svg", name=name, views=views, notes=sheet.notes, **sizes)

    titles = [*(view.title for view in sheet.views), "Notes"]
    tops = [0, *(round(view["bottom"] + _LABELS) - _ABOVE_RULE for view in views)]
    return svg, [
        Picture(file, f"Shop drawing. {title}", width / size, top / (height - size))
        for title, top, size in zip(titles, tops, np.diff([*tops, height]).tolist(), strict=True)
    ]


def _placed(sheet: Sheet, view: View, top: float) -> dict[str, Any]:
    length, whole = view.stop - view.start, sheet.views[0]
    most = _DISC_HEIGHT if view.height > _DISC * whole.height else _MOST_HEIGHT
    along = min(_WIDTH / length, most / (2 * view.height))
    across = max(along, _LEAST_HEIGHT / (2 * view.height))
    above = top + 25 + (_LABELS if view.diameters else 0)
    axis, left = above + view.height * across, _MARGIN + (_WIDTH - length * along) / 2

    def pixels(places: Complexes | list[complex]) -> list[list[float]]:
        z = np.asarray(places, dtype=complex)
        return (
            np.column_stack([left + (z.real - view.start) * along, axis - z.imag * across])
            .round(2)
            .tolist()
        )

    def labels(places: list[complex], texts: list[str]) -> list[tuple[float, float, float, str]]:
        """Each one's place, and where its text stands so as to be clear of the others."""
        rows = sorted(zip(pixels(places), texts, strict=True))
        clear = _spread(np.array([x for (x, _), _ in rows])).round(2).tolist()
        return [(x, y, at, text) for ((x, y), text), at in zip(rows, clear, strict=True)]

    planes = [view.start, *view.planes]
    texts = [f"Ø{sheet.spell(2 * place.imag)}" for place in view.diameters]
    texts += [f"R{sheet.spell(abs(middle - centre))}" for middle, centre in view.radii]
    stretched = (
        f" (diameters drawn {across / along:.1f} times too large)" if across > 1.05 * along else ""
    )
    return {
        "title": view.title + stretched,
        "top": top,
        "above": above,
        "axis": axis,
        "bottom": 2 * axis - above,
        "left": left,
        "right": left + length * along,
        "shapes": [
            (role, pixels(polyline(half)))
            for role, border in view.borders
            for half in whole_section(role, border)
        ],
        "sizes": labels([*view.diameters, *(middle for middle, _ in view.radii)], texts),
        "planes": labels(
            [complex(z, -_reach(view, z)) for z in planes],
            [sheet.spell(z - view.start) for z in planes],
        ),
    }


def _reach(view: View, z: float) -> float:
    """The radius of the feature that lies in this plane."""
    places = np.array([edge.start for _, border in view.borders for edge in border])
    apart = np.abs(places.real - z)
    return float(places.imag[apart <= apart.min() + 1e-7].max())


def _spread(wanted: Reals) -> Reals:
    """Rising positions, as near to those wanted as their pitch allows."""
    from scipy.optimize import isotonic_regression

    steps = _PITCH * np.arange(len(wanted))
    if not len(wanted):
        return wanted
    return (
        np.clip(isotonic_regression(wanted - steps).x, _PITCH, _WIDTH + _MARGIN - steps[-1]) + steps
    )
