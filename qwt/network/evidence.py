"""What a simulation leaves besides its S-parameters."""

from dataclasses import dataclass, field

import numpy as np

from qwt.arrays import Complexes, Reals


@dataclass(frozen=True, eq=False)
class FieldMap:
    """The peak electric field in V/m with 1 W incident, per cell; NaN in metal."""

    frequency: float
    radial: Reals  # cell edges, metres
    axial: Reals
    phasors: Complexes | Reals  # [driven port, component, radial cell, axial cell]

    @property
    def magnitude(self) -> Reals:
        """With port 1 driven."""
        return np.linalg.norm(self.phasors[0], axis=0)


@dataclass(frozen=True, eq=False)
class Evidence:
    signals: dict[str, dict[str, Reals]] = field(default_factory=dict)  # by run and probe
    fields: dict[str, FieldMap] = field(default_factory=dict)  # by plane
    models: dict[str, str] = field(default_factory=dict)  # CSXCAD's XML, by name
    log: str = ""
    version: str = ""

    def including(self, name: str, other: "Evidence") -> "Evidence":
        """With that of a named piece of the whole."""
        renamed = {
            name if key == "model" else f"{name}_{key}": xml for key, xml in other.models.items()
        }
        return Evidence(
            self.signals | {f"{name}_{run}": probes for run, probes in other.signals.items()},
            other.fields | self.fields,
            self.models | renamed,
            self.log + other.log,
            self.version or other.version,
        )
