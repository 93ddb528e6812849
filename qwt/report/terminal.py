"""A synthesised part as text, with what the fast solvers predict for it."""

from rich import box
from rich.console import Console
from rich.table import Table

from qwt.analysis.assessment import assess, part_warnings
from qwt.report.dimensions import dimension_table
from qwt.report.numbers import Scale, level, ripple_db
from qwt.report.plots import PENS
from qwt.solvers.suite import preview
from qwt.synthesis.part import Part

_WIDTH = 110  # so that no number is ever cut to fit


def print_part(name: str, part: Part) -> None:
    console = Console(markup=False, emoji=False, highlight=False, width=_WIDTH)
    dimensions = dimension_table(part.profile)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in dimensions.headings:
        table.add_column(heading.replace(" (", "\n("), justify="right")
    for row in dimensions.rows:
        table.add_row(*row)
    console.print(f"{name}: {part.design.kind}, {part.profile.length * 1e3:.3f} mm long", table)

    scale = Scale.up_to(part.frequencies[-1])
    for solver, figures in assess(part, preview(part), by="ideal").figures.items():
        text = (
            f"{PENS[solver].label}: {level(part.design.threshold)} bandwidth"
            f" {scale.bandwidth(figures)} {scale.name}"
        )
        if len(figures.reading.stretches) > 1:
            text += f", unbroken {scale.bandwidth(figures, unbroken=True)} {scale.name}"
        if figures.passband_worst:
            text += f"; worst in the passband {ripple_db(figures.passband_worst)} dB"
        console.print(text, soft_wrap=True)
    for warning in part_warnings(part):
        console.print(f"Warning: {warning}", soft_wrap=True)
    console.print("These are predictions; qwt run verifies them in openEMS.")
