"""Runs the job of one ticket, and turns any failure into a message."""

import json
import logging
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

from qwt import atomic
from qwt.errors import QwtError
from qwt.workflow import jobs, processes
from qwt.workflow.layout import Layout

_log = logging.getLogger("qwt")


def _start_logging(path: Path, label: str) -> None:
    """Progress goes to the terminal, and everything to the log."""
    logging.raiseExceptions = False  # a full disk is reported once, by the job
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.INFO)
    terminal.setFormatter(logging.Formatter("%(label)s: %(message)s", defaults={"label": label}))
    _log.setLevel(logging.DEBUG)
    _log.addHandler(terminal)
    path.parent.mkdir(parents=True, exist_ok=True)
    _log.addHandler(logging.FileHandler(path, "w", errors="replace"))


def main(root: str, job: str, key: str, threads: str = "1") -> int:
    # So that a cancelled job removes its scratch files.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    processes.end_with_parent()
    layout = Layout(Path(root))
    origin = ""
    try:
        os.environ.update(processes.stand_ins(layout.store))
        ticket = json.loads(layout.ticket(job, key).read_bytes())
        origin = f"{ticket['file']}: " if "file" in ticket else ""
        _start_logging(layout.log(job, key), ticket.get("name", job))
        getattr(jobs, job)(layout, ticket, int(threads))
        atomic.write_text(layout.done(job, key), "")
    except QwtError as error:
        cause = str(error)
    except OSError as error:
        cause = (
            f"{error.filename or 'A file'} could not be used: {error.strerror or error}. Put that"
            " right, and run again."
        )
    except MemoryError:
        cause = "The job ran out of memory. Give it more, or allow a larger accuracy."
    except Exception as error:
        _log.debug("Unexpected error", exc_info=True)
        cause = (
            f"qwt itself failed ({error!r}). Please report this, with"
            f" {layout.log(job, key).absolute()}."
        )
    except KeyboardInterrupt:
        return 130
    else:
        with suppress(OSError):
            layout.failure(job, key).unlink()  # left by an earlier attempt
        return 0
    message = f"{origin}{cause}"
    print(message, file=sys.stderr)
    _log.debug("%s", message)
    with suppress(OSError):
        atomic.write_text(layout.failure(job, key), message)
    return 1
