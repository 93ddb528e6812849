"""From impedances and lengths to radii."""

from collections.abc import Iterable

from qwt.errors import DesignError
from qwt.geometry import coax
from qwt.geometry.profile import Profile, Segment
from qwt.kinds.matching import Match

_LARGEST_RADIUS_RATIO = 1e5


def line(design: Match, impedance: float, length: float = 0.0) -> Segment:
    """The segment of this impedance round the design's fixed conductor."""
    ratio = coax.radius_ratio(impedance, design.permittivity)
    if design.outer_radius:
        return Segment(
            design.outer_radius / ratio, design.outer_radius, length, design.permittivity
        )
    assert design.inner_radius is not None
    return Segment(design.inner_radius, design.inner_radius * ratio, length, design.permittivity)


def realise(
    design: Match, impedances: Iterable[float], lengths: Iterable[float], smooth: bool = False
) -> Profile:
    """These sections between the design's two port lines."""
    highest = coax.impedance(1, _LARGEST_RADIUS_RATIO, design.permittivity)
    for key in ("source", "load"):
        if getattr(design, key) > highest:
            raise DesignError(
                f"{key} is {getattr(design, key):g} ohm, which needs radii more than "
                f"{_LARGEST_RADIUS_RATIO:,.0f} times apart. Keep it below {highest:.0f} ohm, or "
                "lower permittivity."
            )
    body = (
        line(design, float(z), float(length)) for z, length in zip(impedances, lengths, strict=True)
    )
    return Profile.between(line(design, design.source), body, line(design, design.load), smooth)
