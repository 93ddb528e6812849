"""A divider's junction in openEMS: a fine wedge for the bend, joined to a sector for the posts."""

from dataclasses import replace
from math import pi

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.errors import DesignError
from qwt.geometry import coax
from qwt.geometry.divider import Junction
from qwt.network.cascade import join
from qwt.network.solution import largest
from qwt.solvers.effort import Effort
from qwt.solvers.fdtd.convergence import Meshing
from qwt.solvers.fdtd.cost import Cost
from qwt.solvers.fdtd.decay import Recording
from qwt.solvers.fdtd.engine import Engine
from qwt.solvers.fdtd.extrapolation import extrapolate_singular, limit
from qwt.solvers.fdtd.junction.bend import bend_piece
from qwt.solvers.fdtd.junction.fields import junction_fields
from qwt.solvers.fdtd.junction.piece import find_seam
from qwt.solvers.fdtd.junction.sector import plan_sector, sector_piece
from qwt.solvers.fdtd.model import Pulse
from qwt.units import spell_frequency

_SET_UP = 2.2  # giving every cut edge its material takes about as long as the run


class JunctionMeshing(Meshing):
    """From the central coax, where its bend starts, to all outputs in phase."""

    first_levels, broken_balance = (1, 2), 0.1
    advice = "The junction's cells follow from the ring round each post and the pin, so widen those"
    block: Junction

    def __init__(self, junction: Junction, frequencies: Reals, effort: Effort) -> None:
        bottom, top = float(frequencies[0]), float(frequencies[-1])
        _require_single_modes(junction, top)
        # Nothing follows it, so only its reflection counts.
        self.block, self.frequencies, self.effort = (
            junction,
            frequencies,
            replace(effort, is_piece=False),
        )
        self._seam = find_seam(junction, top)
        self._plan = plan_sector(junction, self._seam, top)
        self._pulse = Pulse((bottom + top) / 2, max(0.85 * (top - bottom), 0.5 * top))
        self.duration = self._pulse.duration + 6 * junction.delay

    def price(self, level: int, duration: float) -> Cost:
        plan = self._plan
        cells = len(plan.radial) * len(plan.angular) * len(plan.axial) * level**3
        sides = (plan.radial, plan.axial, plan.radial[0] * plan.angular)
        thinnest = min(float(np.diff(lines).min()) for lines in sides)
        return Cost.of_run(cells, _SET_UP * duration * level * coax.C0 / (0.6 * thinnest))

    def run(self, engine: Engine, level: int, duration: float, shown: float | None) -> Recording:
        junction, frequencies = self.block, self.frequencies
        bend, sector = (
            piece.run(engine, self._pulse, duration, shown)
            for piece in (
                bend_piece(junction, self._seam, float(frequencies[-1]), level),
                sector_piece(junction, self._seam, self._plan, level),
            )
        )
        return Recording(
            level,
            " × ".join(str(len(axis) - 1) for axis in sector.piece.mesh.lines),
            duration,
            {"bend": bend.signals, "sector": sector.signals},
            lambda until: join(*(each.scattering(frequencies, until) for each in (bend, sector))),
            {"model": sector.folder / "model.xml", "bend": bend.folder / "model.xml"},
            junction_fields(bend, sector, shown) if shown else {},
        )

    def extrapolate(self, levels: list[int], results: list[Complexes]) -> tuple[Complexes, Reals]:
        return extrapolate_singular(levels, results)

    def imbalance(self, levels: list[int], gains: list[Reals]) -> float:
        """On each mesh it is mostly the error in the output line's impedance, of first order.

        What remains at no cell size is the posts' harmonic at the seam.
        """
        return largest(limit(levels, list(np.array(gains, dtype=complex)), (1.0,)))


def _require_single_modes(junction: Junction, top: float) -> None:
    cutoffs = {
        "each output line carries TE11": junction.outlet.line.te11_cutoff,
        "the conical line carries a second mode": (
            coax.C0 / (2 * float(junction.cone_height(junction.pin_circle_radius)))
        ),
        "the bend carries the outputs' own harmonic": (
            junction.ways * coax.C0 / (2 * pi * junction.bend_end)
        ),
    }
    for what, cutoff in cutoffs.items():
        if top > 0.85 * cutoff:
            raise DesignError(
                f"span reaches {spell_frequency(top)}, but {what} from {spell_frequency(cutoff)},"
                " and the divider is then no two-port. End span below"
                f" {spell_frequency(0.85 * cutoff)}."
            )
