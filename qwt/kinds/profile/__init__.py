"""The kind `profile`: any stepped coax, given by its dimensions."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from pydantic import Field

from qwt.analysis.assessment import Assessment
from qwt.analysis.criteria import Criteria
from qwt.geometry.part import Part
from qwt.geometry.profile import Profile, aperture
from qwt.geometry.segment import Segment
from qwt.kinds.kind import Kind, Simulate
from qwt.kinds.span import default_span
from qwt.report.blocks import Extras
from qwt.spec.base import Conflict, Conflicts, Given, Keys, Materials
from qwt.spec.fields import Extent, Permittivity, Radius, Tolerance


class Row(Keys):
    """One row of `segments`."""

    inner_radius: Radius = Field(description="Of the inner conductor.")
    outer_radius: Radius = Field(description="Of the bore.")
    length: Extent = Field(
        0.0, description="Not needed in the first and last rows, the port lines."
    )
    permittivity: Permittivity = Field(1.0, description="Relative permittivity of the filling.")


class GivenProfile(Materials):
    """Any stepped coax, given by its dimensions."""

    kind: str = "profile"
    segments: tuple[Row, ...] = Field(
        description="The part from port 1 to port 2; the first and last rows are the port lines."
    )
    tolerance: Tolerance = None

    @classmethod
    def _conflicts(cls, given: Given) -> Conflicts:
        yield from super()._conflicts(given)
        rows = given["segments"]
        if rows is None:
            return
        if len(rows) < 2:
            yield Conflict(
                "segments",
                "segments needs at least two rows, the port lines. Add the missing one.",
            )
        yield from unmeasured_rows(rows)
        yield from _shorted_rows(rows)

    def _criteria(self) -> Criteria:
        return replace(super()._criteria(), tolerance=self.tolerance)

    def _unused_by_solvers(self) -> frozenset[str]:
        return self._requirement_if(shapes_part=False)


def unmeasured_rows(rows: Sequence[Row | None]) -> Conflicts:
    for number, row in enumerate(rows[1:-1], start=2):
        if row and row.length < 1e-9:
            message = f'row {number} of segments needs a length above 0, as in "length: 7.5 mm".'
            yield Conflict(f"segments.{number - 1}", message)


def _shorted_rows(rows: Sequence[Row | None]) -> Conflicts:
    for index, pair in enumerate(pairwise(rows), start=1):
        inner, outer = (
            aperture(*(Segment(**dict(row)) for row in pair if row)) if all(pair) else (0, 1)
        )
        if inner >= outer:
            yield Conflict(
                f"segments.{index}",
                f"the conductors touch where rows {index} and {index + 1} of segments meet. Put a"
                " row between them whose gap overlaps both.",
            )


def _synthesise(design: GivenProfile, _: Simulate) -> tuple[GivenProfile, Part]:
    first, *body, last = (Segment(**dict(row)) for row in design.segments)
    profile = Profile.between(first, body, last)
    # With no passband to go by, show the range in which the part carries only TEM.
    top = profile.te11_cutoff()[0]
    shown = top / 50, 0.95 * top
    if design.passband:
        shown = design.passband[0] / 2, 1.25 * design.passband[1]
    span = design.span or default_span(shown, profile, design.passband)
    return design._with(span=span), Part({"part": profile}, span)


def _describe(design: GivenProfile, result: Assessment) -> Extras:
    first, second = result.part.profile.port_impedances
    count = len(design.segments)
    return Extras(f"Stepped coax of {count} segments, from {first:.4g} to {second:.4g} Ω")


KIND = Kind(GivenProfile, _synthesise, _describe)
