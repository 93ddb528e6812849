"""The answer in a sentence, with which a report opens."""

from qwt.analysis.assessment import Assessment
from qwt.analysis.bandwidth import Ripple, amplitude
from qwt.analysis.figures import FAIL, PASS
from qwt.report.numbers import Scale, level, ripple_db
from qwt.report.plots import PENS
from qwt.units import spell_frequency


def answer(result: Assessment, scale: Scale) -> str:
    return " ".join(filter(None, (_requirement(result), _bandwidth(result, scale))))


def bandwidth_change(result: Assessment) -> float | None:
    """The real bandwidth over the ideal one, less 1, where both are known in full."""
    real, ideal = result.figures[result.judge], result.figures[result.ideal]
    return real.bandwidth / ideal.bandwidth - 1 if real.centre and ideal.centre else None


def centre_shift(result: Assessment) -> float | None:
    real, ideal = result.figures[result.judge].centre, result.figures[result.ideal].centre
    return real - ideal if real and ideal else None


def _at(ripple: Ripple) -> str:
    return f"{ripple_db(ripple)} dB at {spell_frequency(ripple.frequency)}"


def _requirement(result: Assessment) -> str:
    outcomes = result.outcomes[result.judge]
    if not outcomes:
        return ""
    closest = min(
        (each for each in outcomes if each.verdict == result.verdict), key=lambda each: each.margin
    )
    required = closest.requirement
    does = {PASS: "meets", FAIL: "misses"}.get(closest.verdict, "is too close to call against")
    worst = f"its worst {required.wave} there is {_at(closest.worst)}."
    if len(outcomes) == 1:
        return f"The real part {does} {required}: {worst}"
    if closest.verdict == PASS:
        return f"The real part meets all {len(outcomes)} limits, most narrowly {required}: {worst}"
    met = sum(each.verdict == PASS for each in outcomes)
    return f"The real part meets {met} of {len(outcomes)} limits. It {does} {required}: {worst}"


def _bandwidth(result: Assessment, scale: Scale) -> str:
    criteria, figures = result.criteria, result.figures[result.judge]
    subject, threshold = (
        "It" if criteria.requirements else "The real part",
        level(criteria.threshold),
    )
    reading = figures.reading
    if reading.edges is None:
        lowest = figures.response.sample(int(figures.response.size.argmin()))
        return f"{subject} never reaches {threshold} in the span; its best is {_at(lowest)}."
    if figures.unbroken_bandwidth < figures.bandwidth / 4:
        widest = f"{scale.bandwidth(figures, unbroken=True)} {scale.name}"
        return (
            f"{subject} dips below {threshold} only in narrow stretches, the widest being {widest}."
        )
    extent = f"{scale.bandwidth(figures).replace('≥', 'at least')} {scale.name}"
    sentence = f"{subject} holds {threshold} over {extent}"
    if reading.runs_off(reading.edges):
        sentence += " (the band runs off the span)"
    if (change := bandwidth_change(result)) is not None:
        amount = (
            f"{abs(change):.1%} {'more' if change > 0 else 'less'} than"
            if abs(change) >= 5e-4
            else "as"
        )
        sentence += f", {amount} {PENS[result.ideal].label.lower()} predict"
    breaks = len(reading.stretches) - 1
    if (
        breaks
        and reading.worst_ripple
        and reading.worst_ripple.size > amplitude(criteria.threshold)
    ):
        times = {1: "once, with", 2: "twice, at worst with"}.get(
            breaks, f"{breaks} times, at worst with"
        )
        unbroken = scale.bandwidth(figures, unbroken=True).replace("≥", "at least")
        sentence += (
            f", but breaks it {times} {_at(reading.worst_ripple)}; the widest unbroken stretch is"
            f" {unbroken} {scale.name}"
        )
    return sentence + "."
