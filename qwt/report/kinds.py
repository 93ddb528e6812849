"""What each kind of design adds to the common report."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qwt.analysis.assessment import Assessment
from qwt.analysis.bandwidth import decibels
from qwt.arrays import Reals
from qwt.kinds.corrugated.report import corrugated_extras
from qwt.kinds.divider.keys import Divider
from qwt.kinds.divider.report import divider_extras
from qwt.kinds.matching import GivenProfile, Match, Taper, Transformer
from qwt.kinds.taper.synthesis import closed_form
from qwt.report import plots
from qwt.report.blocks import Extras
from qwt.report.numbers import Scale
from qwt.report.plots import Json, Pen
from qwt.solvers.fdtd.field import FieldMap
from qwt.units import spell_frequency


def extras(result: Assessment, fields: dict[str, FieldMap], scale: Scale) -> Extras:
    design = result.part.design
    if isinstance(design, Divider):
        return divider_extras(design, result, fields, scale)
    return _EXTRAS[design.kind](design, result, scale)


def _formula(result: Assessment, scale: Scale, size: Reals, label: str) -> Json:
    return plots.line(
        result.part.frequencies / scale.size, decibels(size), Pen(label, plots.SKY, "dot")
    )


def _ends(design: Match) -> str:
    return f"from {design.source:g} to {design.load:g} Ω"


def _transformer(design: Transformer, result: Assessment, scale: Scale) -> Extras:
    part = result.part
    textbook = part.untuned or part.profile
    steps = np.diff(np.log(textbook.column("impedance"))) / 2
    echoes = np.exp(
        -4j * np.pi * np.outer(part.frequencies, np.cumsum(textbook.column("delay"))[:-1])
    )
    response = (
        f"Chebyshev ({design.return_loss:g} dB)" if design.response == "chebyshev" else "binomial"
    )
    method = "exact synthesis" if design.method == "exact" else "small reflections"
    return Extras(
        f"{design.sections}-section {response} transformer {_ends(design)} at"
        f" {spell_frequency(part.centre)}, by {method}{', compensated' * design.compensate}",
        [_formula(result, scale, np.abs(echoes @ steps), "Small reflections")],
    )


def _taper(design: Taper, result: Assessment, scale: Scale) -> Extras:
    part = result.part
    formula = design.model_copy(update={"length": (part.untuned or part.profile).length})
    return Extras(
        f"{design.shape.capitalize()} taper {_ends(design)}, {part.profile.length * 1e3:.4g} mm"
        f" long{', compensated' * design.compensate}",
        [
            _formula(
                result,
                scale,
                closed_form(formula, part.frequencies),
                "Closed form (small reflections)",
            )
        ],
    )


def _given(design: GivenProfile, result: Assessment, _: Scale) -> Extras:
    first, second = result.part.profile.port_impedances
    return Extras(
        f"Stepped coax of {len(design.segments)} segments, from {first:.4g} to {second:.4g} Ω"
    )


_EXTRAS: dict[str, Callable[[Any, Assessment, Scale], Extras]] = {
    "transformer": _transformer,
    "taper": _taper,
    "profile": _given,
    "corrugated": corrugated_extras,
}
