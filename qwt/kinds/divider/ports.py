"""What a divider's report says of its outputs one by one, and of how its two solvers agree."""

from itertools import cycle
from typing import Any

import numpy as np

from qwt.analysis.assessment import Assessment
from qwt.analysis.bandwidth import Response, Ripple, decibels
from qwt.analysis.criteria import ISOLATION, OUTPUT_RETURN_LOSS
from qwt.kinds.divider.limit import explanation
from qwt.network.solution import largest
from qwt.report import plots
from qwt.report.blocks import Plot, Section, Table, Text
from qwt.report.numbers import Scale, loss_db, small
from qwt.report.plots import Pen
from qwt.solvers.all_ports import ALL_PORTS, shared_drives
from qwt.units import spell_frequency


def _worst(result: Assessment) -> list[tuple[Response, Ripple]]:
    """By distance round the circle, over the passbands or else the span."""
    whole, span = result.solutions[ALL_PORTS], result.part.span
    distances = range(1 + (whole.s.shape[1] - 1) // 2)
    responses = [Response.between(whole, span, slice(each, each + 1)) for each in distances]
    bands = result.criteria.passbands or [span]
    return [(each, max(map(each.worst, bands), key=_size)) for each in responses]


def _size(ripple: Ripple) -> float:
    return ripple.size


def records(result: Assessment) -> dict[str, Any]:
    """For summary.json."""
    found: dict[str, Any] = {
        "solver_differences": {
            drive: largest(one.s11 - other.s11)
            for drive, (one, other) in shared_drives(result.solutions).items()
        }
    }
    if whole := result.solutions.get(ALL_PORTS):
        own, *others = (ripple.size for _, ripple in _worst(result))
        found |= {
            "isolation_db": -float(decibels(max(others))),
            "output_return_loss_db": -float(decibels(own)),
            "all_ports_error_estimate": float(whole.errors.max()),
        }
    return found


def isolation_section(result: Assessment, ways: int, scale: Scale) -> Section:
    title = "Isolation and output match"
    if not (whole := result.solutions.get(ALL_PORTS)):
        text = 'They were not computed; add "all_ports: true" for them. '
        return Section(title, [Text(text + explanation(ways))])
    responses, worst = zip(*_worst(result), strict=True)
    where = "passband" if result.criteria.passbands else "span"
    text = (
        f"Over the {where}, isolation is {loss_db(max(worst[1:], key=_size))} dB at worst, and the"
        f" outputs' return loss {loss_db(worst[0])} dB. These and divider.s{ways + 1}p are from"
        " finite elements, with one solution for each harmonic round the circle. No entry's error"
        f" is estimated above {small(float(whole.errors.max()))}."
    )
    labels = ["Same output (return loss)", *(f"{n} apart" for n in range(1, len(worst)))]
    pens = map(Pen, labels, cycle(plots.PALETTE), cycle(plots.DASHES))
    traces = [
        plots.level_curve(scale, whole.frequencies, whole.s[:, 1 + distance, 1], pen)
        for distance, pen in enumerate(pens)
    ]
    marks = [
        plots.level_line(
            -each.level,
            f"Required {each.quantity.replace('_', ' ')}",
            (each.band[0] / scale.size, each.band[1] / scale.size),
        )
        for each in result.criteria.requirements
        if each.quantity in (ISOLATION, OUTPUT_RETURN_LOSS)
    ]
    lowest = max(float(decibels(min(each.size.min() for each in responses))) - 2, -50)
    shape = plots.layout(
        plots.frequency_axis(scale, whole.frequencies),
        plots.axis("From one output to another (dB)", range=[lowest, 0], hoverformat=".2f"),
        shapes=marks,
    )
    levels = -decibels(np.array([each.size for each in worst[1:]]))
    line = plots.line(np.arange(1.0, len(worst)), levels, Pen("Isolation", plots.BLACK))
    round_circle = plots.layout(
        plots.axis("Outputs apart, round the circle", dtick=1),
        plots.axis("Worst isolation (dB)", rangemode="tozero", hoverformat=".2f"),
        height=300,
    )
    rows = [
        [label, loss_db(each), spell_frequency(each.frequency)]
        for label, each in zip(labels, worst, strict=True)
    ]
    return Section(
        title,
        [
            Text(text),
            Text(explanation(ways)),
            Plot("Coupling between the outputs against frequency", traces, shape),
            Plot("Isolation by distance", [line | {"mode": "lines+markers"}], round_circle),
            Table(["Outputs", "Worst (dB)", "At"], rows),
        ],
    )


def agreement_sections(result: Assessment) -> list[Section]:
    words = {
        "in_phase": "In phase: S11 of the whole divider",
        "alternating": "Alternating: the outputs' reflection, of the junction alone and lossless",
    }
    rows = [
        [words[drive], *map(small, (largest(a.s11 - b.s11), a.error_estimate, b.error_estimate))]
        for drive, (a, b) in shared_drives(result.solutions).items()
    ]
    headings = ["Drive", "Largest difference", "openEMS's estimate", "Finite elements' estimate"]
    text = (
        "openEMS gives the verdict on the in-phase drive. Finite elements check it, and solve every"
        " other harmonic. With all ports and an even number of ways, openEMS checks them in turn on"
        " the drive in which neighbouring outputs are in antiphase."
    )
    section = Section("How the two solvers agree", [Text(text), Table(headings, rows)])
    return [section] if rows else []
