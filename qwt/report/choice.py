"""Which design of a study to build."""

from dataclasses import dataclass
from math import inf

from qwt.analysis.figures import FAIL, PASS, TOO_CLOSE
from qwt.report.listing import Listing
from qwt.report.numbers import Scale, signed

_VERDICTS = (PASS, TOO_CLOSE, FAIL, None)


@dataclass(frozen=True)
class Choice:
    why: str
    listing: Listing
    figures: str


def ranked(listings: list[Listing]) -> list[Listing]:
    """By verdict, margin (without a requirement, unbroken bandwidth), yield and length."""

    def rank(each: Listing) -> tuple[float, ...]:
        if not (summary := each.summary):
            return (inf,)
        merit = summary["margin_db"] if summary["verdict"] else each.real["unbroken_bandwidth_hz"]
        verdict = _VERDICTS.index(summary["verdict"])
        return verdict, -merit, -summary.get("yield", 0), summary["length_m"]

    return sorted(listings, key=rank)


def choices(listings: list[Listing], scale: Scale) -> list[Choice]:
    """The first of the ranked designs, and any other that passes and is shorter or easier made."""
    done = {each: each.summary for each in listings if each.summary}
    if len(done) < 2:
        return []
    first = next(iter(done))
    why = {
        PASS: "Passes with the most margin",
        TOO_CLOSE: "None surely passes. Too close to call",
        FAIL: "None passes. Closest",
        None: "None has a requirement. Widest unbroken band",
    }
    picks = {first: why[done[first]["verdict"]]}
    if passing := [each for each in done if done[each]["verdict"] == PASS]:
        picks.setdefault(min(passing, key=lambda e: done[e]["length_m"]), "Shortest that passes")
        picks.setdefault(max(passing, key=lambda e: done[e].get("yield", 0)), "Highest yield")
    return [Choice(words, each, _figures(each, scale)) for each, words in picks.items()]


def _figures(listing: Listing, scale: Scale) -> str:
    summary, real = listing.summary, listing.real
    assert summary
    parts = [f"{summary['length_m'] * 1e3:.2f} mm long"]
    if summary["verdict"]:
        parts.insert(0, signed(f"{summary['margin_db']:.2f} dB of margin"))
    else:
        names = ("hz", "error_hz", "is_lower_bound")
        width = scale.width(*(real[f"unbroken_bandwidth_{name}"] for name in names))
        parts.insert(0, f"{width} {scale.name}")
    parts += [f"yield {summary['yield']:.0%}"] if "yield" in summary else []
    if count := len(summary["warnings"]):
        parts.append(f"{count} warning{'s' * (count > 1)}")
    return ", ".join(parts)
