"""A mesh at one level of refinement, as the material that each edge and cell must have.

openEMS sees whole cells of metal or air. A wall that falls between two lines is made exact by
material instead: a shortened edge gets the permittivity that restores its capacitance, and a cut
cell the permeability that restores its inductance (the conformal scheme of Dey and Mittra).
Lengths count in ln r, which makes every TEM impedance exact on any mesh.
"""

from dataclasses import dataclass, replace
from math import log, pi, sqrt

import numpy as np

from qwt.arrays import Complexes, Flags, Reals
from qwt.geometry.coax import C0
from qwt.geometry.profile import Profile, SmoothProfile
from qwt.solvers.fdtd.corners import corner_factor
from qwt.solvers.fdtd.mesh import Mesh
from qwt.solvers.grading import dual, positive_share, reciprocal, split

SLIVER = 1e-4  # share of an edge below which it counts as metal
# The constant beside the logarithm in a low step's charge, for this lattice. It is fitted, so a
# bias of 1 in it counts in the error.
_LOW_STEP_OFFSET = 1.55


@dataclass(frozen=True, eq=False)
class Lattice:
    """Relative materials, indexed [radial, axial]. A permittivity of 0 marks metal."""

    radial: Reals
    axial: Reals
    radial_permittivity: Reals  # [cell, line]
    axial_permittivity: Reals  # [line, cell]
    permeability: Reals  # [cell, cell]
    filling: Reals  # the mean permittivity of each axial cell
    radial_medium: Complexes  # what really fills each edge, with its loss
    axial_medium: Complexes
    timestep: float = 0.0

    def timed(self) -> "Lattice":
        """With its stable time step, which openEMS's own rule can miss either way."""
        dr, dz = np.diff(self.radial)[:, None], np.diff(self.axial)
        middle = (self.radial[:-1] + self.radial[1:]) / 2
        rings = np.diff(np.concatenate([self.radial[:1], middle, self.radial[-1:]]) ** 2) / 2
        across = reciprocal(self.radial_permittivity * middle[:, None] * dual(self.axial) / dr)
        along = reciprocal(self.axial_permittivity * rings[:, None] / dz)
        inductance = self.permeability * dr * dz / middle[:, None]
        # Any positive vector bounds the top eigenvalue (Collatz-Wielandt); iterating tightens it.
        trial = np.ones_like(inductance)
        for _ in range(25):
            padded = np.pad(trial, 1, mode="edge")
            radial_edges = across * (padded[1:-1, :-1] + padded[1:-1, 1:])
            axial_edges = along * (padded[:-1, 1:-1] + padded[1:, 1:-1])
            image = radial_edges[:, :-1] + radial_edges[:, 1:] + axial_edges[:-1] + axial_edges[1:]
            image /= inductance
            bound = float((image / trial).max())
            trial = image / image.max() + 1e-100
        return replace(self, timestep=0.99 * 2 / (C0 * sqrt(bound)))

    @property
    def open_cells(self) -> Flags:
        return open_cells(self.radial_permittivity, self.axial_permittivity)


def open_cells(across: Reals, along: Reals) -> Flags:
    """Those with any edge that is not metal; a narrow slot has only axial ones."""
    return (across[:, :-1] > 0) | (across[:, 1:] > 0) | (along[:-1] > 0) | (along[1:] > 0)


def build_lattice(mesh: Mesh, level: int, bias: int = 0) -> Lattice:
    """Split each cell into `level` parts each way.

    A `bias` of 1 or -1 upsets what refining does not test, by more than it can be wrong: the
    charge of the low steps (all alike, or by turns up and down) and where drifting lines slope.
    """
    radial, axial = split(mesh.radial, level), split(mesh.axial, level)
    nodes = np.log(split(split(mesh.radii(0.4 * bias), level).T, level).T)
    inner, outer = _walls(mesh, axial, outer=False), _walls(mesh, axial, outer=True)
    filling = _mean(mesh.profile, mesh.profile.column("permittivity"), axial).round(9)
    drawn = 2 * (np.diff(radial) / (radial[:-1] + radial[1:]))[:, None]

    # A radial edge ends on whichever side's wall juts furthest.
    low = np.maximum(np.append(inner[0], inner[1, -1]), np.insert(inner[1], 0, inner[0, 0]))
    high = np.minimum(np.append(outer[0], outer[1, -1]), np.insert(outer[1], 0, outer[0, 0]))
    length = np.diff(np.clip(nodes, low, high), axis=0)
    length[length < SLIVER * drawn] = 0
    across = _on_lines(filling, axial) * drawn * reciprocal(length)

    ends = np.stack([nodes[:, :-1], nodes[:, 1:]])
    margin = SLIVER * drawn.min()
    share = (
        positive_share(ends - inner[:, None], margin)
        + positive_share(outer[:, None] - ends, margin)
        - 1
    )
    # An axial edge's capacitance follows its ring's area, which a drifting line changes twice over.
    stretch = np.gradient(np.exp(ends.sum(axis=0)), axis=0) / np.gradient(radial**2)[:, None]
    along = filling * stretch * reciprocal(np.where(share > SLIVER, share, 0))
    along[[0, -1]] = 0

    area = np.diff(_ramp_mean(ends - inner[:, None]) - _ramp_mean(ends - outer[:, None]), axis=0)
    ratios = np.log(mesh.profile.column("outer_radius") / mesh.profile.column("inner_radius"))
    area *= _mean(mesh.profile, ratios, axial) / area.sum(axis=0)
    is_open = open_cells(across, along)
    area = _enlarge_slivers(area, is_open, drawn, np.diff(radial)[:, None])

    lossy = mesh.profile.column("permittivity") * mesh.profile.column("loss_tangent")
    lossy[[0, -1]] = 0
    medium = filling - 1j * _mean(mesh.profile, lossy, axial).round(12)
    permeability = np.where(is_open, area / drawn, 1.0)
    lattice = Lattice(
        radial, axial, across, along, permeability, filling, _on_lines(medium, axial), medium
    )
    _correct_corners(lattice, mesh, nodes)
    _charge_low_steps(lattice, mesh, length, bias)
    return lattice.timed()


def _on_lines(values: np.ndarray, lines: Reals) -> np.ndarray:
    """The mean of the two cells beside each line."""
    weighted = np.pad(values * np.diff(lines), 1, mode="edge")
    return (weighted[:-1] + weighted[1:]) / (2 * dual(lines))


def _mean(profile: Profile, values: Reals, edges: Reals) -> Reals:
    """The mean between successive `edges` of a quantity that has one value per segment."""
    planes = np.concatenate(
        [[min(edges[0], 0) - 1e-3], profile.planes, [max(edges[-1], profile.length) + 1e-3]]
    )
    integral = np.concatenate([[0], np.cumsum((values - values[0]) * np.diff(planes))])
    return values[0] + np.diff(np.interp(edges, planes, integral)) / np.diff(edges)


def _walls(mesh: Mesh, axial: Reals, outer: bool) -> Reals:
    """ln r of one wall at the two ends of each axial cell, [end, cell].

    A meshed step stays a jump. Everything else is averaged round each line and joined up.
    """
    profile = mesh.profile
    wall = np.log(profile.column("outer_radius" if outer else "inner_radius"))
    steps = [step for step in mesh.meshed_steps if step.outer == outer]
    middles = np.concatenate([axial[:1], (axial[:-1] + axial[1:]) / 2, axial[-1:]])
    at_lines = _mean(profile, wall, middles)
    if isinstance(profile, SmoothProfile):
        # The mean of a slope over unequal cells is off centre, so take the wall itself.
        inside = (axial > 0) & (axial < profile.length)
        at_lines[inside] = np.log(profile.wall(axial[inside])[outer])
    ends = np.stack([at_lines[:-1], at_lines[1:]])
    for step in steps:
        line = int(np.argmin(np.abs(axial - step.position)))
        sides = (step.corner, step.foot) if step.opens_forward else (step.foot, step.corner)
        ends[1, line - 1], ends[0, line] = np.log(sides)
    return ends


def _ramp_mean(ends: Reals) -> Reals:
    """The mean of max(x, 0) along a straight line given by its two ends."""
    return np.maximum(ends, 0).sum(axis=0) / 2 * positive_share(ends, 0)


def _enlarge_slivers(area: Reals, is_open: Flags, drawn: Reals, widths: Reals) -> Reals:
    """A sliver would cut the time step, so it borrows inductance from the cell beside it."""
    floor = 0.5 * drawn * (widths.min() / widths) ** 2
    lack = np.where(is_open, np.maximum(floor - area, 0), -area)
    above, below = np.roll(area, -1, axis=0), np.roll(area, 1, axis=0)
    above[-1], below[0] = 0, 0
    lack = np.minimum(lack, 0.45 * np.maximum(above, below))
    from_above = np.where(above > below, lack, 0)
    return area + lack - np.roll(from_above, 1, axis=0) - np.roll(lack - from_above, -1, axis=0)


def _correct_corners(lattice: Lattice, mesh: Mesh, nodes: Reals) -> None:
    for step in mesh.meshed_steps:
        j = int(np.argmin(np.abs(lattice.axial - step.position)))
        i = int(np.argmin(np.abs(nodes[:, j] - log(step.corner))))
        correct_corner(lattice, np.diff(np.exp(nodes[:, j])), i, j, step.outer, step.opens_forward)


def correct_corner(lattice: Lattice, dr: Reals, i: int, j: int, outer: bool, forward: bool) -> None:
    """At node i, j, whose metal lies on the `outer` side, and behind it if it opens `forward`."""
    dz = np.diff(lattice.axial)
    in_aperture, beside = (i - 1, i) if outer else (i, i - 1)
    narrow, wide = (j - 1, j) if forward else (j, j - 1)
    shape = np.array([dr[beside], dz[narrow], dz[wide]]) / dr[in_aperture]
    media = np.broadcast_to(lattice.axial_medium.real, lattice.axial_permittivity.shape)
    across = media[i - 1 if outer else i + 1]
    factor = corner_factor(
        *(float(f"{ratio:.3g}") for ratio in (*shape, across[narrow] / across[wide]))
    )
    lattice.radial_permittivity[in_aperture, j] *= factor
    lattice.axial_permittivity[i, wide] *= factor


def _charge_low_steps(lattice: Lattice, mesh: Mesh, length: Reals, bias: int) -> None:
    """Add the capacitance that a step loses by being smeared over the cells round it.

    A step of height d in a field E holds ε·(d·E)²/π·ln(h/d) per unit of its rim within a
    distance h, from the small-step limit of the parallel-plate formula.
    """
    spans = dual(lattice.axial)
    gaps = length.sum(axis=0)
    for turn, step in enumerate(reversed(mesh.low_steps), start=1):
        j = int(np.argmin(np.abs(lattice.axial - step.position)))
        smear = min(spans[j], step.clearance / (2 * pi))
        factor = max(log(smear / step.height) + _LOW_STEP_OFFSET, 0) + bias**turn
        charge = step.height**2 * factor / (pi * step.corner * gaps[j] * spans[j])
        lattice.radial_permittivity[:, j] *= 1 + charge
