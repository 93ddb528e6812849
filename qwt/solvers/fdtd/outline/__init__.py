"""Any outline on the wedge: walls that may run backwards, and dielectrics of any shape."""

from qwt.arrays import Complexes, Reals
from qwt.geometry.outline import Outline
from qwt.solvers.fdtd.extrapolation import extrapolate_irregular
from qwt.solvers.fdtd.lattice import Lattice
from qwt.solvers.fdtd.outline.cells import fill_cells
from qwt.solvers.fdtd.outline.lines import has_acute_edge, lay_lines
from qwt.solvers.fdtd.revolved import Revolved
from qwt.solvers.grading import split


class OutlineMeshing(Revolved):
    first_levels = (1, 2, 3, 4)
    block: Outline

    def plan(self, accuracy: float, resolved: float) -> tuple[Reals, Reals]:
        return lay_lines(self.block, resolved, accuracy)

    def lattice(self, level: int) -> Lattice:
        return fill_cells(self.block, *(split(lines, level) for lines in self._lines))

    def extrapolate(self, levels: list[int], results: list[Complexes]) -> tuple[Complexes, Reals]:
        return extrapolate_irregular(levels, results, has_acute_edge(self.block))
