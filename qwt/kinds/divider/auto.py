"""`junction: auto`: a junction for any band and outputs, from which tuning starts."""

from math import pi, sin, sqrt

from qwt.arrays import Band
from qwt.geometry import coax
from qwt.geometry.divider import CLEAR_GAPS

_BORE = 3.5e-3  # of the central coax, where the band allows: a type N connector's
_LEAST_IMPEDANCE = 5.0  # below it the central gap is too narrow to make
_FLANGE = 7.0  # bore radii between two outputs, for their connectors
_WIDE = 1.8  # top over bottom of a band that needs a groove


def sized(
    given: dict[str, float], ways: int, band: Band
) -> tuple[dict[str, float], dict[str, tuple[float, float]]]:
    """Every dimension by its dotted key, and ranges for those left to tuning.

    `given` holds at least the outputs' line.
    """
    found, ranges = dict(given), {}

    def choose(key: str, value: float, limits: tuple[float, float] | None = None) -> float:
        if key not in given:
            found[key] = _rounded(value)
            if limits:
                ranges[key] = _rounded(limits[0]), _rounded(limits[1])
        return found[key]

    pin, bore, permittivity = (
        given[f"output.{key}"] for key in ("pin_radius", "outer_radius", "permittivity")
    )
    k, quarter = coax.wavenumber(band[1]), coax.quarter_wave(sum(band) / 2)
    # The cone is matched to all the outputs in parallel.
    ratio = coax.radius_ratio(max(coax.impedance(pin, bore, permittivity) / ways, _LEAST_IMPEDANCE))
    # Small enough for the bend to carry no harmonic of the posts, nor port 1's line TE11.
    widest = min(max(_BORE, bore), 1.03 / k)
    outer = choose("outer_radius", given.get("inner_radius", widest / ratio) * ratio)
    gap = outer - choose("inner_radius", outer / ratio)
    end = outer + choose("bend_radius", min(2 * gap, 0.3 * outer))

    pitch = 2 * sin(pi / ways)
    least = max(1.2 * (end + CLEAR_GAPS * gap + bore), 2.5 * bore / pitch)
    # Further out, the posts' own harmonic would travel inwards.
    choose("pin_circle_radius", max(least, min(_FLANGE * bore / pitch, 0.7 * ways / k)))
    shortest = 1.2 * bore
    back_short = max(quarter, 1.2 * shortest)
    choose("back_short", back_short, (max(0.75 * back_short, shortest), 1.25 * back_short))
    # A narrower ring round the post would need small cells in openEMS.
    thickest = 2 * (pin + 0.7 * (bore - pin))
    if is_wide := band[1] > _WIDE * band[0]:
        choose("post_diameter", pin + thickest / 2, (min(2.1 * pin, pin + thickest / 2), thickest))
    else:
        found.setdefault("post_diameter", 2 * pin)

    inside = quarter / sqrt(permittivity)
    choose("output.groove_radius", pin + 0.65 * (bore - pin))
    if is_wide and permittivity > 1.5:
        choose("output.groove_length", 0.6 * inside, (0.2 * inside, inside))
    if found.setdefault("output.groove_length", 0.0):
        choose("output.groove_start", inside, (0.5 * inside, 1.5 * inside))
    else:
        choose("output.groove_start", 2 * bore)
    return found, ranges


def _rounded(length: float) -> float:
    return float(f"{length:.4g}")
