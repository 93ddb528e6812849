"""What transformers and tapers share: two lines, and one conductor that stays fixed."""

from collections.abc import Iterable

from pydantic import Field

from qwt.errors import DesignError
from qwt.geometry import coax
from qwt.geometry.segment import Segment
from qwt.spec.base import Tunable
from qwt.spec.fields import Impedance, Radius
from qwt.spec.group import Conflict, Conflicts, Given
from qwt.spec.materials import Filling, LossTangent, Metal

_LARGEST_RADIUS_RATIO = 1e5


class Match(Tunable, Metal, Filling):
    """A match between two lines, in which one conductor stays fixed."""

    source: Impedance = Field(description="Impedance of the line at port 1.")
    load: Impedance = Field(description="Impedance of the line at port 2.")
    outer_radius: Radius | None = Field(None, description="Fixed; the inner conductor changes.")
    inner_radius: Radius | None = Field(None, description="Fixed; the outer conductor changes.")
    loss_tangent: LossTangent = Field(0.0, description="Of the filling, at every frequency.")

    @classmethod
    def _conflicts(cls, given: Given) -> Conflicts:
        yield from super()._conflicts(given)
        if "outer_radius" in given and "inner_radius" in given:
            yield Conflict(
                "inner_radius",
                "outer_radius and inner_radius are both given, but only one conductor can stay"
                " fixed. Keep one.",
            )
        if "outer_radius" not in given and "inner_radius" not in given:
            yield Conflict(
                "",
                "outer_radius or inner_radius is missing. Give the conductor that stays fixed,"
                ' as in "outer_radius: 3.5 mm".',
            )


def segments(design: Match, impedances: Iterable[float], length: float) -> tuple[Segment, ...]:
    """Sections of these impedances and one length, between the design's two port lines."""
    highest = coax.impedance(1, _LARGEST_RADIUS_RATIO, design.permittivity)
    for key, impedance in (("source", design.source), ("load", design.load)):
        if impedance > highest:
            raise DesignError(
                f"{key} is {impedance:g} ohm, which needs radii more than "
                f"{_LARGEST_RADIUS_RATIO:,.0f} times apart. Keep it below {highest:.0f} ohm, or "
                "lower permittivity."
            )
    materials = design.permittivity, design.loss_tangent, design._conductivity()
    fixed = Segment(design.inner_radius or 0, design.outer_radius or 0, 0.0, *materials)
    rows = ((design.source, 0.0), *((z, length) for z in impedances), (design.load, 0.0))
    return tuple(fixed.with_impedance(*row, keep_bore=bool(design.outer_radius)) for row in rows)


def bare_step(design: Match) -> float:
    """|S11| with nothing between the two lines."""
    return abs(design.load - design.source) / (design.load + design.source)


def needless(design: Match) -> tuple[str, ...]:
    if design._return_loss and bare_step(design) <= design._reflection_limit:
        return (f"The bare step already meets the return_loss of {design._return_loss:.4g} dB.",)
    return ()


def ends(design: Match) -> str:
    return f"from {design.source:g} to {design.load:g} Ω"
