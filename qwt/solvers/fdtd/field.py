"""The electric field on a cross-section, from openEMS's frequency-domain dump."""

from dataclasses import dataclass
from pathlib import Path

from qwt.arrays import Complexes, Reals
from qwt.errors import SimulationError


@dataclass(frozen=True, eq=False)
class FieldMap:
    """Peak |E| in V/m with 1 W incident at port 1, per cell; NaN in metal."""

    frequency: float
    radial: Reals  # cell edges, metres
    axial: Reals
    magnitude: Reals  # [radial cell, axial cell]


def read_dump(path: Path) -> tuple[Complexes, list[float]]:
    """The dump's first frequency as [component, radial, angular, axial], and where it starts."""
    import h5py

    try:
        with h5py.File(path, locking=False) as file:
            group = file["FieldData/FD"]
            stored: Complexes = group["f0_real"][()] + 1j * group["f0_imag"][()]
            origin = [float(file["Mesh"][axis][0]) for axis in ("rho", "alpha", "z")]
    except (OSError, KeyError):
        raise SimulationError(f"openEMS's field file {path} cannot be read.") from None
    return stored.transpose(0, 3, 2, 1), origin
