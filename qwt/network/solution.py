"""What every solver returns, and the conditions that the full-wave ones share."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.errors import DesignError
from qwt.geometry import coax
from qwt.geometry.profile import Profile

if TYPE_CHECKING:
    import skrf

# Closer to its cut-off than this, a port's TM01 field reaches too far to call the port TEM.
_PORT_CUTOFF_MARGIN = 0.95
NO_BOUND = 2.0  # the error of a result that nothing is known of: no two reflections differ by more


@dataclass(frozen=True)
class Refinement:
    """One step of a solver's convergence study."""

    label: str
    distance: float  # largest difference in S11 from the final result
    seconds: float


@dataclass(frozen=True, eq=False)
class Solution:
    """A two-port, each port referred to its own line, with a bound on the error of S11."""

    frequencies: Reals
    s: Complexes  # [frequency, to, from]
    port_impedances: tuple[float, float]
    error_estimate: float = 0.0
    converged: bool = True
    refinements: tuple[Refinement, ...] = ()
    checks: tuple[tuple[str, float], ...] = ()  # named residuals, each ideally 0
    warnings: tuple[str, ...] = ()
    # The bound at each frequency, where it is known to be lower in parts of the span.
    local_errors: Reals | None = None

    @property
    def errors(self) -> Reals:
        if self.local_errors is None:
            return np.full(len(self.frequencies), self.error_estimate)
        return self.local_errors

    @property
    def s11(self) -> Complexes:
        return self.s[:, 0, 0]

    @property
    def network(self) -> "skrf.Network":
        import skrf

        frequency = skrf.Frequency.from_f(self.frequencies, unit="Hz")
        # Rounded, so that a 50 Ω line does not come back from its radii as 49.99999999999999.
        z0 = np.tile([float(f"{z:.12g}") for z in self.port_impedances], (len(self.frequencies), 1))
        return skrf.Network(frequency=frequency, s=self.s, z0=z0)


def largest(difference: Complexes | Reals) -> float:
    return float(np.max(np.abs(difference)))


def made_passive(s: Complexes) -> tuple[Complexes, float]:
    """Without the gain that a solver's error can make, and the most by which that moved S."""
    left, gains, right = np.linalg.svd(s)
    return (left * np.minimum(gains, 1)[:, None, :]) @ right, max(largest(gains) - 1, 0)


def require_tem_ports(profile: Profile, top_frequency: float) -> None:
    """Refuse a span in which a port line carries a second symmetric mode."""
    for number, port in enumerate(profile.ports, start=1):
        cutoff = coax.tm01_cutoff(port.inner_radius, port.outer_radius, port.permittivity)
        if top_frequency > _PORT_CUTOFF_MARGIN * cutoff:
            raise DesignError(
                f"span reaches {top_frequency / 1e9:.4g} GHz, but the line at port {number} also "
                f"carries the TM01 mode from {cutoff / 1e9:.4g} GHz, so the part is no two-port "
                f"there. End span below {_PORT_CUTOFF_MARGIN * cutoff / 1e9:.4g} GHz, or use "
                "smaller radii."
            )
