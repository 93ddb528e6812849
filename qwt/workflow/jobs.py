"""The work behind each rule. A job imports what it needs only when it runs, to start quickly."""

import importlib.util
import logging
from dataclasses import replace
from pathlib import Path

from qwt import __version__, atomic
from qwt.errors import QwtError
from qwt.solvers.names import SOLVERS
from qwt.workflow.layout import ARCHIVE, JUNCTION, LOG, OPTIONAL, SOLIDS, Layout

_log = logging.getLogger(__name__)


def junction(layout: Layout, key: str, threads: int) -> None:
    from qwt.solvers.divider import solve_junction
    from qwt.spec.divider import Divider
    from qwt.spec.files import design_from
    from qwt.workflow.archive import write_junction

    design = design_from(layout.read_ticket("junction", key)["design"])
    assert isinstance(design, Divider)
    write_junction(layout.simulation(key) / JUNCTION, solve_junction(design, threads))


def simulate(layout: Layout, key: str, threads: int) -> None:
    from qwt.solvers.suite import solve_all
    from qwt.spec.files import design_from
    from qwt.workflow.archive import read_junction, write_archive
    from qwt.workflow.touchstone import write_touchstone

    ticket, folder = layout.read_ticket("simulate", key), layout.simulation(key)
    shared = (
        read_junction(layout.simulation(ticket["junction"]) / JUNCTION)
        if ticket["junction"]
        else None
    )
    solved = solve_all(design_from(ticket["design"]), threads, shared)
    for solver in (*SOLVERS, "junction"):
        if solver in solved.solutions:
            write_touchstone(folder, solver, solved.solutions[solver])
    for model, xml in solved.simulation.models.items():
        atomic.write_text(folder / f"{model}.xml", xml)
    atomic.copy(layout.log("simulate", key), folder / LOG)
    # Last: a simulation with its archive is complete.
    write_archive(folder / ARCHIVE, solved)


def publish(layout: Layout, name: str, _: int) -> None:
    """Copy a stored simulation into the folder of a design that uses it."""
    source, target = (
        layout.simulation(layout.read_ticket("publish", name)["simulation"]),
        layout.design(name),
    )
    # What only some kinds write would otherwise outlive a change of kind.
    for leftover in OPTIONAL:
        (target / leftover).unlink(missing_ok=True)
    for path in sorted(source.glob("[!.]*")):
        atomic.copy(path, target / path.name)


def report(layout: Layout, name: str, _: int) -> None:
    from importlib.metadata import version

    from qwt.analysis.assessment import assess
    from qwt.report.page import write_report
    from qwt.spec.files import design_from
    from qwt.workflow.archive import read_archive

    ticket = layout.read_ticket("report", name)
    archive = read_archive(layout.simulation(ticket["simulation"]) / ARCHIVE)
    # The simulation may have been run for a design that differs in how it is judged.
    asked = design_from(ticket["design"])
    judging = {
        key: getattr(asked, key) for key in asked._unused_by_solvers() if hasattr(asked, key)
    }
    part = replace(archive.part, design=archive.part.design.model_copy(update=judging))
    result = assess(part, archive.solutions)
    for warning in result.warnings:
        _log.info("warning: %s", warning)
    versions = {"qwt": __version__, "openEMS": archive.simulation.version}
    versions |= {
        package: version(package) for package in ("numpy", "scipy", "scikit-rf", "snakemake")
    }
    write_report(
        layout.design(name),
        ticket["name"],
        result,
        archive.simulation.fields,
        versions,
        ticket["key"],
        ticket["with_solids"],
    )


def solids(layout: Layout, name: str, _: int) -> None:
    from qwt.report.solids import write_step
    from qwt.workflow.archive import read_archive

    write_step(
        read_archive(layout.design(name) / ARCHIVE).part.profile, layout.design(name) / SOLIDS
    )


def assets(layout: Layout, *_: object) -> None:
    """The one copy of Plotly's script that all pages load."""
    package = importlib.util.find_spec("plotly")
    if not (package and package.origin):
        raise QwtError("The plotly package is missing. Install qwt again.")
    atomic.copy(
        Path(package.origin).with_name("package_data") / "plotly.min.js", layout.plotly_script
    )


def index(layout: Layout, *_: object) -> None:
    from qwt.workflow.listing import build_index

    build_index(layout)


def refuse(*_: object) -> None:
    raise QwtError("Some designs were refused. The causes are listed at the top, and in the index.")
