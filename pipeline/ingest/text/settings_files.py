"""Refuses files of settings, which hold numbers but are not logs."""

import re

from pipeline.ingest.messages import NoReadingsError
from pipeline.ingest.text.source import Source

_SETTING = re.compile(r'\s*["\[<{]?\s*(?P<key>[^\W\d][^:=\t]{0,60}?)"?\s*(?:=|:(?!\d\d))')
_KEY_AND_VALUE = re.compile(
    r"(?i)\W*(?:parameter|setting|key|property|option|einstellung)s?\W+(?:value|wert)s?\b"
)
_NUMBER = re.compile(r"(?<![\w.])[-+]?\d[\d.]*(?:[eE][-+]?\d+)?(?![\w.])")
_FEWEST_SETTINGS = 5


def check_is_no_settings_file(source: Source) -> None:
    """Refuse a file whose lines each set something else, with no table of readings under them."""
    lines = [line[:300] for line in source.head if line.strip()]
    if source.tail or not lines:
        return
    keys = {match["key"] for line in lines if (match := _SETTING.match(line))}
    others = [line for line in lines if not _SETTING.match(line)]
    readings = sum(re.match(r'[\s",;|]*[-+.]?\d', line) is not None for line in others)
    rich = sum(len(_NUMBER.findall(line)) > 2 for line in lines)
    listing = _KEY_AND_VALUE.match(lines[0]) or (
        len(keys) >= max(_FEWEST_SETTINGS, len(lines) / 3) and 2 * rich < len(lines)
    )
    if listing and not readings and len(_NUMBER.findall(lines[-1])) < 3:
        raise NoReadingsError(
            "it is no log: it holds settings, and no rows of numbers",
            remedy="Name the file that holds the readings",
        )
