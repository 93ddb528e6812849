"""Where everything lies in a results folder."""

from dataclasses import dataclass
from pathlib import Path

JOBS = ("simulate", "report", "index")
ARCHIVE = "simulation.h5"
INDEX_FILES = ("index.html", "summary.csv", "assets/plotly.min.js")
# What nearly every design writes, so that a clash can be found before anything is simulated.
DESIGN_FILES = (
    *("report.html", "summary.json", "design.yaml", ARCHIVE, "simulation.log", "model.xml"),
    *("ideal.s2p", "openems.s2p", "ideal-50ohm.s2p", "openems-50ohm.s2p"),
    *("dimensions.csv", "drawing.svg", "drawing.dxf"),
)
RESERVED_NAMES = frozenset({"index.html", "summary.csv", "assets", "readme.md"})


@dataclass(frozen=True)
class Layout:
    """The store holds only what can be made again, each item under a digest of its inputs."""

    root: Path

    @property
    def store(self) -> Path:
        return self.root / ".store"

    @property
    def index(self) -> Path:
        return self.root / "index.html"

    @property
    def outdated(self) -> Path:
        return self.root / ".outdated"

    @property
    def lock(self) -> Path:
        return self.root / ".qwt-lock"

    @property
    def run(self) -> Path:
        """What one run tells its jobs, and they tell it. No later run looks at it."""
        return self.store / "run"

    @property
    def marks(self) -> Path:
        return self.run / "marks"

    def design(self, name: str) -> Path:
        return self.root / name

    def simulation(self, key: str) -> Path:
        return self.store / "simulations" / f"{key}.h5"

    def piece(self, key: str) -> Path:
        return self.store / "simulations" / "pieces" / f"{key}.h5"

    def log(self, job: str, key: str) -> Path:
        return self.store / "logs" / job / f"{key}.log"

    def ticket(self, job: str, key: str) -> Path:
        return self.run / f"{job}-{key}.json"

    def batch(self, rule: str, key: str) -> Path:
        return self.run / f"{rule}-batch-{key}.json"

    def batch_done(self, rule: str, key: str) -> Path:
        return self.run / f"{rule}-batch-{key}.done"

    def done(self, job: str, key: str) -> Path:
        return self.marks / f"{job}-{key}.done"

    def failure(self, job: str, key: str) -> Path:
        return self.marks / f"{job}-{key}.failed"
