"""The synthesis that belongs to each kind of design."""

from collections.abc import Callable
from typing import Any

from qwt.spec.base import Design
from qwt.synthesis.corrugated import synthesise_corrugated
from qwt.synthesis.divider import synthesise_divider
from qwt.synthesis.given import synthesise_given
from qwt.synthesis.part import FullWave, Part
from qwt.synthesis.taper import synthesise_taper
from qwt.synthesis.transformer import synthesise_transformer

_SYNTHESES: dict[str, Callable[[Any, FullWave], Part]] = {
    "transformer": synthesise_transformer,
    "taper": synthesise_taper,
    "profile": synthesise_given,
    "corrugated": synthesise_corrugated,
    "divider": synthesise_divider,
}


def synthesise(design: Design, full_wave: FullWave) -> Part:
    return _SYNTHESES[design.kind](design, full_wave)
