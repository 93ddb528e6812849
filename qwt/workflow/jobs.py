"""The work of each step. A job imports what it needs only when it runs, to start quickly."""

import fcntl
import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from qwt import __version__, atomic
from qwt.errors import QwtError
from qwt.progress import watched
from qwt.spec import limits
from qwt.workflow import fingerprints
from qwt.workflow.layout import ARCHIVE, Layout
from qwt.workflow.ownership import Folder

if TYPE_CHECKING:
    from qwt.geometry.part import Part
    from qwt.network.solution import Solution
    from qwt.solvers.effort import Effort
    from qwt.spec.base import Design

Ticket = dict[str, Any]

_DAMAGE = (OSError, KeyError, ValueError)  # what reading a deleted or damaged archive raises

_log = logging.getLogger(__name__)


def simulate(layout: Layout, ticket: Ticket, threads: int) -> None:
    from qwt import kinds
    from qwt.spec.files import design_from
    from qwt.workflow.archive import Solved, archive_bytes

    design = design_from(ticket["design"], kinds.KEYS)
    files = fingerprints.file_digests(design, design._unused_by_solvers())
    _require_as_planned(ticket, fingerprints.simulation_tools(ticket["judge"]) | files)
    remedy = "Use fewer sections, a lower return_loss or a narrower passband."
    with watched(f"{ticket['name']}: synthesis", limits.SYNTHESIS_SECONDS, remedy):
        design, part = kinds.synthesise(design)
    with watched(f"{ticket['name']}: simulation"):
        effort = _effort(layout, design, ticket["judge"], threads)
        solved = Solved(design, part, kinds.solve_all(design, part, effort), effort.judge)
    atomic.write_bytes(layout.simulation(ticket["jobs"]["simulate"]), archive_bytes(solved))


def _effort(layout: Layout, design: "Design", judge: str, threads: int) -> "Effort":
    memo = partial(_shared_piece, layout, judge)
    return replace(design._effort(), judge=judge, threads=threads, memo=memo)


def _finer(
    layout: Layout, key: str, design: "Design", part: "Part", effort: "Effort"
) -> dict[str, "Solution"]:
    """A simulation again with another effort, which is stored beside it."""
    from qwt.solvers.suite import solve_all
    from qwt.workflow.archive import Solved, archive_bytes, read_archive

    path = layout.simulation(fingerprints.digest(key, repr(effort)))
    with suppress(*_DAMAGE):
        return read_archive(path).solutions
    found = solve_all(part, effort)
    atomic.write_bytes(path, archive_bytes(Solved(design, part, found, effort.judge)))
    return found


def _shared_piece(
    layout: Layout, judge: str, inputs: str, compute: Callable[[], "Solution"]
) -> "Solution":
    """From the store, or else into it. A job that needs it meanwhile waits, where locks work."""
    from qwt.workflow.archive import piece_bytes, read_piece

    path = layout.piece(fingerprints.digest(inputs, fingerprints.simulation_tools(judge)))
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.with_suffix(".lock").open("a") as lock:
        with suppress(OSError):
            fcntl.lockf(lock, fcntl.LOCK_EX)
        with suppress(*_DAMAGE):
            return read_piece(path)
        atomic.write_bytes(path, piece_bytes(solution := compute()))
        return solution


def report(layout: Layout, ticket: Ticket, threads: int) -> None:
    from qwt import kinds
    from qwt.analysis.assessment import assess
    from qwt.analysis.deciding import decided
    from qwt.analysis.making import assess_making
    from qwt.report.page import report_files
    from qwt.solvers.all_ports import ALL_PORTS
    from qwt.spec.files import design_from
    from qwt.workflow.archive import archive_bytes, read_archive

    asked, tools = design_from(ticket["design"], kinds.KEYS), fingerprints.report_tools()
    _require_as_planned(ticket, tools | fingerprints.file_digests(asked))
    stored = layout.simulation(ticket["jobs"]["simulate"])
    try:
        solved = read_archive(stored)
    except _DAMAGE:
        stored.unlink(missing_ok=True)
        raise QwtError("Its stored simulation was deleted or damaged. Run again.") from None
    # The simulation may have been run for a design that differs in how it is judged.
    design = solved.design._with(
        **{key: value for key, value in asked if key in asked._unused_by_solvers()}
    )
    part = replace(solved.part, load=design._load(), all_ports=ALL_PORTS in solved.solutions)
    result = assess(part, kinds.criteria(design), solved.solutions, solved.judge)
    with watched(f"{ticket['name']}: refinement"):
        finer = partial(_finer, layout, ticket["jobs"]["simulate"], design)
        result = decided(result, _effort(layout, design, solved.judge, threads), finer)
    solved = replace(solved, solutions=result.solutions)
    with watched(f"{ticket['name']}: report", limits.SYNTHESIS_SECONDS, "Leave tolerance out."):
        making = assess_making(result)
    for warning in (*result.warnings, *making.warnings):
        _log.warning("warning: %s", warning)

    engine = solved.solutions[solved.judge].evidence.version
    versions = {"qwt": __version__} | ({"openEMS": engine} if engine else {})
    for package in ("numpy", "scipy", "ngsolve", "scikit-rf", "snakemake"):
        versions[package] = fingerprints.installed_version(package) or "unknown"
    origin = {"versions": versions, "fingerprint": ticket["jobs"]["report"]}
    own = kinds.kind_of(design).describe(design, result)
    archive = archive_bytes(replace(solved, design=design), result.loaded if part.load else None)
    files: dict[str, str | bytes] = {ARCHIVE: archive}
    files |= report_files(
        ticket["name"], design, result, making, own, origin, bool(tools["build123d"])
    )
    Folder(layout.design(ticket["name"])).write(files, ticket["jobs"]["report"])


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
