"""What synthesis returns, and what it needs from a full-wave solver."""

from dataclasses import dataclass
from typing import Protocol

from qwt.arrays import Complexes, Reals
from qwt.geometry.corrugation import Bloch, Cell, Corrugation
from qwt.geometry.profile import Profile
from qwt.kinds.span import frequency_grid
from qwt.spec.base import Design


@dataclass(frozen=True)
class Part:
    """A design with its defaults filled in, and the metal that it describes."""

    design: Design
    profile: Profile
    untuned: Profile | None = None  # before compensation
    warnings: tuple[str, ...] = ()
    corrugation: Corrugation | None = None  # the cells that make up the profile

    @property
    def frequencies(self) -> Reals:
        assert self.design.span is not None
        return frequency_grid(self.design.span, self.profile.delay)

    @property
    def centre(self) -> float:
        """The design frequency, or else the middle of the passband or of the span."""
        band = self.design.passband or self.design.span
        assert band is not None
        return getattr(self.design, "frequency", None) or (band[0] + band[1]) / 2


class FullWave(Protocol):
    """A fast full-wave solver. Synthesis is handed one, so that it imports no solver."""

    def predict(self, profile: Profile, frequencies: Reals) -> Complexes:
        """Scattering matrices, good to about 1e-4."""

    def predict_transition(self, corrugation: Corrugation, frequencies: Reals) -> Complexes:
        """S11 of one transition that leads into an endless slow line."""

    def bloch(self, cell: Cell, frequencies: Reals) -> Bloch: ...

    def band_edge(self, cell: Cell) -> float: ...
