"""Which of a divider's keys `tune` may name, and how a dotted name reaches its value."""

import re
from typing import Annotated, Any

from qwt import units
from qwt.spec.document import key_name, suggestion
from qwt.spec.group import Conflict, Conflicts, Given
from qwt.spec.parameters import Named, named, read_ranges
from qwt.spec.validation import twin
from qwt.units import Dimension

JUNCTION_KEYS = frozenset(
    {
        "inner_radius",
        "outer_radius",
        "bend_radius",
        "pin_circle_radius",
        "back_short",
        "post_diameter",
    }
)
_OUTPUT = ("pin_radius", "outer_radius", "groove_start", "groove_length", "groove_radius")
_ROW = ("inner_radius", "outer_radius", "length")
_DIMENSIONS = dict.fromkeys(
    [
        *sorted(JUNCTION_KEYS),
        "lead",
        *(f"output.{key}" for key in _OUTPUT),
        *(f"match.segments.1.{key}" for key in _ROW),
    ],
    units.LENGTH,
) | {
    "output.permittivity": units.NUMBER,
    "match.frequency": units.FREQUENCY,
    "match.return_loss": units.LEVEL,
}


def _own(name: str) -> tuple[str, float]:
    """The key that holds the named dimension, and the name's value over that key's."""
    group, dot, key = name.rpartition(".")
    for each, factor in ((key, 1.0), (twin(key), 2.0 if key.endswith("diameter") else 0.5)):
        if re.sub(r"\.[1-9]\d*\.", ".1.", f"{group}{dot}{each}") in _DIMENSIONS:
            return f"{group}{dot}{each}", factor
    raise ValueError(f'names "{name[:40]}", which it cannot set. {suggestion(name, _DIMENSIONS)}')


def _dimension(name: str, _: object) -> Dimension:
    return _DIMENSIONS[re.sub(r"\.\d+\.", ".1.", _own(name)[0])]


def _dotted(value: dict[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, each in value.items():
        inner = _dotted(each) if isinstance(each, dict) else {"": each}
        found |= {f"{key_name(key)}.{name}".removesuffix("."): one for name, one in inner.items()}
    return found


def read_key_ranges(value: object) -> Named:
    flat = _dotted(value) if isinstance(value, dict) else value
    return read_ranges(flat, _dimension, "back_short: [6 mm, 9 mm]")


KeyRanges = Annotated[Any, named(read_key_ranges, "ranges, by key")]


def value_of(group: Any, name: str) -> float | None:
    """None where the design has no such value."""
    path, factor = _own(name)
    for key in path.split("."):
        found = {str(n): row for n, row in enumerate(group, 1)} if key.isdigit() else dict(group)
        if (group := found.get(key)) is None:
            return None
    return factor * group


def with_value(keys: Any, name: str, value: float) -> Any:
    """A design's keys, with that one changed."""
    path, factor = _own(name)

    def changed(group: Any, key: str, *rest: str) -> Any:
        place = int(key) - 1 if key.isdigit() else key
        group = list(group) if key.isdigit() else dict(group)
        group[place] = (
            changed(group[place], *rest) if rest else _dimension(name, None).spell(value / factor)
        )
        return group

    return changed(keys, *path.split("."))


def tune_conflicts(given: Given) -> Conflicts:
    names = list(given["tune"] or ())
    for name in names:
        if name.startswith("match.") and given["compensate"]:
            yield Conflict("tune", f"tune names {name}, but compensate tunes the match. Keep one.")
        elif value_of(given.values, name) is None:
            yield Conflict("tune", f"tune names {name}, which has no value to start from. Give it.")
    if len({_own(name)[0] for name in names}) < len(names):
        yield Conflict("tune", "tune names one dimension as a radius and as a diameter. Keep one.")
