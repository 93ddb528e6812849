"""A Lattice as an openEMS model: a wedge between magnetic walls, with a coax port at each end."""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil

import numpy as np

from qwt.arrays import Flags, Reals
from qwt.solvers.fdtd.lattice import Lattice
from qwt.solvers.fdtd.model import UNIT, Box, Model, Part, Pulse

# The axial line of each probe; a port's source lies in the cell between its two.
PROBES = {"port1_outer": 1, "port1_inner": 2, "port2_outer": -2, "port2_inner": -3}
FIELD_DUMP = "field"
_HALF_ANGLE = 0.5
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
    for name, line in PROBES.items():
        # From low to high, since only newer releases honour a probe's direction.
        across_gap = (r[0], 0.0, z[line]), (r[-1], 0.0, z[line])
        parts.append(Part("Probe", name, [across_gap], {"p_type": 0}))
    if field_frequency:
        plane = (r[0], 0.0, z[0]), (r[-1], 0.0, z[-1])
        options = {"dump_type": 10, "dump_mode": 0, "file_type": 1, "frequency": [field_frequency]}
        parts.append(Part("Dump", FIELD_DUMP, [plane], options))
    return Model(
        lines=(r.tolist(), [-_HALF_ANGLE, 0.0, _HALF_ANGLE], z.tolist()),
        boundaries=("PEC", "PEC", "PMC", "PMC", "MUR", "MUR"),
        parts=parts,
        pulse=pulse,
        timestep=lattice.timestep,
        steps=ceil(duration / lattice.timestep),
    )


def _ring(r0: float, r1: float, z0: float, z1: float, half_angle: float = 2 * _HALF_ANGLE) -> Box:
    return (float(r0), -half_angle, float(z0)), (float(r1), half_angle, float(z1))


def _runs(values: Reals | Flags) -> Iterator[tuple[int, int]]:
    """Start and stop of each run of equal rows."""
    rows = values.reshape(len(values), -1)
    breaks = (np.flatnonzero((rows[1:] != rows[:-1]).any(axis=1)) + 1).tolist()
    return zip([0, *breaks], [*breaks, len(rows)], strict=True)


def _interleave(at_lines: Reals, at_cells: Reals) -> Reals:
    """Line, cell, line, ... along the last axis."""
    result = np.empty((*at_lines.shape[:-1], 2 * at_lines.shape[-1] - 1))
    result[..., ::2], result[..., 1::2] = at_lines, at_cells
    return result


def _metal(lattice: Lattice, r: Reals, z: Reals) -> Part:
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
        for start, stop in _runs(reach):
            surface = r[reach[start]]
            r0, r1 = (0.0, surface + dr) if inner else (surface - dr, 1.05 * r[-1])
            boxes.append(_ring(r0, r1, z[start // 2] - dz, z[stop // 2] + dz))
    return Part("Metal", "conductors", boxes, priority=10)


def _materials(lattice: Lattice, r: Reals, z: Reals) -> list[Part]:
    """The real filling, and over it a thin ring wherever an edge or a cell needs another value.

    openEMS samples radial permittivity and permeability midway between radial lines, and axial
    permittivity a quarter of a cell from them, so the two kinds of ring never meet.
    """
    dr, dz = np.diff(r), np.diff(z)
    rings: dict[tuple[int, float, float, float], list[Box]] = defaultdict(list)
    for start, stop in _runs(lattice.filling):
        if (eps := lattice.filling[start]) != 1:
            z0, z1 = z[start] - dz[0] * (start == 0), z[stop] + dz[-1] * (stop == len(dz))
            rings[0, eps, eps, 1.0].append(_ring(r[0] / 2, 1.05 * r[-1], z0, z1))

    across, mu = lattice.radial_permittivity, lattice.permeability
    pairs = np.stack(
        [_interleave(across, across[:, :-1]), _interleave(np.column_stack([mu, mu[:, -1]]), mu)], -1
    )
    bounds = np.concatenate(
        [[z[0] - dz[0]], (z[:-1, None] + dz[:, None] * [3 / 8, 5 / 8]).ravel(), [z[-1] + dz[-1]]]
    )
    for i, row in enumerate(_significant(pairs)):
        r0, r1 = r[i] + dr[i] * 7 / 16, r[i] + dr[i] * 9 / 16
        for start, stop in _runs(row):
            eps, permeability = row[start]
            if eps or permeability != 1:
                rings[1, eps or 1.0, 1.0, permeability].append(
                    _ring(r0, r1, bounds[start], bounds[stop])
                )

    wanted = _significant(
        np.stack(np.broadcast_arrays(lattice.axial_permittivity, lattice.filling), -1)
    )
    for i, row in enumerate(wanted[1:-1], start=1):
        r0, r1 = r[i] - dr[i - 1] * 3 / 8, r[i] + dr[i] * 3 / 8
        for start, stop in _runs(row):
            eps, filling = row[start]
            if eps not in (0, filling):
                rings[1, filling, eps, 1.0].append(_ring(r0, r1, z[start], z[stop]))

    return [
        Part(
            "Material",
            f"{'correction' if priority else 'dielectric'}_{number}",
            boxes,
            {"epsilon": [radial, radial, axial], "mue": [1.0, permeability, 1.0]},
            priority,
        )
        for number, ((priority, radial, axial, permeability), boxes) in enumerate(rings.items())
    ]


def _significant(values: Reals) -> Reals:
    """Rounded to the single precision of the engine, so that equal values form one run."""
    return values.astype(np.float32).astype(float)


def _source(lattice: Lattice, r: Reals, z: Reals, port: int) -> Part:
    """A soft magnetic source that falls as 1/r: one current in every cell, which is pure TEM."""
    cell = 1 if port == 1 else len(z) - 3
    rows = np.flatnonzero(lattice.open_cells[:, cell])
    z0, z1 = z[cell] + (z[cell + 1] - z[cell]) * np.array([0.25, 0.75])
    box = _ring(r[rows[0]], r[rows[-1] + 1], z0, z1, _HALF_ANGLE / 4)
    options = {"exc_type": 2, "exc_val": [0, 1, 0]}
    return Part("Excitation", f"source{port}", [box], options, weights=("0", "1/rho", "0"))
