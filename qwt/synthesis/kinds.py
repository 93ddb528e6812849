"""The synthesis that belongs to each kind of design."""

from collections.abc import Callable
from typing import Any

from qwt.spec.base import Design
from qwt.spec.lines import Match, Transformer
from qwt.synthesis.corrugated import synthesise_corrugated
from qwt.synthesis.divider import synthesise_divider
from qwt.synthesis.given import synthesise_given
from qwt.synthesis.part import FullWave, Part
from qwt.synthesis.taper import synthesise_taper
from qwt.synthesis.transformer import beyond_reach, synthesise_transformer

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
