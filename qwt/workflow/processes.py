"""What qwt's processes need of the machine, and how they end together."""

import ctypes
import getpass
import os
import shlex
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path

STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
STOPPED = 130  # the exit status after one of them
YOUNG_OBJECTS = 20_000  # at the usual 700, collecting takes a good share of every import
_PR_SET_PDEATHSIG = 1


def job_command(results: Path, python: str | None = None) -> str:
    """For a shell. By default it runs the code that was fingerprinted, whatever is installed."""
    package = shlex.quote(str(Path(__file__).parents[2]))
    here = (
        f"PYTHONPATH={package}${{PYTHONPATH:+:$PYTHONPATH}} exec {shlex.quote(sys.executable)} -P"
    )
    return f"{f'exec {python}' if python else here} -m qwt.workflow {shlex.quote(str(results))}"


def stand_ins(scratch: Path) -> dict[str, str]:
    """Variables for the user name and cache folder that libraries want and containers lack."""
    variables = {}
    try:
        getpass.getuser()
    except (KeyError, OSError):
        variables["USER"] = f"user{os.getuid()}"
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    nearest = next(folder for folder in (cache, *cache.parents) if os.path.exists(folder))
    if not (cache.is_absolute() and nearest.is_dir() and os.access(nearest, os.W_OK)):
        variables["XDG_CACHE_HOME"] = str(scratch.absolute() / "cache")
    return variables


def unusable(error: OSError) -> str:
    return (
        f"{error.filename or 'A file'} could not be used: {error.strerror or error}. Put that"
        " right, and run again."
    )


def end_with_parent() -> None:
    """So that even a parent that is killed outright leaves nothing running."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def heeded_stops() -> list[signal.Signals]:
    """Under nohup, a hang-up is none."""
    return [stop for stop in STOPS if signal.getsignal(stop) != signal.SIG_IGN]


def interrupt_once() -> None:
    """A stop raises KeyboardInterrupt, so that scratch files go. A second would cut that short."""

    def interrupt(*_: object) -> None:
        for stop in STOPS:
            signal.signal(stop, lambda *_: None)
        raise KeyboardInterrupt

    for stop in {signal.SIGTERM, *heeded_stops()}:
        signal.signal(stop, interrupt)


def cancel_jobs_when_stopped() -> None:
    """Snakemake by itself would wait for local jobs. Its interrupt cancels those on a cluster."""
    import psutil

    def cancel(*_: object) -> None:
        for stop in STOPS:
            signal.signal(stop, lambda *_: None)
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                if "qwt.workflow" in child.cmdline():
                    child.terminate()
        print("Stopped. The same command resumes.", file=sys.stderr)
        raise KeyboardInterrupt

    for stop in heeded_stops():
        signal.signal(stop, cancel)


def cancel_timers() -> None:
    """At its exit, Python would wait a second for the scheduler's."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()
