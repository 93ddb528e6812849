"""The openEMS solver: a cylindrical wedge, refined and extrapolated."""

from qwt.arrays import Reals
from qwt.geometry.profile import Profile
from qwt.network.solution import require_tem_ports
from qwt.solvers.fdtd import cost
from qwt.solvers.fdtd.convergence import Study
from qwt.solvers.fdtd.engine import Engine
from qwt.solvers.fdtd.runs import Bench, choose_pulse
from qwt.solvers.fdtd.simulation import Simulation

DEFAULT_ACCURACY = 5e-4


def simulate(
    profile: Profile,
    frequencies: Reals,
    accuracy: float = DEFAULT_ACCURACY,
    cost_limit: float = cost.DEFAULT_COST_LIMIT,
    threads: int = 1,
    field_frequency: float | None = None,
) -> Simulation:
    """Simulate until S11 is within `accuracy`, or `cost_limit` seconds of a core are used."""
    require_tem_ports(profile, frequencies[-1])
    pulse = choose_pulse(profile, frequencies)
    mesh = cost.affordable_mesh(profile, frequencies[-1], pulse, accuracy, cost_limit)
    if not (field_frequency and frequencies[0] <= field_frequency <= frequencies[-1]):
        field_frequency = float(frequencies[0] + frequencies[-1]) / 2
    with Engine(threads) as engine:
        bench = Bench(engine, profile, frequencies, pulse)
        study = Study(bench, mesh, accuracy, cost_limit, field_frequency)
        solution = study.solve()
        signals = {
            f"mesh{level.number}_port{port}": record
            for level in study.levels
            for port, record in enumerate(level.records, start=1)
        }
        xml = (study.levels[-1].folder / "model.xml").read_text()
        field = study.field_level.field_map(field_frequency)
        return Simulation(solution, signals, {"section": field}, {"model": xml}, engine.version)


def estimate_cost(
    profile: Profile, frequencies: Reals, accuracy: float, cost_limit: float
) -> cost.Cost:
    """What the first three meshes will take, without running openEMS."""
    pulse = choose_pulse(profile, frequencies)
    mesh = cost.affordable_mesh(profile, frequencies[-1], pulse, accuracy, cost_limit)
    return cost.least_cost(mesh, cost.first_duration(mesh, pulse))
