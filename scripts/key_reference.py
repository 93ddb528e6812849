"""Prints docs/keys.md from the schema of design files."""

from collections.abc import Iterator
from typing import Any

from qwt.kinds import KEYS
from qwt.spec.base import Design
from qwt.spec.group import Keys
from qwt.spec.schema import group_schema
from qwt.spec.validation import nested_group


def _row(name: str, entry: dict[str, Any], required: bool) -> str:
    values = ", ".join(f"`{option}`" for option in entry.get("enum", ()))
    values = (
        values
        or {"boolean": "`true`, `false`"}.get(str(entry["type"]))
        or ("keys" if "properties" in entry else entry.get("title", "rows"))
    )
    if len(entry.get("enum", ())) > 8:
        values = "[a name](materials.md)"
    default = "required" if required else str(entry.get("default", "")).replace("False", "false")
    return f"| `{name}` | {values} | {default} | {entry['description']} |"


def _rows(model: type[Keys], prefix: str = "") -> Iterator[str]:
    entries = group_schema(model)["properties"]
    for key, field in model.model_fields.items():
        if prefix or key != "kind":
            yield _row(prefix + key, entries[key], field.is_required())
        if group := nested_group(model, key)[0]:
            yield from _rows(group, f"{prefix}{key}.")


def _print_table(title: str, text: str | None, rows: list[str]) -> None:
    print(f"\n## {title}\n\n{text}\n\n| Key | Values | Default | Meaning |\n|---|---|---|---|")
    print(*rows, sep="\n")


common = list(_rows(Design))
print("# Keys\n\nGenerated from the schema by `scripts/key_reference.py`.")
print("[Design files](design-files.md) explains units and `vary`.")
_print_table(
    "All kinds", "`kind` names one of the sections below, and is `transformer` by default.", common
)
for kind, model in KEYS.items():
    _print_table(
        kind,
        " ".join(str(model.__doc__).split()),
        [row for row in _rows(model) if row not in common],
    )
