"""What no lossless junction can do for its outputs."""

from collections.abc import Sequence

import numpy as np

from qwt.analysis.criteria import ISOLATION, OUTPUT_RETURN_LOSS, RETURN_LOSS, Requirement


def impossible(requirements: Sequence[Requirement], ways: int) -> list[Requirement]:
    """Those between the outputs that no lossless divider meets, with the others of their band."""
    found = []
    for frequency in {each.band[0] for each in requirements}:
        here = [each for each in requirements if each.band[0] <= frequency < each.band[1]]
        most = (
            min((each.limit for each in here if each.quantity == name), default=1.0)
            for name in (RETURN_LOSS, OUTPUT_RETURN_LOSS, ISOLATION)
        )
        if not _is_possible(ways, *most):
            found += [each for each in here if each.between]
    return [each for each in requirements if each in found]


def _is_possible(ways: int, central: float, reflected: float, leaked: float) -> bool:
    """An output's power goes to the centre, back or to the others.

    What it reflects and leaks adds up to the in-phase reflection, as large as the centre's.
    """
    mismatch = np.linspace(0, central, 201)
    back = np.minimum(reflected, mismatch + (ways - 1) * leaked)
    return bool((back**2 + (ways - 1) * leaked**2 >= 1 - (1 - mismatch**2) / ways).any())


def explanation(ways: int) -> str:
    return (
        "A lossless junction cannot have all its outputs matched and isolated. With the central"
        f" port matched, an output sends 1/{ways} of its power there, and the other"
        f" {1 - 1 / ways:.0%} comes back or goes to the other outputs. So isolation cannot pass"
        f" {20 * np.log10(ways):.1f} dB, and with matched outputs not {10 * np.log10(ways):.1f} dB."
        " More takes resistors, as in a Wilkinson divider, or an isolator on each output."
    )
