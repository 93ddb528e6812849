"""The steps in a Profile's walls, and which of them matter enough to be meshed."""

from dataclasses import dataclass
from math import log, pi, sqrt

import numpy as np

from qwt.geometry import coax
from qwt.geometry.profile import Profile, aperture
from qwt.geometry.segment import Segment


@dataclass(frozen=True)
class Step:
    """A jump in one wall. Its corner juts into the field; its foot is the other radius."""

    position: float
    outer: bool  # in the outer conductor
    corner: float
    foot: float
    opens_forward: bool  # the foot is on port 2's side
    left: Segment
    right: Segment
    clearance: float  # axial distance to the nearest other plane
    recess: float  # length of the foot, if it is the bottom of a slot

    @property
    def height(self) -> float:
        return abs(self.corner - self.foot)

    @property
    def opening(self) -> float:
        inner, outer = aperture(self.left, self.right)
        return outer - inner

    @property
    def field_gap(self) -> float:
        """Voltage over the TEM field at the corner."""
        inner, outer = aperture(self.left, self.right)
        return self.corner * log(outer / inner)

    @property
    def permittivity(self) -> float:
        return max(self.left.permittivity, self.right.permittivity)

    def reflection(self, frequency: float) -> float:
        """Reflection by the charge at a low step, per unit of its logarithmic factor."""
        k = coax.wavenumber(frequency, self.permittivity)
        return k * self.height**2 / (2 * pi * self.field_gap)


def find_steps(profile: Profile) -> list[Step]:
    """Every jump in a wall; the slices of a smooth wall make none."""
    planes = profile.planes[profile.jumps]
    spacing = np.diff(np.concatenate([[-np.inf], planes, [np.inf]]))
    steps = []
    for number, index in enumerate(profile.jumps):
        left, right = profile.segments[index : index + 2]
        clearance = float(spacing[number : number + 2].min())
        walls = (
            (False, max, left.inner_radius, right.inner_radius),
            (True, min, left.outer_radius, right.outer_radius),
        )
        for outer, jutting, before, after in walls:
            if before != after:
                corner = jutting(before, after)
                forward = corner == before
                foot = after if forward else before
                position = float(planes[number])
                recess = _recess(profile, index + forward, outer)
                steps.append(
                    Step(position, outer, corner, foot, forward, left, right, clearance, recess)
                )
    return steps


def _recess(profile: Profile, index: int, outer: bool) -> float:
    if index in (0, len(profile.segments) - 1) or len(profile.jumps) < len(profile.planes):
        return np.inf
    before, own, after = (
        each.outer_radius if outer else -each.inner_radius
        for each in profile.segments[index - 1 : index + 2]
    )
    return profile.segments[index].length if own > max(before, after) else np.inf


def triage(steps: list[Step], frequency: float, budget: float) -> tuple[list[Step], list[Step]]:
    """Split steps into those to mesh, and low ones whose charge is modelled within `budget`."""
    meshed, low = [], []
    spent = 0.0
    for step in sorted(steps, key=lambda step: step.reflection(frequency)):
        total = sqrt(spent**2 + step.reflection(frequency) ** 2)
        if total <= budget and step.height < 0.12 * min(step.opening, step.corner):
            low.append(step)
            spent = total
        else:
            meshed.append(step)
    return meshed, low
