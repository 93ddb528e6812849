"""The junction's inner piece: the bend and the cone up to the seam, as a thin wedge."""

import numpy as np

from qwt.arrays import Reals
from qwt.geometry import coax
from qwt.geometry.divider import Junction
from qwt.solvers.fdtd.conformal import cut_mesh
from qwt.solvers.fdtd.junction.piece import Piece, Seam, Tap, seam_tap
from qwt.solvers.fdtd.rings import Triple
from qwt.solvers.fdtd.wedge import ANGLES
from qwt.solvers.grading import CellSize, fill, split


def bend_piece(junction: Junction, seam: Seam, top_frequency: float, level: int) -> Piece:
    """Port 1 is the central coax where the outer bend starts; port 2 is the seam."""
    gap, plane = junction.central.gap, -junction.bend_radius
    largest = 0.22 / coax.wavenumber(top_frequency)
    fine = min(gap / 2.5, largest)
    # The cone levels off past the seam, because an absorbing end needs a uniform line.
    levelled = seam.outer + max(1.5 * float(junction.cone_height(seam.outer)), largest)
    top = float(junction.cone_height(levelled))
    arc_cell = max(fine, junction.bend_radius / 8)
    radii = np.linspace(junction.inner_radius, junction.bend_end, 12).tolist()
    size = CellSize([(r, fine if r <= junction.outer_radius else arc_cell) for r in radii], largest)
    walls = junction.inner_radius, junction.outer_radius
    radial = fill([*walls, seam.inner, seam.outer, levelled, levelled + 2 * largest], size)

    near, far = plane - 2 * gap, plane - 2 * gap - 2 * largest
    heights = np.linspace(plane, gap, 12).tolist()
    size = CellSize(
        [(z, fine if z >= 0 else arc_cell) for z in heights] + [(top, top / 4)], largest
    )
    below = far - largest * np.arange(3, 0, -1)
    axial = np.concatenate([below, [far, (far + near) / 2], fill([near, 0.0, top], size)])
    lines: Triple = split(radial, level), ANGLES, split(axial, level)

    def clearance(r: Reals, _: Reals, z: Reals) -> Reals:
        inwards = np.maximum(junction.bend_end - r, 0)
        from_wall = np.hypot(inwards, np.maximum(z - plane, 0)) - junction.bend_radius
        from_arc = junction.arc_radius - np.hypot(
            inwards, np.maximum(z - junction.arc_centre_height, 0)
        )
        from_cone = junction.cone_height(np.minimum(r, levelled)) - z
        return np.minimum(from_wall, np.where(r < junction.cone_start, from_arc, from_cone))

    a, b, cell = junction.inner_radius, junction.outer_radius, largest / level
    probes = {
        "coax_outer": ((a, 0.0, far), (b, 0.0, far)),
        "coax_inner": ((a, 0.0, near), (b, 0.0, near)),
        "seam_inner": ((seam.inner, 0.0, 0.0), (seam.inner, 0.0, top)),
        "seam_outer": ((seam.outer, 0.0, 0.0), (seam.outer, 0.0, top)),
    }
    # The coax's probes run from the inner conductor, and the seam's towards it.
    taps = (
        Tap(
            {"coax_outer": 1},
            {"coax_inner": 1},
            near - far,
            cell,
            plane - near,
            1.0,
            junction.central.impedance,
        ),
        seam_tap(junction, seam, cell, [{"seam_inner": -1}, {"seam_outer": -1}], facing_out=True),
    )
    source = (a, -0.1, below[1] + cell / 4), (b, 0.1, below[1] + 3 * cell / 4)
    dumps = {"bend": ((a, 0.0, near), (seam.outer, 0.0, top))}
    boundaries = ("PEC", "MUR", "PMC", "PMC", "MUR", "PEC")
    return Piece(cut_mesh(lines, clearance), boundaries, source, probes, taps, dumps, 1.0)
