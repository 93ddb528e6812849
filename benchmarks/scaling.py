"""How the workflow's time grows with designs, and falls with cores."""

from pathlib import Path

import numpy as np
from support import write_designs

from benchmarks.measure import bar, run_workflow, scratch_folder
from benchmarks.studies import thesis_run


def _study(count: int) -> Path:
    """Different parts of like cost, so that none shares a simulation."""
    loads = np.linspace(45, 55, count).round(4).tolist()
    text = (
        "source: 5\nload: 50\nfrequency: 10 GHz\nouter_radius: 3.5 mm\nsections: 3\nspan: [5 GHz,"
        " 14 GHz]\n"
    )
    return write_designs(scratch_folder(), part=f"{text}vary:\n  load: {loads}\n")


def workflow() -> None:
    ten, hundred = (run_workflow(_study(count)).seconds for count in (10, 100))
    bar("100 designs over 10", hundred / ten, 11, f"{hundred:.0f} s, {ten:.1f} s")
    one, two = (run_workflow(_study(20), cores=cores).seconds for cores in (1, 2))
    bar("20 designs on two cores over one", two / one, 1 / 1.7, f"{two:.1f} s, {one:.1f} s")
    dry, six = run_workflow(_study(1000), "--dry-run").seconds, thesis_run().seconds
    bar("Dry run of 1,000 designs over running the six", dry / six, 1, f"{dry:.1f} s, {six:.1f} s")
