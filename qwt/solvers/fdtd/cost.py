"""What a simulation will cost, known from its coarsest mesh before anything runs."""

from dataclasses import dataclass

import numpy as np

from qwt.arrays import Reals
from qwt.errors import SimulationError
from qwt.geometry.coax import C0
from qwt.geometry.profile import Profile
from qwt.solvers.fdtd.engine import UPDATES_PER_SECOND
from qwt.solvers.fdtd.mesh import Mesh, plan_mesh
from qwt.solvers.fdtd.model import Pulse

DEFAULT_COST_LIMIT = 600.0  # seconds of a nominal core
FIRST_LEVELS = (1, 2, 3)  # the fewest that give an error estimate
_CONCESSIONS = (2, 4, 10)  # times the accuracy asked for
_BEYOND_CONCESSION = 1000  # times the cost limit
_STEP_OVERHEAD = 600  # cell updates that one time step costs by itself
_BYTES_PER_CELL = 400


@dataclass(frozen=True)
class Cost:
    """Seconds of a nominal core, and bytes."""

    seconds: float
    memory: float


def first_duration(mesh: Mesh, pulse: Pulse) -> float:
    """The pulse, the port lines, and the few round trips in which a matched part falls quiet."""
    profile = mesh.profile
    leads = mesh.axial[-1] - mesh.axial[0] - profile.length
    slowest = max(port.permittivity for port in profile.ports) ** 0.5
    return float(1.5 * (pulse.duration + 2 * leads * slowest / C0) + 4.5 * profile.delay)


def level_cost(mesh: Mesh, level: int, duration: float) -> Cost:
    """One run on the mesh with its cells split `level` times."""
    cells = 3 * len(mesh.radial) * len(mesh.axial) * level**2
    timestep = min(_thinnest(mesh.radial), _thinnest(mesh.axial)) / (level * C0)
    return run_cost(cells, duration / timestep)


def run_cost(cells: int, steps: float) -> Cost:
    return Cost((cells + _STEP_OVERHEAD) * steps / UPDATES_PER_SECOND, cells * _BYTES_PER_CELL)


def least_cost(mesh: Mesh, duration: float) -> Cost:
    """The first levels together."""
    costs = [level_cost(mesh, level, duration) for level in FIRST_LEVELS]
    return Cost(sum(cost.seconds for cost in costs), costs[-1].memory)


def affordable_mesh(
    profile: Profile, top_frequency: float, pulse: Pulse, accuracy: float, cost_limit: float
) -> Mesh:
    """The mesh for this accuracy, or a rougher one that the limit can pay for, or a refusal."""
    wanted = plan_mesh(profile, top_frequency, accuracy)
    seconds = least_cost(wanted, first_duration(wanted, pulse)).seconds
    if seconds <= cost_limit:
        return wanted
    for factor in _CONCESSIONS if seconds < _BEYOND_CONCESSION * cost_limit else ():
        mesh = plan_mesh(profile, top_frequency, factor * accuracy)
        # With room for a run that is longer than the first guess.
        if 1.3 * least_cost(mesh, first_duration(mesh, pulse)).seconds <= cost_limit:
            return mesh
    raise _refusal(wanted, seconds, cost_limit)


def _refusal(mesh: Mesh, seconds: float, cost_limit: float) -> SimulationError:
    radial = _thinnest(mesh.radial) < _thinnest(mesh.axial)
    lines = mesh.radial if radial else mesh.axial
    where = lines[np.argmin(np.diff(lines))] * 1e3
    return too_costly(
        seconds,
        cost_limit,
        f"The part is {mesh.profile.length * 1e3:.4g} mm long, and its thinnest feature, at"
        f" {'radius' if radial else 'position'} {where:.4g} mm, needs cells of"
        f" {_thinnest(lines) / FIRST_LEVELS[-1] * 1e6:.3g} µm. Thicken that feature, allow a larger"
        " accuracy",
    )


def too_costly(seconds: float, cost_limit: float, advice: str) -> SimulationError:
    return SimulationError(
        f"openEMS would need about {spell_duration(seconds)} of one core, above the cost_limit of "
        f'{spell_duration(cost_limit)}. {advice}, or write "cost_limit:'
        f' {spell_duration(2 * seconds)}".'
    )


def spell_duration(seconds: float) -> str:
    for unit, size in (("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{seconds:.3g} s"


def _thinnest(lines: Reals) -> float:
    return float(np.diff(lines).min())
