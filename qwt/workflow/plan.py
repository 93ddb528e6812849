"""The plan of one run: the jobs that the results folder lacks, and each one's ticket.

A ticket is all that a job is told. Only content decides what is current: no date does, and none
of Snakemake's own records.
"""

from collections.abc import Callable, Container
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

from qwt.errors import QwtError
from qwt.kinds.divider.keys import Divider
from qwt.solvers.divider import junction_cost, junction_keys
from qwt.solvers.fdtd.cost import Cost, spell_duration
from qwt.solvers.suite import estimate_cost
from qwt.spec.base import Design
from qwt.spec.files import Entry, design_keys
from qwt.spec.vary import label
from qwt.workflow import resources
from qwt.workflow.archive import is_whole
from qwt.workflow.fingerprints import digest, file_digest, report_tools, simulation_tools
from qwt.workflow.layout import DESIGN_FILES, INDEX_FILES, Layout
from qwt.workflow.ownership import Folder, refuse

Ticket = dict[str, Any]

_START_UP = 1.0  # seconds that a job takes besides its simulation


class _RefusedError(Exception):
    """A valid design that cannot be made or afforded, as planning has already found."""


class Plan:
    """Making one reads the results folder, and writes nothing. `forced` jobs run in any case."""

    def __init__(self, layout: Layout, entries: list[Entry], forced: Container[str] = ()) -> None:
        self._layout, self._forced = layout, forced
        self.tickets: dict[str, dict[str, Ticket]] = {
            job: {} for job in ("junction", "simulate", "report", "index")
        }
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
        pending = [*self.tickets["junction"].values(), *self.tickets["simulate"].values()]
        if not pending:
            return None
        seconds = [_START_UP + ticket["seconds"] for ticket in pending]
        memory = resources.memory_mb(max(ticket["memory"] for ticket in pending), attempt=1)
        return (
            f"Estimated cost: {len(pending)} simulation{'s' * (len(pending) > 1)}, about "
            f"{spell_duration(sum(seconds))} of one core in all. The largest takes about "
            f"{spell_duration(max(seconds))}, and asks for {memory} MB of memory."
        )

    def _row(self, entry: Entry) -> dict[str, Any]:
        """The design as the index lists it."""
        try:
            keys = self._add(entry, entry.design) if entry.design else {}
        except _RefusedError as refusal:
            entry, keys = replace(entry, error=f"{entry.path}: {refusal}"), {}
        varied = {key: label(value) for key, value in entry.varied.items()}
        row = {"name": entry.name, "study": entry.path.stem, "varied": varied}
        return row | {"error": entry.error, "jobs": keys}

    def _add(self, entry: Entry, design: Design) -> dict[str, str]:
        """Order the jobs that the design lacks. Returns the keys of all its jobs."""
        keys, unused = design_keys(design), design._unused_by_solvers()
        solved = {key: value for key, value in keys.items() if key not in unused}
        simulation = digest(solved, simulation_tools())
        compared = {name: file_digest(Path(name)) for name in design.compare}
        report = digest(entry.name, simulation, keys, compared, report_tools())
        jobs = {"simulate": simulation, "report": report}
        if isinstance(design, Divider):
            jobs = {"junction": digest(junction_keys(design), simulation_tools())} | jobs

        folder = Folder(self._layout.design(entry.name))
        if folder.holds(report) and not any(job in self._forced for job in jobs):
            return jobs
        orders = {"name": entry.name, "file": str(entry.path), "design": keys, "jobs": jobs}
        if self._lacks("simulate", simulation, self._layout.simulation(simulation)):
            junction = jobs.get("junction", "")
            if isinstance(design, Divider) and self._lacks(
                "junction", junction, self._layout.junction(junction)
            ):
                self._order("junction", junction, orders, partial(junction_cost, design))
            self._order("simulate", simulation, orders, partial(estimate_cost, design))
        self.tickets["report"][report] = orders | {"tools": report_tools() | compared}

        solids = ["conductors.step"] if report_tools()["build123d"] else []
        self._clashes += folder.clashes([*DESIGN_FILES, *solids])
        if (saved := folder.path.resolve() / "design.yaml") in self._inputs:
            self._clashes.append(saved)
        return jobs

    def _lacks(self, job: str, key: str, stored: Path) -> bool:
        """Designs that agree in all that a job depends on share one run of it."""
        return key not in self.tickets[job] and (job in self._forced or not is_whole(stored))

    def _order(self, job: str, key: str, orders: Ticket, estimate: Callable[[], Cost]) -> None:
        try:
            cost = estimate()
        except Exception as error:
            # A tuned part is estimated untuned, so only its job can tell whether it fails too.
            if isinstance(error, QwtError) and not orders["design"].get("compensate"):
                raise _RefusedError(error) from None
            cost = Cost(0.0, 0.0)
        self.tickets[job][key] = orders | asdict(cost) | {"tools": simulation_tools()}
