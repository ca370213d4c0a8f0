"""Where everything is under ``processed/``."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeline.atomic import read_json
from pipeline.config.workspace import Workspace, check_id, is_plain_id, natural
from pipeline.errors import InputError, is_share_gone, nearest

FINGERPRINT_DIGITS = 12
_REVISION_FILE = re.compile(rf"([0-9]{{4,}}-[0-9a-f]{{{FINGERPRINT_DIGITS}}})\.nc")


def revision_name(number: int, fingerprint: str) -> str:
    """With the fingerprint in the name, a listing of the folder tells whether it is stale."""
    return f"{number:04d}-{fingerprint[:FINGERPRINT_DIGITS]}"


def fingerprint_of(revision: str) -> str:
    return revision.partition("-")[2]


def revision_number(revision: str) -> int:
    return int(revision.partition("-")[0])


def is_reference(specimen: str) -> bool:
    """Whether an id has the form of a published or imported specimen's: ``programme/name``."""
    return re.match(r"[\w-]+/.", specimen) is not None


@dataclass(frozen=True)
class Store:
    """A specimen's current revision is the one with the highest number.

    So the one rename that publishes a revision also makes it current, and no pointer can be
    left half-way.
    """

    workspace: Workspace

    @property
    def root(self) -> Path:
        return self.workspace.processed

    @property
    def catalog(self) -> Path:
        return self.root / "catalog.sqlite"

    @property
    def catalog_behind(self) -> Path:
        """Exists while the files may hold something that the catalog does not."""
        return self.root / ".catalog-behind"

    @property
    def raw_hashes(self) -> Path:
        return self.root / ".raw-hashes.json"

    @property
    def sound_revisions(self) -> Path:
        return self.root / ".sound-revisions.json"

    @property
    def logs(self) -> Path:
        return self.root / "logs"

    @property
    def runs(self) -> Path:
        return self.root / "runs"

    def log_file(self, key: str) -> Path:
        return self.logs / f"{check_id(key)}.nc"

    def folder(self, specimen: str) -> Path:
        return self.root / "specimens" / check_id(specimen)

    def revision_file(self, specimen: str, revision: str) -> Path:
        return self.folder(specimen) / f"{revision}.nc"

    def failure_file(self, specimen: str) -> Path:
        return self.folder(specimen) / "failure.json"

    def specimen_ids(self) -> list[str]:
        """Every specimen that has been run, even if it never finished."""
        folder = self.root / "specimens"
        entries = os.scandir(folder) if folder.is_dir() else ()
        return sorted((e.name for e in entries if e.is_dir() and is_plain_id(e.name)), key=natural)

    def revisions(self, specimen: str) -> list[str]:
        """Oldest first."""
        try:
            names = [entry.name for entry in os.scandir(self.folder(specimen))]
        except FileNotFoundError as error:
            if is_share_gone(error):
                raise
            return []
        found = (match[1] for match in map(_REVISION_FILE.fullmatch, names) if match)
        return sorted(found, key=lambda name: (revision_number(name), name))

    def current(self, specimen: str) -> str | None:
        return next(reversed(self.revisions(specimen)), None)

    def failure(self, specimen: str) -> dict[str, Any] | None:
        """The ``message`` and ``time`` of a failed run that no revision has followed."""
        failure = read_json(self.failure_file(specimen))
        if not failure or failure.get("after") != self.current(specimen):
            return None
        return failure | {"message": str(failure.get("message") or "the reason was not kept")}

    def find(self, specimen: str, revision: str | int | None = None) -> str:
        """The full name of a revision given by name or number; the current one by default."""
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
        return InputError(problem, remedy=nearest(specimen, known))
