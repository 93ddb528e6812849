"""What can be said against a divider's requirements before anything is solved."""

from qwt.geometry import coax
from qwt.kinds.divider.keys import Divider
from qwt.kinds.divider.limit import explanation, impossible
from qwt.units import spell_band

_SUITED = 45, 135  # degrees from the outputs to the rim, between which the back-short is an open


def caveats(design: Divider) -> tuple[str, ...]:
    found = []
    if beyond := impossible(design._required, design.ways):
        asked = ", with ".join(map(str, beyond))
        found.append(f"The requirement of {asked} is impossible. {explanation(design.ways)}")
    if not (band := design._judged_band or design.span):
        return tuple(found)
    low, high = (360 * edge * design.back_short / coax.C0 for edge in band)
    is_thesis = design.back_short == Divider.model_fields["back_short"].default
    if is_thesis and not _SUITED[0] <= low <= high <= _SUITED[1]:
        found.append(
            f"The thesis's junction does not suit {spell_band(band)}: its back_short should be"
            f" a quarter wave, 90°, and is {low:.3g}° to {high:.3g}° there. Write"
            ' "junction: auto" to have it sized for a passband.'
        )
    return tuple(found)
