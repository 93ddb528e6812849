"""Cuts a profile along its uniform stretches, and puts the pieces' fields together again."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry import coax
from qwt.geometry.profile import STRONGEST_FRINGE, Profile, Segment
from qwt.network.evidence import FieldMap

_NEGLECTED_SHARE = 2e-3  # of the accuracy for each cut, which a resonance may yet magnify
_SAFE_CUTOFF = 0.8  # of a stretch's TM01 cut-off, up to which it may serve as a port
_MOST_PIECES = 300  # joining holds a few sweeps of each in memory
_DISPLAY_CELLS = (60, 500)  # across and along, beside those that follow the walls


@dataclass(frozen=True)
class Stretch:
    """A uniform line that is put in in closed form."""

    line: Segment
    fringes: float  # the product of the TM01 fields at its two ends, each relative to TEM


def cut(profile: Profile, top_frequency: float, accuracy: float) -> list[Stretch | Profile]:
    """Stretches, with a piece between each two. The port lines are the first and the last.

    It is empty where there is nothing to cut.
    """
    if len(profile.jumps) < len(profile.planes):  # a curved wall has no uniform stretch
        return []
    first, *body = (
        replace(line, length=sum(segment.length for segment in equal))
        for line, equal in groupby(profile.segments, key=lambda segment: segment.line)
    )
    *body, last = body or [first.line]
    fringes = STRONGEST_FRINGE**2
    row: list[Stretch | Profile] = [Stretch(first, 0.0)]
    before, gathered = first, list[Segment]()
    for segment in body:
        is_tem = top_frequency < _SAFE_CUTOFF * segment.tm01_cutoff
        if is_tem and fringes * segment.tm01_coupling(top_frequency) <= _NEGLECTED_SHARE * accuracy:
            row += [Profile.between(before, gathered, segment), Stretch(segment, fringes)]
            before, gathered = segment, []
        else:
            gathered.append(segment)
    if (len(row) == 1 and not (first.length or last.length)) or len(row) > 2 * _MOST_PIECES:
        return []
    return [*row, Profile.between(before, gathered, last), Stretch(last, 0.0)]


def stitched(
    profile: Profile,
    row: list[Stretch | Profile],
    waves: Complexes,
    fields: dict[Profile, FieldMap],
) -> FieldMap:
    """The whole part's field. `waves` are those that meet each of `row` at its two ports."""
    frequency = next(iter(fields.values())).frequency
    walls = np.unique([profile.column("inner_radius"), profile.column("outer_radius")])
    radial = np.union1d(
        walls[:: 1 + len(walls) // 100], np.linspace(walls[0], walls[-1], _DISPLAY_CELLS[0])
    )
    margin = max(port.gap for port in profile.ports)
    axial = np.union1d(
        profile.planes, np.linspace(-margin, profile.length + margin, _DISPLAY_CELLS[1])
    )
    r, z = (radial[:-1] + radial[1:]) / 2, (axial[:-1] + axial[1:]) / 2
    size = np.full((len(r), len(z)), np.nan)
    lengths = [each.length if isinstance(each, Profile) else each.line.length for each in row]
    planes = np.cumsum([0, *lengths])
    reaches = np.concatenate([[-np.inf], planes[1:-1], [np.inf]])
    for number, each in enumerate(row):
        if isinstance(each, Stretch):
            here = (z >= reaches[number]) & (z < reaches[number + 1])
            size[:, here] = _tem_field(
                each.line, frequency, waves[number], r, z[here] - planes[number]
            )
    for number, each in enumerate(row):
        if isinstance(each, Profile):
            field = fields[each]
            own = np.linalg.norm(np.tensordot(waves[number], field.phasors, axes=1), axis=0)
            local = z - planes[number]
            # A piece's port lines may be longer than the stretches beside it.
            low = max(field.axial[0], reaches[number - 1] - planes[number])
            high = min(field.axial[-1], reaches[number + 2] - planes[number])
            here, across = (
                (local > low) & (local < high),
                (r > field.radial[0]) & (r < field.radial[-1]),
            )
            cells = (
                np.searchsorted(field.radial, r[across]) - 1,
                np.searchsorted(field.axial, local[here]) - 1,
            )
            size[np.ix_(across, here)] = own[np.ix_(*cells)]
    return FieldMap(frequency, radial, axial, size[None, None])


def _tem_field(line: Segment, frequency: float, waves: Complexes, r: Reals, z: Reals) -> Reals:
    k = coax.wavenumber(frequency, line.permittivity)
    both = waves[0] * np.exp(-1j * k * z) + waves[1] * np.exp(-1j * k * (line.length - z))
    shape = 1 / (r * np.log(line.outer_radius / line.inner_radius))
    shape[(r < line.inner_radius) | (r > line.outer_radius)] = np.nan
    return np.outer(shape, np.sqrt(2 * line.impedance) * np.abs(both))
