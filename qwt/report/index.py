"""The index and summary.csv: every design side by side."""

import html
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote

import numpy as np

from qwt import __version__
from qwt.analysis.bandwidth import decibels
from qwt.arrays import Complexes, Reals
from qwt.report import plots
from qwt.report.dimensions import csv_text
from qwt.report.numbers import NOTHING, Scale, level, signed, small, with_error
from qwt.report.render import render
from qwt.report.study import Point, study_plots
from qwt.solvers.names import SOLVERS

_CURVE_POINTS = 100_000  # on the whole page, so that it stays light at hundreds of designs
_FIGURES = (
    "bandwidth_hz",
    "bandwidth_is_lower_bound",
    "unbroken_bandwidth_hz",
    "worst_ripple_db",
    "passband_worst_db",
    "error_estimate",
)


@dataclass(frozen=True, eq=False)
class Listing:
    """One design in the index: its summary and curves, or why it has none."""

    name: str
    study: str  # the design file's stem
    varied: dict[str, str]
    summary: dict[str, Any] | None = None
    curves: dict[str, tuple[Reals, Complexes]] = field(default_factory=dict)  # S11 by solver
    failure: str = ""


def index_files(listings: list[Listing]) -> dict[str, str]:
    done = [each for each in listings if each.summary]
    scale = Scale.up_to(max((each.curves["openems"][0][-1] for each in done), default=1e9))
    keys = sorted({key for each in listings for key in each.varied})
    thresholds = sorted({each.summary["threshold_db"] for each in done if each.summary})
    marks = [
        plots.level_line(threshold, f"Threshold, {level(threshold)}")
        for threshold in thresholds[:4]
    ]
    s11_axis = plots.axis(
        "|S11| (dB)", range=[min(thresholds, default=-30) - 30, 0], hoverformat=".1f"
    )
    headings = _headings(scale, keys)
    page = render(
        "index.html",
        overview=_overview(listings),
        failures=[each for each in listings if not each.summary],
        headings=headings,
        rows=[_row(each, keys, scale, len(headings)) for each in listings],
        curves={each.name: _curves(each, scale, len(done)) for each in done},
        layout=plots.layout(
            plots.axis(f"Frequency ({scale.name})"),
            s11_axis,
            shapes=marks,
            height=500,
            hovermode="closest",
        ),
        palette=plots.PALETTE,
        sections=study_plots(_study_points(done), scale),
        version=__version__,
    )
    return {"summary.csv": _csv(listings, keys), "index.html": page}


def _overview(listings: list[Listing]) -> str:
    summaries = [each.summary for each in listings if each.summary]
    text = f"{len(summaries)} of {len(listings)} design{'s' * (len(listings) != 1)} computed."
    verdicts = [summary["verdict"] for summary in summaries if summary["verdict"]]
    if verdicts:
        text += (
            f" Of the {len(verdicts)} with a requirement, {verdicts.count('pass')}"
            f" pass{'es' * (verdicts.count('pass') == 1)} in openEMS."
        )
    changes = [
        change
        for summary in summaries
        if (change := summary["comparison"]["bandwidth_change"]) is not None
    ]
    if changes:
        extremes = " to ".join(
            dict.fromkeys(signed(f"{change:+.1%}") for change in (min(changes), max(changes)))
        )
        text += f" The real bandwidth differs from the ideal-line one by {extremes}."
    return text


def _headings(scale: Scale, keys: list[str]) -> list[str]:
    unit = f"({scale.name})"
    return [
        "Design",
        *keys,
        "Verdict",
        "Threshold (dB)",
        f"Ideal bandwidth {unit}",
        f"openEMS bandwidth {unit}",
        "Change",
        f"Unbroken {unit}",
        "Worst ripple (dB)",
        "Error of S11",
        "Length (mm)",
        "Warnings",
    ]


def _row(listing: Listing, keys: list[str], scale: Scale, columns: int) -> dict[str, Any]:
    """Each cell is its text, and the number by which it sorts."""
    cells: list[tuple[str, float | None]] = [(listing.varied.get(key, ""), None) for key in keys]
    summary = listing.summary
    if summary is None:
        cells += [("not computed", None), *[("", None)] * (columns - len(keys) - 2)]
        return {"name": listing.name, "link": None, "cells": cells, "warnings": ""}

    def bandwidth(record: dict[str, Any], name: str) -> tuple[str, float]:
        text = scale.number(record[f"{name}_hz"], record[f"{name}_error_hz"])
        return "≥ " * record[f"{name}_is_lower_bound"] + text, record[f"{name}_hz"]

    real, change = summary["solvers"]["openems"], summary["comparison"]["bandwidth_change"]
    ripple = real["worst_ripple_db"]
    cells += [
        (summary["verdict"] or NOTHING, None),
        (signed(f"{summary['threshold_db']:g}"), summary["threshold_db"]),
        bandwidth(summary.get("ideal_before_tuning", summary["solvers"]["ideal"]), "bandwidth"),
        bandwidth(real, "bandwidth"),
        (NOTHING if change is None else signed(f"{change:+.1%}"), change),
        bandwidth(real, "unbroken_bandwidth"),
        (
            NOTHING if ripple is None else with_error(ripple, real["worst_ripple_error_db"], 2),
            ripple,
        ),
        (
            small(real["error_estimate"]) + ", not converged" * (not real["converged"]),
            real["error_estimate"],
        ),
        (f"{summary['length_m'] * 1e3:.2f}", summary["length_m"]),
        (str(len(summary["warnings"])), len(summary["warnings"])),
    ]
    link = f"./{quote(listing.name, safe='', errors='surrogateescape')}/report.html"
    return {
        "name": listing.name,
        "link": link,
        "cells": cells,
        "warnings": "\n".join(summary["warnings"]),
    }


def _curves(listing: Listing, scale: Scale, count: int) -> dict[str, Any]:
    frequencies = listing.curves["openems"][0]
    points = min(len(frequencies), max(_CURVE_POINTS // count, 101))
    x = np.linspace(frequencies[0], frequencies[-1], points)
    sizes = {
        solver: plots.rounded(decibels(np.abs(np.interp(x, *curve))), 4)
        for solver, curve in listing.curves.items()
    }
    return {
        "label": html.escape(listing.name, quote=False),
        "x0": x[0] / scale.size,
        "dx": (x[1] - x[0]) / scale.size,
    } | sizes


def _study_points(done: list[Listing]) -> dict[str, list[Point]]:
    studies = defaultdict(list)
    for each in done:
        if each.varied and each.summary:
            studies[each.study].append(Point(each.varied, each.summary["solvers"]["openems"]))
    return studies


def _csv(listings: list[Listing], keys: list[str]) -> str:
    top_level = ("threshold_db", "length_m", "insertion_loss_db", "peak_power_w", "yield")
    headings = [
        "name",
        "status",
        "kind",
        "verdict",
        *keys,
        *(f"{solver}_{figure}" for solver in SOLVERS for figure in _FIGURES),
        *top_level,
        "warnings",
        "error",
    ]
    rows = []
    for each in listings:
        summary = each.summary or {}
        rows.append(
            [
                each.name,
                "computed" if summary else "failed",
                summary.get("kind"),
                summary.get("verdict"),
                *(each.varied.get(key) for key in keys),
                *(
                    summary.get("solvers", {}).get(solver, {}).get(figure)
                    for solver in SOLVERS
                    for figure in _FIGURES
                ),
                *(summary.get(key) for key in top_level),
                " ".join(summary.get("warnings", ())),
                each.failure.replace("\n", " "),
            ]
        )
    text = csv_text([headings, *rows])
    # Without the mark, a spreadsheet reads UTF-8 as its own code page.
    return text if text.isascii() else f"\N{BYTE ORDER MARK}{text}"
