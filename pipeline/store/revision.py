"""The header of a revision: its provenance and the summary of its results."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pipeline.errors import StoreError
from pipeline.store.fingerprint import digest, library_versions
from pipeline.store.netcdf import MEND, read_attrs
from pipeline.store.version import FORMAT_VERSION


@dataclass(frozen=True)
class Header:
    specimen: str
    revision: str
    created: str
    """When it was made, in UTC, as ISO 8601."""
    code_version: str
    procedure: dict[str, Any]
    """All the procedure's settings, and its ``name``."""
    inputs: dict[str, Any]
    """What the fingerprint is taken of: ``specimen``, ``procedure``, ``raw`` and ``code``."""
    logs: dict[str, str]
    """The key of each parsed log in the store."""
    summary: dict[str, Any]
    """The results but for their histories, in base units: see ``pipeline.store.summary``."""
    libraries: dict[str, str] = field(default_factory=library_versions)
    """The versions of Python and the numerical libraries. The first release kept none."""

    def to_attrs(self) -> dict[str, Any]:
        simulated = bool(self.inputs["specimen"]["simulated"])
        details = {name: json.dumps(getattr(self, name)) for name in _JSON_FIELDS}
        return {
            "title": f"Specimen {self.specimen}" + (" (simulated)" if simulated else ""),
            "cftlab_format": FORMAT_VERSION,
            **{name: getattr(self, name) for name in _TEXT_FIELDS},
            "simulated": int(simulated),
            "procedure": self.procedure["name"],
            "fingerprint": digest(self.inputs),
            **{f"{name}_json": text for name, text in details.items()},
            "libraries_json": json.dumps(self.libraries),
            "header_sha256": digest(details),
        }


_TEXT_FIELDS = ("specimen", "revision", "created", "code_version")
_JSON_FIELDS = ("procedure", "inputs", "logs", "summary")


def read_header(path: Path) -> Header:
    attrs = read_attrs(path)
    details = {name: attrs.get(f"{name}_json", "") for name in _JSON_FIELDS}
    if digest(details) != attrs.get("header_sha256"):
        raise StoreError(
            "this revision's header is damaged",
            file=path,
            remedy=MEND,
        )
    return Header(
        **{name: attrs[name] for name in _TEXT_FIELDS},
        **{name: json.loads(text) for name, text in details.items()},
        libraries=json.loads(attrs.get("libraries_json", "{}")),
    )
