"""Plotly traces and layouts in the style that all pages share."""

import html
from dataclasses import dataclass
from typing import Any

import numpy as np

from qwt.arrays import Reals
from qwt.report.numbers import Scale

Json = dict[str, Any]

# Okabe and Ito's palette, which stays distinct with any colour vision.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
)
GREY, BLACK = "#777777", "#222222"
PALETTE = (
    BLUE,
    VERMILION,
    GREEN,
    PURPLE,
    ORANGE,
    SKY,
    BLACK,
    GREY,
    "#882255",
    "#999933",
    "#332288",
    "#44aa99",
)


@dataclass(frozen=True)
class Pen:
    label: str
    colour: str
    dash: str = "solid"
    width: float = 1.6


PENS = {
    "ideal": Pen("Ideal lines", BLUE),
    "asked": Pen("Ideal lines before tuning", SKY),
    "openems": Pen("openEMS", VERMILION, width=2.6),
    "modematch": Pen("Mode matching", GREEN, "dash"),
    "untuned": Pen("Before tuning", GREY, "dashdot"),
}
_FILE_COLOURS = (BLACK, PURPLE, ORANGE, SKY)


def file_pen(name: str, number: int) -> Pen:
    return Pen(name, _FILE_COLOURS[number % len(_FILE_COLOURS)], width=1.3)


def rounded(values: Reals, digits: int = 5) -> list[float | None]:
    """Short JSON numbers; a gap where there is no finite value."""
    return [
        float(f"{value:.{digits}g}") if abs(value) < np.inf else None for value in values.tolist()
    ]


def line(x: Reals, y: Reals, pen: Pen) -> Json:
    return {
        "type": "scatter",
        "mode": "lines" if len(x) > 1 else "markers",
        "x": rounded(x, 7),
        "y": rounded(y, 6),
        # Plotly reads markup in names.
        "name": html.escape(pen.label, quote=False),
        "line": {"color": pen.colour, "dash": pen.dash, "width": pen.width},
    }


def ribbon(x: Reals, low: Reals, high: Reals, name: str, colour: str, opacity: float) -> Json:
    return line(np.append(x, x[::-1]), np.append(low, high[::-1]), Pen(name, colour, width=0)) | {
        "fill": "toself",
        "fillcolor": f"{colour}{round(255 * opacity):02x}",
        "hoverinfo": "skip",
    }


def axis(title: str, **options: Any) -> Json:
    return {
        "title": {"text": title},
        "zeroline": False,
        "gridcolor": "#e6e6e6",
        "automargin": True,
    } | options


def layout(x: Json, y: Json, **options: Any) -> Json:
    return {"xaxis": x, "yaxis": y, "hovermode": "x unified"} | options


def frequency_axis(scale: Scale, frequencies: Reals) -> Json:
    ends = [float(frequencies[0] / scale.size), float(frequencies[-1] / scale.size)]
    return axis(f"Frequency ({scale.name})", range=ends, hoverformat=".3f")


def level_line(level: float, label: str, x: tuple[float, float] | None = None) -> Json:
    """A horizontal mark, across the plot or between two values of x."""
    return {
        "type": "line",
        "xref": "x" if x else "paper",
        "x0": x[0] if x else 0,
        "x1": x[1] if x else 1,
        "y0": level,
        "y1": level,
        "line": {"color": BLACK, "width": 3 if x else 1, "dash": "solid" if x else "dot"},
        "name": label,
        "showlegend": True,
    }


def upright_line(x: float, colour: str) -> Json:
    style = {"color": colour, "width": 1, "dash": "dot"}
    return {"type": "line", "yref": "paper", "x0": x, "x1": x, "y0": 0, "y1": 1, "line": style}
