"""The work behind each rule. A job imports what it needs only when it runs, to start quickly."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

from qwt import __version__, atomic
from qwt.errors import QwtError
from qwt.progress import watched
from qwt.solvers.names import SOLVERS
from qwt.spec import limits
from qwt.workflow import fingerprints
from qwt.workflow.layout import ARCHIVE, Layout
from qwt.workflow.ownership import Folder

Ticket = dict[str, Any]

_log = logging.getLogger(__name__)


def junction(layout: Layout, ticket: Ticket, threads: int) -> None:
    from qwt.kinds.divider.keys import Divider
    from qwt.solvers.divider import solve_junction
    from qwt.spec.files import design_from
    from qwt.workflow.archive import junction_bytes

    _require_as_planned(ticket, fingerprints.simulation_tools())
    design = design_from(ticket["design"])
    assert isinstance(design, Divider)
    stored = layout.junction(ticket["jobs"]["junction"])
    atomic.write_bytes(stored, junction_bytes(solve_junction(design, threads)))


def simulate(layout: Layout, ticket: Ticket, threads: int) -> None:
    from qwt.solvers.suite import make_part, solve_all
    from qwt.spec.files import design_from
    from qwt.workflow.archive import archive_bytes, read_junction

    _require_as_planned(ticket, fingerprints.simulation_tools())
    jobs = ticket["jobs"]
    shared = read_junction(layout.junction(jobs["junction"])) if "junction" in jobs else None
    remedy = "Use fewer sections, a lower return_loss or a narrower passband."
    with watched(f"{ticket['name']}: synthesis", limits.SYNTHESIS_SECONDS, remedy):
        part = make_part(design_from(ticket["design"]), shared)
    with watched(f"{ticket['name']}: simulation"):
        solved = solve_all(part, threads, shared)
    log = layout.log("simulate", jobs["simulate"]).read_text(errors="replace")
    atomic.write_bytes(layout.simulation(jobs["simulate"]), archive_bytes(replace(solved, log=log)))


def report(layout: Layout, ticket: Ticket, _: int) -> None:
    from qwt.analysis.assessment import add_making, assess
    from qwt.network.export import touchstone_files
    from qwt.report.page import report_files
    from qwt.spec.files import design_from
    from qwt.workflow.archive import archive_bytes, read_archive

    asked, tools = design_from(ticket["design"]), fingerprints.report_tools()
    compared = {name: fingerprints.file_digest(Path(name)) for name in asked.compare}
    _require_as_planned(ticket, tools | compared)
    stored = layout.simulation(ticket["jobs"]["simulate"])
    try:
        solved = read_archive(stored)
    except (OSError, KeyError, ValueError):
        stored.unlink(missing_ok=True)
        raise QwtError("Its stored simulation was deleted or damaged. Run again.") from None
    # The simulation may have been run for a design that differs in how it is judged.
    judging = {key: value for key, value in asked if key in asked._unused_by_solvers()}
    part = replace(solved.part, design=solved.part.design.model_copy(update=judging))
    result = assess(part, solved.solutions)
    with watched(f"{ticket['name']}: report", limits.SYNTHESIS_SECONDS, "Leave tolerance out."):
        add_making(result)
    for warning in result.warnings:
        _log.info("warning: %s", warning)

    simulation, key = solved.simulation, ticket["jobs"]["report"]
    files: dict[str, str | bytes] = {
        ARCHIVE: archive_bytes(replace(solved, part=part)),
        "simulation.log": solved.log,
        **{f"{model}.xml": xml for model, xml in simulation.models.items()},
    }
    for solver in (*SOLVERS, "junction"):
        if solver in solved.solutions:
            files |= touchstone_files(solver, solved.solutions[solver])
    versions = {"qwt": __version__, "openEMS": simulation.version}
    for package in ("numpy", "scipy", "scikit-rf", "snakemake"):
        versions[package] = fingerprints.installed_version(package) or "unknown"
    with_solids = bool(tools["build123d"])
    files |= report_files(ticket["name"], result, simulation.fields, versions, key, with_solids)
    Folder(layout.design(ticket["name"])).write(files, key)


def index(layout: Layout, ticket: Ticket, _: int) -> None:
    from qwt.workflow.listing import build_index

    if failed := build_index(layout, ticket):
        raise QwtError(f"{failed} of {len(ticket['designs'])} designs were not computed.")


def _require_as_planned(ticket: Ticket, found: dict[str, Any]) -> None:
    """Otherwise the result would be stored under the digest of something else."""
    if changed := [name for name, planned in ticket["tools"].items() if found[name] != planned]:
        raise QwtError(
            f"This job found another {' and '.join(changed)} than the run was planned with. Run"
            " again if that has just changed; on a cluster, give the nodes the environment of the"
            " machine that submits."
        )
