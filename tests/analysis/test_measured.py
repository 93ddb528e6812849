"""Touchstone files as instruments and other solvers write them."""

import numpy as np
import pytest
import skrf
from support import stepped

from qwt.analysis.measured import read_measurement
from qwt.errors import DesignError
from qwt.network.export import touchstone_files
from qwt.solvers import ideal

SPAN, PORTS = (5e9, 14e9), (5.0, 50.0)
SOLUTION = ideal.solve(stepped(5, 9, 28, 50), np.linspace(*SPAN, 10))


def written(form="ri", unit="GHz", own=False, ports=2):
    network = SOLUTION.network if ports == 2 else SOLUTION.network.s11
    network.frequency.unit = unit
    if not own:
        network.renormalize(50)
    return network.write_touchstone(
        "x", return_string=True, form=form, version="2.0" if own else "1.0"
    )


def read(tmp_path, content, name="lab.s2p"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_measurement(tmp_path / name, PORTS, SPAN)


@pytest.mark.parametrize("form", ["ma", "db", "ri"])
@pytest.mark.parametrize("unit", ["Hz", "GHz"])
@pytest.mark.parametrize("own", [False, True])
@pytest.mark.parametrize("ports", [1, 2])
def test_every_form_overlays_identically(tmp_path, form, unit, own, ports):
    file = read(tmp_path, written(form, unit, own, ports), f"lab.s{ports}p")
    np.testing.assert_allclose(file.frequencies, SOLUTION.frequencies)
    np.testing.assert_allclose(file.s, SOLUTION.s[:, :ports, :ports], atol=1e-9)


def data_rows(text):
    return [line for line in text.splitlines() if line[:1].isdigit()]


ROWS = "\n".join(data_rows(written()))
HFSS = (
    "!Data is not renormalized\n# GHZ S RI\n! Modal data exported\n! Port[1] = 1:1\n! Port[2] ="
    " 2:1\n"
    + "".join(
        f"{row}\n! Gamma         0 104.8 0 104.8\n! Port Impedance5 0 50 0\n\n"
        for row in data_rows(written(own=True))
    )
)
VARIANTS = {
    "hfss": HFSS,
    "analyser": (
        "!Keysight PNA\n!Port 1 calibrated: 12-term\n!Gamma is in the next file\n#  GHz\tS  RI  R "
        f" 50\n{ROWS.replace(' ', chr(9))}\n"
    ),
    "options in any order": f"# r 50 ri ghz\n{ROWS}\n",
    "decimal commas": f"# GHz S RI R 50\n{ROWS.replace('.', ',')}\n",
    "noise block": f"# GHz S RI R 50\n{ROWS}\n6 1.2 0.3 40 0.2\n",
    "utf-16": f"! 23 °C\r\n# GHz S RI R 50\r\n{ROWS}".encode("utf-16"),
    "information block": (
        written(own=True).replace(
            "[Network Data]", "[Begin Information]\nmade by us\n[End Information]\n[Network Data]"
        )
    ),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_dialects(tmp_path, variant):
    np.testing.assert_allclose(
        read(tmp_path, VARIANTS[variant], "LAB.S2P").s, SOLUTION.s, atol=1e-9
    )


BROKEN = {
    "cut short": written()[:-90],
    "rows missing": written(own=True).replace(data_rows(written(own=True))[4], ""),
    "garbled": written().replace(data_rows(written())[3], "8 oops"),
    "nan": written().replace(data_rows(written())[3], "8" + " nan" * 8),
    "empty": "",
    "binary": bytes(range(256)),
    "no overlap": written().replace("GHz", "MHz"),
    "wrong format": written("db").replace("DB", "MA"),
    "one port": written(ports=1),
    "no reference": written().replace("R 50", "R 0"),
}


@pytest.mark.parametrize("fault", BROKEN)
def test_a_broken_file_gets_a_message_that_names_it(tmp_path, fault):
    with pytest.raises(DesignError, match=r"lab\.s2p"):
        read(tmp_path, BROKEN[fault])


def test_our_own_files_read_back_with_real_port_impedances(tmp_path):
    solution = ideal.solve(stepped(50, 61, 75), SOLUTION.frequencies)
    for name, text in touchstone_files("ideal", solution).items():
        (tmp_path / name).write_text(text)
    assert "[Reference] 50.0 75.0\n" in (tmp_path / "ideal.s2p").read_text()
    assert "[" not in (tmp_path / "ideal-50ohm.s2p").read_text()
    own, standard = (skrf.Network(tmp_path / name) for name in ("ideal.s2p", "ideal-50ohm.s2p"))
    np.testing.assert_array_equal([own.z0[0], standard.z0[0]], [[50, 75], [50, 50]])
    standard.renormalize([50, 75])
    np.testing.assert_allclose([own.s, standard.s], [solution.s] * 2, atol=1e-9)
