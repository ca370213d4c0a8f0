"""The main job: process all that is stale, and say how it went."""

import re
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, suppress
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

from pipeline.atomic import temporary_path
from pipeline.config.lab import Lab, Schedule, load_lab
from pipeline.config.load import load_procedure
from pipeline.cores import cores, using_cores
from pipeline.errors import CftlabError, InputError
from pipeline.run.drawing import Draw, drawing_pages
from pipeline.run.engine import Engine, Listener, StageName, direct
from pipeline.run.faults import describe
from pipeline.run.plan import SpecimenStatus, plan, results_without_file, without_specimen_file
from pipeline.run.publisher import Publisher
from pipeline.run.reporter import Notify, Reporter, noting_faults
from pipeline.run.settle import UNSETTLED, LogWatch, logs_changed
from pipeline.store import catalog
from pipeline.store.changes import changed_values
from pipeline.store.layout import Store, cleaning_note
from pipeline.store.lock import writing
from pipeline.store.names import headline_ratios, peak, warnings_in
from pipeline.store.revision import Header
from pipeline.store.runs import RunOutcome, SpecimenOutcome, now
from pipeline.store.soundness import forget_soundness
from pipeline.units import UnitSystem, display_unit, to_display

# Each worker may hold a whole parsed log, so many cores do not mean as many workers.
_MOST_DEFAULT_WORKERS = 4


@dataclass(frozen=True)
class Request:
    specimens: tuple[str, ...] = ()
    """The ids to look at. If it is empty, all are taken."""
    only: Literal["new", "processed"] | None = None
    procedure: str | None = None
    force: bool = False
    dry_run: bool = False
    report: bool = True
    scheduled: bool = False
    """Wait for logs to settle, and leave a summary even if there was nothing to do."""
    workers: int | None = None
    units: UnitSystem | None = None

    @property
    def draws_pages(self) -> bool:
        return self.report and not self.dry_run


def process(
    store: Store,
    request: Request,
    start_engine: Callable[[int], AbstractContextManager[Engine]] | None = None,
    listener: Listener | None = None,
    notify: Notify | None = None,
    problems: Sequence[str] = (),
) -> RunOutcome:
    """``start_engine`` is given the number of workers, and only if there is work for them.

    By default the stages run here, without Prefect. A scheduled run is told through ``notify``.
    ``problems`` are those met before it began.
    """
    listener, outcome = listener or Listener(), RunOutcome(now(), {}, problems=list(problems))
    start_engine = start_engine or partial(direct, pages=request.draws_pages)
    lab = _lab(store, request, outcome)
    units = request.units or lab.units
    outcome.units = {kind: display_unit(kind, units) for kind in ("force", "moment")}
    names = chosen_specimens(store, request)
    if request.procedure and not request.scheduled:  # A mistyped name is no news for the summary.
        load_procedure(request.procedure, store.workspace.procedures)
    run = _Run(store, request, units, listener, Publisher(store), LogWatch(store), outcome)
    page_units = units if request.report else None
    reporter = Reporter(store, outcome, page_units, notify, lab.schedule.notify)
    if request.dry_run:
        run.publisher.close()
    if request.scheduled:
        with noting_faults(outcome):
            for name, why in run.watch.wait(names, lab.schedule, listener.note).items():
                outcome.specimens.append(SpecimenOutcome(name, "waiting", why))
    with ExitStack() as held:
        try:
            held.enter_context(writing(store, listener.note))
        except OSError as error:  # Nothing can be written, so only a notification can tell.
            outcome.problems.append(describe(error))
            reporter.send()
            return outcome
        reporter.take_over(names)
        if request.scheduled and not request.dry_run:
            reporter.say_begun()
        with noting_faults(outcome), using_cores(request.workers or lab.workers):
            run.everything(names, start_engine, request.workers or lab.workers)
        for done in outcome.having("processed") if lab.compact else ():
            with noting_faults(outcome):
                _compact(store, done.specimen)
        order = {name: index for index, name in enumerate(names)}
        outcome.specimens.sort(key=lambda found: order[found.specimen])
        if not request.dry_run:
            reporter.tell(always=request.scheduled)
    return outcome


def _compact(store: Store, specimen: str) -> None:
    from pipeline.store.compact import compact_revisions

    compact_revisions(store, specimen)


def _lab(store: Store, request: Request, outcome: RunOutcome) -> Lab:
    """At night nobody can mend ``lab.toml``, and no result depends on it."""
    try:
        return load_lab(store.workspace.root)
    except (CftlabError, OSError) as error:
        if not request.scheduled:
            raise
        outcome.problems.append(f"{describe(error)} This run used the default settings.")
    named = None
    with suppress(OSError):
        text = (store.workspace.root / "configs" / "lab.toml").read_text("utf-8", "replace")
        named = re.search(r"""(?m)^\s*(?:schedule\.)?notify\s*=\s*["'](.+?)["']""", text)
    return Lab(schedule=Schedule(notify=named[1] if named else None))


@dataclass(frozen=True)
class _Run:
    store: Store
    request: Request
    units: UnitSystem
    listener: Listener
    publisher: Publisher
    watch: LogWatch
    outcome: RunOutcome

    def everything(
        self,
        names: list[str],
        start_engine: Callable[[int], AbstractContextManager[Engine]],
        workers: int | None,
    ) -> None:
        store, request, outcome = self.store, self.request, self.outcome
        with noting_faults(outcome):
            # A damaged revision is for the plan to find, and to make again.
            imports = store.workspace.imports
            faults = (
                f for f in catalog.update(store) if Path(f.file or "").is_relative_to(imports)
            )
            outcome.problems += map(str, faults)
        with noting_faults(outcome):
            outcome.without_specimen_file = without_specimen_file(store)
            for name in results_without_file(store):
                self.mark_orphaned(name)
        if request.scheduled:
            forget_soundness(store)
        waiting = {found.specimen for found in outcome.specimens}
        ready = [name for name in names if name not in waiting]
        stale = []
        for status in plan(
            store, ready, procedure=request.procedure, force=request.force, remember=True
        ):
            if status.problem:
                outcome.specimens.append(self.failed(status, status.problem))
            elif status.job and not self.watch.saw_settle(status.job):
                outcome.specimens.append(SpecimenOutcome(status.specimen, "waiting", UNSETTLED))
            elif status.job:
                stale.append(status)
            else:
                outcome.up_to_date += 1
                with noting_faults(outcome):
                    self.publisher.clear_failure(status.specimen)
        if not stale:
            return
        message = "a fault of the run kept it from being processed; the next run will take it"
        done = [SpecimenOutcome(status.specimen, "waiting", message) for status in stale]
        count = min(workers or min(cores(), _MOST_DEFAULT_WORKERS), len(stale))
        with noting_faults(outcome), start_engine(count) as engine:
            self.listener.begin([status.specimen for status in stale])
            with drawing_pages(store, engine, self.units, request.draws_pages) as draw:
                done = self.all(stale, engine, draw)
        outcome.specimens += done

    def all(self, stale: list[SpecimenStatus], engine: Engine, draw: Draw) -> list[SpecimenOutcome]:
        if engine.width == 1:
            return [self.one(status, engine, draw) for status in stale]
        # One more than the workers, so that none stands idle while a draft is flushed to disk.
        threads = ThreadPoolExecutor(engine.width + 1)
        try:
            # The copied context is how a task in a thread knows the flow run that it is part of.
            futures = [threads.submit(copy_context().run, self.one, s, engine, draw) for s in stale]
            return [future.result() for future in futures]
        except BaseException:
            self.publisher.close()  # interrupted: the lock is about to go, threads or no threads
            raise
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def one(self, status: SpecimenStatus, engine: Engine, draw: Draw) -> SpecimenOutcome:
        name, job = status.specimen, status.job
        assert job is not None
        draft = temporary_path(self.store.revision_file(name, job.revision))

        def stage(stage_name: StageName, *arguments: Any) -> Any:
            self.listener.stage(name, stage_name)
            return engine.call(stage_name, job, *arguments)

        try:
            stage("ingest")
            with self.publisher.flushing([job.store.log_file(s.key) for s in job.logs.values()]):
                analysed = stage("analysis", draft)
                with self.publisher.flushing([draft]):  # Little is left to flush when it is done.
                    header = stage("comparison", draft, analysed)
            if logs_changed(job) or self.watch.has_changed(name):
                raise InputError(
                    "its logs changed while it was being processed",
                    remedy="Run it again once the logger or the copy has finished",
                )
            self.publisher.publish(draft, header)
        except Exception as error:
            message = describe(error, self.store.workspace.specimen_file(name))
            outcome = self.failed(status, message, error)
        else:
            outcome = _succeeded(status, header, self.request.dry_run, self.units)
            if self.request.draws_pages:
                self.listener.stage(name, "report")
                draw(job)
        finally:
            with suppress(OSError):
                draft.unlink(missing_ok=True)
                cleaning_note(draft).unlink(missing_ok=True)
        self.listener.done(outcome)
        return outcome

    def failed(
        self, status: SpecimenStatus, message: str, error: Exception | None = None
    ) -> SpecimenOutcome:
        if self.watch.has_changed(status.specimen):  # Half a log is no fault of anyone's.
            return SpecimenOutcome(status.specimen, "waiting", UNSETTLED)
        marked = self.publisher.mark_failed(status, message, error)
        if status.current:
            stale = ", marked stale" if marked else ""
            message += f" Its earlier results ({status.current}) are kept{stale}."
        return SpecimenOutcome(status.specimen, "failed", message, status.current)

    def mark_orphaned(self, name: str) -> None:
        """Mark results that have lost their specimen file.

        Otherwise a renamed specimen would pass for current, and count twice in statistics.
        """
        message = (
            f"configs/specimens/{name}.toml is gone. Put it back or, if the specimen was renamed "
            f"or withdrawn, delete processed/specimens/{name}."
        )
        unmarked = (self.store.failure(name) or {}).get("message") != message
        status = SpecimenStatus(name, self.store.current(name))
        if unmarked and self.publisher.mark_failed(status, message, None):
            self.listener.note(f"The results of {name} are marked stale: {message}")


def chosen_specimens(store: Store, request: Request) -> list[str]:
    """Return the ids of the specimens that a run looks at."""
    names = store.workspace.chosen(request.specimens)
    if request.only is None:
        return names

    def is_new(name: str) -> bool:
        with suppress(CftlabError, OSError):  # The run of new tests reports what is wrong.
            return store.current(name) is None
        return True

    return [name for name in names if is_new(name) == (request.only == "new")]


def _succeeded(
    status: SpecimenStatus, header: Header, dry_run: bool, units: UnitSystem
) -> SpecimenOutcome:
    summary, top = header.summary, peak(header.summary)
    outcome = SpecimenOutcome(
        specimen=status.specimen,
        status="proposed" if dry_run else "processed",
        revision=None if dry_run else header.revision,
        simulated=bool(summary["row"]["simulated"]),
        reasons=status.reasons,
        peak_shear=to_display(peak(summary, "peak_shear").get("shear"), "force", units),
        peak_moment=to_display(top.get("moment"), "moment", units),
        peak_drift=top.get("drift"),
        peak_axial_force=to_display(summary["row"]["peak_axial_force"], "force", units),
        ratios=headline_ratios(summary),
        warnings=[f"{flag['message']} {flag['remedy']}".strip() for flag in warnings_in(summary)],
    )
    bases = {name: summary["predictions"][name]["basis"] for name in outcome.ratios}
    outcome.lower_bounds = [name for name, basis in bases.items() if basis == "lower bound"]
    if status.previous is not None:
        changes = changed_values(status.previous.summary, summary)
        outcome.changes = [change.shown(units) for change in changes if change.headline]
        outcome.other_changes = len(changes) - len(outcome.changes)
    return outcome
