"""The main job: process all that is stale, and say how it went."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, suppress
from contextvars import copy_context
from dataclasses import dataclass
from typing import Any, Literal

from pipeline.atomic import beside
from pipeline.config.lab import load_lab
from pipeline.cores import cores, using_cores
from pipeline.errors import CftlabError
from pipeline.run.engine import Engine, Listener, StageName, direct
from pipeline.run.faults import describe
from pipeline.run.plan import Standing, plan, results_without_file, without_specimen_file
from pipeline.run.publisher import Publisher
from pipeline.run.settle import still_to_come
from pipeline.store import catalog
from pipeline.store.changes import changed_values
from pipeline.store.layout import Store
from pipeline.store.lock import writing
from pipeline.store.names import headline_ratios, peak, warnings_in
from pipeline.store.revision import Header
from pipeline.store.runs import RunOutcome, SpecimenOutcome, now, record_run
from pipeline.units import UnitSystem, display_unit, to_display

# Each worker may hold a whole parsed log, so many cores do not mean as many workers.
_MOST_DEFAULT_WORKERS = 4


@dataclass(frozen=True)
class Request:
    specimens: tuple[str, ...] = ()
    """All, if empty."""
    only: Literal["new", "processed"] | None = None
    procedure: str | None = None
    force: bool = False
    dry_run: bool = False
    report: bool = True
    scheduled: bool = False
    """Wait for logs to settle, and leave a summary even if there was nothing to do."""
    workers: int | None = None
    units: UnitSystem | None = None


def process(
    store: Store,
    request: Request,
    start_engine: Callable[[int], AbstractContextManager[Engine]] = direct,
    listener: Listener | None = None,
) -> RunOutcome:
    """``start_engine`` is given the number of workers, and only if there is work for them."""
    lab, listener = load_lab(store.workspace.root), listener or Listener()
    run = _Run(store, request, request.units or lab.units, listener, Publisher(store))
    outcome = RunOutcome(now(), {k: display_unit(k, run.units) for k in ("force", "moment")})
    names = _chosen(store, request)
    waiting = still_to_come(store, names, lab.schedule, listener.note) if request.scheduled else {}
    done = {name: SpecimenOutcome(name, "waiting", why) for name, why in waiting.items()}
    asked = request.workers or lab.workers
    with (
        writing(store, listener.note),
        using_cores(asked),
    ):
        if request.dry_run:
            run.publisher.close()
        catalog.update(store)
        ready = [name for name in names if name not in waiting]
        standings = plan(
            store, ready, procedure=request.procedure, force=request.force, remember=True
        )
        for standing in standings:
            if standing.problem:
                done[standing.specimen] = run.failed(standing, standing.problem)
            elif standing.job is None:
                run.publisher.clear_failure(standing.specimen)
        for name in results_without_file(store):
            run.disown(name)
        if stale := [standing for standing in standings if standing.job]:
            workers = asked or min(cores(), _MOST_DEFAULT_WORKERS)
            with start_engine(min(workers, len(stale))) as engine:
                listener.begin([standing.specimen for standing in stale])
                done |= {found.specimen: found for found in run.all(stale, engine)}
        outcome.specimens = [done[name] for name in names if name in done]
        outcome.up_to_date = len(names) - len(done)
        outcome.without_specimen_file = without_specimen_file(store)
        if not request.dry_run:
            run.finish(outcome)
    return outcome


@dataclass(frozen=True)
class _Run:
    store: Store
    request: Request
    units: UnitSystem
    listener: Listener
    publisher: Publisher

    def all(self, stale: list[Standing], engine: Engine) -> list[SpecimenOutcome]:
        if engine.width == 1:
            return [self.one(standing, engine) for standing in stale]
        # One more than the workers, so that none stands idle while a draft is flushed to disk.
        threads = ThreadPoolExecutor(engine.width + 1)
        try:
            # The copied context is how a task in a thread knows the flow run that it is part of.
            futures = [threads.submit(copy_context().run, self.one, s, engine) for s in stale]
            return [future.result() for future in futures]
        except BaseException:
            self.publisher.close()  # interrupted: the lock is about to go, threads or no threads
            raise
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def one(self, standing: Standing, engine: Engine) -> SpecimenOutcome:
        name, job = standing.specimen, standing.job
        assert job is not None
        draft = beside(self.store.revision_file(name, job.revision))

        def stage(stage_name: StageName, *arguments: Any) -> Any:
            self.listener.stage(name, stage_name)
            return engine.call(stage_name, job, *arguments)

        try:
            stage("ingest")
            header = stage("comparison", draft, stage("analysis", draft))
            self.publisher.publish(draft, header)
        except Exception as error:
            message = describe(error, self.store.workspace.specimen_file(name))
            outcome = self.failed(standing, message, error)
        else:
            outcome = _succeeded(standing, header, self.request.dry_run, self.units)
            if self.request.report and not self.request.dry_run:
                with suppress(Exception):  # `finish` tries the page again, and reports it then
                    stage("report", self.units)
        finally:
            with suppress(OSError):
                draft.unlink(missing_ok=True)
        self.listener.done(outcome)
        return outcome

    def failed(
        self, standing: Standing, message: str, error: Exception | None = None
    ) -> SpecimenOutcome:
        marked = self.publisher.mark_failed(standing, message, error)
        if standing.current:
            stale = ", marked stale" if marked else ""
            message += f" Its earlier results ({standing.current}) are kept{stale}."
        return SpecimenOutcome(standing.specimen, "failed", message, standing.current)

    def disown(self, name: str) -> None:
        """Or a renamed specimen would pass for current, and count twice in statistics."""
        message = (
            f"configs/specimens/{name}.toml is gone. Put it back or, if the specimen was renamed "
            f"or withdrawn, delete processed/specimens/{name}."
        )
        unmarked = (self.store.failure(name) or {}).get("message") != message
        standing = Standing(name, self.store.current(name))
        if unmarked and self.publisher.mark_failed(standing, message, None):
            self.listener.note(f"The results of {name} are marked stale: {message}")

    def finish(self, outcome: RunOutcome) -> None:
        """The results are safe by now, so a fault here is reported and does not end the run."""
        store = self.store

        def attempt(step: Callable[[], object]) -> None:
            try:
                step()
            except (CftlabError, OSError) as error:
                outcome.problems.append(describe(error))

        if store.catalog_behind.exists():
            attempt(lambda: catalog.update(store))
        if outcome.specimens or self.request.scheduled:
            attempt(lambda: record_run(store, outcome))
        if self.request.report:
            from pipeline.report import refresh_report

            attempt(lambda: outcome.problems.extend(refresh_report(store, self.units).problems))


def _chosen(store: Store, request: Request) -> list[str]:
    names = store.workspace.chosen(request.specimens)
    if request.only is None:
        return names
    return [name for name in names if (store.current(name) is None) == (request.only == "new")]


def _succeeded(
    standing: Standing, header: Header, dry_run: bool, units: UnitSystem
) -> SpecimenOutcome:
    summary, top = header.summary, peak(header.summary)
    outcome = SpecimenOutcome(
        specimen=standing.specimen,
        status="proposed" if dry_run else "processed",
        revision=None if dry_run else header.revision,
        simulated=bool(summary["row"]["simulated"]),
        reasons=standing.reasons,
        peak_shear=to_display(peak(summary, "peak_shear").get("shear"), "force", units),
        peak_moment=to_display(top.get("moment"), "moment", units),
        peak_drift=top.get("drift"),
        peak_axial_force=to_display(summary["row"]["peak_axial_force"], "force", units),
        ratios=headline_ratios(summary),
        warnings=[f"{flag['message']} {flag['remedy']}".strip() for flag in warnings_in(summary)],
    )
    bases = {name: summary["predictions"][name]["basis"] for name in outcome.ratios}
    outcome.lower_bounds = [name for name, basis in bases.items() if basis == "lower bound"]
    if standing.previous is not None:
        changes = changed_values(standing.previous.summary, summary)
        outcome.changes = [change.shown(units) for change in changes if change.headline]
        outcome.other_changes = len(changes) - len(outcome.changes)
    return outcome
