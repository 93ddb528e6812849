"""What all kinds of design share."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import Field

from qwt.analysis.criteria import Criteria, Requirement
from qwt.solvers.effort import Effort
from qwt.spec.fields import (
    Accuracy,
    Band,
    CostLimit,
    Files,
    ReturnLoss,
    Switch,
    Threshold,
)
from qwt.spec.group import Conflict, Conflicts, Given, Keys
from qwt.tuning.minimax import tuning_goal


class Design(Keys):
    """One validated design. Its attributes are the design file's keys, in SI units."""

    # Keys that only say how to judge and report a part, and never change what is simulated.
    _REPORTING: ClassVar[frozenset[str]] = frozenset({"threshold", "compare", "tolerance"})

    kind: str
    span: Band | None = Field(
        None, description="Frequencies analysed; by default wide enough to show both band edges."
    )
    threshold: Threshold = Field(-30.0, description="Level at which bandwidth is read.")
    passband: Band | None = Field(None, description="The band over which the verdict is judged.")
    return_loss: ReturnLoss | None = Field(
        None, description="Required over `passband`; also the Chebyshev or Klopfenstein ripple."
    )
    accuracy: Accuracy = Field(5e-4, description="Largest error allowed in openEMS's complex S11.")
    cost_limit: CostLimit = Field(
        600.0, description="Most that openEMS may spend, in time on a nominal core."
    )
    cut: Switch = Field(
        True, description="Simulate the part in pieces, with its uniform stretches in closed form."
    )
    compare: Files = Field((), description="Touchstone files to lay over the results.")

    @classmethod
    def _conflicts(cls, given: Given) -> Conflicts:
        yield from super()._conflicts(given)
        if "passband" in given and "return_loss" not in given:
            yield Conflict(
                "passband", 'passband needs a level to be judged by. Add "return_loss: 30 dB".'
            )
        span, band = given["span"], given["passband"]
        if span and band and not (span[0] <= band[0] and band[1] <= span[1]):
            yield Conflict(
                "passband", "passband reaches outside span. Widen span, or leave it out."
            )

    @property
    def _reflection_limit(self) -> float:
        """The largest |S11| that `return_loss` allows; 1 without it."""
        return float(10 ** (-(self.return_loss or 0) / 20))

    @property
    def _tuning_goal(self) -> float:
        return tuning_goal(self._reflection_limit, self.accuracy)

    def _with(self, **values: object) -> Self:
        return self.model_copy(update=values)

    def _anchored(self, folder: Path) -> Self:
        """Free of the folder that its file is in, so that it can be saved anywhere."""
        return self._with(compare=tuple(str(located(name, folder)) for name in self.compare))

    def _effort(self) -> Effort:
        return Effort(self.accuracy, self.cost_limit, self.cut)

    def _criteria(self) -> Criteria:
        band, level = self.passband, self.return_loss
        required = Requirement(band, level) if band and level else None
        is_rated = "metal" in type(self).model_fields
        return Criteria(self.threshold, required, is_rated, compare=self.compare)

    def _draft(self) -> Self | None:
        """A design of about the same cost that is quick to synthesise, if there is one."""
        return self

    def _unused_by_solvers(self) -> frozenset[str]:
        """The keys whose values change neither the part nor its simulation."""
        return self._REPORTING

    def _requirement_if(self, shapes_part: bool, sets_ripple: bool = False) -> frozenset[str]:
        """The reporting keys, with those of the requirement that do not shape the part."""
        if shapes_part:
            return self._REPORTING
        unused = {"passband"} if self.span else set()
        return self._REPORTING | unused | (set() if sets_ripple else {"return_loss"})


def located(name: str, folder: Path) -> Path:
    return Path(os.path.abspath(folder / os.path.expanduser(name.replace("\\", "/"))))


def common(key: str, default: float) -> Any:
    """A key of every design, with a kind's own default."""
    return Field(default, description=Design.model_fields[key].description)


class Tunable(Design):
    """A design that may be tuned in full wave."""

    compensate: Switch = Field(
        False, description="Tune the dimensions so that the real part meets the requirement."
    )

    def _criteria(self) -> Criteria:
        remedy = "" if self.compensate else 'Add "compensate: true" to tune it in full wave.'
        return replace(super()._criteria(), remedy=remedy)

    def _draft(self) -> Self:
        return self._with(compensate=False)


Kinds = Mapping[str, type[Design]]  # by name; a file that names none is of the first
