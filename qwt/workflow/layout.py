"""Where everything lies in a results folder."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ARCHIVE = "simulation.h5"
JUNCTION = "junction.h5"
LOG = "simulation.log"
# What a simulation leaves, and then what a report adds, for every kind of design.
SIMULATED = (
    ARCHIVE,
    "model.xml",
    "ideal.s2p",
    "openems.s2p",
    "ideal-50ohm.s2p",
    "openems-50ohm.s2p",
)
REPORTED = ("report.html", "summary.json", "design.yaml", "dimensions.csv")
SOLIDS = "conductors.step"
OPTIONAL = (
    *("modematch.s2p", "modematch-50ohm.s2p", "drawing.svg", "drawing.dxf", SOLIDS),
    *("junction.s2p", "junction-50ohm.s2p", "bend.xml", "match.xml"),
)
OWN_FILES = frozenset({*SIMULATED, *REPORTED, *OPTIONAL, LOG})
PATTERN_MARKS = frozenset("{}<>")  # in a path, Snakemake takes these for wildcards and variables
RESERVED_NAMES = frozenset({"index.html", "summary.csv", "assets", "readme.md"})


@dataclass(frozen=True)
class Layout:
    """Simulations are stored under a digest of all that they depend on, so none goes stale.

    A ticket is a small JSON file that tells one job what to do. It is rewritten only when its
    content changes, which is what makes Snakemake rerun the job.
    """

    root: Path

    @property
    def store(self) -> Path:
        return self.root / ".store"

    @property
    def index(self) -> Path:
        return self.root / "index.html"

    @property
    def plotly_script(self) -> Path:
        return self.root / "assets" / "plotly.min.js"

    def design(self, name: str) -> Path:
        return self.root / name

    def outdated(self, name: str) -> Path:
        return self.root / ".outdated" / name

    def simulation(self, key: str) -> Path:
        return self.store / "simulations" / key

    def ticket(self, job: str, target: str) -> Path:
        return self.store / "tickets" / job / f"{target}.json"

    def log(self, job: str, target: str) -> Path:
        return self.store / "logs" / job / f"{target}.log"

    def failure(self, job: str, target: str) -> Path:
        return self.store / "failures" / job / f"{target}.txt"

    def read_ticket(self, job: str, target: str) -> dict[str, Any]:
        ticket: dict[str, Any] = json.loads(self.ticket(job, target).read_bytes())
        return ticket
