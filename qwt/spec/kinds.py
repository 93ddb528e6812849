"""The kinds of design, by the name that a file gives as its `kind`."""

from qwt.spec.base import Design
from qwt.spec.corrugated import Corrugated
from qwt.spec.divider import Divider
from qwt.spec.lines import GivenProfile, Taper, Transformer

KINDS: dict[str, type[Design]] = {
    "transformer": Transformer,
    "taper": Taper,
    "profile": GivenProfile,
    "corrugated": Corrugated,
    "divider": Divider,
}
