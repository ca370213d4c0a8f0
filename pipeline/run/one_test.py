"""``analyse_test``: takes a test in the forms that a researcher has it, and runs it in memory."""

import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from pipeline.config.analyses import ANALYSIS_LOG
from pipeline.config.load import load_procedure, procedure_of, specimen_of
from pipeline.config.log import Log
from pipeline.config.procedure import Procedure
from pipeline.config.specimen import Specimen
from pipeline.config.toml_file import Document, document_of, read_document
from pipeline.config.workspace import Workspace
from pipeline.errors import CftlabWarning, InputError, check_type, did_you_mean
from pipeline.ingest.read import read_frame, read_log
from pipeline.run.in_memory import build_revision, flags_of
from pipeline.run.logs import log_files

_Log = pd.DataFrame | xr.Dataset | Path | str | Sequence[Path | str]


def analyse_test(
    specimen: Path | str | Mapping[str, Any] | Specimen,
    logs: Mapping[str, _Log] | None = None,
    procedure: Path | str | Mapping[str, Any] | Procedure | None = None,
) -> xr.DataTree:
    """Process one test in memory: clean it, correct it, analyse it and compare it.

    It needs no workspace, and it writes nothing.

    Parameters
    ----------
    specimen : pathlib.Path, str, dict or Specimen
        A specimen file, or a dict with the same tables and keys. The table [logs] may be left
        out, and so may each ``file`` in it. A dict may also have an ``id``, to name the test.
    logs : dict, optional
        Each log, by the name that the specimen's channels give it. A log is a path, a list of
        paths to its parts, what ``read_log`` returns, or a DataFrame. A DataFrame has the units
        in its column names, as in ``"Load (kN)"``, and its index counts as the first column if
        it has a name or holds times. A log that is not given here is read from its ``file``: in
        ``raw/<id>/`` for a specimen of a workspace, and otherwise beside the specimen file, or
        in the current folder for a dict.
    procedure : str, pathlib.Path, dict or Procedure, optional
        The name of a procedure, a procedure file, or a dict with the same tables and keys. By
        default it is the procedure that the specimen names.

    Returns
    -------
    xarray.DataTree
        The groups that ``Database.load`` gives for a processed test, in N, mm, MPa and s. The
        plot functions take it, and ``flags_of`` lists its notes and warnings.

    Raises
    ------
    InputError
        If the specimen, a log or the procedure is wrong. The error names the key or the log.

    Warns
    -----
    CftlabWarning
        Once for each flag that is a warning or an error, with its remedy.

    Examples
    --------
    The force on this simulated column levels off at 100 kN, at 2 m above its base.

    >>> import numpy as np
    >>> import pandas as pd
    >>> from pipeline import analyse_test
    >>> tip = np.linspace(0, 80, 401)
    >>> frame = pd.DataFrame({"Tip (mm)": tip, "Load (kN)": 100 * np.tanh(tip / 10)})
    >>> specimen = {
    ...     "simulated": True,
    ...     "rig": {"kind": "cantilever", "height": "2 m"},
    ...     "channels": {
    ...         "force": {"log": "daq", "column": "Load"},
    ...         "tip_displacement": {"log": "daq", "column": "Tip"},
    ...     },
    ... }
    >>> tree = analyse_test(specimen, logs={"daq": frame})
    >>> round(float(tree["response"]["moment"].max()) / 1e6)
    200
    """
    check_type("specimen", specimen, str | PathLike | Mapping | Specimen, "a path or a dict")
    check_type("logs", logs, Mapping | None, 'a dict such as {"daq": frame}')
    given = dict(logs or {})
    file = Path(specimen) if isinstance(specimen, str | PathLike) else None
    checked = _specimen(file or specimen, given)
    raw, procedures = _folders(file)
    try:
        chosen = _procedure(checked.procedure if procedure is None else procedure, procedures)
        read = {
            name: _read(name, given[name] if name in given else log_files(raw, name, log), log)
            for name, log in checked.logs.items()
        }
        tree = build_revision(checked, read, chosen)
    except InputError as error:
        raise error.at(file) from None
    # No report is made that could show them.
    for flag in flags_of(tree):
        if flag.severity != "info":
            text = f"{checked.id}, {flag.severity} {flag.code}: {flag.message} {flag.remedy}"
            warnings.warn(text.strip(), CftlabWarning, stacklevel=2)
    return tree


def _specimen(source: Any, logs: Mapping[str, _Log]) -> Specimen:
    if isinstance(source, Specimen):
        specimen, described = source, set(source.logs)
    else:
        document, name = _document(source)
        files = {
            key: {"file": _file_names(key, log)}
            for key, log in logs.items()
            if not str(key).startswith(ANALYSIS_LOG)
        }
        check_type("logs", document.data.get("logs"), dict | None, "a table for each log")
        specimen = specimen_of(document.with_tables({"logs": files} if files else {}))
        specimen = specimen.model_copy(update={"id": name})
        described = {*(specimen.logs.keys() - files.keys()), *document.data.get("logs", ())}
    # Under a mistyped name a log would be passed over, and the file would be read in its place.
    described.update(channel.log for channel in specimen.all_channels().values())
    described.update([specimen.markers.log] if specimen.markers else [])
    for key in logs.keys() - described:
        remedy = did_you_mean(key, sorted(described))
        raise InputError(f"the specimen has no log {key!r}", place="logs", remedy=remedy)
    return specimen


def _document(source: Path | Mapping[str, Any]) -> tuple[Document, str]:
    """Return the specimen's tables and its id."""
    if isinstance(source, Path):
        return read_document(source), source.stem
    tables = dict(source)
    name = str(tables.pop("id", "specimen"))
    return document_of(tables, "specimen"), name


def _file_names(name: str, log: _Log) -> list[str]:
    """Return what the results say that a log was read from."""
    if isinstance(log, pd.DataFrame | xr.Dataset):
        return [f"<{type(log).__name__}>"]
    paths: Any = log if isinstance(log, list | tuple) else [log]
    for path in paths:
        check_type(f"logs[{name!r}]", path, str | PathLike, "a DataFrame or a path")
    return [Path(path).name for path in paths]


def _folders(file: Path | None) -> tuple[Path, Path | None]:
    """Return the folder of the specimen's logs, and that of its lab's procedures."""
    if file is None:
        return Path(), None
    folder = file.absolute().parent
    workspace = Workspace(folder.parent.parent)
    if folder != workspace.specimens:
        return folder, folder
    return workspace.raw_folder(file.stem), workspace.procedures


def _procedure(source: object, folder: Path | None) -> Procedure:
    wanted = "the name of a procedure, a path or a dict"
    check_type("procedure", source, str | PathLike | Mapping | Procedure, wanted)
    if isinstance(source, Procedure):
        return source
    if isinstance(source, Mapping):
        return procedure_of(source, folder)
    path = Path(source)  # type: ignore[arg-type]
    if path.suffix == ".toml" and path.is_file():
        return load_procedure(path.stem, path.parent)
    if not isinstance(source, str):
        raise InputError("there is no such procedure file", file=path, remedy="Check the path")
    return load_procedure(source, folder)


def _read(name: str, source: _Log, options: Log) -> xr.Dataset:
    if isinstance(source, xr.Dataset):
        if "reading" not in source:
            remedy = "Give what read_log returns, or a DataFrame"
            raise InputError("this dataset is not a log", place=f"logs[{name!r}]", remedy=remedy)
        return source
    if not isinstance(source, pd.DataFrame):
        return read_log(source, options)
    try:
        return read_frame(source, options)
    except InputError as error:
        raise error.at(place=f"logs[{name!r}]") from None
