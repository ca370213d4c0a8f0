"""Finds the files of a specimen's logs."""

import fnmatch
import os
from pathlib import Path, PureWindowsPath

from pipeline.config.analyses import ANALYSIS_LOG
from pipeline.config.log import Log
from pipeline.config.workspace import natural_sort_key
from pipeline.errors import InputError, did_you_mean, is_share_gone
from pipeline.ingest.file_sets import with_companions
from pipeline.ingest.text.source import Source


class MissingLogError(InputError):
    """No file answers to a log's name."""


def log_files(folder: Path, name: str, log: Log) -> list[Path]:
    """Return a log's files in the order listed.

    The files of one pattern are in natural order, with ``2`` before ``10``.
    """
    found: list[Path] = []
    place = f"{name}.file" if name.startswith(ANALYSIS_LOG) else f"logs.{name}.file"
    for pattern in log.file:
        try:
            found += _matching(folder, pattern)
        except InputError as error:
            raise error.at(place=place) from None
    if not found or len(set(found)) < len(found):
        raise InputError(
            "a file is named twice" if found else "no file is named",
            place=place,
            remedy="Name each part of the log once",
        )
    return with_companions(found)


def is_text(file: Path) -> bool:
    """Only text logs may be read at once. What a library warns of while it reads a binary log
    cannot be told from another's warning.
    """
    try:
        return Source(file).is_text
    except OSError:  # Reading the log says what is wrong.
        return False


def relative_name(file: Path, folder: Path) -> str:
    return Path(os.path.relpath(file, folder)).as_posix()


def shared_folders(folder: Path, log: Log) -> list[Path]:
    """Return the other folders of ``raw/`` that a log reaches with ``..``."""
    typed = (_steps(pattern) for pattern in log.file)
    return [f for s in typed if s[0] == ".." and len(s) > 2 for f in _step(folder.parent, s[1])]


def _steps(pattern: str) -> list[str]:
    parts = PureWindowsPath(pattern).parts  # This takes either kind of slash.
    return os.path.normpath("/".join(parts)).split(os.sep)  # noqa: PTH206


def _matching(folder: Path, pattern: str) -> list[Path]:
    # One step up is allowed, for a record such as a coupon's that several specimens share.
    steps = _steps(pattern)
    if PureWindowsPath(pattern).anchor or steps[:2] == ["..", ".."]:
        raise InputError(
            f"{pattern!r} leads outside raw/", remedy=f"Put the log in {folder} and give its name"
        )
    paths = [folder]
    for step in steps:
        paths = [match for path in paths for match in _step(path, step)]
    files = [path for path in paths if path.is_file()]
    if files:
        return files
    try:
        folder.stat()
    except (FileNotFoundError, NotADirectoryError) as error:
        if is_share_gone(error):
            raise
        raise MissingLogError(
            f"there is no folder {folder}", remedy=f"Make it and put {pattern} in it"
        ) from None
    present = [relative_name(path, folder) for path in sorted(folder.rglob("*")) if path.is_file()]
    remedy = did_you_mean(pattern, present) if present else "Put the log there"
    raise MissingLogError(f"there is no file {pattern!r} in {folder}", remedy=remedy)


def _step(folder: Path, name: str) -> list[Path]:
    """Match a name whatever its case, so that a workspace reads the same on any system."""
    if name == "..":
        return [folder.parent]
    # By stem, so that daq.csv comes before daq-2.csv and daq (2).csv.
    paths = folder.iterdir() if folder.is_dir() else ()
    names = [
        path.name
        for path in sorted(paths, key=lambda path: (natural_sort_key(path.stem), path.name))
    ]
    # A name that exists is itself, even with brackets in it. Hidden files and Excel's lock
    # files never match a pattern.
    matches = (
        [n for n in names if n == name]
        or [n for n in names if n.casefold() == name.casefold()][:1]
        or [
            n
            for n in names
            if not n.startswith((".", "~$")) and fnmatch.fnmatchcase(n.casefold(), name.casefold())
        ]
    )
    return [folder / match for match in matches]
