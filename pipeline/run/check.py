"""Validates a specimen file against its logs, and writes nothing."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from pipeline import ingest, models, quality
from pipeline.comparison.processed import input_flags
from pipeline.comparison.verdict import judge
from pipeline.config.load import load_procedure, load_specimen
from pipeline.config.procedure import Procedure
from pipeline.config.specimen import Specimen
from pipeline.config.toml_file import read_document
from pipeline.config.workspace import Workspace
from pipeline.errors import CftlabError, InputError
from pipeline.ingest.record import NoReadingsError, listed
from pipeline.quality.channels.calibration import calibrated
from pipeline.results import Flag
from pipeline.run.draft import is_unknown
from pipeline.run.faults import describe
from pipeline.run.logs import log_files
from pipeline.run.same_logs import SameLogs, same_logs_flags
from pipeline.run.stages import analyse_logs
from pipeline.store.layout import Store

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


def check(workspace: Workspace, name: str, same_logs: SameLogs | None = None) -> Findings:
    """Before the test it checks what there is: no logs, their headers or an idle recording.

    ``same_logs`` may be shared by the checks of one workspace, so that each file is read once.
    """
    findings, file = Findings(name), None
    try:
        file = workspace.specimen_file(name)
        if not file.is_file():
            raise workspace.no_such_specimen(name)
        specimen = load_specimen(file)
        procedure = load_procedure(specimen.procedure, workspace.procedures)
    except (CftlabError, OSError) as error:
        findings.errors.append(describe(_still_to_fill(file) or error, file))
        return findings
    try:
        if specimen.section:
            carried = replace(models.conditions_of(specimen), carried=True)
            models.predict(specimen.section, carried)
        logs = _read_logs(workspace, specimen, findings)
        if logs is not None:
            original = (same_logs or SameLogs(Store(workspace))).original_of(name)
            findings.add(_trial_run(specimen, procedure, logs, same_logs_flags(original)))
            return findings
    except Exception as error:  # A run reports every fault of a specimen, and so must this.
        findings.errors.append(describe(error, file))
    findings.add(input_flags(specimen))
    return findings


def _read_logs(
    workspace: Workspace, specimen: Specimen, findings: Findings
) -> dict[str, xr.Dataset] | None:
    """None if they cannot be run; ``findings`` then says why."""
    folder, file = workspace.raw_folder(specimen.id), workspace.specimen_file(specimen.id)
    if specimen.logs and not any(folder.glob("*")):
        message = f"raw/{specimen.id} has no logs yet, so columns could not be checked."
        findings.warnings.append(message)
        return None
    logs: dict[str, xr.Dataset] = {}
    empty = []
    for key, log in specimen.logs.items():
        try:
            logs[key] = ingest.read_log(log_files(folder, key, log), log, allow_empty=True)
        except NoReadingsError as error:
            empty.append(f"{describe(error, file)} Its columns could not be checked.")
        except (CftlabError, OSError) as error:
            findings.errors.append(describe(error, file))
    findings.errors += [describe(e, file) for e in quality.check_references(specimen, logs)]
    empty += [
        f"The log {key!r} has no readings yet, so only its columns and units were checked."
        for key, log in logs.items()
        if not log.sizes["sample"]
    ]
    if empty and specimen.channels and (master := logs.get(specimen.channels.force.log)):
        has_begun = master.sizes["sample"] and not _is_idle(specimen, logs)
    else:
        has_begun = not specimen.channels and any(log.sizes["sample"] for log in logs.values())
    (findings.errors if has_begun else findings.warnings).extend(empty)
    return None if findings.errors or empty else logs


def _still_to_fill(file: Path | None) -> InputError | None:
    """Every question mark of a draft at once, where loading it would stop at the first."""
    try:
        keys = list(_unknowns(read_document(file).data)) if file else []
    except (CftlabError, OSError):
        return None
    if not keys:
        return None
    return InputError(
        f"there is still a ? in {listed(keys, 30)}",
        remedy='Put a value in place of each, keeping the quotes and the unit: "20 in", "+x"',
    )


def _unknowns(value: Any, key: str = "") -> Iterator[str]:
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _unknowns(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from _unknowns(item, f"{key}[{number}]")
    elif isinstance(value, str) and is_unknown(value):
        yield key


def _trial_run(
    specimen: Specimen, procedure: Procedure, logs: dict[str, xr.Dataset], flags: list[Flag]
) -> list[Flag]:
    """The flags that a run would raise. It fails as a run would, unless the test is yet to come."""
    try:
        completed, results = analyse_logs(specimen, procedure, logs)
    except CftlabError as error:
        if not _is_idle(specimen, logs):
            raise
        message = f"Nothing moves in these logs yet, so they could not be processed: {error}"
        return [Flag("warning", "no_loading", message), *input_flags(specimen)]
    return judge(completed, results.groups, [*results.flags, *flags])[2].flags


def _is_idle(specimen: Specimen, logs: dict[str, xr.Dataset]) -> bool:
    """Whether the force and the displacements all stay within their noise."""
    kinds, moved = set(), False
    for key, channel in specimen.all_channels().items():
        if key[0] == "channels" and channel.log in logs and not channel.parts:
            with suppress(InputError):
                values = calibrated(channel, logs[channel.log])
                if len(values := values[np.isfinite(values)]) > 1:
                    kinds.add(channel.kind)
                    moved |= np.ptp(values) > _NOISE_WIDTH * np.diff(values).std() / np.sqrt(2)
    return kinds >= {"force", "length"} and not moved
