"""Cuts a profile along its uniform stretches, and puts the pieces' fields together again."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry import coax
from qwt.geometry.part import Block
from qwt.geometry.profile import Profile
from qwt.geometry.segment import STRONGEST_FRINGE, Segment, joined
from qwt.network.connect import incident_waves, uniform_line
from qwt.network.evidence import FieldMap
from qwt.network.solution import Solution
from qwt.solvers.row import Placed, placed

_NEGLECTED_SHARE = 2e-3  # of the accuracy for each cut, which a resonance may yet magnify
_SAFE_CUTOFF = 0.8  # of a stretch's TM01 cut-off, up to which it may serve as a port
_MOST_PIECES = 300  # joining holds a few sweeps of each in memory
_DISPLAY_CELLS = (60, 500)  # across and along, beside those that follow the walls


@dataclass(frozen=True)
class Cutting:
    """Uniform stretches, with a piece between each two. The first and last are port line."""

    stretches: list[Segment]
    pieces: list[Profile]

    @property
    def planes(self) -> Reals:
        """Where each stretch starts and stops."""
        lengths = [
            [0.0, *(piece.length for piece in self.pieces)],
            [line.length for line in self.stretches],
        ]
        return np.cumsum(np.transpose(lengths)).reshape(-1, 2)

    def row(self, frequencies: Reals) -> list[Placed | Solution]:
        row: list[Placed | Solution] = [uniform_line(self.stretches[0], frequencies, 0)]
        for number, (piece, line) in enumerate(
            zip(self.pieces, self.stretches[1:], strict=True), 1
        ):
            fringes = STRONGEST_FRINGE**2 if number < len(self.pieces) else 0
            row += [simulated(piece), uniform_line(line, frequencies, fringes)]
        return row


def simulated(piece: Profile) -> Placed:
    """Of a piece and its mirror image, always the same one."""
    mirrored = piece.segments[::-1] < piece.segments
    return Placed(piece.mirrored() if mirrored else piece, mirrored)


def cut(profile: Profile, top_frequency: float, accuracy: float) -> Cutting | None:
    """Wherever the steps' fields die away along a uniform stretch; None if they do nowhere."""

    def is_long(line: Segment) -> bool:
        neglected = STRONGEST_FRINGE**2 * float(line.tm01_coupling(top_frequency))
        is_tem = top_frequency < _SAFE_CUTOFF * line.tm01_cutoff
        return is_tem and neglected <= _NEGLECTED_SHARE * accuracy

    if len(profile.jumps) < len(profile.planes):  # a curved wall has no uniform stretch
        return None
    first, *body = joined(profile.segments)
    *body, last = body or [first.line]
    stretches, pieces, gathered = [first], [], list[Segment]()
    for segment in (*body, last):
        if segment is last or is_long(segment):
            pieces.append(Profile.between(stretches[-1], gathered, segment))
            stretches.append(segment)
            gathered = []
        else:
            gathered.append(segment)
    is_worthwhile = any(line.length and is_long(line) for line in stretches)
    return Cutting(stretches, pieces) if is_worthwhile and len(pieces) <= _MOST_PIECES else None


def stitched(profile: Profile, cutting: Cutting, solved: Mapping[Block, Solution]) -> FieldMap:
    """The whole part's field: TEM waves along the stretches, under the pieces' own fields."""
    frequency = next(iter(solved.values())).evidence.fields["section"].frequency
    there = {block: solution.at(np.array([frequency])) for block, solution in solved.items()}
    row = [placed(each, there) for each in cutting.row(np.array([frequency]))]
    waves, planes = incident_waves(row)[1][:, 0, :, 0], cutting.planes

    walls = np.unique([profile.column("inner_radius"), profile.column("outer_radius")])
    across, along = _DISPLAY_CELLS
    radial = np.union1d(
        walls[:: 1 + len(walls) // across], np.linspace(walls[0], walls[-1], across)
    )
    margin = max(port.gap for port in profile.ports)
    axial = np.union1d(profile.planes, np.linspace(-margin, profile.length + margin, along))
    r, z = (radial[:-1] + radial[1:]) / 2, (axial[:-1] + axial[1:]) / 2
    size = np.full((len(r), len(z)), np.nan)
    nearest = np.searchsorted(planes[1:, 0], z)
    for number, line in enumerate(cutting.stretches):
        here = nearest == number
        size[:, here] = _tem_field(
            line, frequency, waves[2 * number], r, z[here] - planes[number, 0]
        )
    for number, piece in enumerate(cutting.pieces):
        twin, drive, local = simulated(piece), waves[2 * number + 1], z - planes[number, 1]
        if twin.mirrored:
            drive, local = drive[::-1], piece.length - local
        field = solved[twin.block].evidence.fields["section"]
        own = np.pad(
            np.linalg.norm(np.tensordot(drive, field.phasors, 1), axis=0), 1, constant_values=np.nan
        )
        # Its port lines may be longer than the stretches beside it; the next piece covers its own.
        is_beside = (nearest == number) | (nearest == number + 1)
        here = is_beside & (local > field.axial[0]) & (local < field.axial[-1])
        size[:, here] = own[
            np.ix_(np.searchsorted(field.radial, r), np.searchsorted(field.axial, local[here]))
        ]
    return FieldMap(frequency, radial, axial, size[None, None])


def _tem_field(line: Segment, frequency: float, waves: Complexes, r: Reals, z: Reals) -> Reals:
    k = coax.wavenumber(frequency, line.permittivity)
    both = waves[0] * np.exp(-1j * k * z) + waves[1] * np.exp(-1j * k * (line.length - z))
    shape = 1 / (r * np.log(line.outer_radius / line.inner_radius))
    shape[(r < line.inner_radius) | (r > line.outer_radius)] = np.nan
    return np.outer(shape, np.sqrt(2 * line.impedance) * np.abs(both))
