"""What each thing that makes a part real costs it."""

from typing import Any

from qwt.analysis.assessment import Assessment
from qwt.report.blocks import Section, Table, Text
from qwt.report.numbers import NOTHING, signed

_COLUMNS = {
    "untuned_cost_db": "Cost if not tuned for (dB)",
    "cost_db": "Cost once tuned (dB)",
    "margin_db": "Margin (dB)",
}


def budget_table(notes: dict[str, Any]) -> Table | None:
    rows = [
        [
            f"{'With its ' if number else ''}{each['cause']}".capitalize(),
            *(signed(f"{each[key]:z.2f}") if key in each else NOTHING for key in _COLUMNS),
        ]
        for number, each in enumerate(notes.get("budget", ()))
    ]
    return Table(["Part", *_COLUMNS.values()], rows) if rows else None


def budget_section(result: Assessment) -> Section:
    margin = min(each.margin for each in result.outcomes[result.judge])
    text = (
        "Each row adds one thing to the part above it, and the whole is tuned again, up to a margin"
        " of 10 to 20 dB. A cost below 0 means that it gave the tuner more to work with. The rows"
        f" are predictions by the fast full-wave solvers; by {result.judge_words} the last has a"
        f" margin of {signed(f'{margin:.2f}')} dB."
    )
    return Section("Budget", [Text(text), *filter(None, [budget_table(result.part.notes)])])
