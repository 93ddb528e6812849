"""Packs a plan's steps into Snakemake jobs, so that start-up and scheduling stay a small share."""

from collections import defaultdict
from dataclasses import dataclass, field
from math import ceil
from typing import Any

from qwt.workflow import resources

# Estimated seconds. Here a short batch keeps the cores evenly loaded; a cluster wants few jobs.
_LOCAL, _REMOTE = 45.0, 240.0
_TALKATIVE = 10  # simulations, up to which each tells the terminal of every mesh


@dataclass
class Batch:
    """Steps for one process, as job and key. Its own key is that of the first."""

    steps: list[tuple[str, str]] = field(default_factory=list)
    seconds: float = 0.0
    memory: float = 0.0  # bytes of the largest mesh
    threads: int = 1
    is_quiet: bool = False

    def take(self, other: "Batch") -> None:
        self.steps += other.steps
        self.seconds += other.seconds
        self.memory = max(self.memory, other.memory)


def pack(
    tickets: dict[str, dict[str, dict[str, Any]]], cores: int | None
) -> dict[str, dict[str, Batch]]:
    """By rule and key. Without `cores`, they are for a cluster."""
    # A simulation's reports follow it in its process.
    tasks = {
        (job, key): Batch([(job, key)], ticket["seconds"], ticket["memory"])
        for job, own in tickets.items()
        for key, ticket in own.items()
    }
    for key, ticket in tickets["report"].items():
        if "awaited" in ticket:
            tasks["simulate", ticket["awaited"]].take(tasks.pop(("report", key)))
    alike = defaultdict(list)
    for (rule, _), task in tasks.items():
        alike[rule, resources.threads(task.memory)].append(task)

    batches: dict[str, dict[str, Batch]] = {rule: {} for rule in tickets}
    for (rule, threads), own in alike.items():
        for batch in _filled(own, cores and max(cores // threads, 1)):
            batch.threads, batch.is_quiet = threads, len(tickets["simulate"]) > _TALKATIVE
            batches[rule][batch.steps[0][1]] = batch
    working = [*batches["simulate"].values(), *batches["report"].values()]
    for batch in working:
        batch.threads = max(batch.threads, resources.spare_threads(cores or 1, len(working)))
    return batches


def _filled(tasks: list[Batch], at_once: int | None) -> list[Batch]:
    """The long tasks each alone, and the others in batches of about equal length."""
    longest = _LOCAL if at_once else _REMOTE
    alone = [task for task in tasks if task.seconds > longest / 2]
    short = [task for task in tasks if task.seconds <= longest / 2]
    count = ceil(sum(task.seconds for task in short) / longest)
    count = min(ceil(count / (at_once or 1)) * (at_once or 1), len(short))
    shared = [Batch() for _ in range(count)]
    for task in sorted(short, key=lambda each: -each.seconds):
        min(shared, key=lambda each: each.seconds).take(task)
    return alone + shared
