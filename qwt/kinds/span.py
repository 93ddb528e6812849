"""The frequencies at which a part is analysed."""

from math import ceil, floor, log10

import numpy as np

from qwt.arrays import Reals
from qwt.geometry import coax
from qwt.geometry.profile import Profile

Band = tuple[float, float]

_FEWEST_STEPS = 400
_MOST_STEPS = 4000
_STEPS_PER_TURN = 40  # of the phase of the longest echo


def frequency_grid(span: Band, delay: float) -> Reals:
    """Evenly spaced, in round steps where the span allows. DC itself is left out."""
    width = span[1] - span[0]
    steps = min(max(_FEWEST_STEPS, ceil(_STEPS_PER_TURN * 2 * delay * width)), _MOST_STEPS)
    decade = 10.0 ** floor(log10(width / steps))
    for step in (5 * decade, 2.5 * decade, 2 * decade, decade):
        if width / step > steps - 0.5 and abs(width / step - round(width / step)) < 1e-6:
            steps = round(width / step)
            break
    grid = np.linspace(*span, steps + 1)
    return grid[grid > 0]


def default_span(wanted: Band, profile: Profile, passband: Band | None) -> Band:
    """`wanted` in round numbers, with room round the passband, while the ports stay TEM."""
    low, high = wanted
    if passband:
        margin = 0.15 * (passband[1] - passband[0])
        low, high = (
            min(low, max(passband[0] - margin, passband[0] / 2)),
            max(high, passband[1] + margin),
        )
    cutoff = min(
        coax.tm01_cutoff(port.inner_radius, port.outer_radius, port.permittivity)
        for port in profile.ports
    )
    if 0.8 * cutoff > (low + high) / 2:
        high = min(high, max(0.85 * cutoff, passband[1] if passband else 0))
    digits = 1 - floor(log10(high - low))
    unit = 10.0**-digits
    rounded_low = round(floor(low / unit) * unit, digits) or round(low, -floor(log10(low or 1)))
    return min(rounded_low, passband[0] if passband else high), round(
        ceil(high / unit) * unit, digits
    )


def rounded_up(value: float, digits: int) -> float:
    """To this many significant digits."""
    decimals = digits - 1 - floor(log10(value))
    return round(ceil(value * 10.0**decimals - 1e-9) / 10.0**decimals, decimals)
