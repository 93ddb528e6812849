"""What a part is judged by. None of it changes the part or its simulation."""

from dataclasses import dataclass

from qwt.analysis.bandwidth import amplitude
from qwt.arrays import Band


@dataclass(frozen=True)
class Requirement:
    band: Band
    return_loss: float  # dB

    @property
    def limit(self) -> float:
        """The largest |S11| allowed."""
        return amplitude(-self.return_loss)


@dataclass(frozen=True)
class Criteria:
    threshold: float  # dB, at which bandwidth is read
    requirement: Requirement | None = None
    is_rated: bool = False  # for loss and power
    tolerance: float | None = None
    compare: tuple[str, ...] = ()
    remedy: str = ""  # a sentence for when the requirement is missed
    warnings: tuple[str, ...] = ()  # about the requirement itself
