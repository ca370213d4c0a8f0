"""Which files make up each part of a log: its readings, a file for each axis, and headers."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pipeline.ingest.header_file import header_file_for, is_header_file

_AXIS = re.compile(r"(?i)(?<![a-z])[xyz](?![a-z])")


class DataFile(NamedTuple):
    path: Path
    header: Path | None = None
    axis: str = ""
    """The axis x, y or z, if it is one of a camera's three files."""


def with_companions(paths: Sequence[Path]) -> list[Path]:
    """Return every file that reading a log opens.

    Parameters
    ----------
    paths
        The files that are named for the log.

    Returns
    -------
    list of Path
        ``paths``, then any header files and files of other axes that stand beside them.
    """
    files = [file for part in file_sets(paths) for file in part]
    headers = [file.header for file in files if file.header]
    return [
        *paths,
        *(p for p in dict.fromkeys([f.path for f in files] + headers) if p not in paths),
    ]


def file_sets(paths: Sequence[Path]) -> list[list[DataFile]]:
    """Return the files of each part, in order. Of three axes, the one named first comes first."""
    headers = [path for path in paths if is_header_file(path)]
    data = [path for path in paths if path not in headers]
    if not data:
        return [[DataFile(path)] for path in paths]
    beside = {folder: _listing(folder) for folder in {path.parent for path in data}}
    near = {folder: list(filter(is_header_file, files)) for folder, files in beside.items()}

    def header_of(path: Path) -> Path | None:
        return header_file_for(path.name, headers) or header_file_for(path.name, near[path.parent])

    sets: list[list[DataFile]] = []
    taken: set[Path] = set()
    for path in data:
        if path in taken:
            continue
        axes = _axis_files(path, data)
        if not axes and any(map(header_of, found := _axis_files(path, beside[path.parent]))):
            axes = found
        taken.update(axes)
        # One header may serve all three axes, and one that is listed serves whatever it is called.
        spare = next(filter(None, [*map(header_of, axes), *headers]), None)
        members = (axes or {path: ""}).items()
        sets.append([DataFile(file, header_of(file) or spare, axis) for file, axis in members])
    return sets


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        return []  # Reading the log itself says what is wrong.


def _axis_files(path: Path, among: list[Path]) -> dict[Path, str]:
    """Return ``path`` and the two files whose names differ from it only in a lone x, y or z."""
    for letter in _AXIS.finditer(path.stem):
        known = {other.name.lower(): other for other in among if other.parent == path.parent}
        start, end, own = path.name[: letter.start()], path.name[letter.end() :], letter[0].lower()
        others = {known.get(f"{start}{a}{end}".lower()): a for a in "xyz" if a != own}
        # Parts that are lettered from a to z are no axes.
        if None not in others and f"{start}w{end}".lower() not in known:
            return {path: own} | {file: axis for file, axis in others.items() if file}
    return {}
