"""The kinds that are a plain row of coax: transformers, tapers and given profiles."""

from itertools import pairwise
from typing import Annotated

from pydantic import Field

from qwt import units
from qwt.spec.base import Conflicts, Design, Given, Keys, Materials, accuracy_field
from qwt.spec.fields import (
    Accuracy,
    Extent,
    Frequency,
    Impedance,
    Length,
    Permittivity,
    Radius,
    Response,
    Sections,
    Switch,
    choice,
    quantity,
)

Method = Annotated[str, choice("exact", "small-reflection")]
Tolerance = Annotated[
    Annotated[float, quantity(units.LENGTH, "0 mm", "10 mm")] | None,
    Field(description="Machining tolerance, ± this length, for the yield."),
]


class Match(Materials, Design):
    """A match between two lines, in which one conductor stays fixed."""

    source: Impedance = Field(description="Impedance of the line at port 1.")
    load: Impedance = Field(description="Impedance of the line at port 2.")
    outer_radius: Radius | None = Field(None, description="Fixed; the inner conductor changes.")
    inner_radius: Radius | None = Field(None, description="Fixed; the outer conductor changes.")
    permittivity: Permittivity = Field(1.0, description="Relative permittivity of the filling.")
    compensate: Switch = Field(
        False, description="Tune the dimensions so that the real part meets the requirement."
    )

    @classmethod
    def _conflicts(cls, given: Given) -> Conflicts:
        yield from super()._conflicts(given)
        if "outer_radius" in given and "inner_radius" in given:
            yield (
                "inner_radius",
                (
                    "outer_radius and inner_radius are both given, but only one conductor can stay"
                    " fixed. Keep one."
                ),
            )
        if "outer_radius" not in given and "inner_radius" not in given:
            yield (
                "",
                (
                    "outer_radius or inner_radius is missing. Give the conductor that stays fixed,"
                    ' as in "outer_radius: 3.5 mm".'
                ),
            )


class Transformer(Match):
    """Quarter-wave sections between two lines."""

    kind: str = "transformer"
    frequency: Frequency | None = Field(
        None, description="Where a section is a quarter wave; by default the middle of `passband`."
    )
    response: Response | None = Field(
        None, description="By default `chebyshev` if `return_loss` is given, else `binomial`."
    )
    sections: Sections | None = Field(
        None, description="Quarter-wave sections; by default the fewest that meet `passband`."
    )
    method: Method = Field(
        "exact", description="Exact synthesis, or the textbook theory of small reflections."
    )
    tolerance: Tolerance = None

    @classmethod
    def _conflicts(cls, given: Given) -> Conflicts:
        yield from super()._conflicts(given)
        for key, example in (("frequency", "10 GHz"), ("sections", "3")):
            if key not in given and "passband" not in given:
                yield (
                    "",
                    f'{key} is missing. Add "{key}: {example}", or a passband and a return_loss.',
                )
        if "return_loss" not in given and "passband" not in given:
            if given["response"] == "chebyshev":
                yield "response", 'a chebyshev response needs its ripple. Add "return_loss: 30 dB".'
            elif given["compensate"]:
                yield "compensate", "compensate needs a goal. Add a passband and a return_loss."

    def _unused_by_solvers(self) -> frozenset[str]:
        shapes_part = self.compensate or not (self.sections and self.frequency)
        return self._requirement_if(shapes_part, sets_ripple=self.response != "binomial")


class Taper(Match):
    """A smooth wall between two lines."""

    kind: str = "taper"
    accuracy: Accuracy = accuracy_field(1e-3)
    shape: Annotated[str, choice("exponential", "triangular", "klopfenstein")] = Field(
        "klopfenstein", description="How the impedance runs along the taper."
    )
    length: Length | None = Field(
        None, description="By default the shortest that meets `passband`."
    )

    @classmethod
    def _conflicts(cls, given: Given) -> Conflicts:
        yield from super()._conflicts(given)
        if "passband" in given:
            return
        if "length" not in given:
            yield "", 'length is missing. Add "length: 45 mm", or a passband and a return_loss.'
        if given["compensate"]:
            yield "compensate", "compensate needs a goal. Add a passband and a return_loss."
        elif given["shape"] == "klopfenstein" and "return_loss" not in given:
            yield "shape", 'a klopfenstein taper needs its ripple. Add "return_loss: 30 dB".'

    def _unused_by_solvers(self) -> frozenset[str]:
        shapes_part = self.compensate or not self.length
        return self._requirement_if(shapes_part, sets_ripple=self.shape == "klopfenstein")


class Row(Keys):
    """One row of `segments`."""

    inner_radius: Radius = Field(description="Of the inner conductor.")
    outer_radius: Radius = Field(description="Of the bore.")
    length: Extent = Field(
        0.0, description="Not needed in the first and last rows, the port lines."
    )
    permittivity: Permittivity = Field(1.0, description="Relative permittivity of the filling.")


class GivenProfile(Materials, Design):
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
            yield (
                "segments",
                "segments needs at least two rows, the port lines. Add the missing one.",
            )
        for index, row in enumerate(rows[1:-1], start=1):
            if row and row.length < 1e-9:
                yield (
                    f"segments.{index}",
                    f'row {index + 1} of segments needs a length above 0, as in "length: 7.5 mm".',
                )
        yield from _shorted_rows(rows)

    def _unused_by_solvers(self) -> frozenset[str]:
        return self._requirement_if(shapes_part=False)


def _shorted_rows(rows: tuple[Row | None, ...]) -> Conflicts:
    for index, (left, right) in enumerate(pairwise(rows), start=1):
        if (
            left
            and right
            and max(left.inner_radius, right.inner_radius)
            >= min(left.outer_radius, right.outer_radius)
        ):
            yield (
                f"segments.{index}",
                (
                    f"the conductors touch where rows {index} and {index + 1} of segments meet. Put"
                    " a row between them whose gap overlaps both."
                ),
            )
