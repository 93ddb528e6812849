"""The kinds of design, by the name that a file gives as its `kind`."""

from qwt.kinds.corrugated.keys import Corrugated
from qwt.kinds.divider.keys import Divider
from qwt.kinds.matching import GivenProfile, Taper, Transformer
from qwt.spec.base import Design

KINDS: dict[str, type[Design]] = {
    "transformer": Transformer,
    "taper": Taper,
    "profile": GivenProfile,
    "corrugated": Corrugated,
    "divider": Divider,
}
