"""The section that shows how far the simulation can be trusted."""

import numpy as np

from qwt.analysis.assessment import Assessment
from qwt.report import plots
from qwt.report.blocks import Element, Plot, Section, Table, Text
from qwt.report.numbers import small
from qwt.solvers import SOLVERS

_CHECKS = {
    "probe_decay": "the probes decayed to {} of their peak",
    "continuation_error": "what still rang was continued by its resonances to within {}",
    "power_imbalance": "power balances to {}",
}


def convergence_section(result: Assessment, accuracy: float) -> Section:
    real = result.solutions[result.judge]
    text = (
        f"{SOLVERS[result.judge].method_words.format(len(real.refinements))}. The error of S11 is"
        f" estimated at {small(real.error_estimate)}, {'within' if real.converged else 'above'} the"
        f" accuracy of {small(accuracy)}.{_checks(real.checks)}"
    )
    if result.part.load:
        text += (
            f" With the load on, the error is {small(result.loaded[result.judge].error_estimate)}."
            " That holds any error of a measured load too, which the accuracy does not apply to."
        )
    if real.cuts:
        stretches = ", ".join(f"{1e3 * start:.3f} to {1e3 * stop:.3f}" for start, stop in real.cuts)
        text += (
            f" The uniform stretches from {stretches} mm were cut out. The estimate holds what that"
            " neglects, and each piece's error as the whole part magnifies it."
        )
    rows, traces, pens = [], [], plots.pens(result.judge)
    for name in SOLVERS:
        steps = result.solutions[name].refinements if name in result.solutions else ()
        rows += [
            [pens[name].label, step.label, small(step.distance), f"{step.seconds:.2f}"]
            for step in steps
        ]
        if distances := [step.distance for step in steps if step.distance > 1e-12]:
            numbers = np.arange(1.0, len(distances) + 1)
            traces.append(
                plots.line(numbers, np.array(distances), pens[name]) | {"mode": "lines+markers"}
            )
    shape = plots.layout(
        plots.axis("Refinement", dtick=1),
        plots.axis("Distance from the result", type="log", exponentformat="power", dtick=1),
        height=300,
    )
    blocks: list[Element] = [
        Text(text),
        Plot("Mesh convergence", traces, shape),
        Table(["Solver", "Discretisation", "Distance of S11 from the result", "Time (s)"], rows),
    ]
    return Section("Mesh convergence", blocks)


def _checks(found: dict[str, float]) -> str:
    checks = [text.format(small(found[name])) for name, text in _CHECKS.items() if name in found]
    passive = "The result is passive."
    if gain := found.get("passivity_excess"):
        passive = f"A gain of {small(gain)} was clipped from the result, and counts in its error."
    return f" On the finest mesh {', '.join(checks)}. {passive}" if checks else ""
