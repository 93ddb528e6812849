"""What a job will take and asks of the scheduler; more on every retry."""

from dataclasses import replace
from math import ceil
from typing import TYPE_CHECKING

from qwt.solvers.cost import Cost

if TYPE_CHECKING:
    from qwt.geometry.part import Part
    from qwt.solvers.effort import Effort

REPORT_SECONDS = 0.3
# Fitted to random profiles: over the least cost, for longer runs and further meshes.
_USUAL_FACTOR, _RESONANCE_POWER = 1.3, 1.25
_PIECE_SECONDS = 0.2  # for meshing, storing and the other solvers
_BASE_MEMORY_MB = 900  # the Python processes with their libraries, and a report
_MEMORY_PER_THREAD = 40e6  # bytes of mesh; on less, openEMS's threads mostly wait for each other
_MOST_THREADS = 4
_TIME_MARGIN = 5  # a part that rings may need runs several times as long
_MEMORY_MARGIN = 4


def usual_costs(part: "Part", effort: "Effort") -> dict[object, Cost]:
    """Of each different piece. They are refused as in `suite.costs`."""
    from qwt.solvers import suite

    least = suite.costs(part, effort)
    factor = _USUAL_FACTOR * suite.resonance(part) ** _RESONANCE_POWER
    factor = min(factor, max(effort.cost_limit / sum(least.values(), Cost()).seconds, 1))
    return {
        piece: replace(cost, seconds=factor * cost.seconds + _PIECE_SECONDS)
        for piece, cost in least.items()
    }


def threads(memory: float) -> int:
    return max(1, min(int(memory / _MEMORY_PER_THREAD), _MOST_THREADS))


def spare_threads(cores: int, jobs: int) -> int:
    return min(cores // jobs, _MOST_THREADS)


def memory_mb(memory: float, attempt: int) -> int:
    return ceil(_BASE_MEMORY_MB + _MEMORY_MARGIN * memory / 1e6) << (attempt - 1)


def runtime_minutes(seconds: float, attempt: int) -> int:
    return ceil(5 + _TIME_MARGIN * seconds / 60) << 2 * (attempt - 1)
