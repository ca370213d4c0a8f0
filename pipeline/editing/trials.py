"""Tries the text of a specimen file against its logs, and remembers what is slow to work out."""

import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import xarray as xr

from pipeline.config.explain import ConfigError
from pipeline.config.load import load_procedure, specimen_of
from pipeline.config.log import Log
from pipeline.config.log_format import LogFormat
from pipeline.drafting.draft import is_unknown
from pipeline.editing.log_preview import LogPreview
from pipeline.editing.specimen_text import SpecimenText
from pipeline.errors import CftlabError, InputError
from pipeline.quality.signals.survey import stored_or_new_survey
from pipeline.run.archive import Archived
from pipeline.run.check import Trial, find_source, read_source, try_specimen
from pipeline.run.in_memory import summary_of
from pipeline.run.logs import log_files
from pipeline.run.same_logs import SameLogs, same_logs_flags
from pipeline.store.fingerprint import digest, signature
from pipeline.store.layout import Store

_MOST_SUMMARIES = 50


class Trials:
    """It keeps the logs and histories of one specimen only, since they may be large."""

    def __init__(self, store: Store) -> None:
        self._store, self._lock = store, threading.RLock()
        self._specimen = ""
        self._logs: dict[str, tuple[str, LogPreview]] = {}
        self._same_logs: tuple[str, dict[str, Any] | None] = ("", None)
        self._last: tuple[str, Trial] = ("", Trial())
        self._summaries: dict[str, dict[str, Any] | None] = {}

    def run(self, text: SpecimenText) -> Trial:
        """Return what ``check`` would find in this text, with the results if there are any."""
        with self._lock:
            if self._last[0] != (state := self._state(text)):
                self._last = "", Trial()  # frees the last histories before the next are made
                self._last = state, (trial := self._run(text))
                self._summaries[state] = None if trial.tree is None else summary_of(trial.tree)
                self._summaries = dict(list(self._summaries.items())[-_MOST_SUMMARIES:])
            return self._last[1]

    def summary(self, text: SpecimenText) -> dict[str, Any] | None:
        """Return the results of this text without their histories, or None if it gives none."""
        with self._lock:
            if (state := self._state(text)) in self._summaries:
                return self._summaries[state]
            tree = self.run(text).tree
            return None if tree is None else summary_of(tree)

    def logs(self, text: SpecimenText) -> tuple[dict[str, LogPreview], dict[str, Exception]]:
        """Return the logs that can be read, however unfinished the file is, and why the rest
        cannot.
        """
        found: dict[str, LogPreview] = {}
        faults: dict[str, Exception] = {}
        for name in text.table("logs"):
            table = text.table("logs", name)
            given = {
                key: table[key]
                for key in ("file", *LogFormat.model_fields)
                if key in table and not is_unknown(str(table[key]))
            }
            try:
                log = text.document.validate(Log, given, ("logs", name))
                found[name] = self._preview(text.file.stem, name, log)
            except (CftlabError, OSError) as error:
                faults[name] = error
        return found, faults

    def _run(self, text: SpecimenText) -> Trial:
        workspace = self._store.workspace
        try:
            specimen = specimen_of(text.document)
        except ConfigError as error:
            return Trial([error, *error.others])
        except (CftlabError, OSError) as error:
            return Trial([error])
        try:
            procedure = load_procedure(specimen.procedure, workspace.procedures)
        except InputError as error:
            return Trial([error if error.file else error.at(place="procedure")])

        def read(name: str, log: Log) -> xr.Dataset:
            return self._preview(specimen.id, name, log).log

        flags = same_logs_flags(self._original(specimen.id))
        return try_specimen(workspace, specimen, procedure, flags, read)

    def _preview(self, specimen: str, name: str, log: Log) -> LogPreview:
        with self._lock:
            if specimen != self._specimen:
                self._specimen, self._logs = specimen, {}
            options = log.model_dump(mode="json", include=set(LogFormat.model_fields))
            source = find_source(self._store, specimen, name, log)
            files = [self._store.log_file(source.key)] if isinstance(source, Archived) else source
            state = digest([list(map(str, files)), _signatures(files), options])
            if name not in self._logs or self._logs[name][0] != state:
                parsed = read_source(self._store, source, name, log)
                self._logs[name] = (
                    state,
                    LogPreview(name, parsed.assign(stored_or_new_survey(parsed).data_vars)),
                )
            return self._logs[name][1]

    def _original(self, specimen: str) -> dict[str, Any] | None:
        """Return the specimen whose logs this one's saved file repeats. To ask loads every file."""
        workspace = self._store.workspace
        files = [*workspace.specimens.glob("*.toml"), *workspace.raw_folder(specimen).rglob("*")]
        if self._same_logs[0] != (state := digest([specimen, _signatures(files)])):
            self._same_logs = state, SameLogs(self._store).original_of(specimen)
        return self._same_logs[1]

    def _state(self, text: SpecimenText) -> str:
        """Return the state of all that a trial depends on: the text, its configs and its logs."""
        workspace, name = self._store.workspace, text.file.stem
        folder = workspace.raw_folder(name)
        files = [*workspace.procedures.rglob("*.toml"), *folder.rglob("*")]
        with suppress(CftlabError, OSError):  # The trial reports it.
            files += [file for file, _ in text.document.layers[1:]]
            for key, log in specimen_of(text.document).logs.items():
                files += log_files(folder, key, log)
        return digest([name, text.text, _signatures(files), self._original(name)])


def _signatures(files: Iterable[Path]) -> dict[str, list[int]]:
    return {str(file): signature(file) for file in files if file.is_file()}
