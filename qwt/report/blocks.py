"""The pieces from which a page is put together. Their text is plain, and escaped on the way out."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Text:
    text: str
    kind: str = "text"


@dataclass(frozen=True)
class Table:
    headings: list[str]
    rows: list[list[str]]
    kind: str = "table"


@dataclass(frozen=True)
class Plot:
    """A Plotly figure. Two `half` plots stand side by side on a wide page."""

    description: str
    traces: list[dict[str, Any]]
    layout: dict[str, Any]
    half: bool = False
    kind: str = "plot"


@dataclass(frozen=True)
class Picture:
    file: str
    description: str
    kind: str = "picture"


@dataclass(frozen=True)
class Links:
    files: dict[str, str]  # file name -> what it holds
    kind: str = "links"


Block = Text | Table | Plot | Picture | Links


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block] = field(default_factory=list)


@dataclass(frozen=True)
class Extras:
    """What one kind of design adds to the common report."""

    description: str
    traces: list[dict[str, Any]] = field(default_factory=list)  # for the S11 plot
    sections: list[Section] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    subject: str = ""  # ends the titles about the profile, where that is not the whole part
