"""The electric field on a cross-section, from openEMS's frequency-domain dump."""

from pathlib import Path

import numpy as np

from qwt.arrays import Complexes
from qwt.errors import SimulationError
from qwt.solvers.fdtd.ports import Waves


def by_driven_port(field: Complexes, waves: Waves) -> Complexes:
    """The field for 1 W into each port, from one run. Without loss, its time reverse is another."""
    drives = np.array([waves.incident[:, 0], waves.outgoing[:, 0].conj()])
    return np.tensordot(np.sqrt(2) * np.linalg.pinv(drives), [field, field.conj()], axes=1)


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
