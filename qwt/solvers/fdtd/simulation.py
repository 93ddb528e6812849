"""What a simulation in openEMS returns."""

from dataclasses import dataclass

from qwt.network.solution import Solution
from qwt.solvers.fdtd.field import FieldMap
from qwt.solvers.fdtd.probes import Signals


@dataclass(frozen=True)
class Simulation:
    """A Solution, with what openEMS produced on the way to it."""

    solution: Solution
    signals: dict[str, Signals]  # by run
    fields: dict[str, FieldMap]  # by plane
    models: dict[str, str]  # the finest CSXCAD XML of each model, by name
    version: str
