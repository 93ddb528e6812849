"""The electric field on a cross-section, from openEMS's frequency-domain dump."""

from pathlib import Path
from typing import Any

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
            stored = _first_frequency(file["FieldData/FD"])
            origin = [float(file["Mesh"][axis][0]) for axis in ("rho", "alpha", "z")]
    except (OSError, KeyError, ValueError):
        raise SimulationError(f"openEMS's field file {path} cannot be read.") from None
    return stored, origin


def _first_frequency(group: Any) -> Complexes:
    """0.37 writes one complex table and names its axes; earlier releases two, with x last."""
    first = group["f0" if "f0" in group else "f0_real"]
    values = first[()] if "f0" in group else first[()] + 1j * group["f0_imag"][()]
    order = first.attrs.get("d_order", "NZYX")
    order = order.decode() if isinstance(order, bytes) else order
    return values.transpose([order.index(axis) for axis in "NXYZ"])
