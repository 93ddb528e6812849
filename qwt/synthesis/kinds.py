"""The synthesis that belongs to each kind of design."""

from collections.abc import Callable
from typing import Any

from qwt.kinds.corrugated.synthesis import synthesise_corrugated
from qwt.kinds.divider.synthesis import synthesise_divider
from qwt.kinds.matching import Match, Transformer
from qwt.kinds.profile.synthesis import synthesise_given
from qwt.kinds.taper.synthesis import synthesise_taper
from qwt.kinds.transformer.synthesis import beyond_reach, synthesise_transformer
from qwt.spec.base import Design
from qwt.synthesis.part import FullWave, Part

_SYNTHESES: dict[str, Callable[[Any, FullWave], Part]] = {
    "transformer": synthesise_transformer,
    "taper": synthesise_taper,
    "profile": synthesise_given,
    "corrugated": synthesise_corrugated,
    "divider": synthesise_divider,
}


def synthesise(design: Design, full_wave: FullWave) -> Part:
    return _SYNTHESES[design.kind](design, full_wave)


def requirement_warnings(design: Design) -> tuple[str, ...]:
    if not isinstance(design, Match):
        return ()
    bare = abs(design.load - design.source) / (design.load + design.source)
    if design.return_loss and bare <= design._reflection_limit:
        return (f"The bare step already meets the return_loss of {design.return_loss:g} dB.",)
    return beyond_reach(design) if isinstance(design, Transformer) else ()
