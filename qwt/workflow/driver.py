"""All that the Snakefile and its rules call."""

import errno
import fcntl
import shlex
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import qwt
from qwt.errors import QwtError
from qwt.workflow import resources
from qwt.workflow.layout import (
    ARCHIVE,
    JUNCTION,
    PATTERN_MARKS,
    REPORTED,
    SIMULATED,
    SOLIDS,
    Layout,
)
from qwt.workflow.plan import Plan


class Driver:
    """One start of Snakemake. Paths are strings, with `{name}` or `{key}` left for it to fill."""

    def __init__(self, config: dict[str, Any]) -> None:
        self.layout = Layout(Path(str(config["results"])))
        self.plan = Plan(self.layout)
        # Jobs run the very code that was fingerprinted, whatever else is installed.
        package = shlex.quote(str(Path(qwt.__file__).parent.parent))
        python, root = shlex.quote(sys.executable), shlex.quote(str(self.layout.root))
        self.command = (
            f"PYTHONPATH={package}${{PYTHONPATH:+:$PYTHONPATH}} {python} -P -m qwt.workflow {root}"
        )
        self._lock_file: IO[str] | None = None

    def prepare(self, designs: object) -> None:
        """Lock the results folder, and plan the run of these files or folders."""
        places = designs if isinstance(designs, list) else [designs]
        try:
            if PATTERN_MARKS & set(str(self.layout.root)):
                raise QwtError(
                    f"{self.layout.root}: Snakemake reads {{}} and <> as patterns. Use qwt run for"
                    " this folder."
                )
            self._lock()
            self.plan.read([Path(str(place)) for place in places])
        except QwtError as error:
            print(error, file=sys.stderr)
            raise SystemExit(1) from None

    def announce(self, dry_run: bool) -> None:
        """Every mistake and the cost, before anything is simulated."""
        for error in dict.fromkeys(entry.error for entry in self.plan.invalid):
            print(error, file=sys.stderr)
        if (forecast := self.plan.forecast()) or dry_run:
            print(
                forecast or "Estimated cost: nothing, as every simulation is stored.",
                file=sys.stderr,
            )

    def close(self) -> None:
        if self._lock_file:
            self._lock_file.close()

    def _lock(self) -> None:
        """Unlike Snakemake's own lock, this one ends with the process, however that ends."""
        try:
            self.layout.store.mkdir(parents=True, exist_ok=True)
            self._lock_file = (self.layout.store / "lock").open("w")
        except OSError as error:
            raise QwtError(
                f"{self.layout.root}: cannot be written ({error.strerror}). Choose another folder."
            ) from None
        try:
            fcntl.lockf(self._lock_file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            # Other errors come from a file system without locks, where the run may as well go on.
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise QwtError(
                    f"Another run is writing to {self.layout.root.resolve()}. Wait for it, or"
                    " choose another folder."
                ) from None

    def result(self, file: str) -> str:
        return str(self.layout.design("{name}") / file)

    def stored(self, file: str) -> str:
        return str(self.layout.simulation("{key}") / file)

    def ticket(self, job: str, target: str = "{name}") -> str:
        return str(self.layout.ticket(job, target))

    def log(self, job: str, target: str = "{name}") -> str:
        return str(self.layout.log(job, target))

    def archive_of(self, wildcards: Any) -> str:
        return str(self.layout.simulation(self.plan.simulation_of[wildcards.name]) / ARCHIVE)

    def junction_of(self, wildcards: Any) -> list[str]:
        key = self.plan.ticket("simulate", wildcards.key)["junction"]
        return [str(self.layout.simulation(key) / JUNCTION)] * bool(key)

    def key_of(self, job: str, field: str) -> Callable[[Any], str]:
        return lambda wildcards: str(self.plan.ticket(job, wildcards.name)[field])

    def summaries(self) -> list[str]:
        return [str(self.layout.design(name) / "summary.json") for name in self.plan.simulation_of]

    def design_files(self) -> list[str]:
        """Every one is a target, since Snakemake does not remake a missing file on the way."""
        files = (*SIMULATED, *REPORTED, *[SOLIDS] * self.plan.with_solids)
        folders = (self.layout.design(name) for name in self.plan.simulation_of)
        return [f"{folder}/{file}" for folder in folders for file in files]

    def priority(self, job: str) -> Callable[[Any], float]:
        """The longest first, so that no core waits for one straggler."""
        return lambda wildcards: 1 + self.plan.ticket(job, wildcards.key)["seconds"]

    def threads(self, job: str) -> Callable[[Any], int]:
        return lambda wildcards: resources.threads(self.plan.ticket(job, wildcards.key)["memory"])

    def memory_mb(self, job: str) -> Callable[[Any, int], int]:
        return lambda wildcards, attempt: resources.memory_mb(
            self.plan.ticket(job, wildcards.key)["memory"], attempt
        )

    def runtime(self, job: str) -> Callable[[Any, int], int]:
        return lambda wildcards, attempt: resources.runtime_minutes(
            self.plan.ticket(job, wildcards.key)["seconds"], attempt
        )

    @property
    def refusal(self) -> str:
        """A file that its rule never makes."""
        return str(self.layout.store / "refusal")

    def refusals(self) -> list[str]:
        return [self.refusal] * bool(self.plan.invalid)

    def start(self) -> None:
        shutil.rmtree(self.layout.store / "failures", ignore_errors=True)

    def succeed(self) -> None:
        print(f"Results: {self.layout.index.absolute()}", file=sys.stderr)

    def fail(self) -> None:
        """After a failed job the index rule may not have run, so list what there is."""
        from qwt.workflow.listing import build_index

        with suppress(OSError):  # on a full disk the jobs have already said so
            failed = build_index(self.layout)
            print(
                f"{failed} of {len(self.plan.entries)} designs were not computed.", file=sys.stderr
            )
            self.succeed()
