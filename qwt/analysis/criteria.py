"""What a part is judged by. None of it changes the part or its simulation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qwt.analysis.bandwidth import amplitude
from qwt.arrays import Band
from qwt.units import spell_band

RETURN_LOSS, INSERTION_LOSS, REJECTION = "return_loss", "insertion_loss", "rejection"


@dataclass(frozen=True)
class Requirement:
    """One limit over one band."""

    band: Band
    level: float  # dB, above 0
    quantity: str = RETURN_LOSS

    @property
    def limit(self) -> float:
        """On the size of its S-parameter."""
        return amplitude(-self.level)

    @property
    def port(self) -> int:
        """At which the wave that it limits leaves, with port 1 driven: 0 or 1."""
        return 0 if self.quantity == RETURN_LOSS else 1

    @property
    def is_least(self) -> bool:
        """Whether that wave must stay above the limit, and not below."""
        return self.quantity == INSERTION_LOSS

    def __str__(self) -> str:
        most, words = "at most " if self.is_least else "", self.quantity.replace("_", " ")
        return f"{most}{self.level:.4g} dB of {words} from {spell_band(self.band)}"


def hull(requirements: Sequence[Requirement]) -> Band | None:
    """The narrowest band that holds all of theirs."""
    edges = [edge for each in requirements for edge in each.band]
    return (min(edges), max(edges)) if edges else None


class Compared(NamedTuple):
    """A user's Touchstone file."""

    file: str
    offsets: tuple[float, float] = (0.0, 0.0)  # metres of each port line to take off


@dataclass(frozen=True)
class Criteria:
    threshold: float  # dB, at which bandwidth is read
    requirements: tuple[Requirement, ...] = ()
    is_rated: bool = False  # for loss and power
    tolerance: float | None = None
    compare: tuple[Compared, ...] = ()
    remedy: str = ""  # a sentence for when a requirement is missed
    warnings: tuple[str, ...] = ()  # about the requirements themselves

    @property
    def passbands(self) -> list[Band]:
        """Those in which the part is to carry power."""
        return [each.band for each in self.requirements if each.quantity != REJECTION]
