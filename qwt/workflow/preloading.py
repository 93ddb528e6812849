"""Loads the jobs' libraries once, on another core, while Snakemake plans.

A local job hands its arguments to that process, which forks to do the work. Wherever that fails,
the job does the work itself.
"""

import atexit
import fcntl
import gc
import importlib
import json
import os
import signal
import socket
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NoReturn

from qwt.workflow import processes

COMMAND = "preload"
_ADDRESS = "QWT_PRELOADED"
# What every simulation and report needs. Not NGSolve, which few do.
_MODULES = ("qwt.workflow.archive", "qwt.report.page", "scipy.interpolate", "ezdxf", "skrf")


@cache
def start(results: Path) -> str:
    """Returns what a job's shell command must start with to find the process."""
    if sys.platform == "linux":
        with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
            listener.bind("")  # Linux picks a name, which leaves no file behind
            listener.listen()
            process = subprocess.Popen(
                f"{processes.job_command(results)} {COMMAND} {listener.fileno()}",
                shell=True,
                pass_fds=[listener.fileno()],
                preexec_fn=processes.end_with_parent,
            )
            atexit.register(process.wait)
            atexit.register(process.kill)
            return f"{_ADDRESS}={listener.getsockname()[1:].decode()} "
    return ""


def serve(descriptor: int, job: Callable[..., int]) -> None:
    """Until it is killed or outdated. A library that fails to load is for a job to report."""
    with suppress(Exception, KeyboardInterrupt), socket.socket(fileno=descriptor) as listener:
        from qwt.workflow.fingerprints import code_digest

        loaded = code_digest()
        gc.disable()
        for name in _MODULES:
            importlib.import_module(name)
        gc.freeze()
        gc.enable()
        signal.signal(signal.SIGCHLD, _reap)
        while True:
            with listener.accept()[0] as connection:
                if code_digest() != loaded:  # a job would check other code than it runs
                    return
                if _is_same_user(connection) and not os.fork():
                    listener.close()
                    _work(connection, job)


def _reap(*_: object) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _work(connection: socket.socket, job: Callable[..., int]) -> NoReturn:
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        arguments, folder, environment = json.loads(connection.makefile("rb").readline())
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        tempfile.tempdir = None  # as Snakemake may give the job another
        # Nothing more is sent, so what stirs the socket is the asking job's end.
        fcntl.fcntl(connection, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(connection, fcntl.F_SETSIG, signal.SIGTERM)
        fcntl.fcntl(connection, fcntl.F_SETFL, os.O_ASYNC | os.O_NONBLOCK)
        try:
            connection.recv(1)  # it may have ended already
        except BlockingIOError:
            connection.send(bytes([job(*arguments)]))
    finally:
        os._exit(0)


def hand_over(arguments: list[str]) -> int | None:
    """The job's exit status, or None if it is still to be done."""
    if not (address := os.environ.pop(_ADDRESS, "")):
        return None
    status = None

    def stop(*_: object) -> None:
        nonlocal status
        status = processes.STOPPED
        with suppress(OSError):
            connection.shutdown(socket.SHUT_WR)

    with suppress(OSError), socket.socket(socket.AF_UNIX) as connection:
        connection.connect(f"\0{address}")
        if _is_same_user(connection):
            for each in processes.heeded_stops():
                signal.signal(each, stop)
            request = json.dumps([arguments, os.getcwd(), dict(os.environ)])
            connection.sendall(f"{request}\n".encode())
            if answer := connection.recv(1):
                return answer[0]
    return status


def _is_same_user(connection: socket.socket) -> bool:
    """Any user of the machine can reach a socket that has no file."""
    credentials = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
    return struct.unpack("iII", credentials)[1] == os.geteuid()
