"""The keys of a divider.

Every default is the ten-way part of López Ibáñez's thesis (2015), as reconstructed.
"""

from math import pi, sin
from typing import Annotated

from pydantic import Field

from qwt import units
from qwt.kinds.profile import unmeasured_rows
from qwt.spec.base import Tunable, common
from qwt.spec.fields import (
    Accuracy,
    Extent,
    Frequency,
    Impedance,
    Length,
    Method,
    Permittivity,
    Radius,
    Response,
    ReturnLoss,
    Sections,
    Switch,
    Threshold,
    choice,
    count,
)
from qwt.spec.group import Conflict, Conflicts, Given, Keys
from qwt.spec.requirements import Level, has_level, has_passband

_mm = units.LENGTH.spell
# Clear conical line that the solver needs between the bend and the posts, in central gaps.
_CLEAR_GAPS = 12


class Output(Keys):
    """Each output line."""

    pin_radius: Radius = Field(0.635e-3, description="Of its inner conductor.")
    outer_radius: Radius = Field(2.05e-3, description="Of its bore.")
    permittivity: Permittivity = Field(2.08, description="Of its filling.")
    groove_start: Extent = Field(5.37e-3, description="From the flat wall to the groove.")
    groove_length: Extent = Field(2.67e-3, description="Of the groove; 0 mm for none.")
    groove_radius: Radius = Field(1.55e-3, description="The groove is air outside this radius.")

    @classmethod
    def _conflicts(cls, given: Given) -> Conflicts:
        pin, bore, groove = given["pin_radius"], given["outer_radius"], given["groove_radius"]
        if pin and bore and pin >= bore:
            yield Conflict(
                "pin_radius",
                f"pin_radius of {_mm(pin)} fills the output's outer_radius of {_mm(bore)}. Make"
                " it smaller.",
            )
        elif pin and bore and groove and given["groove_length"] and not pin <= groove <= bore:
            yield Conflict(
                "groove_radius",
                f"groove_radius of {_mm(groove)} is outside the dielectric. Put it between "
                f'{_mm(pin)} and {_mm(bore)}, or write "groove_length: 0 mm".',
            )


class MatchRow(Keys):
    """One row of a match's `segments`."""

    inner_radius: Radius = Field(description="Of the inner conductor.")
    outer_radius: Radius | None = Field(None, description="By default that of the central coax.")
    length: Extent = Field(
        0.0, description="A last row without one is the line at port 1; else a 50 Ω line follows."
    )
    permittivity: Permittivity = Field(1.0, description="Relative permittivity of the filling.")


class CentralMatch(Level):
    """The match at the central port: `segments`, or else a transformer's keys."""

    segments: tuple[MatchRow, ...] | None = Field(None, description="Going out from the bend.")
    kind: Annotated[str, choice("transformer", "profile")] | None = Field(
        None, description="Not needed; the other keys tell."
    )
    source: Impedance | None = Field(
        None, description="With `load`, the two ends in either order; by default the central coax."
    )
    load: Impedance | None = Field(None, description="By default 50 Ω, the line at port 1.")
    outer_radius: Radius | None = Field(None, description="By default that of the central coax.")
    frequency: Frequency | None = Field(
        None, description="By default the middle of `passband`, or of `span`."
    )
    response: Response | None = Field(
        None, description="By default `chebyshev` if there is a `return_loss`."
    )
    sections: Sections | None = Field(
        None, description="By default the fewest that meet `passband`."
    )
    return_loss: ReturnLoss | None = Field(
        None, description="The Chebyshev ripple; by default the divider's `return_loss`."
    )
    method: Method | None = Field(None, description="By default `exact`.")

    @classmethod
    def _conflicts(cls, given: Given) -> Conflicts:
        if "segments" in given and (others := sorted(given.keys - {"segments", "kind"})):
            yield Conflict(
                others[0],
                f"match has both segments and {others[0]}. Give segments, or a transformer's keys.",
            )
        yield from unmeasured_rows(given["segments"] or ())


_ORIGINAL_MATCH = CentralMatch.model_construct(
    segments=tuple(
        MatchRow.model_construct(inner_radius=radius, length=length)
        for radius, length in ((2.93e-3, 7.22e-3), (2.1e-3, 7.34e-3), (1.521e-3, 0.0))
    )
)


class Divider(Tunable):
    """A conical divider; port 1 is its central line, and port 2 is all outputs in phase."""

    kind: str = "divider"
    threshold: Threshold = common("threshold", -10.0)
    accuracy: Accuracy = common("accuracy", 0.02)
    ways: Annotated[int, count(4, 32)] = Field(10, description="Number of outputs.")
    inner_radius: Radius = Field(3.22e-3, description="Of the central coax.")
    outer_radius: Radius = Field(3.5e-3, description="Of the central coax.")
    bend: Annotated[str, choice("concentric", "widening")] = Field(
        "concentric", description="The inner conductor's bend."
    )
    bend_radius: Radius = Field(0.57e-3, description="Of the outer conductor's bend.")
    pin_circle_radius: Radius = Field(25e-3, description="On which the outputs stand.")
    back_short: Length = Field(7.6e-3, description="From the outputs' axes to the rim.")
    post_diameter: Radius = Field(3.2e-3, description="Of the post from the cone to each output.")
    output: Output = Field(Output.model_construct(), description="Each output line.")
    lead: Extent = Field(0.0, description="Central coax between the bend and the match.")
    match: CentralMatch = Field(
        _ORIGINAL_MATCH, description="At the central port; by default the original two steps."
    )
    compensate: Switch = Field(
        False, description="Tune the match and the lead against the simulated junction."
    )

    @classmethod
    def _conflicts(cls, given: Given) -> Conflicts:
        yield from super()._conflicts(given)
        if given["compensate"] and not has_passband(given):
            yield Conflict(
                "compensate", "compensate needs a goal. Add a passband and a return_loss."
            )
        if match := given["match"]:
            yield from _match_conflicts(match, given)
        if all(given[key] is not None for key in given.keys):
            yield from _geometry_conflicts(given)

    def _unused_by_solvers(self) -> frozenset[str]:
        match = self.match
        complete = match.segments is not None or bool(
            match.sections
            and match.frequency
            and (match.return_loss or match.response == "binomial")
        )
        return self._requirement_if(shapes_part=self.compensate or not complete)


def _match_conflicts(match: CentralMatch, given: Given) -> Conflicts:
    if match.segments is not None:
        return
    if not match.sections and not has_passband(given):
        yield Conflict(
            "match", 'match needs "sections: 3" or segments, or the divider needs a passband.'
        )
    if match.response == "chebyshev" and not match.return_loss and not has_level(given):
        yield Conflict(
            "match", 'a chebyshev match needs its ripple. Add "return_loss: 30 dB" to match.'
        )


def _geometry_conflicts(given: Given) -> Conflicts:
    output, circle, post = given["output"], given["pin_circle_radius"], given["post_diameter"]
    bore, gap = output.outer_radius, given["outer_radius"] - given["inner_radius"]
    if post >= 2 * bore:
        yield Conflict(
            "post_diameter",
            f"post_diameter of {_mm(post)} shorts the output, whose bore is {_mm(2 * bore)}"
            " wide. Make it smaller.",
        )
    if post < 2 * output.pin_radius:
        yield Conflict(
            "post_diameter",
            f"post_diameter of {_mm(post)} is thinner than the pin. Make it at least"
            f" {_mm(2 * output.pin_radius)}.",
        )
    if given["back_short"] <= bore:
        yield Conflict(
            "back_short",
            f"back_short of {_mm(given['back_short'])} cuts through the outputs. Make it more"
            f" than their outer_radius of {_mm(bore)}.",
        )
    if circle * sin(pi / given["ways"]) <= bore:
        yield Conflict(
            "ways",
            f"ways is {given['ways']}, and that many outputs overlap on a pin_circle_radius of"
            f" {_mm(circle)}. Use fewer, or more than"
            f" {1e3 * bore / sin(pi / given['ways']):.4g} mm.",
        )
    least = given["outer_radius"] + given["bend_radius"] + _CLEAR_GAPS * gap + bore
    if gap > 0 and circle < least:
        yield Conflict(
            "pin_circle_radius",
            f"pin_circle_radius of {_mm(circle)} leaves no conical line between the bend and"
            f" the outputs. Make it at least {1e3 * least:.4g} mm, or narrow the central coax's"
            " gap.",
        )
