"""What a job will take and asks of the scheduler, from its least cost; more on every retry."""

from math import ceil

REPORT_SECONDS = 0.3
# Over the least cost, for longer runs and a further mesh; and for the other solvers.
_USUAL_FACTOR, _USUAL_SECONDS = 2.0, 0.3
_BASE_MEMORY_MB = 900  # the Python processes with their libraries, and a report
_MEMORY_PER_THREAD = 40e6  # bytes of mesh; on less, openEMS's threads mostly wait for each other
_MOST_THREADS = 4
_TIME_MARGIN = 5  # a part that rings may need runs several times as long
_MEMORY_MARGIN = 4


def usual_seconds(least: float, simulations: int = 1) -> float:
    return _USUAL_FACTOR * least + _USUAL_SECONDS * simulations


def threads(memory: float) -> int:
    return max(1, min(int(memory / _MEMORY_PER_THREAD), _MOST_THREADS))


def spare_threads(cores: int, jobs: int) -> int:
    return min(cores // jobs, _MOST_THREADS)


def memory_mb(memory: float, attempt: int) -> int:
    return ceil(_BASE_MEMORY_MB + _MEMORY_MARGIN * memory / 1e6) << (attempt - 1)


def runtime_minutes(seconds: float, attempt: int) -> int:
    return ceil(5 + _TIME_MARGIN * seconds / 60) << 2 * (attempt - 1)
