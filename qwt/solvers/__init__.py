"""Private: the solvers, each of which turns a block into a Solution."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Solver:
    """Its module's `METHODS` maps each type of block to `solve(block, frequencies, effort)`."""

    label: str
    module: str  # imported on first use
    is_full_wave: bool = True
    stands_in: bool = False  # a run uses it only where no other solver can check the judge

    def method(self, block: object) -> Callable[..., Any] | None:
        methods = import_module(f"{__name__}.{self.module}").METHODS
        return next((methods[kind] for kind in type(block).__mro__ if kind in methods), None)


# In the order in which they are shown.
SOLVERS = {
    "ideal": Solver("Ideal lines", "ideal", is_full_wave=False),
    "openems": Solver("openEMS", "fdtd"),
    "modematch": Solver("Mode matching", "modematch"),
    "fem": Solver("Finite elements", "fem", stands_in=True),
}
JUDGE = "openems"  # whose result gives the verdict; the other full-wave solvers check it
