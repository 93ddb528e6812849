"""What a run will take, told before it starts and while it goes on."""

import os
import sys
import time
from contextlib import suppress
from math import inf
from threading import Event, Thread
from typing import TYPE_CHECKING

from qwt.solvers import JUDGE
from qwt.units import spell_duration
from qwt.workflow import resources
from qwt.workflow.layout import Layout

if TYPE_CHECKING:
    from qwt.workflow.plan import Plan

_INTERVAL = 5.0, 60.0  # seconds between lines of progress, at first and at most


def design_table(plan: "Plan") -> str:
    """Of each design that is not refused: its first meshes, and the time of its simulation."""
    rows = [("Design", "Cells", "Time step", "Estimated time")]
    for row in (row for row in plan.rows if not row["error"]):
        ticket = plan.tickets["simulate"].get(row["jobs"]["simulate"])
        if not ticket:
            rows.append((row["name"], "", "", "stored"))
        elif ticket["timestep"] == inf and ticket["judge"] == JUDGE:
            rows.append((row["name"], "", "", "unknown before it is synthesised"))
        else:
            time = spell_duration(float(f"{ticket['seconds']:.2g}"))
            time += "" if ticket["name"] == row["name"] else f", shared with {ticket['name']}"
            mesh = f"{ticket['cells']:,}", _femto(ticket["timestep"])
            rows.append((row["name"], *(mesh if ticket["cells"] else ("", "")), time))
    width = max(len(name) for name, *_ in rows)
    return "\n".join(f"{a:<{width}}  {b:>10}  {c:>10}  {d}" for a, b, c, d in rows)


def _femto(seconds: float) -> str:
    return f"{seconds * 1e15:.3g} fs" if seconds < 0.999e-12 else f"{seconds * 1e12:.3g} ps"


def overall(plan: "Plan") -> str:
    pending = plan.tickets["simulate"].values()
    simulations = _counted(len(pending), "simulation")
    reports = _counted(len(plan.tickets["report"]), "report")
    if not pending:
        return f"Estimated cost: {reports}, as every simulation is stored."
    longest, memory = (max(each[name] for each in pending) for name in ("seconds", "memory"))
    return (
        f"Estimated cost: {simulations} and {reports}, about {spell_duration(plan.seconds)} of one"
        f" core in all. The largest takes about {spell_duration(longest)}, and asks for"
        f" {resources.memory_mb(memory, attempt=1)} MB of memory."
    )


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


class Progress:
    """Reads the jobs' marks, which a cluster's nodes leave too."""

    def __init__(self, layout: Layout, plan: "Plan") -> None:
        self._layout, self._tickets, self._ended = layout, plan.tickets, Event()

    def start(self) -> None:
        if len(self._tickets["report"]) > 1:
            Thread(target=self._watch, daemon=True).start()

    def end(self) -> None:
        self._ended.set()

    def line(self, elapsed: float) -> str:
        marks = {name.rpartition(".")[0] for name in os.listdir(self._layout.marks)}
        seconds: dict[bool, list[float]] = {True: [], False: []}
        designs = 0
        for job in ("simulate", "report"):
            for key, ticket in self._tickets[job].items():
                is_over = self._layout.done(job, key).stem in marks or (
                    "awaited" in ticket
                    and self._layout.failure("simulate", ticket["awaited"]).exists()
                )
                seconds[is_over].append(ticket["seconds"])
                designs += is_over and job == "report"
        text = f"{designs:,} of {len(self._tickets['report']):,} designs done"
        if not all(seconds.values()):
            return text
        # One design that was far quicker than estimated must not set the pace of a long one.
        left = max(elapsed * sum(seconds[False]) / sum(seconds[True]), max(seconds[False]) / 2, 1)
        return f"{text}, about {spell_duration(round(left))} left"

    def _watch(self) -> None:
        started, (least, most) = time.monotonic(), _INTERVAL
        while not self._ended.wait(min(max(least, (time.monotonic() - started) / 10), most)):
            with suppress(OSError):
                print(self.line(time.monotonic() - started), file=sys.stderr, flush=True)
