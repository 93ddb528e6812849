"""What the convergence study needs to know of a type of block."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry.part import Block
from qwt.solvers.cost import Cost
from qwt.solvers.effort import Effort
from qwt.solvers.fdtd.decay import Recording
from qwt.solvers.fdtd.engine import Engine
from qwt.solvers.fdtd.loss import Cause


class Meshing(ABC):
    """How one type of block is meshed and run. Level n splits the coarsest mesh's cells in n."""

    first_levels: tuple[int, ...]  # the fewest that give an error estimate
    broken_balance: float  # the share of power lost or gained at which there is no result
    block: Block
    frequencies: Reals
    effort: Effort
    duration: float  # in which a matched block falls quiet
    advice: str  # on what makes it costly
    causes: Sequence[Cause] = ()  # of loss
    is_second_order = False  # whether the error on a mesh, of a resonance too, starts with h²
    recording = Recording  # or `Continued`, once that has proved the better way to read its runs

    @abstractmethod
    def price(self, level: int, duration: float) -> Cost: ...

    @abstractmethod
    def run(self, engine: Engine, level: int, duration: float, shown: float | None) -> Recording:
        """With field maps at the frequency `shown`."""

    @abstractmethod
    def extrapolate(self, levels: list[int], results: list[Complexes]) -> tuple[Complexes, Reals]:
        """The limit of no cell size, and a bound for each of its entries."""

    @abstractmethod
    def imbalance(self, levels: list[int], gains: list[Reals]) -> float:
        """The power gained or lost, from that on each mesh."""

    def modelling_error(self, engine: Engine, pilot: Recording, duration: float) -> Reals:
        """What refining does not test."""
        return np.zeros((1, 1))

    def stagnation(self, level: int) -> float:
        """What single precision loses where one time step barely changes the field."""
        return 0.0

    def loss(self, engine: Engine, record: Recording) -> tuple[Complexes, Reals]:
        """As `loss.transfer`, on a mesh that was run without loss."""
        raise NotImplementedError

    @property
    def least_cost(self) -> Cost:
        return sum((self.price(level, self.duration) for level in self.first_levels), Cost())
