"""All that the Snakefile and its rules call. Only planning imports the kinds and solvers."""

import atexit
import gc
import json
import shutil
import sys
from collections.abc import Callable, Container
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from qwt import atomic
from qwt.errors import QwtError
from qwt.progress import watched
from qwt.solvers import JUDGE, judge_named
from qwt.spec import limits
from qwt.workflow import container, forecast, preloading, processes, resources
from qwt.workflow.batches import Batch, pack
from qwt.workflow.fingerprints import Tools
from qwt.workflow.layout import JOBS, Layout
from qwt.workflow.locking import lock

if TYPE_CHECKING:
    from qwt.workflow.plan import Plan


def typed_setting(workflow: Any, key: str) -> Any:
    """As it was typed after --config, where Snakemake reads 2026.10 as the number 2026.1."""
    value = workflow.config[key]
    for argument in workflow.config_settings.config_args or ():
        name, _, text = argument.partition("=")
        if name == key and not isinstance(value, str | list):
            value = text
    return value


class Driver:
    """One start of Snakemake. Paths are strings, with `{key}` left for it to fill.

    Snakemake deletes a job's outputs and judges them by date, so no result is one. It sees only
    marks, which last for one run.
    """

    def __init__(self, results: object, dry_run: bool = False, image: object = None) -> None:
        self.layout, self._dry_run = Layout(Path(str(results))), dry_run
        self.image = str(image) if image else None
        self.command = processes.job_command(self.layout.root, container.PYTHON if image else None)
        self.plan: Plan | None = None  # a cluster job does not plan again
        self._batches: dict[str, dict[str, Batch]] = {rule: {} for rule in JOBS}
        self._progress: forecast.Progress | None = None
        self._lock_file: IO[str] | None = None

    def steer(self, workflow: Any) -> None:
        """Plan just before Snakemake builds its graph: until then it does not say its targets."""
        prepare_dag = workflow._prepare_dag

        def plan_first(*arguments: Any, **options: Any) -> None:
            self._plan_for(workflow)
            prepare_dag(*arguments, **options)

        workflow._prepare_dag = plan_first
        atexit.register(gc.freeze)  # or Python would collect every library's objects first

    def _plan_for(self, workflow: Any) -> None:
        asked = workflow.dag_settings
        root = self.layout.root.resolve()
        # A file among the results is made with all the others.
        asked.targets = frozenset(
            "all" if root in Path(target).resolve().parents and "." in target else target
            for target in asked.targets
        )
        try:
            if set("{}<>") & set(str(self.layout.root)):
                raise QwtError(
                    f"{self.layout.root}: Snakemake reads {{}} and <> as patterns. Use qwt run for"
                    " this folder."
                )
            forced = JOBS if asked.forceall else asked.forcerun
            # A dry run has an executor of its own, and only a cluster has a count of nodes.
            is_remote = workflow.non_local_exec or (
                self._dry_run and workflow.resource_settings.nodes
            )
            cores = None if is_remote else workflow.resource_settings.cores or 1
            if not (is_remote or self.image or self._dry_run):
                self.command = preloading.start(self.layout.root) + self.command
            designs = typed_setting(workflow, "designs")
            self.announce(plan := self.prepare(designs, self._tools(workflow), forced, cores))
            if plan.is_all_refused:
                if not self._dry_run:
                    self.fail()
                raise QwtError("No design can be computed.")
        except QwtError as error:
            print(error, file=sys.stderr)
            raise SystemExit(1) from None

    def _tools(self, workflow: Any) -> Tools:
        judge, settings = (
            judge_named(workflow.config.get("solver", JUDGE)),
            workflow.deployment_settings,
        )
        if not self.image:
            return Tools.here(judge)
        if "APPTAINER" not in {method.name for method in settings.deployment_method}:
            raise QwtError("Snakemake uses the container only with --sdm apptainer. Add that.")
        with watched("Asking the container"):
            return container.tools_in(self.image, judge, settings.apptainer_args or "")

    def prepare(
        self, designs: object, tools: Tools, forced: Container[str] = (), cores: int | None = 1
    ) -> "Plan":
        """Lock the results folder, and plan the run of these files or folders."""
        from qwt.workflow.plan import Plan
        from qwt.workflow.study import gather

        places = designs if isinstance(designs, list) else [designs]
        entries = gather(Path(str(place)) for place in places)
        try:
            if not self._dry_run:
                self._lock_file = lock(self.layout)
                shutil.rmtree(self.layout.run, ignore_errors=True)
            with watched("Planning"):
                patience = limits.FORECAST_SECONDS * self._dry_run
                self.plan = Plan(self.layout, entries, tools, forced, patience)
            self._batches = pack(self.plan.tickets, cores)
            if not self._dry_run:
                self._write_orders(self.plan)
        except OSError as error:
            raise QwtError(
                f"{self.layout.root.resolve()}: cannot be written ({error.strerror}). Put that"
                " right, or choose another folder."
            ) from None
        return self.plan

    def _write_orders(self, plan: "Plan") -> None:
        self.layout.marks.mkdir(parents=True, exist_ok=True)
        for job in JOBS:
            for key, ticket in plan.tickets[job].items():
                atomic.write_text(self.layout.ticket(job, key), json.dumps(ticket))
            for key, batch in self._batches[job].items():
                atomic.write_text(self.layout.batch(job, key), json.dumps(asdict(batch)))

    def announce(self, plan: "Plan") -> None:
        """Every mistake and the cost, before anything is simulated."""
        for error in plan.errors:
            print(error, file=sys.stderr)
        if self._dry_run and not plan.is_all_refused:
            print(forecast.design_table(plan), file=sys.stderr)
        if self._dry_run or plan.tickets["report"]:
            print(forecast.overall(plan), file=sys.stderr)

    def close(self) -> None:
        if self._lock_file:
            self._lock_file.close()

    def done(self, rule: str, key: str = "{key}") -> str:
        """A dry run must not take the marks that a killed run left for its own."""
        return str(self.layout.batch_done(f"dry-{rule}" if self._dry_run else rule, key))

    def pending(self, *rules: str) -> Callable[[Any], list[str]]:
        return lambda _: [self.done(rule, key) for rule in rules for key in self._batches[rule]]

    def goal(self, wildcards: Any) -> list[str]:
        return self.pending("index")(wildcards) or [str(self.layout.index)]

    def priority(self, rule: str) -> Callable[[Any], float]:
        """The longest first, so that no core waits for one straggler."""
        return lambda wildcards: 1 + self._batch(rule, wildcards.key).seconds

    def threads(self, rule: str) -> Callable[[Any], int]:
        return lambda wildcards: self._batch(rule, wildcards.key).threads

    def memory_mb(self, rule: str) -> Callable[[Any, int], int]:
        return lambda wildcards, attempt: resources.memory_mb(
            self._batch(rule, wildcards.key).memory, attempt
        )

    def runtime(self, rule: str) -> Callable[[Any, int], int]:
        return lambda wildcards, attempt: resources.runtime_minutes(
            self._batch(rule, wildcards.key).seconds, attempt
        )

    def _batch(self, rule: str, key: str) -> Batch:
        path = self.layout.batch(rule, key)
        return self._batches[rule].get(key) or Batch(**json.loads(path.read_bytes()))

    def start(self) -> None:
        processes.cancel_jobs_when_stopped()
        if self.plan:
            self._progress = forecast.Progress(self.layout, self.plan)
            self._progress.start()

    def succeed(self) -> None:
        if self._progress:
            self._progress.end()
        shutil.rmtree(self.layout.run, ignore_errors=True)
        print(f"Results: {self.layout.index.absolute()}", file=sys.stderr)
        processes.cancel_timers()

    def fail(self) -> None:
        """After a failed job the index rule has not run, so list what there is."""
        from qwt.workflow.listing import build_index

        assert self.plan
        ticket = self.plan.tickets["index"]["all"]
        with suppress(OSError):  # on a full disk the jobs have already said so
            if not self.layout.failure("index", "all").exists():
                failed = build_index(self.layout, ticket)
                total = len(ticket["designs"])
                print(f"{failed} of {total} designs were not computed.", file=sys.stderr)
            self.succeed()
