"""Finds two specimens that were given the same test's logs, so that the test counts once."""

import math
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from pipeline.config.analyses import ANALYSIS_LOG
from pipeline.config.load import load_specimen
from pipeline.config.specimen import Specimen
from pipeline.config.workspace import natural_sort_key
from pipeline.errors import CftlabError
from pipeline.results import Flag
from pipeline.run.archive import Archived, FoundLogs, find_logs, reading_options
from pipeline.store.fingerprint import RawHashes
from pipeline.store.layout import Store
from pipeline.store.revision import read_header

SAME_LOGS = "same_logs"
"""The flag's code, and the key of a revision's inputs that names the other specimen."""


class _Test(NamedTuple):
    """Where a specimen's force comes from. One log may hold several tests."""

    specimen: Specimen
    log: str
    column: int | str
    files: FoundLogs
    outline: object
    """What two specimens must share before their logs are worth hashing."""
    sizes: list[int] | None
    """The sizes of the force's files, which must agree too unless the files are archived."""


class SameLogs:
    def __init__(self, store: Store, hashes: RawHashes | None = None) -> None:
        self._store = store
        self._hashes = hashes or RawHashes(store.raw_hashes, store.workspace.root)

    def original_of(self, name: str) -> dict[str, Any] | None:
        """Return the specimen that this one repeats, and whether in all logs or only the
        force's.
        """
        if (own := self._tests.get(name)) is None:
            return None
        same = [test for test in self._tests.values() if test is own or self._is_same(own, test)]
        if len(same) == 1 or (first := min(same, key=self._rank)) is own:
            return None
        mine, theirs = ({self._content(t, log) for log in t.files} for t in (own, first))
        return {"specimen": first.specimen.id, "all": mine <= theirs or theirs <= mine}

    @cached_property
    def _tests(self) -> dict[str, _Test]:
        workspace, tests = self._store.workspace, {}
        for name in workspace.specimen_ids():
            with suppress(Exception):  # Its own run reports its faults.
                specimen = load_specimen(workspace.specimen_file(name))
                if specimen.channels:
                    force = specimen.channels.force
                    logs = {
                        k: v for k, v in specimen.logs.items() if not k.startswith(ANALYSIS_LOG)
                    }
                    files = find_logs(self._store, name, logs, self._hashes)
                    outline = (
                        str(force.column).casefold(),
                        reading_options(specimen.logs[force.log]),
                    )
                    parts = files[force.log]
                    sizes = (
                        None if isinstance(parts, Archived) else [p.stat().st_size for p in parts]
                    )
                    tests[name] = _Test(specimen, force.log, force.column, files, outline, sizes)
        return tests

    def _content(self, test: _Test, log: str) -> tuple[str, ...]:
        if isinstance(parts := test.files[log], Archived):
            return tuple(part["sha256"] for part in parts.raw)
        return tuple(self._hashes.of(file)[0] for file in parts)

    def _is_same(self, one: _Test, other: _Test) -> bool:
        if one.outline != other.outline or (one.sizes and other.sizes and one.sizes != other.sizes):
            return False
        starts, ends = zip(_kept(one.specimen), _kept(other.specimen), strict=True)
        with suppress(OSError):
            same = self._content(one, one.log) == self._content(other, other.log)
            return same and max(starts) < min(ends)
        return False

    def _rank(self, test: _Test) -> tuple[Any, ...]:
        """Rank a result that already counts first, and one that is named as a copy last."""
        name = test.specimen.id
        return not self._counts(test), "copy" in name.casefold(), natural_sort_key(name)

    def _counts(self, test: _Test) -> bool:
        name, trim = test.specimen.id, test.specimen.trim
        with suppress(CftlabError, OSError, KeyError, TypeError):
            if current := self._store.current(name):
                inputs = read_header(self._store.revision_file(name, current)).inputs
                content = tuple(part["sha256"] for part in inputs["raw"][test.log])
                return (
                    SAME_LOGS not in inputs
                    and content == self._content(test, test.log)
                    and inputs["specimen"]["channels"]["force"]["column"] == test.column
                    and inputs["specimen"]["trim"] == (trim and trim.model_dump(mode="json"))
                )
        return False


def same_logs_flags(original: dict[str, Any] | None) -> list[Flag]:
    """Return the flags for what ``SameLogs.original_of`` gave."""
    if original is None:
        return []
    other = original["specimen"]
    remedy = f"Put this test's own logs in its folder, or those of {other} in that one's."
    if original["all"]:
        message = f"Its logs are the same as those of {other}, byte for byte. One test counts once."
        return [Flag("error", SAME_LOGS, message, remedy)]
    message = f"The log of its force is the same as that of {other}, though its others differ."
    return [Flag("warning", SAME_LOGS, message, remedy)]


def _kept(specimen: Specimen) -> tuple[float, float]:
    start, end = (specimen.trim.start, specimen.trim.end) if specimen.trim else (None, None)
    return -math.inf if start is None else start, math.inf if end is None else end
