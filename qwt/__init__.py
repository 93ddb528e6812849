"""Coaxial impedance matching, verified in full wave.

The names in `__all__` are the whole public API, and keep working in every later release. All of
qwt's submodules are private.
"""

from typing import TYPE_CHECKING

from qwt.errors import QwtError

if TYPE_CHECKING:
    from qwt._api import Design, Part, Result, design, load, save, solve, synthesise

__version__ = "0.1.0"
__all__ = ["Design", "Part", "QwtError", "Result", "design", "load", "save", "solve", "synthesise"]


def __getattr__(name: str) -> object:
    # On first use, so that commands and jobs do not wait for libraries that they never call.
    if name in __all__:
        from qwt import _api

        return getattr(_api, name)
    raise AttributeError(f"module 'qwt' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
