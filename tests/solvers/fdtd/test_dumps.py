"""Field dumps, laid out as each release's HDF5 writer does it."""

import h5py
import numpy as np
import pytest

from qwt.errors import SimulationError
from qwt.solvers.fdtd.field import read_dump

FIELD = (np.arange(72) * (1 - 2j)).reshape(3, 4, 1, 6).astype(np.complex64)
REVERSED = FIELD.transpose(0, 3, 2, 1)
PAIR = {"f0_real": REVERSED.real, "f0_imag": REVERSED.imag}


def written(path, tables, order):
    with h5py.File(path, "w") as file:
        for axis, lines in (("rho", [1e-3, 2e-3]), ("alpha", [0.0]), ("z", [-4e-3, 0.0])):
            file[f"Mesh/{axis}"] = lines
        for name, values in tables.items():
            file[f"FieldData/FD/{name}"] = values
            if order:
                file[f"FieldData/FD/{name}"].attrs["d_order"] = order
    return path


@pytest.mark.parametrize(
    ("tables", "order"),
    [(PAIR, None), (PAIR, "NZYX"), ({"f0": FIELD}, "NXYZ"), ({"f0": FIELD}, np.bytes_("NXYZ"))],
    ids=["0.0.35 and 0.0.36", "0.37 with legacy dumps", "0.37", "0.37 with a fixed string"],
)
def test_every_release_gives_the_same_field(tmp_path, tables, order):
    field, origin = read_dump(written(tmp_path / "field.h5", tables, order))
    np.testing.assert_array_equal(field, FIELD)
    assert origin == [1e-3, 0.0, -4e-3]


def test_an_unknown_layout_is_refused(tmp_path):
    with pytest.raises(SimulationError, match="cannot be read"):
        read_dump(written(tmp_path / "field.h5", {"f0": FIELD}, "IJK"))
