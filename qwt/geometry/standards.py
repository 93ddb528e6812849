"""Named metals, dielectrics and lines, with their sources."""

from typing import NamedTuple


class Dielectric(NamedTuple):
    permittivity: float
    loss_tangent: float


class StandardLine(NamedTuple):
    inner_diameter: float  # metres
    outer_diameter: float
    dielectric: str = "air"


# S/m at 20 °C, from Pozar, Microwave Engineering, appendix F.
METALS = {
    "copper": 5.813e7,
    "silver": 6.173e7,
    "gold": 4.098e7,
    "aluminium": 3.816e7,
    "brass": 2.564e7,
    "bronze": 1.0e7,
    "stainless-steel": 1.1e6,
}

DIELECTRICS = {
    "air": Dielectric(1.0, 0.0),
    # Near 10 GHz, from Riddle, Baker-Jarvis and Krupka, IEEE Trans. MTT 51(3), 2003.
    "ptfe": Dielectric(2.06, 2e-4),
    "rexolite": Dielectric(2.54, 5e-4),
    "polypropylene": Dielectric(2.27, 1e-4),
    # At 10 GHz, from Pozar, appendix G. Alumina is 99.5%, which he gives as 9.5 to 10.
    "pe": Dielectric(2.25, 4e-4),
    "polystyrene": Dielectric(2.54, 3.3e-4),
    "quartz": Dielectric(3.78, 1e-4),
    "alumina": Dielectric(9.8, 3e-4),
    # The makers' data sheets, for Victrex PEEK 450G and for SABIC Ultem 1000.
    "peek": Dielectric(3.2, 3e-3),
    "ultem": Dielectric(3.15, 2.5e-3),
}

_MM, _INCH = 1e-3, 25.4e-3
LINES = {
    # Precision air lines: IEEE 287.
    "1.85mm": StandardLine(0.804 * _MM, 1.85 * _MM),
    "2.4mm": StandardLine(1.042 * _MM, 2.4 * _MM),
    "2.92mm": StandardLine(1.268 * _MM, 2.92 * _MM),
    "3.5mm": StandardLine(1.52 * _MM, 3.5 * _MM),
    "7mm": StandardLine(3.04 * _MM, 7 * _MM),
    "n": StandardLine(3.04 * _MM, 7 * _MM),
    "14mm": StandardLine(6.204 * _MM, 14.288 * _MM),
    # Connectors: MIL-STD-348 and IEC 61169-4.
    "sma": StandardLine(1.27 * _MM, 4.1 * _MM, "ptfe"),
    "7-16": StandardLine(6.95 * _MM, 16 * _MM),
    # Rigid line: EIA RS-225.
    "eia-7/8": StandardLine(0.341 * _INCH, 0.785 * _INCH),
    "eia-1-5/8": StandardLine(0.664 * _INCH, 1.527 * _INCH),
    "eia-3-1/8": StandardLine(1.315 * _INCH, 3.027 * _INCH),
    "eia-6-1/8": StandardLine(2.6 * _INCH, 5.981 * _INCH),
    # Semi-rigid cable: MIL-DTL-17/129, /130 and /133.
    "rg-401": StandardLine(0.0641 * _INCH, 0.209 * _INCH, "ptfe"),
    "rg-402": StandardLine(0.0362 * _INCH, 0.1175 * _INCH, "ptfe"),
    "rg-405": StandardLine(0.0201 * _INCH, 0.066 * _INCH, "ptfe"),
    # Flexible cable: MIL-DTL-17/28, /29, /60, /74, /113 and /119. A strand bundle and a braid have
    # no one diameter, so the inner is the solid wire that gives the cable's 50 or 75 ohms.
    "rg-58": StandardLine(0.0332 * _INCH, 0.116 * _INCH, "pe"),
    "rg-59": StandardLine(0.02236 * _INCH, 0.146 * _INCH, "pe"),
    "rg-142": StandardLine(0.03505 * _INCH, 0.116 * _INCH, "ptfe"),
    "rg-213": StandardLine(0.08158 * _INCH, 0.285 * _INCH, "pe"),
    "rg-316": StandardLine(0.01813 * _INCH, 0.06 * _INCH, "ptfe"),
    "rg-174": StandardLine(0.01718 * _INCH, 0.06 * _INCH, "pe"),
}
