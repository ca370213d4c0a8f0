"""Keeps parts of the index page that are slow to make, until what they show changes."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from pipeline.atomic import read_json, write_json
from pipeline.report.places import cache_folder
from pipeline.store.fingerprint import REFERENCE_CODE, code_digest, digest
from pipeline.store.layout import Store

REPORT_CODE = (("report",), REFERENCE_CODE)


def cached(store: Store, name: str, sources: object, make: Callable[[], Any]) -> Any:
    """What ``make`` gives, which must be JSON-like and depend on nothing but ``sources``."""
    file = cache_folder(store) / f"{name}.json"
    stamp = [*map(code_digest, REPORT_CODE), sources]
    with suppress(OSError):
        kept = read_json(file) or {}
        # The digest covers the content too, so that a damaged one is made again.
        if kept.get("digest") == digest([stamp, kept.get("content")]):
            return kept["content"]
    content = make()
    with suppress(OSError, ValueError):  # Only a saving of time is lost.
        write_json(file, {"digest": digest([stamp, content]), "content": content})
    return content
