"""A study on a real one-node Slurm cluster, with one of its jobs cancelled."""

import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from slurm_cluster import cluster, slurm
from support import qwt

from benchmarks.measure import bar, scratch_folder
from benchmarks.scaling import study, two_hundred

_DONE_FIRST = 20  # designs, before a job is cancelled


def _numbers(results: Path) -> dict[Path, bytes]:
    paths = (*results.glob("*/summary.json"), *results.glob("*/*.s2p"))
    return {path.relative_to(results): path.read_bytes() for path in paths}


def on_slurm() -> None:
    local, results = _numbers(two_hundred().results), scratch_folder()
    options = "--profile", "slurm", "--", "--slurm-status-command", "squeue"
    with cluster(), ThreadPoolExecutor() as pool:
        run = pool.submit(qwt, "run", study(200), "--out", results, *options)
        while len(list(results.glob("*/summary.json"))) < _DONE_FIRST and not run.done():
            time.sleep(1)
        slurm("scancel", slurm("squeue", "--states=R", "--noheader", "--format=%i").split()[0])
        status = run.result().returncode
        jobs = slurm("squeue", "--states=all", "--noheader", "--format=%T in %M").splitlines()
    bar("Jobs for 200 designs", len(jobs), 20, ", ".join(jobs))
    bar("Jobs short of one cancelled", 1 - sum("CANCELLED" in job for job in jobs), 0)
    bar("Exit status", abs(status), 0)
    bar("Files unlike the local run's", len(local.items() ^ _numbers(results).items()), 0)
