"""Runs Models in openEMS, through a worker process, and checks that each run was sound."""

import json
import os
import re
import subprocess
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from qwt.errors import SimulationError
from qwt.solvers.fdtd import bindings
from qwt.solvers.fdtd.model import UNIT, Model

CELLS_PER_THREAD = 100_000  # on fewer, openEMS's threads mostly wait for each other
# Only one process ever opens a run's files, and the temporary folder may have no locks.
_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "HDF5_USE_FILE_LOCKING": "FALSE",
}


class Engine:
    """A context in which to run openEMS. The runs' folders are removed on leaving it."""

    def __init__(self, threads: int = 1) -> None:
        self.threads = threads
        self.version = "unknown"
        self.log = ""  # all that openEMS has printed
        self._runs = 0
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        folders = {name: str(folder) for name, folder in bindings.locate().items()}
        scratch = self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="qwt-"))
        self._scratch = Path(scratch).resolve()
        self._worker = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("worker.py")), json.dumps(folders)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._cleanup.enter_context((self._scratch / "worker.log").open("w")),
            text=True,
            env=os.environ | _ENVIRONMENT,
        )
        return self

    def __exit__(self, *_: object) -> None:
        self._worker.kill()
        with suppress(BrokenPipeError):
            self._worker.communicate()
        self._cleanup.close()

    def run(self, model: Model) -> Path:
        """Run one model; the folder returned holds its probes, dumps and `model.xml`.

        A model of no steps is only written.
        """
        self._runs += 1
        folder = self._scratch / f"run-{self._runs}"
        folder.mkdir()
        log = folder / "openems.log"
        request = {
            "model": model,
            "unit": UNIT,
            "carrier": model.pulse.carrier(model.timestep),
            "folder": str(folder),
            "log": str(log),
            "threads": max(1, min(self.threads, model.cells // CELLS_PER_THREAD)),
        }
        status = self._ask(json.dumps(request, default=vars))
        output = log.read_text(errors="replace") if log.exists() else ""
        self.log += output
        if status != 0:
            how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
            raise SimulationError(f"openEMS {how}. {_last_line(output)}")
        if unused := re.search(r".*Unused primitive.*", output, re.IGNORECASE):
            raise SimulationError(f"A shape misses the openEMS mesh: {unused[0].strip()}")
        if version := re.search(r"openEMS.*version\s+(\S+)", output):
            self.version = version[1]
        return folder

    def _ask(self, request: str) -> int:
        assert self._worker.stdin is not None
        assert self._worker.stdout is not None
        with suppress(BrokenPipeError):
            print(request, file=self._worker.stdin, flush=True)
        answer = self._worker.stdout.readline()
        if not answer:
            output = (self._scratch / "worker.log").read_text(errors="replace")
            raise SimulationError(
                f"The openEMS process stopped. {_last_line(output)} Run `qwt doctor` to check it."
            )
        return int(answer)


def _last_line(output: str) -> str:
    lines = output.strip().splitlines()
    return f"Its last words: {lines[-1].strip()}" if lines else ""
