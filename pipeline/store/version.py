"""The version of the stored format."""

from pathlib import Path

from pipeline.errors import StoreError

FORMAT_VERSION = 1
COMPACT_FORMAT_VERSION = 2
"""Only a compact revision has it, so that earlier releases still open every other file."""


class NewerFormatError(StoreError):
    """The file is sound, but of a later release. It is never rebuilt or written over."""


def check_format(found: object, file: Path, newest: int = FORMAT_VERSION) -> None:
    if not str(found).isdigit():
        raise StoreError(
            "this was not written by cftlab", file=file, remedy="Move it out of processed/"
        )
    if int(str(found)) > newest:
        raise NewerFormatError(
            f"this has format version {found}; this cftlab reads up to version {newest}",
            file=file,
            remedy="Upgrade cftlab",
        )
