"""A part that the user gives by its dimensions."""

from qwt.geometry.profile import Profile, Segment
from qwt.kinds.matching import GivenProfile, Row
from qwt.kinds.span import default_span
from qwt.synthesis.part import FullWave, Part


def synthesise_given(design: GivenProfile, _: FullWave) -> Part:
    first, *body, last = map(segment_of, design.segments)
    profile = Profile.between(first, body, last)
    span = design.span or default_span(_shown_band(design, profile), profile, design.passband)
    return Part(design.model_copy(update={"span": span}), profile)


def _shown_band(design: GivenProfile, profile: Profile) -> tuple[float, float]:
    if design.passband:
        return design.passband[0] / 2, 1.25 * design.passband[1]
    # With nothing else to go by, show the range in which the part carries only TEM.
    top = profile.te11_cutoff()[0]
    return top / 50, 0.95 * top


def segment_of(row: Row) -> Segment:
    return Segment(row.inner_radius, row.outer_radius, row.length, row.permittivity)
