"""A Lattice as an openEMS model: a wedge between magnetic walls, with a coax port at each end."""

from math import ceil

import numpy as np

from qwt.arrays import Reals
from qwt.solvers.fdtd import rings
from qwt.solvers.fdtd.lattice import Lattice
from qwt.solvers.fdtd.model import UNIT, Box, Model, Property, Pulse

# The axial line of each probe; a port's source lies in the cell between its two.
PROBES = {"port1_outer": 1, "port1_inner": 2, "port2_outer": -2, "port2_inner": -3}
FIELD_DUMP = "field"
_ANGLES = np.array([-0.5, 0.0, 0.5])  # wide, so that the angle does not limit the time step
_SKIN = 0.02  # share of a cell by which metal overlaps its lines, beyond any rounding


def wedge_model(
    lattice: Lattice,
    pulse: Pulse,
    duration: float,
    port: int = 1,
    field_frequency: float | None = None,
) -> Model:
    """The model that drives `port` and runs for `duration` seconds."""
    r, z = lattice.radial / UNIT, lattice.axial / UNIT
    parts = [_metal(lattice, r, z), *_materials(lattice, r, z), _source(lattice, r, z, port)]
    parts += [
        Property.voltage_probe(name, _ring(r[0], r[-1], z[line], z[line], 0))
        for name, line in PROBES.items()
    ]
    if field_frequency:
        parts.append(
            Property.field_dump(FIELD_DUMP, _ring(r[0], r[-1], z[0], z[-1], 0), field_frequency)
        )
    return Model(
        lines=(r.tolist(), _ANGLES.tolist(), z.tolist()),
        boundaries=("PEC", "PEC", "PMC", "PMC", "MUR", "MUR"),
        parts=parts,
        pulse=pulse,
        timestep=lattice.timestep,
        steps=ceil(duration / lattice.timestep),
    )


def _ring(r0: float, r1: float, z0: float, z1: float, half_angle: float = 1.0) -> Box:
    return (float(r0), -half_angle, float(z0)), (float(r1), half_angle, float(z1))


def _interleave(at_lines: Reals, at_cells: Reals) -> Reals:
    """Line, cell, line, ... along the last axis."""
    result = np.empty((*at_lines.shape[:-1], 2 * at_lines.shape[-1] - 1))
    result[..., ::2], result[..., 1::2] = at_lines, at_cells
    return result


def _metal(lattice: Lattice, r: Reals, z: Reals) -> Property:
    """Both conductors, as rings that cover exactly the edges marked as metal."""
    dr, dz = _SKIN * np.diff(r).min(), _SKIN * np.diff(z).min()
    edges = lattice.radial_permittivity > 0
    cells = lattice.open_cells
    # Each conductor reaches to the first and last open cell of a column, or edge of a line.
    first = _interleave(edges.argmax(axis=0), cells.argmax(axis=0)).astype(int)
    last = (
        len(r) - 1 - _interleave(edges[::-1].argmax(axis=0), cells[::-1].argmax(axis=0)).astype(int)
    )
    boxes = []
    for reach, inner in ((first, True), (last, False)):
        for start, stop in rings.runs(reach):
            surface = r[reach[start]]
            r0, r1 = (0.0, surface + dr) if inner else (surface - dr, 1.05 * r[-1])
            boxes.append(_ring(r0, r1, z[start // 2] - dz, z[stop // 2] + dz))
    return Property("Metal", "conductors", boxes, priority=10)


def _materials(lattice: Lattice, r: Reals, z: Reals) -> list[Property]:
    unused = np.ones((len(r), 1, 1))
    permittivity = lattice.radial_permittivity[:, None], unused, lattice.axial_permittivity[:, None]
    permeability = unused, lattice.permeability[:, None], unused
    return rings.material_parts((r, _ANGLES, z), permittivity, permeability, lattice.filling)


def _source(lattice: Lattice, r: Reals, z: Reals, port: int) -> Property:
    cell = 1 if port == 1 else len(z) - 3
    rows = np.flatnonzero(lattice.open_cells[:, cell])
    z0, z1 = z[cell] + (z[cell + 1] - z[cell]) * np.array([0.25, 0.75])
    return Property.magnetic_source(
        f"source{port}", _ring(r[rows[0]], r[rows[-1] + 1], z0, z1, 0.1)
    )
