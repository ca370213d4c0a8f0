"""Tells how a run went: in its record, the summary, the report and a notification."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from pipeline.atomic import write_text
from pipeline.run.drawer import where_index_is_drawn
from pipeline.run.faults import describe
from pipeline.store import catalog
from pipeline.store.layout import Store
from pipeline.store.morning import open_items, summary
from pipeline.store.runs import RunOutcome, new_run_file, recent_runs, write_run
from pipeline.units import UnitSystem

Notify = Callable[[str, str, str], None]
"""It takes the name of a notification block, a subject and a text."""
_UNFINISHED = "This run has not finished. If it is not still going, it was stopped: run it again."


@contextmanager
def noting_faults(outcome: RunOutcome) -> Iterator[None]:
    """Whatever goes wrong in one step becomes a problem of the run, which goes on."""
    try:
        yield
    except Exception as error:
        if (problem := describe(error)) not in outcome.problems:
            outcome.problems.append(problem)


class Reporter:
    """With no ``units`` it draws no pages. The caller holds the lock, except for ``send``."""

    def __init__(
        self,
        store: Store,
        outcome: RunOutcome,
        units: UnitSystem | None,
        notify: Notify | None,
        block: str | None,
    ) -> None:
        self._store, self._outcome, self._units = store, outcome, units
        self._notify, self._block = notify, block
        self._file = new_run_file(store)

    def take_over(self, looked_at: Sequence[str]) -> None:
        """What the last run left open stays so, unless this one looks at it."""
        self._file, outcome = new_run_file(self._store), self._outcome
        with noting_faults(outcome):
            for last in recent_runs(self._store)[:1]:
                outcome.earlier = [s for s in last.unfinished() if s.specimen not in looked_at]
                outcome.not_notified = last.not_notified if self._block else None

    def say_begun(self) -> None:
        """A run that is killed can say nothing, and would leave yesterday's news standing."""
        with noting_faults(self._outcome):
            self._record(replace(self._outcome, problems=[*self._outcome.problems, _UNFINISHED]))

    def tell(self, *, always: bool) -> None:
        """Each way of telling may itself fail, and the others must then say so."""
        outcome = self._outcome
        if self._store.catalog_behind.exists():
            with noting_faults(outcome):
                catalog.update(self._store)
        self._write(always)
        before = outcome.not_notified
        self.send()
        if outcome.not_notified != before or outcome.not_notified in outcome.problems:
            self._write(always)

    def send(self) -> None:
        outcome = self._outcome
        news = outcome.specimens or outcome.without_specimen_file or outcome.problems
        if not (self._notify and self._block and (news or outcome.not_notified)):
            return
        text = summary(open_items(self._store, outcome), [outcome])
        try:
            self._notify(self._block, f"cftlab: {outcome.headline()}", text)
            outcome.not_notified = None
        except Exception as error:  # Each kind of block fails in its own way.
            outcome.not_notified = (
                f"The notification through {self._block!r} was not sent ({error}). "
                "Check schedule.notify in configs/lab.toml."
            )
            outcome.problems.append(outcome.not_notified)

    def _write(self, always: bool) -> None:
        outcome = self._outcome
        known, unrecorded = len(outcome.problems), outcome.problems
        with noting_faults(outcome):
            if always or outcome.specimens or outcome.problems or self._summary_is_outdated():
                self._record(outcome)
            unrecorded = []
        if self._units:
            from pipeline.report import refresh_report

            with noting_faults(outcome):
                draw = partial(refresh_report, self._store, self._units, unrecorded=unrecorded)
                drawn = where_index_is_drawn(draw)
                outcome.problems += [p for p in drawn.problems if p not in outcome.problems]
        if len(outcome.problems) > known:
            with noting_faults(outcome):
                self._record(outcome)

    def _summary_is_outdated(self) -> bool:
        """A run with nothing to process may still find that something was mended."""
        runs, file = recent_runs(self._store), self._store.root / "summary.md"
        if not runs:
            return False
        lead = summary(open_items(self._store, self._outcome), [])
        text = file.read_text("utf-8", "replace") if file.is_file() else ""
        return not text.startswith(f"{lead}\n## Run of")

    def _record(self, outcome: RunOutcome) -> None:
        store = self._store
        try:
            write_run(self._file, outcome)
        finally:
            earlier = recent_runs(store)[self._file.exists() :]
            text = summary(open_items(store, outcome), [outcome, *earlier])
            write_text(store.root / "summary.md", text)
