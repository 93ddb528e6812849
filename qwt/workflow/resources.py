"""What a simulation asks of the scheduler, from its estimated cost; more on every retry."""

from math import ceil

_BASE_MEMORY_MB = 600  # two Python processes with their libraries
_MEMORY_PER_THREAD = 40e6  # bytes of mesh; on less, openEMS's threads mostly wait for each other
_MOST_THREADS = 4
# The estimate covers the first three meshes. The next one costs about twice as much again, and
# a part that rings may need a run several times as long.
_TIME_MARGIN = 10
_MEMORY_MARGIN = 4


def threads(memory: float) -> int:
    return max(1, min(int(memory / _MEMORY_PER_THREAD), _MOST_THREADS))


def memory_mb(memory: float, attempt: int) -> int:
    return ceil(_BASE_MEMORY_MB + _MEMORY_MARGIN * memory / 1e6) << (attempt - 1)


def runtime_minutes(seconds: float, attempt: int) -> int:
    return ceil(5 + _TIME_MARGIN * seconds / 60) << 2 * (attempt - 1)
