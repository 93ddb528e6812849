"""The plan of one run: which jobs there are, what each is told, and what each will cost."""

import importlib.util
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from qwt import atomic
from qwt.errors import QwtError
from qwt.solvers.divider import junction_cost, junction_keys
from qwt.solvers.fdtd import bindings
from qwt.solvers.fdtd.cost import Cost, spell_duration
from qwt.solvers.suite import estimate_cost
from qwt.spec.base import Design
from qwt.spec.divider import Divider
from qwt.spec.files import Entry, design_keys
from qwt.spec.vary import label
from qwt.workflow import fingerprints, resources
from qwt.workflow.layout import ARCHIVE, JUNCTION, PATTERN_MARKS, Layout
from qwt.workflow.study import gather

_START_UP = 1.0  # seconds that a job takes besides its simulation
_STORED = {"simulate": ARCHIVE, "junction": JUNCTION}  # the file that shows a job is done


class _RefusedError(Exception):
    """A valid design that cannot be made or afforded, as planning has already found."""


class Plan:
    """Reads the designs, and writes the ticket of every job whose orders have changed."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.entries: list[Entry] = []
        self.simulation_of: dict[str, str] = {}  # design folder -> key in the store
        self.with_solids = importlib.util.find_spec("build123d") is not None
        self._tickets: dict[tuple[str, str], dict[str, Any]] = {}

    def read(self, places: list[Path]) -> None:
        listed = []
        for entry in gather(places):
            try:
                jobs = self._add(entry, entry.design) if entry.design else {}
            except _RefusedError as refusal:
                entry, jobs = replace(entry, design=None, error=f"{entry.path}: {refusal}"), {}
            self.entries.append(entry)
            varied = {key: label(value) for key, value in entry.varied.items()}
            listed.append(
                {
                    "name": entry.name,
                    "study": entry.path.stem,
                    "varied": varied,
                    "error": entry.error,
                }
                | jobs
            )
        self._write("index", "all", {"designs": listed, "code": fingerprints.report_code()})

    @property
    def invalid(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.design is None]

    def ticket(self, job: str, target: str) -> dict[str, Any]:
        """A cluster job does not plan again, but finds its ticket on disk."""
        if (job, target) not in self._tickets:
            self._tickets[job, target] = self.layout.read_ticket(job, target)
        return self._tickets[job, target]

    def forecast(self) -> str | None:
        """What the simulations that are not yet stored will cost; None if there are none."""
        pending = [
            ticket
            for (job, key), ticket in self._tickets.items()
            if job in _STORED and not (self.layout.simulation(key) / _STORED[job]).exists()
        ]
        if not pending:
            return None
        seconds = [_START_UP + ticket["seconds"] for ticket in pending]
        memory = resources.memory_mb(max(ticket["memory"] for ticket in pending), attempt=1)
        return (
            f"Estimated cost: {len(pending)} simulation{'s' * (len(pending) > 1)}, about "
            f"{spell_duration(sum(seconds))} of one core in all. The largest takes about "
            f"{spell_duration(max(seconds))}, and asks for {memory} MB of memory."
        )

    def _add(self, entry: Entry, design: Design) -> dict[str, str]:
        keys = design_keys(design)
        orders = {"name": entry.name, "file": str(entry.path), "design": keys}
        junction = ""
        if isinstance(design, Divider):
            junction = self._order(
                "junction", junction_keys(design), orders, partial(junction_cost, design)
            )
        unused = design._unused_by_solvers()
        solved = {key: value for key, value in keys.items() if key not in unused}
        simulation = self._order(
            "simulate", solved, orders | {"junction": junction}, partial(estimate_cost, design)
        )
        folder = self._folder(entry.name)
        self.simulation_of[folder] = simulation
        self._write("publish", folder, {"name": entry.name, "simulation": simulation})

        compared = [fingerprints.file_digest(Path(name)) for name in design.compare]
        key = fingerprints.digest(
            simulation, keys, compared, fingerprints.report_code(), self.with_solids
        )
        ticket = {
            "name": entry.name,
            "design": keys,
            "key": key,
            "simulation": simulation,
            "with_solids": self.with_solids,
        }
        self._write("report", folder, ticket)
        return {"key": key, "folder": folder, "simulation": simulation, "junction": junction}

    def _folder(self, name: str) -> str:
        """The design's folder for Snakemake: a link, if it would read the name as a pattern."""
        if not PATTERN_MARKS & set(name):
            return name
        link = self.layout.design(f".link-{fingerprints.digest(name)}")
        self.layout.design(name).mkdir(parents=True, exist_ok=True)
        if not link.is_symlink():
            link.symlink_to(name)
        return link.name

    def _order(
        self, job: str, depends_on: object, orders: dict[str, Any], estimate: Callable[[], Cost]
    ) -> str:
        """Designs that agree in all that a job depends on share one run of it. Returns its key."""
        key = fingerprints.digest(job, depends_on, fingerprints.simulation_code(), _openems())
        if (job, key) not in self._tickets:
            self._write(
                job,
                key,
                orders | self._cost(job, key, estimate, orders["design"].get("compensate", False)),
            )
        return key

    def _cost(
        self, job: str, key: str, estimate: Callable[[], Cost], is_tuned: bool
    ) -> dict[str, float]:
        with suppress(OSError, ValueError, KeyError):
            earlier = self.layout.read_ticket(job, key)
            return {"seconds": earlier["seconds"], "memory": earlier["memory"]}
        try:
            return asdict(estimate())
        except Exception as error:
            # A tuned part is estimated untuned, so only its job can tell whether it fails too.
            if isinstance(error, QwtError) and not is_tuned:
                raise _RefusedError(error) from None
            return asdict(Cost(0.0, 0.0))

    def _write(self, job: str, target: str, ticket: dict[str, Any]) -> None:
        self._tickets[job, target] = ticket
        path, text = self.layout.ticket(job, target), json.dumps(ticket).encode()
        with suppress(FileNotFoundError):
            if path.read_bytes() == text:
                return
        try:
            atomic.write_bytes(path, text)
        except OSError as error:
            raise QwtError(
                f"{self.layout.root}: cannot be written ({error.strerror}). Free some space, or"
                " choose another folder."
            ) from None


@cache
def _openems() -> str:
    return bindings.fingerprint()
