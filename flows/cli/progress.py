"""Shows a run in the terminal: its progress on stderr, and its outcome."""

from typing import Self

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from flows.cli.terminal import console, print_table, printable, say
from pipeline.run.engine import Listener, StageName
from pipeline.store.runs import RunOutcome, SpecimenOutcome, change_lines


class ProgressDisplay(Listener):
    """A live bar on a screen; in a log file, a line a specimen."""

    def __init__(self) -> None:
        screen = console(stderr=True)
        self._bar = Progress(
            BarColumn(20),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
            console=screen,
            transient=True,
            redirect_stdout=False,
            disable=not screen.is_terminal,
        )
        self._task = self._bar.add_task("", visible=False)
        self._doing: dict[str, str] = {}
        self._total = self._done = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar.live.is_started:
            self._bar.stop()

    def note(self, text: str) -> None:
        self._bar.console.print(printable(text), soft_wrap=True)

    def begin(self, specimens: list[str]) -> None:
        self._total = len(specimens)
        self._bar.start()  # It has a thread, and no process can be forked once that runs.
        self._bar.reset(self._task, total=self._total, visible=True)

    def stage(self, specimen: str, stage: StageName) -> None:
        self._doing[specimen] = f"{printable(specimen)}: {stage}"
        self._bar.update(self._task, description=", ".join(list(self._doing.values())))

    def done(self, outcome: SpecimenOutcome) -> None:
        self._doing.pop(outcome.specimen, None)
        self._done += 1
        self._bar.advance(self._task)
        self.note(f"[{self._done}/{self._total}] {outcome.specimen}: {outcome.status}")


def print_outcome(outcome: RunOutcome) -> None:
    headings, rows = outcome.table()
    if rows:
        print_table(headings, rows)
    for specimen in outcome.specimens:
        for warning in specimen.warnings:
            say(f"Warning, {specimen.specimen}: {warning}", style="yellow")
    for specimen in outcome.specimens:
        if lines := change_lines(specimen):
            verb = "would change" if specimen.status == "proposed" else "changed"
            say(f"\nWhat {verb} in {specimen.label}", style="bold")
            say("\n".join(f"  {line}" for line in lines))
    for specimen in outcome.having("waiting"):
        say(f"Waiting, {specimen.specimen}: {specimen.message}")
    for name in outcome.without_specimen_file:
        say(f"raw/{name} has no specimen file. Draft one with 'cftlab new'.")
    say(("\n" if rows else "") + f"{outcome.headline().capitalize()}.")


def print_failures(outcome: RunOutcome) -> None:
    for specimen in outcome.having("failed"):
        say(f"Error, {specimen.specimen}: {specimen.message}", stderr=True, style="red")
    for problem in outcome.problems:
        say(f"Error: {problem}", stderr=True, style="red")
