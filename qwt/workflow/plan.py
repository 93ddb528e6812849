"""The plan of one run: the steps that the results folder lacks, and each one's ticket.

A ticket is all that a step is told. Only content decides what is current: no date does, and none
of Snakemake's own records.
"""

from collections.abc import Container
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from time import thread_time
from typing import Any

from qwt import kinds
from qwt.errors import QwtError
from qwt.progress import watched
from qwt.solvers.cost import Cost
from qwt.spec.base import Design
from qwt.spec.files import Entry, design_keys
from qwt.spec.vary import label
from qwt.workflow import resources
from qwt.workflow.archive import is_whole
from qwt.workflow.fingerprints import Tools, digest, file_digests
from qwt.workflow.layout import DESIGN_FILES, INDEX_FILES, JOBS, Layout
from qwt.workflow.ownership import Folder, refuse

Ticket = dict[str, Any]

_UNKNOWN_MEMORY = 75e6  # bytes, for a part whose cost is known only by running it
_LIGHT = {"seconds": resources.REPORT_SECONDS, "memory": 0.0}


class Plan:
    """Making one reads the results folder, and writes nothing. `forced` jobs run in any case.

    For up to `patience` seconds it synthesises designs whose cost shows in no other way.
    """

    def __init__(
        self,
        layout: Layout,
        entries: list[Entry],
        tools: Tools,
        forced: Container[str] = (),
        patience: float = 0.0,
    ) -> None:
        self._layout, self._forced, self._patience = layout, forced, patience
        self._tools = tools
        self._synthesis = 0.0  # seconds, of all pending simulations
        self.tickets: dict[str, dict[str, Ticket]] = {job: {} for job in JOBS}
        self._pieces: dict[object, Cost] = {}  # of all pending simulations, each once
        self._inputs = {entry.path.resolve() for entry in entries}
        self._clashes: list[Path] = []
        self.rows = [self._row(entry) for entry in entries]
        key, root = digest(self.rows, self._tools.report), Folder(layout.root)
        if self.tickets["report"] or self.errors or "index" in forced or not root.holds(key):
            self.tickets["index"]["all"] = {"key": key, "designs": self.rows} | _LIGHT
            self._clashes += root.clashes(INDEX_FILES)
        refuse(self._clashes)

    @property
    def errors(self) -> list[str]:
        return list(dict.fromkeys(row["error"] for row in self.rows if row["error"]))

    @property
    def is_all_refused(self) -> bool:
        return all(row["error"] for row in self.rows)

    @property
    def seconds(self) -> float:
        """Of one core, with every shared piece counted once."""
        reports = resources.REPORT_SECONDS * len(self.tickets["report"])
        return sum(self._pieces.values(), Cost(self._synthesis + reports)).seconds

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
        tools = self._tools.simulation | file_digests(design, unused)
        compared = file_digests(design)
        simulation = digest(solved, tools)
        report = digest(entry.name, simulation, keys, compared, self._tools.report)
        jobs = {"simulate": simulation, "report": report}

        folder = Folder(self._layout.design(entry.name))
        if folder.holds(report) and not any(job in self._forced for job in jobs):
            return jobs
        orders = {"name": entry.name, "file": str(entry.path), "design": keys, "jobs": jobs}
        # Designs that agree in all that a simulation depends on share it.
        is_stored = "simulate" not in self._forced and is_whole(self._layout.simulation(simulation))
        if not is_stored and simulation not in self.tickets["simulate"]:
            pieces, synthesis = self._costs(design)
            self._pieces |= pieces
            cost = asdict(sum(pieces.values(), Cost(synthesis)))
            self.tickets["simulate"][simulation] = (
                orders | cost | {"tools": tools, "judge": self._tools.judge}
            )
            self._synthesis += synthesis
        awaited = {"awaited": simulation} if simulation in self.tickets["simulate"] else {}
        self.tickets["report"][report] = (
            orders | _LIGHT | awaited | {"tools": self._tools.report | compared}
        )

        solids = ["conductors.step"] if self._tools.report["build123d"] else []
        self._clashes += folder.clashes([*DESIGN_FILES, *solids])
        if (saved := folder.path.resolve() / "design.yaml") in self._inputs:
            self._clashes.append(saved)
        return jobs

    def _costs(self, design: Design) -> tuple[dict[object, Cost], float]:
        """Of each piece, and the seconds of the synthesis."""
        if draft := design._draft():
            return _piece_costs(
                draft, self._tools.judge, is_final=draft == design
            ), design._synthesis_seconds
        pieces, started = dict[object, Cost](), thread_time()
        if self._patience > 0:
            with suppress(QwtError), watched("Synthesis", self._patience):
                pieces = _piece_costs(design, self._tools.judge, is_final=False)
        self._patience -= (taken := thread_time() - started)
        if pieces:
            return pieces, taken
        return {design: Cost(design.cost_limit / 2, _UNKNOWN_MEMORY)}, 0.0


def _piece_costs(design: Design, judge: str, is_final: bool) -> dict[object, Cost]:
    try:
        _, part = kinds.synthesise(design)
        effort = replace(design._effort(), judge=judge)
        return {
            (piece, part.span, design.accuracy): cost
            for piece, cost in resources.usual_costs(part, effort).items()
        }
    except Exception as error:
        # Only its job can tell whether a design fails as its draft does, or show a fault of qwt's.
        if isinstance(error, QwtError) and is_final:
            raise
        return {}
