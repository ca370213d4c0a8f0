"""Validates a specimen file against its logs, and writes nothing."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from pipeline import ingest, models, quality
from pipeline.comparison.processed import input_flags
from pipeline.config.load import load_procedure, load_specimen
from pipeline.config.log import Log
from pipeline.config.procedure import Procedure
from pipeline.config.specimen import Specimen
from pipeline.config.toml_file import read_document
from pipeline.config.workspace import Workspace
from pipeline.drafting.draft import is_unknown
from pipeline.errors import CftlabError, InputError
from pipeline.ingest.messages import NoReadingsError, listed
from pipeline.quality.channels.calibration import calibrated
from pipeline.results import Flag
from pipeline.run.archive import Archived, check_parsed, find_logs
from pipeline.run.faults import describe
from pipeline.run.in_memory import build_revision, summary_of
from pipeline.run.same_logs import SameLogs, same_logs_flags
from pipeline.store import netcdf
from pipeline.store.fingerprint import RawHashes
from pipeline.store.layout import Store

LogReader = Callable[[str, Log], xr.Dataset]
"""It takes a specimen's raw folder, the name of one of its logs, and that log's table."""
_NOISE_WIDTH = 10
"""The range of a channel that is at rest, in standard deviations of its noise."""


@dataclass
class Findings:
    specimen: str
    errors: list[str] = field(default_factory=list)
    """Why ``process`` would fail."""
    warnings: list[str] = field(default_factory=list)
    trusted: bool = True
    """False if a warning is of an error in the results, which keeps them out of statistics."""

    def add(self, flags: Iterable[Flag]) -> None:
        for flag in flags:
            text = f"{flag.message} {flag.remedy}".strip()
            if flag.severity != "info" and text not in self.warnings:
                self.warnings.append(text)
            self.trusted &= flag.severity != "error"


@dataclass
class Trial:
    """What a run of one specimen would give."""

    errors: list[Exception] = field(default_factory=list)
    """Why it would fail."""
    flags: list[Flag] = field(default_factory=list)
    tree: xr.DataTree | None = None
    """Its results, if there is a test to process and nothing is wrong."""


def check(workspace: Workspace, name: str, same_logs: SameLogs | None = None) -> Findings:
    """Check a specimen file against its logs.

    Before the test it checks what there is: no logs, their headers or an idle recording.

    ``same_logs`` may be shared by the checks of one workspace, so that each file is read once.
    """
    findings, file, store = Findings(name), None, Store(workspace)
    try:
        file = workspace.specimen_file(name)
        if not file.is_file():
            raise workspace.no_such_specimen(name)
        specimen = load_specimen(file)
        procedure = load_procedure(specimen.procedure, workspace.procedures)
        original = (same_logs or SameLogs(store)).original_of(name)
    except (CftlabError, OSError) as error:
        findings.errors.append(describe(_still_to_fill(file) or error, file))
        return findings

    def read(key: str, log: Log) -> xr.Dataset:
        return read_source(store, find_source(store, name, key, log), key, log)

    trial = try_specimen(workspace, specimen, procedure, same_logs_flags(original), read)
    findings.errors = [describe(error, file) for error in trial.errors]
    findings.add(trial.flags)
    return findings


def find_source(store: Store, specimen: str, name: str, log: Log) -> list[Path] | Archived:
    """The files of one log or, as in a run, its parsed copy if they have been archived."""
    hashes = RawHashes(store.raw_hashes, store.workspace.root)
    return find_logs(store, specimen, {name: log}, hashes)[name]


def read_source(store: Store, source: list[Path] | Archived, name: str, log: Log) -> xr.Dataset:
    if not isinstance(source, Archived):
        return ingest.read_log(source, log, allow_empty=True)
    check_parsed(name, parsed := store.log_file(source.key))
    with netcdf.reading(parsed), netcdf.open_dataset(parsed) as stored:
        return stored.load()


def try_specimen(
    workspace: Workspace,
    specimen: Specimen,
    procedure: Procedure,
    flags: Sequence[Flag],
    read: LogReader,
) -> Trial:
    """Run a specimen in memory, as far as its logs allow. ``flags`` are those already known."""
    trial = Trial()
    try:
        if specimen.section:
            carried = replace(models.conditions_of(specimen), carried=True)
            models.predict(specimen.section, carried)
        logs = _read_logs(workspace, specimen, read, trial)
        if logs is not None:
            try:
                trial.tree = build_revision(specimen, logs, procedure, flags)
                trial.flags = [Flag(**flag) for flag in summary_of(trial.tree)["flags"]]
                return trial
            except CftlabError as error:
                if not _is_idle(specimen, logs):
                    raise
                idle = "Nothing moves in these logs yet, so they could not be processed"
                _not_yet(trial, f"{idle}: {error}")
    except Exception as error:  # A run reports every fault of a specimen, and so must this.
        trial.errors.append(error)
    trial.flags += input_flags(specimen)
    return trial


def _not_yet(trial: Trial, message: str) -> None:
    trial.flags.append(Flag("warning", "no_loading", message))


def _read_logs(
    workspace: Workspace, specimen: Specimen, read: LogReader, trial: Trial
) -> dict[str, xr.Dataset] | None:
    """Return the logs, or None if they cannot be run. ``trial`` then says why."""
    folder = workspace.raw_folder(specimen.id)
    logs: dict[str, xr.Dataset] = {}
    empty: list[CftlabError] = []
    for key, log in specimen.logs.items():
        try:
            logs[key] = read(key, log)
        except NoReadingsError as error:
            error.remedy = f"{error.remedy}. Its columns could not be checked"
            empty.append(error)
        except (CftlabError, OSError) as error:
            trial.errors.append(error)
    if specimen.logs and not logs and not any(folder.glob("*")):
        trial.errors.clear()
        _not_yet(trial, f"raw/{specimen.id} has no logs yet, so columns could not be checked.")
        return None
    trial.errors += quality.check_references(specimen, logs)
    empty += [
        InputError(
            f"The log {key!r} has no readings yet, so only its columns and units were checked"
        )
        for key, log in logs.items()
        if not log.sizes["sample"]
    ]
    if empty and specimen.channels and (master := logs.get(specimen.channels.force.log)):
        has_begun = master.sizes["sample"] and not _is_idle(specimen, logs)
    else:
        has_begun = not specimen.channels and any(log.sizes["sample"] for log in logs.values())
    for fault in empty:
        if has_begun:
            trial.errors.append(fault)
        else:
            _not_yet(trial, str(fault))
    return None if trial.errors or empty else logs


def _still_to_fill(file: Path | None) -> InputError | None:
    """Name every question mark of a draft at once. Loading it would stop at the first."""
    try:
        keys = list(unknown_keys(read_document(file).data)) if file else []
    except (CftlabError, OSError):
        return None
    if not keys:
        return None
    return InputError(
        f"there is still a ? in {listed(keys, 30)}",
        remedy='Put a value in place of each, keeping the quotes and the unit: "20 in", "+x"',
    )


def unknown_keys(value: Any, key: str = "") -> Iterator[str]:
    """The dotted keys whose values are still the question marks of a draft."""
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from unknown_keys(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from unknown_keys(item, f"{key}[{number}]")
    elif isinstance(value, str) and is_unknown(value):
        yield key


def _is_idle(specimen: Specimen, logs: dict[str, xr.Dataset]) -> bool:
    """Tell whether the force and the displacements all stay within their noise."""
    kinds, moved = set(), False
    for key, channel in specimen.all_channels().items():
        if key[0] == "channels" and channel.log in logs and not channel.parts:
            with suppress(InputError):
                values = calibrated(channel, logs[channel.log])
                if len(values := values[np.isfinite(values)]) > 1:
                    kinds.add(channel.kind)
                    moved |= np.ptp(values) > _NOISE_WIDTH * np.diff(values).std() / np.sqrt(2)
    return kinds >= {"force", "length"} and not moved
