"""A synthesised part as text, with what the fast solvers predict for it."""

from rich import box
from rich.console import Console
from rich.table import Table

from qwt.analysis.assessment import Assessment, part_warnings
from qwt.report.dimensions import dimension_table
from qwt.report.numbers import Scale, level, ripple_db
from qwt.report.plots import PENS

_WIDTH = 110  # so that no number is ever cut to fit


def print_part(title: str, result: Assessment) -> None:
    part, criteria = result.part, result.criteria
    console = Console(markup=False, emoji=False, highlight=False, width=_WIDTH)
    dimensions = dimension_table(part.body)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in dimensions.headings:
        table.add_column(heading.replace(" (", "\n("), justify="right")
    for row in dimensions.rows:
        table.add_row(*row)
    console.print(f"{title}, {part.body.length * 1e3:.3f} mm long", table)

    scale = Scale.up_to(part.span[1])
    for solver, figures in result.figures.items():
        text = (
            f"{PENS[solver].label}: {level(criteria.threshold)} bandwidth"
            f" {scale.bandwidth(figures)} {scale.name}"
        )
        if len(figures.reading.stretches) > 1:
            text += f", unbroken {scale.bandwidth(figures, unbroken=True)} {scale.name}"
        if figures.passband_worst:
            text += f"; worst in the passband {ripple_db(figures.passband_worst)} dB"
        console.print(text, soft_wrap=True)
    for warning in part_warnings(part, criteria):
        console.print(f"Warning: {warning}", soft_wrap=True)
    console.print("These are predictions; qwt run verifies them in openEMS.")
