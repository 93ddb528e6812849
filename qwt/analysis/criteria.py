"""What a part is judged by. None of it changes the part or its simulation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qwt.analysis.bandwidth import amplitude
from qwt.arrays import Band
from qwt.units import spell_band

RETURN_LOSS, INSERTION_LOSS, REJECTION = "return_loss", "insertion_loss", "rejection"
ISOLATION, OUTPUT_RETURN_LOSS = "isolation", "output_return_loss"
_DISTANCES = {OUTPUT_RETURN_LOSS: slice(0, 1), ISOLATION: slice(1, None)}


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
    def port(self) -> int | None:
        """At which the wave that it limits leaves, if port 1 is driven: 0 or 1."""
        return None if self.between else int(self.quantity != RETURN_LOSS)

    @property
    def between(self) -> slice | None:
        """If an output of a divider is driven, how far round the circle the waves leave."""
        return _DISTANCES.get(self.quantity)

    @property
    def wave(self) -> str:
        names = {RETURN_LOSS: "S11", OUTPUT_RETURN_LOSS: "reflection", ISOLATION: "coupling"}
        return names.get(self.quantity, "S21")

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
