"""Tells the user that slow work goes on, and ends it at a limit."""

import os
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

from qwt.errors import DesignError

_INTERVAL = 3.0  # seconds, at first


@contextmanager
def watched(task: str, limit: float = float("inf"), remedy: str = "") -> Iterator[None]:
    """For a command's main thread. `limit` is in seconds of this process's own computing."""
    started, used = time.monotonic(), time.thread_time()

    def tick(*_: object) -> None:
        if time.thread_time() - used > limit:
            raise DesignError(f"{task} takes longer than the limit of {limit:g} s. {remedy}")
        waited = time.monotonic() - started
        # Written past the buffer, which the interrupted work may be in the middle of.
        os.write(2, f"{task}, {waited:.0f} s so far\n".encode(errors="replace"))
        signal.setitimer(signal.ITIMER_REAL, min(max(_INTERVAL, waited / 4), 60))

    before = signal.signal(signal.SIGALRM, tick)
    outer = signal.setitimer(signal.ITIMER_REAL, _INTERVAL)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
        signal.setitimer(signal.ITIMER_REAL, *outer)
