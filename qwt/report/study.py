"""Plots of margin, bandwidth and ripple against the keys that a study varies."""

import html
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle
from typing import Any

from qwt.report import plots
from qwt.report.blocks import Plot, Section
from qwt.report.numbers import Scale
from qwt.report.plots import Json

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")
_MOST_LINES = 12  # beyond this a legend says nothing, and the points are drawn as one cloud


@dataclass(frozen=True)
class Point:
    varied: dict[str, str]
    figures: dict[str, Any]  # the judge's record in summary.json, and the margin


def study_plots(studies: dict[str, list[Point]], scale: Scale) -> list[Section]:
    sections = []
    shown = {
        "margin_db": ("Least margin (dB)", 1),
        "unbroken_bandwidth_hz": (f"Unbroken bandwidth ({scale.name})", scale.size),
        "worst_ripple_db": ("Worst ripple (dB)", 1),
    }
    for study, points in studies.items():
        keys = [key for key in points[0].varied if len({point.varied[key] for point in points}) > 1]
        blocks = [
            _plot(points, key, figure, *shown[figure])
            for figure in shown
            for key in keys
            if any(point.figures[figure] is not None for point in points)
        ]
        if blocks:
            sections.append(Section(f"{study}: the real part against the varied keys", [*blocks]))
    return sections


def _plot(points: list[Point], key: str, figure: str, title: str, size: float) -> Plot:
    numbers = [
        re.fullmatch(r"(-?[\d.]+(?:e[-+]\d+)?) ?(\D*)", point.varied[key]) for point in points
    ]
    units = {number[2] if number else None for number in numbers}
    unit = units.pop() if len(units) == 1 else None
    lines: dict[str, list[tuple[Any, float | None]]] = defaultdict(list)
    for point, number in zip(points, numbers, strict=True):
        others = ", ".join(f"{name} {value}" for name, value in point.varied.items() if name != key)
        x = float(number[1]) if number and unit is not None else html.escape(point.varied[key])
        value = point.figures[figure]
        lines[html.escape(others, quote=False)].append((x, None if value is None else value / size))

    traces: list[Json] = []
    styles = zip(cycle(plots.PALETTE), cycle(plots.DASHES), cycle(_SYMBOLS))
    for (name, pairs), (colour, dash, symbol) in zip(lines.items(), styles, strict=False):
        xs, ys = zip(*sorted(pairs, key=lambda pair: pair[0]), strict=True)
        style = {"line": {"color": colour, "dash": dash}, "marker": {"symbol": symbol, "size": 8}}
        traces.append({"x": xs, "y": ys, "name": name, "mode": "lines+markers"} | style)
    if len(traces) > _MOST_LINES:
        traces = _cloud(traces, min if figure == "worst_ripple_db" else max)
    x_axis = plots.axis(
        html.escape(f"{key} ({unit})" if unit else key),
        type="category" if unit is None else "linear",
    )
    marks = [plots.level_line(0, "Requirement")] if figure == "margin_db" else []
    return Plot(
        f"{title} against {key}",
        traces,
        plots.layout(x_axis, plots.axis(title), hovermode="closest", shapes=marks),
        half=True,
    )


def _cloud(traces: list[Json], best: Callable[[float, float], float]) -> list[Json]:
    """Every design as a point, and a line through the best at each value."""
    cloud = {axis: [value for trace in traces for value in trace[axis]] for axis in "xy"}
    edge: dict[Any, float] = {}
    for x, y in sorted(zip(*cloud.values(), strict=True), key=lambda pair: pair[0]):
        edge |= {} if y is None else {x: best(y, edge.get(x, y))}
    names = [trace["name"] for trace in traces for _ in trace["x"]]
    points = {"text": names, "mode": "markers", "marker": {"color": plots.GREY, "size": 4}}
    line = {"x": [*edge], "y": [*edge.values()], "line": {"color": plots.VERMILION}}
    return [cloud | points | {"name": "Each design"}, line | {"mode": "lines", "name": "The best"}]
