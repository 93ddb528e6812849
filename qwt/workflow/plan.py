"""The plan of one run: the jobs that the results folder lacks, and each one's ticket.

A ticket is all that a job is told. Only content decides what is current: no date does, and none
of Snakemake's own records.
"""

from collections.abc import Container
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from qwt import kinds
from qwt.errors import QwtError
from qwt.solvers import suite
from qwt.solvers.fdtd.cost import Cost
from qwt.spec.base import Design
from qwt.spec.files import Entry, design_keys
from qwt.spec.vary import label
from qwt.units import spell_duration
from qwt.workflow import resources
from qwt.workflow.archive import is_whole
from qwt.workflow.fingerprints import digest, file_digests, report_tools, simulation_tools
from qwt.workflow.layout import DESIGN_FILES, INDEX_FILES, Layout
from qwt.workflow.ownership import Folder, refuse

Ticket = dict[str, Any]

JOBS = ("simulate", "report", "index")
_START_UP = 1.0  # seconds that a job takes besides its simulation
_UNKNOWN_MEMORY = 75e6  # bytes, for a part whose cost is known only by running it


class Plan:
    """Making one reads the results folder, and writes nothing. `forced` jobs run in any case."""

    def __init__(self, layout: Layout, entries: list[Entry], forced: Container[str] = ()) -> None:
        self._layout, self._forced = layout, forced
        self.tickets: dict[str, dict[str, Ticket]] = {job: {} for job in JOBS}
        self._pieces: dict[object, Cost] = {}  # of all pending simulations, each once
        simulation_tools()  # without openEMS the run is refused, and not each design
        self._inputs = {entry.path.resolve() for entry in entries}
        self._clashes: list[Path] = []
        self.rows = [self._row(entry) for entry in entries]
        key, root = digest(self.rows, report_tools()), Folder(layout.root)
        if self.tickets["report"] or self.errors or "index" in forced or not root.holds(key):
            self.tickets["index"]["all"] = {"key": key, "designs": self.rows}
            self._clashes += root.clashes(INDEX_FILES)
        refuse(self._clashes)

    @property
    def errors(self) -> list[str]:
        return list(dict.fromkeys(row["error"] for row in self.rows if row["error"]))

    @property
    def is_all_refused(self) -> bool:
        return all(row["error"] for row in self.rows)

    def forecast(self) -> str | None:
        """What the simulations that are not yet stored will cost; None if there are none."""
        if not (pending := self.tickets["simulate"].values()):
            return None
        total = sum(self._pieces.values(), Cost(_START_UP * len(pending)))
        longest = _START_UP + max(ticket["seconds"] for ticket in pending)
        count = "1 simulation" if len(pending) == 1 else f"{len(pending)} simulations"
        return (
            f"Estimated cost: {count}, about {spell_duration(total.seconds)} of one core in all."
            f" The largest takes about {spell_duration(longest)}, and asks for"
            f" {resources.memory_mb(total.memory, attempt=1)} MB of memory."
        )

    def _row(self, entry: Entry) -> dict[str, Any]:
        """The design as the index lists it."""
        try:
            keys = self._add(entry, entry.design) if entry.design else {}
        except QwtError as refusal:  # a valid design that cannot be made or afforded
            entry, keys = replace(entry, error=f"{entry.path}: {refusal}"), {}
        varied = {key: label(value) for key, value in entry.varied.items()}
        row = {"name": entry.name, "study": entry.path.stem, "varied": varied}
        return row | {"error": entry.error, "jobs": keys}

    def _add(self, entry: Entry, design: Design) -> dict[str, str]:
        """Order the jobs that the design lacks. Returns the keys of all its jobs."""
        keys, unused = design_keys(design), design._unused_by_solvers()
        solved = {key: value for key, value in keys.items() if key not in unused}
        tools, compared = simulation_tools() | file_digests(design, unused), file_digests(design)
        simulation = digest(solved, tools)
        report = digest(entry.name, simulation, keys, compared, report_tools())
        jobs = {"simulate": simulation, "report": report}

        folder = Folder(self._layout.design(entry.name))
        if folder.holds(report) and not any(job in self._forced for job in jobs):
            return jobs
        orders = {"name": entry.name, "file": str(entry.path), "design": keys, "jobs": jobs}
        # Designs that agree in all that a simulation depends on share it.
        is_stored = "simulate" not in self._forced and is_whole(self._layout.simulation(simulation))
        if not is_stored and simulation not in self.tickets["simulate"]:
            self._pieces |= (pieces := _piece_costs(design))
            cost = asdict(sum(pieces.values(), Cost()))
            self.tickets["simulate"][simulation] = orders | cost | {"tools": tools}
        self.tickets["report"][report] = orders | {"tools": report_tools() | compared}

        solids = ["conductors.step"] if report_tools()["build123d"] else []
        self._clashes += folder.clashes([*DESIGN_FILES, *solids])
        if (saved := folder.path.resolve() / "design.yaml") in self._inputs:
            self._clashes.append(saved)
        return jobs


def _piece_costs(design: Design) -> dict[object, Cost]:
    if not (draft := design._draft()):
        return {design: Cost(design.cost_limit / 2, _UNKNOWN_MEMORY)}
    try:
        _, part = kinds.synthesise(draft)
        return {
            (piece, part.span, design.accuracy): cost
            for piece, cost in suite.costs(part, design._effort()).items()
        }
    except Exception as error:
        # Only its job can tell whether a design fails as its draft does, or show a fault of qwt's.
        if isinstance(error, QwtError) and draft == design:
            raise
        return {}
