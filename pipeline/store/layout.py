"""Where everything is under ``processed/``."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeline.atomic import TEMPORARY, read_json
from pipeline.config.workspace import Workspace, check_id, is_plain_id, natural_sort_key
from pipeline.errors import InputError, check_type, did_you_mean, is_share_gone

FINGERPRINT_DIGITS = 12
_REVISION_FILE = re.compile(rf"([0-9]{{4,}}-[0-9a-f]{{{FINGERPRINT_DIGITS}}})\.nc")


def revision_name(number: int, fingerprint: str) -> str:
    """With the fingerprint in the name, a listing of the folder tells whether it is stale."""
    return f"{number:04d}-{fingerprint[:FINGERPRINT_DIGITS]}"


def fingerprint_of(revision: str) -> str:
    return revision.partition("-")[2]


def revision_number(revision: str) -> int:
    return int(revision.partition("-")[0])


def cleaning_note(revision: Path) -> Path:
    """Return where the note on the cleaning is, for a revision's file or a draft."""
    name = f".cleaning{revision.name}" if revision.match(TEMPORARY) else ".cleaning"
    return revision.with_name(name)


def is_reference(specimen: str) -> bool:
    """Tell whether an id has the form of a published or imported specimen's: ``programme/name``."""
    check_type("specimen", specimen, str, 'an id in quotes, such as "S1"')
    return re.match(r"[\w-]+/.", specimen) is not None


@dataclass(frozen=True)
class Store:
    """The layout of a workspace's ``processed/`` folder. To read results, use ``Database``.

    A specimen's current revision is the one with the highest number. So the one rename that
    publishes a revision also makes it current, and no pointer can be left half-way.

    Parameters
    ----------
    workspace : Workspace
        The workspace.
    """

    workspace: Workspace

    @property
    def root(self) -> Path:
        """The folder ``processed/``."""
        return self.workspace.processed

    @property
    def catalog(self) -> Path:
        """The SQLite file that indexes the results."""
        return self.root / "catalog.sqlite"

    @property
    def catalog_behind(self) -> Path:
        """A file that exists while the revisions may hold something that the catalog does not."""
        return self.root / ".catalog-behind"

    @property
    def raw_hashes(self) -> Path:
        """The file that remembers the digest of each raw log."""
        return self.root / ".raw-hashes.json"

    @property
    def sound_revisions(self) -> Path:
        """The file that remembers which revisions passed their checksum."""
        return self.root / ".sound-revisions.json"

    @property
    def logs(self) -> Path:
        """The folder of the parsed logs."""
        return self.root / "logs"

    @property
    def runs(self) -> Path:
        """The folder of the records of runs."""
        return self.root / "runs"

    def log_file(self, key: str) -> Path:
        """Return the path of a parsed log.

        Parameters
        ----------
        key : str
            The digest under which the log is kept.

        Returns
        -------
        pathlib.Path
            The path, which need not exist.
        """
        return self.logs / f"{check_id(key)}.nc"

    def folder(self, specimen: str) -> Path:
        """Return the folder of a specimen's revisions.

        Parameters
        ----------
        specimen : str
            The specimen's id.

        Returns
        -------
        pathlib.Path
            The path, which need not exist.
        """
        return self.root / "specimens" / check_id(specimen)

    def revision_file(self, specimen: str, revision: str) -> Path:
        """Return the path of one revision.

        Parameters
        ----------
        specimen : str
            The specimen's id.
        revision : str
            The revision's full name, as ``find`` gives it.

        Returns
        -------
        pathlib.Path
            The path, which need not exist.
        """
        return self.folder(specimen) / f"{revision}.nc"

    def failure_file(self, specimen: str) -> Path:
        """Return the path of the record of a specimen's failed run.

        Parameters
        ----------
        specimen : str
            The specimen's id.

        Returns
        -------
        pathlib.Path
            The path, which need not exist.
        """
        return self.folder(specimen) / "failure.json"

    def specimen_ids(self) -> list[str]:
        """Return every specimen that has been run, even if it never finished.

        Returns
        -------
        list of str
            The ids in natural order.
        """
        folder = self.root / "specimens"
        entries = os.scandir(folder) if folder.is_dir() else ()
        return sorted(
            (e.name for e in entries if e.is_dir() and is_plain_id(e.name)), key=natural_sort_key
        )

    def revisions(self, specimen: str) -> list[str]:
        """Return the revisions of a specimen.

        Parameters
        ----------
        specimen : str
            The specimen's id.

        Returns
        -------
        list of str
            Their full names, oldest first.
        """
        try:
            names = [entry.name for entry in os.scandir(self.folder(specimen))]
        except FileNotFoundError as error:
            if is_share_gone(error):
                raise
            return []
        found = (match[1] for match in map(_REVISION_FILE.fullmatch, names) if match)
        return sorted(found, key=lambda name: (revision_number(name), name))

    def current(self, specimen: str) -> str | None:
        """Return the current revision of a specimen.

        Parameters
        ----------
        specimen : str
            The specimen's id.

        Returns
        -------
        str or None
            Its full name, or None if the specimen has no results.
        """
        return next(reversed(self.revisions(specimen)), None)

    def failure(self, specimen: str) -> dict[str, Any] | None:
        """Return the record of a failed run that no revision has followed.

        Parameters
        ----------
        specimen : str
            The specimen's id.

        Returns
        -------
        dict or None
            Its ``message`` and ``time``, or None if there is no such run.
        """
        failure = read_json(self.failure_file(specimen))
        if not failure or failure.get("after") != self.current(specimen):
            return None
        return failure | {"message": str(failure.get("message") or "the reason was not kept")}

    def find(self, specimen: str, revision: str | int | None = None) -> str:
        """Return the full name of a revision, or raise ``InputError`` if there is none.

        Parameters
        ----------
        specimen : str
            The specimen's id.
        revision : str or int, optional
            The revision's name or number. By default it is the current one.

        Returns
        -------
        str
            The full name.
        """
        if is_reference(specimen):
            raise InputError(
                f"{specimen!r} would be a published or imported specimen, and those have no "
                "curves, logs or revisions",
                remedy="'cftlab show' gives what was reported of one",
            )
        revisions = self.revisions(specimen)
        if not revisions:
            raise self._no_results(specimen)
        if revision is None:
            return revisions[-1]
        wanted = str(revision).strip()
        for name in revisions:
            if wanted == name or wanted.lstrip("r0") == str(revision_number(name)):
                return name
        raise InputError(
            f"{specimen} has no revision {wanted!r}",
            remedy=f"It has {', '.join(revisions)}; the number alone will do",
        )

    def _no_results(self, specimen: str) -> InputError:
        problem = f"there are no results for {specimen!r} in {self.workspace.root}"
        if failure := self.failure(specimen):
            return InputError(problem, remedy=f"Its run failed: {failure.get('message')}")
        known = [name for name in self.specimen_ids() if self.revisions(name)]
        if not known or self.workspace.specimen_file(specimen).is_file():
            return InputError(problem, remedy="Run 'cftlab process' first")
        return InputError(problem, remedy=did_you_mean(specimen, known))
