"""The section that shows how far the simulation can be trusted."""

import numpy as np

from qwt.analysis.assessment import Assessment
from qwt.report import plots
from qwt.report.blocks import Block, Plot, Section, Table, Text
from qwt.report.numbers import small
from qwt.report.plots import PENS

_CHECKS = {
    "probe_decay": "the probes decayed to {} of their peak",
    "power_imbalance": "power balances to {}",
}


def convergence_section(result: Assessment) -> Section:
    real, accuracy = result.solutions["openems"], result.part.design.accuracy
    found = dict(real.checks)
    checks = ", ".join(
        text.format(small(found[name])) for name, text in _CHECKS.items() if name in found
    )
    passive = " The result is passive."
    if gain := found.get("passivity_excess"):
        passive = f" A gain of {small(gain)} was clipped from the result, and counts in its error."
    text = (
        f"openEMS ran on {len(real.refinements)} meshes, and its results were extrapolated to cells"
        f" of no size. The error of S11 is estimated at {small(real.error_estimate)},"
        f" {'within' if real.converged else 'above'} the accuracy of {small(accuracy)}. On the"
        f" finest mesh {checks}.{passive}"
    )
    rows, traces = [], []
    for name in ("openems", "modematch"):
        steps = result.solutions[name].refinements if name in result.solutions else ()
        rows += [
            [PENS[name].label, step.label, small(step.distance), f"{step.seconds:.2f}"]
            for step in steps
        ]
        if distances := [step.distance for step in steps if step.distance > 1e-12]:
            numbers = np.arange(1.0, len(distances) + 1)
            traces.append(
                plots.line(numbers, np.array(distances), PENS[name]) | {"mode": "lines+markers"}
            )
    shape = plots.layout(
        plots.axis("Refinement", dtick=1),
        plots.axis("Distance from the result", type="log", exponentformat="power", dtick=1),
        height=300,
    )
    blocks: list[Block] = [
        Text(text),
        Plot("Mesh convergence", traces, shape),
        Table(["Solver", "Discretisation", "Distance of S11 from the result", "Time (s)"], rows),
    ]
    return Section("Mesh convergence", blocks)
