"""The keys that say what a part must do."""

from math import log10
from typing import Any, ClassVar

from pydantic import Field

from qwt.analysis.criteria import INSERTION_LOSS, REJECTION, RETURN_LOSS, Requirement
from qwt.spec.fields import Band, InsertionLoss, ReturnLoss, Vswr
from qwt.spec.group import Conflict, Conflicts, Given, Keys


class Level(Keys):
    """Once read, `return_loss` holds the stricter of the two."""

    return_loss: ReturnLoss | None = Field(None, description="At least this.")
    vswr: Vswr | None = Field(None, description="In place of `return_loss`.")

    @classmethod
    def _implied(cls, given: Given) -> dict[str, Any]:
        implied = super()._implied(given)
        if "vswr" in given:  # a wrong one is reported by itself, and not as a missing level too
            level = 20 * log10((given["vswr"] + 1) / (given["vswr"] - 1)) if given["vswr"] else 1
            implied["return_loss"] = max(level, given["return_loss"] or 0)
        return implied


class Limits(Level):
    """One row of `requirements`."""

    _QUANTITIES: ClassVar[tuple[str, ...]] = (RETURN_LOSS, INSERTION_LOSS, REJECTION)

    band: Band = Field(description="Over which its limits hold.")
    insertion_loss: InsertionLoss | None = Field(
        None, description="At most this, reflection included."
    )
    rejection: ReturnLoss | None = Field(None, description="At least this, from port 1 to port 2.")

    @classmethod
    def _conflicts(cls, given: Given) -> Conflicts:
        if not given.keys & set(cls._QUANTITIES):
            yield Conflict(
                "",
                "a row of requirements has no limit. Add one of: vswr, "
                + ", ".join(cls._QUANTITIES)
                + ".",
            )

    def _each(self) -> list[Requirement]:
        levels = ((name, dict(self)[name]) for name in self._QUANTITIES)
        return [Requirement(self.band, level, name) for name, level in levels if level]


def has_passband(given: Given) -> bool:
    """Whether a design asks for a return loss over some band, in either way."""
    rows = given["requirements"] if given["requirements"] is not None else [None]
    return "passband" in given or any(row is None or row.return_loss for row in rows)


def has_level(given: Given) -> bool:
    return "return_loss" in given or has_passband(given)
