"""Runs the steps of a batch, each from its ticket, and turns any failure into a message."""

import gc
import json
import logging
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from qwt import atomic
from qwt.errors import QwtError
from qwt.workflow import jobs, processes
from qwt.workflow.layout import Layout

_log = logging.getLogger("qwt")


def run_steps(
    layout: Layout, steps: Iterable[Sequence[str]], threads: int, is_quiet: bool
) -> Iterator[None]:
    """Yields after each step."""
    logging.raiseExceptions = False  # a full disk is reported once, by the job
    _log.setLevel(logging.DEBUG)
    gc.set_threshold(processes.YOUNG_OBJECTS)
    with ExitStack() as kept:
        for number, (job, key) in enumerate(steps):
            if not number and job != "index":
                from qwt.solvers.fdtd.engine import reusing_workers

                kept.enter_context(reusing_workers())
            _run(layout, job, key, threads, is_quiet)
            yield


@contextmanager
def _logging(path: Path, label: str, is_quiet: bool) -> Iterator[None]:
    """Progress goes to the terminal, and everything to the log."""
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.WARNING if is_quiet else logging.INFO)
    terminal.setFormatter(logging.Formatter("%(label)s: %(message)s", defaults={"label": label}))
    path.parent.mkdir(parents=True, exist_ok=True)
    _log.handlers = [terminal, file := logging.FileHandler(path, "w", errors="replace")]
    try:
        yield
    finally:
        _log.handlers = []
        with suppress(OSError):
            file.close()


def _run(layout: Layout, job: str, key: str, threads: int, is_quiet: bool) -> None:
    origin = ""
    with ExitStack() as logged:
        try:
            ticket = json.loads(layout.ticket(job, key).read_bytes())
            if "awaited" in ticket and not layout.done("simulate", ticket["awaited"]).exists():
                return
            origin = f"{ticket['file']}: " if "file" in ticket else ""
            logged.enter_context(_logging(layout.log(job, key), ticket.get("name", job), is_quiet))
            getattr(jobs, job)(layout, ticket, threads)
            atomic.write_text(layout.done(job, key), "")
            return
        except QwtError as error:
            cause = str(error)
        except OSError as error:
            cause = processes.unusable(error)
        except MemoryError:
            cause = "The job ran out of memory. Give it more, or allow a larger accuracy."
        except Exception as error:
            _log.debug("Unexpected error", exc_info=True)
            cause = (
                f"qwt itself failed ({error!r}). Please report this, with"
                f" {layout.log(job, key).absolute()}."
            )
        message = f"{origin}{cause}"
        print(message, file=sys.stderr)
        _log.debug("%s", message)
    with suppress(OSError):
        atomic.write_text(layout.failure(job, key), message)
