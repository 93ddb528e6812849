"""The sections that show how the part responds: S11, its figures, and the other S-parameters."""

from collections.abc import Iterator

import numpy as np

from qwt.analysis.assessment import Assessment
from qwt.analysis.bandwidth import decibels
from qwt.analysis.criteria import Criteria
from qwt.analysis.figures import Figures
from qwt.analysis.making import Making
from qwt.arrays import Complexes, Reals
from qwt.network.solution import largest
from qwt.report import plots
from qwt.report.blocks import Curve, Element, Plot, Section, Table, Text
from qwt.report.headline import centre_shift
from qwt.report.numbers import NOTHING, Scale, level, loss_db, ripple_db, small
from qwt.report.plots import PENS, Json, Pen
from qwt.solvers import SOLVERS, all_ports

_MOST_POINTS = 4000  # of one user's file in one plot


def reflection_section(
    result: Assessment, making: Making, scale: Scale, extra: list[Curve]
) -> Section:
    """`extra` holds the curves that the kind of design adds, such as a closed form."""
    plot = _s11_plot(result, making, scale, extra)
    return Section(
        "Reflection", [plot, _figures_table(result, making, scale), _explanation(result, scale)]
    )


def requirements_section(result: Assessment, making: Making, scale: Scale) -> Section:
    """A verdict for each limit, and the transmission where that has any."""
    rows = []
    for outcome in result.outcomes[result.judge]:
        required, worst = outcome.requirement, outcome.worst
        vswr = _vswr(np.array([required.limit, worst.size]))
        rows.append(
            {
                "Quantity": required.quantity.replace("_", " ").capitalize(),
                "Verdict": outcome.verdict,
                f"Band ({scale.name})": " to ".join(f"{f / scale.size:.6g}" for f in required.band),
                "Limit (dB)": f"{'≤' if required.is_least else '≥'} {required.level:.4g}",
                "Worst (dB)": loss_db(worst),
                f"At ({scale.name})": f"{worst.frequency / scale.size:.4g}",
                "VSWR, limit and worst": NOTHING
                if required.wave not in ("S11", "reflection")
                else ", ".join(f"{each:.3f}" if each <= 100 else "over 100" for each in vswr),
            }
        )
    blocks: list[Element] = [Table.of(rows)]
    between = any(each.between for each in result.criteria.requirements)
    if is_mixed := between and result.judge != all_ports.SOLVER:
        blocks.append(
            Text("Finite elements judge the limits between the outputs, and openEMS any others.")
        )
    if marks := requirement_marks(result.criteria, scale, port=1):
        traces = [
            plots.level_curve(scale, f, s[:, 1, 0], pen) for pen, f, s in _curves(result, making, 2)
        ]
        lowest = min(mark["y0"] for mark in marks)
        shape = plots.layout(
            plots.frequency_axis(scale, result.part.frequencies),
            plots.axis("|S21| (dB)", range=[2 * lowest, -0.05 * lowest], hoverformat=".3f"),
            shapes=marks,
        )
        blocks.append(Plot("S21 against frequency, for every solver", traces, shape))
    return Section("Requirements" + ("" if is_mixed else f", by {result.judge_words}"), blocks)


def requirement_marks(criteria: Criteria, scale: Scale, port: int) -> list[Json]:
    own = (each for each in criteria.requirements if each.port == port)
    return [
        plots.level_line(
            -each.level, "Requirement", (each.band[0] / scale.size, each.band[1] / scale.size)
        )
        | {"showlegend": number == 0}
        for number, each in enumerate(own)
    ]


def reflection_range(lowest_db: float) -> Json:
    return {"range": [max(lowest_db - 30, -130), 0], "hoverformat": ".2f"}


def _curves(
    result: Assessment, making: Making, ports: int = 1
) -> Iterator[tuple[Pen, Reals, Complexes]]:
    """Every solver, then every file that has at least this many ports."""
    # The judge's thick line lies under those that check it.
    for name in sorted(SOLVERS, key=lambda each: each not in ("ideal", result.judge)):
        if solution := result.loaded.get(name):
            yield plots.pens(result.judge)[name], solution.frequencies, solution.s
    for number, (file, _) in enumerate(making.measured):
        stride = 1 + len(file.frequencies) // _MOST_POINTS
        if file.s.shape[1] >= ports:
            yield plots.file_pen(file.name, number), file.frequencies[::stride], file.s[::stride]


def _s11_plot(result: Assessment, making: Making, scale: Scale, extra: list[Curve]) -> Plot:
    threshold, real = result.criteria.threshold, result.loaded[result.judge]
    x, size = real.frequencies / scale.size, np.abs(real.s11)
    low, high = decibels(size - real.s11_errors), decibels(size + real.s11_errors)
    curves = [
        (Pen(each.label, plots.PURPLE, "dot", 1.1), each.frequencies, each.size) for each in extra
    ]
    for name in ("asked", "untuned"):
        if before := result.loaded.get(name):
            curves.append((PENS[name], before.frequencies, np.abs(before.s11)))
    curves += [(pen, f, np.abs(s[:, 0, 0])) for pen, f, s in _curves(result, making)]
    traces = [
        plots.ribbon(
            x, low, high, f"{SOLVERS[result.judge].label} error band", plots.VERMILION, 0.2
        )
    ]
    traces += [plots.level_curve(scale, f, values, pen) for pen, f, values in curves]
    marks = [plots.level_line(threshold, f"Threshold, {level(threshold)}")]
    marks += requirement_marks(result.criteria, scale, port=0)
    lowest = min(mark["y0"] for mark in marks)
    for name in (result.ideal, result.judge):
        reading = result.figures[name].reading
        edges = set(reading.edges or ()) - set(reading.span)
        marks += [
            plots.upright_line(edge / scale.size, plots.pens(result.judge)[name].colour)
            for edge in sorted(edges)
        ]
    shape = plots.layout(
        plots.frequency_axis(scale, real.frequencies),
        plots.axis("|S11| (dB)", **reflection_range(lowest)),
        shapes=marks,
        height=470,
    )
    return Plot("S11 against frequency, for every solver", traces, shape)


def _figures_table(result: Assessment, making: Making, scale: Scale) -> Table:
    def row(label: str, figures: Figures, error: str) -> dict[str, str]:
        return {
            "": label,
            f"Bandwidth ({scale.name})": scale.bandwidth(figures),
            f"Band edges ({scale.name})": scale.band(
                figures.reading.edges, figures.bandwidth_error
            ),
            f"Unbroken ({scale.name})": scale.bandwidth(figures, unbroken=True),
            "Worst ripple (dB)": ripple_db(figures.reading.worst_ripple),
            **(
                {"Worst in passband (dB)": ripple_db(figures.passband_worst)}
                if result.figures[result.judge].passband_worst
                else {}
            ),
            "Error of S11": error,
        }

    rows = [
        row(
            pen.label,
            figures,
            small(figures.error) if result.solutions[name].errors.any() else "model only",
        )
        for name, pen in PENS.items()
        if (figures := result.figures.get(name))
    ]
    return Table.of(
        [*rows, *(row(file.name, figures, NOTHING) for file, figures in making.measured)]
    )


def _explanation(result: Assessment, scale: Scale) -> Text:
    solutions = result.loaded
    real = solutions[result.judge]
    text = (
        f"Bandwidth runs between the outermost crossings of {level(result.criteria.threshold)},"
        " marked by the upright dotted lines; unbroken is the widest stretch that stays below it."
        " Ideal lines are a circuit model, with no bound on how far the real part is from them."
        f" Complex S11 from {result.judge_words} differs from this part's ideal lines by up to"
        f" {largest(real.s11 - solutions['ideal'].s11):.3f}"
    )
    for name in sorted(solutions.keys() & SOLVERS.keys() - {"ideal", result.judge}):
        apart = small(largest(real.s11 - solutions[name].s11))
        text += f", and from {SOLVERS[name].words} by up to {apart}"
    if (shift := centre_shift(result)) is not None:
        amount = scale.number(abs(shift), result.figures[result.judge].bandwidth_error / 2)
        text += (
            f". The centre of the band lies {amount} {scale.name}"
            f" {'above' if shift > 0 else 'below'} the ideal one"
        )
    return Text(text + ".")


def parameters_section(result: Assessment, making: Making, scale: Scale) -> Section:
    real = result.loaded[result.judge]
    x_axis = plots.frequency_axis(scale, real.frequencies)

    def entry(to: int, source: int) -> list[Json]:
        return [
            plots.level_curve(scale, f, s[:, to, source], pen)
            for pen, f, s in _curves(result, making, ports=2)
        ]

    vswr = [
        plots.line(f / scale.size, _vswr(s[:, 0, 0]), pen) for pen, f, s in _curves(result, making)
    ]
    top = float(np.clip(1.05 * _vswr(real.s11).max(), 1.05, max(2.0, 1.5 * _vswr(real.s11).min())))
    smith = [
        smith_trace(pen, f / scale.size, s[:, 0, 0], scale) for pen, f, s in _curves(result, making)
    ]
    first, second = (f"{z:.4g} Ω" for z in real.port_impedances)
    text = (
        f"Port 1 is referred to {first} and port 2 to {second}, at the planes where those lines"
        " meet the part."
    )
    if result.part.load:
        text += " With the load on, |S21|² is the share of the incident power that it takes."
    blocks: list[Element] = [
        Text(text),
        plots.half(entry(1, 0), x_axis, "|S21| (dB)", hoverformat=".3f"),
        plots.half(
            entry(1, 1), x_axis, "|S22| (dB)", **reflection_range(result.criteria.threshold)
        ),
        plots.half(vswr, x_axis, "VSWR at port 1", range=[1, top], hoverformat=".3f"),
        Plot("Smith chart of S11", smith, {"smith": {"bgcolor": "white"}}, half=True),
    ]
    if result.part.load:  # behind which there is no port
        return Section("Transmission and VSWR", [blocks[0], blocks[1], blocks[3]])
    return Section("Transmission, S22, VSWR and Smith chart", blocks)


def _vswr(s11: Complexes | Reals) -> Reals:
    size = np.minimum(np.abs(s11), 1 - 1e-9)
    return (1 + size) / (1 - size)


def smith_trace(pen: Pen, frequencies: Reals, s11: Complexes, scale: Scale) -> Json:
    impedance = (1 + s11) / np.where(s11 == 1, 1e-9, 1 - s11)
    trace = plots.line(impedance.real, impedance.imag, pen)
    return trace | {
        "type": "scattersmith",
        "real": trace.pop("x"),
        "imag": trace.pop("y"),
        "customdata": plots.rounded(frequencies),
        "hovertemplate": f"%{{customdata}} {scale.name}<br>z = %{{real:.3f}} + j·%{{imag:.3f}}",
    }
