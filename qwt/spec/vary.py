"""`vary`: one design for each combination of values, under a name that says which."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

from qwt.spec import limits
from qwt.spec.document import Node, UnreadableError, key_name
from qwt.spec.validation import bare, twin

_LONGEST_VALUE = 32
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Combination:
    entries: dict[str, Node]
    varied: dict[str, Node]  # by key; a dot reaches into a group, as in `match.sections`

    def spelled(self, canonical: dict[str, Any]) -> dict[str, Any]:
        """Each varied value as the validated design spells it, so that spelling moves no name."""
        spellings = {}
        for path, node in self.varied.items():
            value: Any = canonical
            for key in _route(path, self.entries):
                value = (
                    {key_name(k): v for k, v in value.items()}.get(key)
                    if isinstance(value, dict)
                    else None
                )
            spellings[path] = bare(node) if value is None else value
        return spellings


def combinations(entries: dict[str, Node]) -> Iterator[Combination]:
    fixed = {key: node for key, node in entries.items() if key != "vary"}
    lists = _value_lists(entries["vary"]) if "vary" in entries else {}
    for chosen in product(*lists.values()):
        varied = dict(zip(lists, chosen, strict=True))
        combined = fixed
        for path, node in varied.items():
            combined = _with(combined, _route(path, fixed), node)
        yield Combination(combined, varied)


def _route(path: str, entries: dict[str, Node]) -> list[str]:
    """The keys that lead to a varied value. A parameter needs only its name."""
    parameters = entries.get("parameters", Node(None)).value
    return (
        ["parameters", path]
        if isinstance(parameters, dict) and path in parameters
        else path.split(".")
    )


def count(entries: dict[str, Node]) -> int:
    return prod(map(len, _value_lists(entries["vary"]).values())) if "vary" in entries else 1


def name(stem: str, varied: dict[str, Any]) -> str:
    """For example `feed_return_loss-30dB_sections-3`, whatever the order of the keys."""
    full = "_".join([stem, *(f"{_word(key)}-{_word(varied[key])}" for key in sorted(varied))])
    return (
        full
        if len(full.encode()) <= _LONGEST_NAME or not varied
        else f"{stem[:40]}_{_digest(full)}"
    )


def label(value: Any) -> str:
    """A varied value in words."""
    if isinstance(value, list):
        return (" to " if len(value) == 2 else ", ").join(map(label, value))
    if isinstance(value, dict):
        return ", ".join(f"{key} {label(each)}" for key, each in value.items())
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value).lower() if isinstance(value, bool) else str(value)


def _word(value: Any) -> str:
    text = label(value).replace(" to ", "-").replace(" ", "").removeprefix("-")
    safe = re.fullmatch(r"[\w.-]+", text) and len(text) <= _LONGEST_VALUE
    return text if safe else _digest(text)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]


def _value_lists(node: Node) -> dict[str, list[Node]]:
    example = 'as in "vary: {sections: [2, 3, 4]}"'
    if not isinstance(node.value, dict):
        raise UnreadableError(node.line, f"vary must map keys to lists of values, {example}.")
    lists = {}
    for key, values in node.value.items():
        if not (isinstance(values.value, list) and values.value) or key.count(".") > 2:
            raise UnreadableError(values.line, f"vary needs a list of values for {key}, {example}.")
        lists[key] = values.value
    if (total := prod(map(len, lists.values()))) > limits.DESIGNS:
        count = f"{total:,}" if total < 1e15 else "far too many"
        message = (
            f"vary makes {count} designs, past the limit of {limits.DESIGNS:,} in a study."
            " Split it."
        )
        raise UnreadableError(node.line, message)
    return lists


def _with(entries: dict[str, Node], path: list[str], node: Node) -> dict[str, Node]:
    key, *rest = path
    if rest:
        group = entries.get(key, Node(None)).value
        node = Node(_with(group if isinstance(group, dict) else {}, rest, node), node.line)
    node = Node(node.value, node.line, entries.get(key, node).key)
    return {other: each for other, each in entries.items() if other != twin(key)} | {key: node}
