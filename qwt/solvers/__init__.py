"""Private: the solvers, each of which turns a block into a Solution."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Solver:
    """Its module's `METHODS` maps each type of block to `solve(block, frequencies, effort)`.

    One that is fast enough to tune on has `PREDICTORS` too, as `quick.predict` describes.
    """

    label: str
    module: str  # imported on first use
    is_full_wave: bool = True
    stands_in: bool = False  # a run uses it only where no other solver can check the judge

    def method(self, block: object, table: str = "METHODS") -> Any:
        """None where it does not serve the block."""
        methods = vars(import_module(f"{__name__}.{self.module}")).get(table, {})
        return next((methods[kind] for kind in type(block).__mro__ if kind in methods), None)


# In the order in which they are shown.
SOLVERS = {
    "ideal": Solver("Ideal lines", "ideal", is_full_wave=False),
    "openems": Solver("openEMS", "fdtd"),
    "modematch": Solver("Mode matching", "modematch"),
    "fem": Solver("Finite elements", "fem", stands_in=True),
}
JUDGE = "openems"  # whose result gives the verdict; the other full-wave solvers check it
