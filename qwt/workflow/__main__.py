"""Runs one batch for Snakemake: `python -m qwt.workflow RESULTS RULE KEY [THREADS]`.

One child works through its steps, and so loads the libraries once. If that dies, its step has
failed and a new child takes the rest.
"""

import json
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from qwt import atomic
from qwt.workflow import preloading, processes
from qwt.workflow.layout import Layout

# The threads are for openEMS. The number that linear algebra gets would show in the last digits.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class _Batch:
    def __init__(self, layout: Layout, rule: str, key: str, threads: int) -> None:
        self._layout, self._threads = layout, threads
        batch = json.loads(layout.batch(rule, key).read_bytes())
        self._is_quiet = batch["is_quiet"]
        # A retry repeats only what is not done.
        self._left = [step for step in batch["steps"] if not layout.done(*step).exists()]
        self._child, self._is_stopped = 0, False

    def run(self) -> int:
        for stop in processes.heeded_stops():
            signal.signal(stop, self._stop)
        steps = self._left
        for step in steps:
            self._layout.failure(*step).unlink(missing_ok=True)
        while self._left and not self._is_stopped:
            count, status = self._fork()
            self._is_stopped |= status == processes.STOPPED
            if not self._is_stopped and count < len(self._left):
                self._blame(status, *self._left[count])
            self._left = self._left[count + 1 :]
        if self._is_stopped:
            return processes.STOPPED
        return int(not all(self._layout.done(*step).exists() for step in steps))

    def _stop(self, *_: object) -> None:
        self._is_stopped = True
        if self._child:
            with suppress(ProcessLookupError):
                os.kill(self._child, signal.SIGTERM)

    def _fork(self) -> tuple[int, int]:
        """How many steps the child got through, and its exit status."""
        reader, writer = os.pipe()
        if not (child := os.fork()):
            self._work(writer)
        self._child = child
        os.close(writer)
        with open(reader, "rb") as finished:
            count = len(finished.read())
        status = os.waitpid(child, 0)[1]
        self._child = 0
        return count, os.waitstatus_to_exitcode(status)

    def _work(self, finished: int) -> NoReturn:
        status = 1
        try:
            processes.interrupt_once()
            processes.end_with_parent()
            from qwt.workflow.step import run_steps

            for _ in run_steps(self._layout, self._left, self._threads, self._is_quiet):
                os.write(finished, b".")
            status = 0
        except KeyboardInterrupt:
            status = processes.STOPPED
        except Exception as error:
            print(f"qwt could not start a job: {error!r}", file=sys.stderr)
        finally:
            os._exit(status)

    def _blame(self, status: int, job: str, key: str) -> None:
        how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        ticket = json.loads(self._layout.ticket(job, key).read_bytes())
        message = (
            f"{ticket.get('file', job)}: Its process {how}, perhaps for lack of memory. Run again"
            " to resume."
        )
        print(message, file=sys.stderr)
        atomic.write_text(self._layout.failure(job, key), message)


def _job(root: str, rule: str, key: str, threads: str = "1") -> int:
    processes.end_with_parent()
    layout = Layout(Path(root))
    try:
        if not (status := _Batch(layout, rule, key, int(threads)).run()):
            atomic.write_text(layout.batch_done(rule, key), "")
    except OSError as error:
        print(processes.unusable(error), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return processes.STOPPED
    return status


def main(root: str, rule: str, key: str, *threads: str) -> int:
    processes.end_with_parent()
    os.environ.update(processes.stand_ins(Layout(Path(root)).store) | _ONE_THREAD)
    if rule == preloading.COMMAND:
        preloading.serve(int(key), _job)
        return 1
    status = preloading.hand_over([root, rule, key, *threads])
    return _job(root, rule, key, *threads) if status is None else status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
