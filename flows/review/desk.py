"""All that the server holds between requests: unsaved changes, trials and runs in progress."""

import threading
from dataclasses import dataclass, field
from typing import NamedTuple

from pipeline.editing.editor import Edit, Editor
from pipeline.editing.specimen_text import SpecimenText
from pipeline.editing.trials import Trials
from pipeline.run.engine import Listener, StageName
from pipeline.run.faults import describe
from pipeline.run.process import Request, process
from pipeline.store.layout import Store
from pipeline.units import UnitSystem

STAGES: dict[StageName, str] = {
    "ingest": "Reading the logs",
    "analysis": "Cleaning, correcting and analysing",
    "comparison": "Comparing with the models",
    "report": "Drawing the report",
}


@dataclass
class Progress(Listener):
    """The progress of the run that follows a save."""

    step: int = 0
    words: str = "Starting"
    finished: bool = False
    faults: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        self.words = text

    def stage(self, specimen: str, stage: StageName) -> None:
        self.step, self.words = list(STAGES).index(stage) + 1, STAGES[stage]


class Snapshot(NamedTuple):
    """One specimen at one moment, so that a page is drawn from one state."""

    name: str
    saved: SpecimenText
    previous: SpecimenText
    """Before the last change."""
    text: SpecimenText
    edits: list[Edit]
    edited_meanwhile: bool
    progress: Progress | None


class Desk:
    def __init__(self, store: Store, units: UnitSystem) -> None:
        self.store, self.workspace, self.units = store, store.workspace, units
        self.trials = Trials(store)
        self.lock = threading.RLock()
        """Held while an editor is read or changed."""
        self.progress: dict[str, Progress] = {}
        self.runs: list[threading.Thread] = []
        self._editors: dict[str, Editor] = {}

    def known(self, name: str) -> str:
        """Return ``name`` if it is a specimen or a raw folder. No other name becomes a path."""
        self.workspace.specimen_file(name)  # refuses what is not a plain name
        folders = (path.name for path in self.workspace.raw.glob("*") if path.is_dir())
        if name not in (*self._editors, *self.workspace.specimen_ids(), *folders):
            raise self.workspace.no_such_specimen(name)
        return name

    def editor(self, name: str) -> Editor:
        with self.lock:
            return self._editors.setdefault(self.known(name), Editor(self.workspace, name))

    def snapshot(self, name: str) -> Snapshot:
        with self.lock:
            editor = self.editor(name)
            texts = editor.saved, editor.previous, editor.current
            return Snapshot(
                name, *texts, editor.edits, editor.edited_meanwhile, self.progress.get(name)
            )

    def unsaved(self) -> list[str]:
        with self.lock:
            return [name for name, editor in self._editors.items() if editor.edits]

    def process(self, name: str) -> None:
        """Begin an ordinary run of the saved file. It waits its turn behind any other."""
        progress = self.progress[name] = Progress()

        def run() -> None:
            try:
                request = Request((name,), workers=1, units=self.units)
                outcome = process(self.store, request, listener=progress)
                failed = [found.message for found in outcome.having("failed")]
                progress.faults = [*failed, *outcome.problems]
            except Exception as error:  # Nobody waits for this thread, so the page must tell.
                progress.faults = [describe(error)]
            progress.finished = True

        self.runs = [
            *filter(threading.Thread.is_alive, self.runs),
            threading.Thread(target=run, daemon=True),
        ]
        self.runs[-1].start()
