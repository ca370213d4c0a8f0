"""Remembers each specimen's fingerprint, so that an idle run need not resolve every config.

It can only spare work. An entry holds while everything that the fingerprint was worked out from
is byte for byte the same, comments included; after any change the specimen is resolved in full.
"""

import hashlib
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from pipeline.atomic import read_json, write_json
from pipeline.config.load import BUILT_IN_PROCEDURES
from pipeline.config.toml_file import read_document, read_toml
from pipeline.errors import CftlabError
from pipeline.store.fingerprint import PROCESSING_CODE, code_digest, digest, is_settled, signature
from pipeline.store.layout import Store


class FingerprintMemo:
    """Make it before any config is read, so that an edit during the run is not remembered."""

    def __init__(self, store: Store, procedure: str | None) -> None:
        self._workspace, self._file = store.workspace, store.root / ".fingerprints.json"
        self._entries: dict[str, Any] = read_json(self._file) or {}
        self._changed = False
        self._made_ns = time.time_ns()
        self._procedure = procedure
        self._shared = self._shared_state()

    def recall(self, specimen: str) -> str | None:
        with suppress(OSError, KeyError, TypeError, ValueError):
            fingerprint, configs, logs, state = self._entries[specimen]
            if self._shared and state == self._state(specimen, configs, logs):
                return str(fingerprint)
        return None

    def note(self, specimen: str, fingerprint: str, logs: list[str]) -> None:
        """Remember a fingerprint. ``logs`` are the names of files directly in the raw folder."""
        root, folder = self._workspace.root, self._workspace.raw_folder(specimen)
        with suppress(OSError, CftlabError, ValueError):
            layers = [
                path for path, _ in read_document(self._workspace.specimen_file(specimen)).layers
            ]
            files = filter(Path.exists, [*layers, folder, *(folder / log for log in logs)])
            settled = all(is_settled(signature(file), self._made_ns) for file in files)
            if self._shared and settled:
                # With any ".." kept, since through a link it leads somewhere else.
                configs = [layer.relative_to(root).as_posix() for layer in layers]
                state = self._state(specimen, configs, logs)
                self._entries[specimen] = [fingerprint, configs, logs, state]
                self._changed = True

    def save(self) -> None:
        if self._changed and self._shared == self._shared_state():
            with suppress(OSError):  # only a saving of time is lost
                write_json(self._file, self._entries)

    def _shared_state(self) -> str | None:
        folders = (BUILT_IN_PROCEDURES, self._workspace.procedures)
        with suppress(OSError):
            files = [file for folder in folders for file in sorted(folder.glob("*.toml"))]
            # Procedures that extend a file in another folder are rare enough to go without.
            if not any(_extends_a_path(file) for file in files):
                contents = [(file.name, _content(file)) for file in files]
                return digest([code_digest(PROCESSING_CODE), self._procedure, contents])
        return None

    def _state(self, specimen: str, configs: list[str], logs: list[str]) -> str:
        root, folder = self._workspace.root, self._workspace.raw_folder(specimen)
        # Logs may have been archived, with or without their folder.
        present = sorted(entry.name for entry in os.scandir(folder)) if folder.is_dir() else []
        return digest(
            [
                self._shared,
                [_content(root / config) for config in configs],
                present,
                [signature(folder / log) for log in logs if log in present],
            ]
        )


def _content(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def _extends_a_path(file: Path) -> bool:
    try:
        parent = read_toml(file).get("extends", "")
    except CftlabError:
        return True
    return any(separator in str(parent) for separator in "/\\")
