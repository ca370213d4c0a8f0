"""A workspace: a folder with ``configs/``, ``raw/`` and ``processed/``."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from pipeline.errors import InputError, check_type, did_you_mean, is_share_gone

# What Windows or POSIX would read as a path, a drive or a device, or would quietly trim.
_UNSAFE_ID = re.compile(
    r'[/\\:*?"<>|\x00-\x1f]|^[. ]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE
)
_LONGEST_ID = 100


def is_plain_id(specimen: str) -> bool:
    """Tell whether an id is a plain folder name on every system, and so stays in the workspace."""
    return 0 < len(specimen) <= _LONGEST_ID and not _UNSAFE_ID.search(specimen)


def check_id(specimen: str) -> str:
    if not is_plain_id(specimen):
        raise InputError(
            f"{specimen!r} cannot be a specimen's id",
            remedy=f"Use a plain folder name of up to {_LONGEST_ID} characters, without "
            '/ \\ : * ? " < > | and with no dot or space at either end',
        )
    return specimen


@dataclass(frozen=True)
class Workspace:
    """A folder that holds ``configs/``, ``raw/`` and ``processed/``.

    Parameters
    ----------
    root : pathlib.Path
        The folder. ``Workspace.open`` also checks it.
    """

    root: Path

    @classmethod
    def open(cls, folder: Path | str) -> "Workspace":
        """Open an existing workspace. A copy of ``processed/`` alone will do for reading.

        Parameters
        ----------
        folder : pathlib.Path or str
            The folder that holds ``configs/`` or ``processed/``.

        Returns
        -------
        Workspace
            The workspace, with an absolute path.
        """
        check_type("workspace", folder, str | os.PathLike, "the path of a folder")
        root = Path(os.path.abspath(Path(folder).expanduser()))  # noqa: PTH100 - keeps drive letters
        if not any((root / part).is_dir() for part in ("configs", "processed")):
            try:
                root.stat()
            except OSError as error:
                if is_share_gone(error):
                    raise
            raise InputError(
                "this is not a workspace: it has no configs or processed folder",
                file=root,
                remedy="Name one with --workspace, or make one with 'cftlab init DIR'",
            )
        return cls(root)

    @property
    def specimens(self) -> Path:
        """The folder of the specimen files."""
        return self.root / "configs" / "specimens"

    @property
    def procedures(self) -> Path:
        """The folder of the lab's own procedures."""
        return self.root / "configs" / "procedures"

    @property
    def raw(self) -> Path:
        """The folder that holds a folder of logs for each specimen."""
        return self.root / "raw"

    @property
    def imports(self) -> Path:
        """The folder of the imported tables of specimens."""
        return self.root / "imports"

    @property
    def processed(self) -> Path:
        """The folder of the results and the report."""
        return self.root / "processed"

    def specimen_ids(self) -> list[str]:
        """Return the ids that have a specimen file.

        Returns
        -------
        list of str
            The ids in natural order. Hidden files and editors' backups do not count.
        """
        files = self.specimens.glob("*.toml")
        return sorted(
            (f.stem for f in files if not f.name.startswith((".", "~"))), key=natural_sort_key
        )

    def chosen(self, named: Iterable[str]) -> list[str]:
        """Return the specimens that a command was asked for.

        Parameters
        ----------
        named : iterable of str
            The ids as they were typed.

        Returns
        -------
        list of str
            The ids as their files spell them, or all the ids if none was named.
        """
        known = self.specimen_ids()
        # Windows would open S4.toml for "s4", and the results would be stored under both ids.
        spelt = {name.casefold(): name for name in known}
        names = (name if name in known else spelt.get(name.casefold(), name) for name in named)
        return list(dict.fromkeys(names)) or known

    def check_output(self, target: Path) -> None:
        """Refuse an output file that could replace a log or a stored result.

        Parameters
        ----------
        target : pathlib.Path
            The file that a user asked to write.
        """
        place = target.resolve()
        kept = (self.raw, self.imports, self.processed / "specimens", self.processed / "logs")
        for folder in kept:
            if place.is_relative_to(folder.resolve()):
                problem = f"cftlab writes no output under {folder.name}/"
                raise InputError(problem, file=target, remedy="Name a file somewhere else")

    def specimen_file(self, specimen: str) -> Path:
        """Return the path of a specimen's file.

        Parameters
        ----------
        specimen : str
            The specimen's id.

        Returns
        -------
        pathlib.Path
            The path, which need not exist.
        """
        return self.specimens / f"{check_id(specimen)}.toml"

    def raw_folder(self, specimen: str) -> Path:
        """Return the folder of a specimen's logs.

        Parameters
        ----------
        specimen : str
            The specimen's id.

        Returns
        -------
        pathlib.Path
            The path, which need not exist.
        """
        return self.raw / check_id(specimen)

    def no_such_specimen(self, specimen: str) -> InputError:
        """Return the error for an id that has no specimen file.

        Parameters
        ----------
        specimen : str
            The specimen's id.

        Returns
        -------
        InputError
            The error, with the nearest ids or the command that drafts a file.
        """
        known = self.specimen_ids()
        draft = f"Draft one with 'cftlab new {specimen} --rig KIND'"
        has_logs = self.raw_folder(specimen).is_dir()
        return InputError(
            "there is no such specimen file",
            file=self.specimen_file(specimen),
            remedy=did_you_mean(specimen, known) if known and not has_logs else draft,
        )


def natural_sort_key(name: str) -> list[tuple[int, str]]:
    """Return a sort key that puts ``part2`` before ``part10``."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(int(part), "") if index % 2 else (-1, part) for index, part in enumerate(parts)]
