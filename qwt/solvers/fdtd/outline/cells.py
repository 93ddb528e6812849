"""An outline's share of every edge and cell, as a Lattice. Lengths across count in ln r."""

from typing import Any

import numpy as np
import shapely

from qwt.arrays import Complexes, Reals
from qwt.geometry.outline import Outline
from qwt.solvers.fdtd.lattice import SLIVER, Lattice, correct_corner, open_cells
from qwt.solvers.grading import dual, reciprocal, split

_STRIPS = 6  # in which a cell is measured; an even number
_SLOWDOWN = 1.5  # of the squared top frequency, allowed before slivers are enlarged
_RADIAL, _AXIAL = 1, 0  # the coordinate along which to measure


def fill_cells(outline: Outline, radial: Reals, axial: Reals) -> Lattice:
    leads = 2 * -axial[0], 2 * (axial[-1] - outline.length)
    field = outline.field(leads)
    fillings = [(region.complex_permittivity, shape) for region, shape in outline.filled(leads)]
    drawn, dz = 2 * (np.diff(radial) / (radial[:-1] + radial[1:]))[:, None], np.diff(axial)

    # An edge that lies in a wall is metal, so look just to each side of it.
    hair = 1e-7 * min(np.diff(radial).min(), dz.min())
    length = np.minimum(*(_inside(field, _RADIAL, radial, axial + side) for side in (hair, -hair)))
    length[length < SLIVER * drawn] = 0
    share = (
        np.minimum(*(_inside(field, _AXIAL, axial, radial + side) for side in (hair, -hair))).T / dz
    )
    share[share < SLIVER] = 0

    area, radial_medium = _strips(field, fillings, _RADIAL, radial, axial)
    axial_medium = _strips(field, fillings, _AXIAL, axial, radial)[1].T
    across, along = (
        radial_medium.real * drawn * reciprocal(length),
        axial_medium.real * reciprocal(share),
    )
    is_open = open_cells(across, along)
    shares = area / (drawn * dz)
    area = _enlarge_slivers(shares, across, along, radial, axial)
    # Layers are in series.
    in_cells = (radial_medium.real[:, :-1] + radial_medium.real[:, 1:]) / 2
    weights = np.where(is_open, area * drawn, 0)
    filling = weights.sum(axis=0) / (weights / in_cells).sum(axis=0)
    filling[:2], filling[-2:] = outline.port_permittivities
    permeability = np.where(is_open, area, 1.0)
    lattice = Lattice(
        radial, axial, across, along, permeability, filling, radial_medium, axial_medium
    )
    # Where one whole cell of metal meets three open ones, a square edge lies on the node.
    round_node = np.array([shares[:-1, :-1], shares[:-1, 1:], shares[1:, :-1], shares[1:, 1:]])
    is_square = ((round_node > 0.97).sum(axis=0) == 3) & (round_node.min(axis=0) < SLIVER)
    for i, j in np.argwhere(is_square).tolist():
        outer, is_after = divmod(int(round_node[:, i, j].argmin()), 2)
        correct_corner(lattice, np.diff(radial), i + 1, j + 1, bool(outer), not is_after)
    return lattice.timed()


def _inside(shape: Any, along: int, lines: Reals, at: Reals) -> Reals:
    """How much of each cell between `lines` is inside the polygons, on each cut `at`."""
    covered = np.zeros((len(at), len(lines)))
    scale = np.log if along == _RADIAL else np.positive
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape))):
        points = shapely.get_coordinates(ring)
        x, y = points[:, along], points[:, 1 - along]
        first, last = np.searchsorted(at, [np.minimum(y[:-1], y[1:]), np.maximum(y[:-1], y[1:])])
        side = np.repeat(np.arange(len(first)), last - first)
        cut = first[side] + np.arange(len(side)) - np.searchsorted(side, side)
        crossing = x[side] + np.diff(x)[side] * (at[cut] - y[side]) / np.diff(y)[side]
        leaves = np.sign(np.diff(y)[side]) * (-1 if along == _RADIAL else 1)
        np.add.at(covered, cut, leaves[:, None] * scale(np.minimum(crossing[:, None], lines)))
    return np.maximum(np.diff(covered, axis=1), 0).T


def _strips(
    field: Any, fillings: list[tuple[complex, Any]], along: int, lines: Reals, others: Reals
) -> tuple[Reals, Complexes]:
    """The open area of each cell, and the medium of each edge that runs `along`.

    Layers along an edge are in series, and the strips beside it in parallel.
    """
    corners = np.concatenate(
        [
            shapely.get_coordinates(shape)[:, 1 - along]
            for shape in (field, *(shape for _, shape in fillings))
        ]
    )
    bounds = np.union1d(split(others, _STRIPS), np.clip(corners, others[0], others[-1]))
    middles, widths = (bounds[:-1] + bounds[1:]) / 2, np.diff(bounds)
    length = _inside(field, along, lines, middles)
    elastance = length + sum(
        (1 / permittivity - 1) * _inside(shape, along, lines, middles)
        for permittivity, shape in fillings
    )
    is_open = length > 1e-9 * length.max()
    medium = np.where(is_open, length, 0) / np.where(is_open, elastance, 1)
    halves = np.searchsorted(
        bounds, np.append(others[0], split(others, _STRIPS)[_STRIPS // 2 :: _STRIPS])
    )
    total, weighted = (
        np.add.reduceat(length * widths * each, halves, axis=1) for each in (is_open, medium)
    )
    area = np.add.reduceat(length * widths, np.searchsorted(bounds, others[:-1]), axis=1)
    return area, np.where(total > 0, weighted * reciprocal(total), 1).round(9)


def _enlarge_slivers(
    area: Reals, across: Reals, along: Reals, radial: Reals, axial: Reals
) -> Reals:
    """A sliver would cut the time step, so it borrows inductance from the cells that it opens to.

    `area` is each cell's open share.
    """
    dr, dz = np.diff(radial)[:, None], np.diff(axial)
    sideways, lengthways = (
        reciprocal(across) / dual(axial),
        reciprocal(along) / dual(radial)[:, None],
    )
    stiffness = (sideways[:, :-1] + sideways[:, 1:]) / dz + (lengthways[:-1] + lengthways[1:]) / dr
    top = _SLOWDOWN * stiffness[area > 0.99].max()
    size = dr / (radial[:-1] + radial[1:])[:, None] * dz
    held, lack = (
        area * size,
        np.where(stiffness > 0, np.maximum(stiffness / top - area, 0), -area) * size,
    )
    ways = ((0, 1, along[:-1]), (0, -1, along[1:]), (1, 1, across[:, :-1]), (1, -1, across[:, 1:]))
    spare = np.maximum(held - stiffness / top * size, 0) * (stiffness > 0)
    # What a closed cell holds goes to any neighbour.
    offers = np.array(
        [np.roll(spare, step, axis) * ((edge > 0) | (stiffness == 0)) for axis, step, edge in ways]
    )
    taken = np.minimum(lack, offers.sum(axis=0) / 2) * offers * reciprocal(offers.sum(axis=0))
    given = sum(
        np.roll(each, -step, axis) for each, (axis, step, _) in zip(taken, ways, strict=True)
    )
    return np.maximum((held + lack - given) / size, stiffness / top / 2)
