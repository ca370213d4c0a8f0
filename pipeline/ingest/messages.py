"""The errors, flags and remedies that the readers of all formats share."""

from collections.abc import Sequence

from pipeline.errors import InputError, counted
from pipeline.results import Flag


def option_remedy(key: str, *values: str) -> str:
    """Return a remedy that names both the specimen file's key and the command line's option."""
    return (
        f"Set {key} = {' or '.join(values)} for this log in the specimen file "
        f"(--{key.replace('_', '-')} on the command line)"
    )


def listed(items: Sequence[object], most: int = 5) -> str:
    """Join the first few items with commas, and say how many more there are."""
    shown = ", ".join(str(item) for item in items[:most])
    return shown + (f" and {len(items) - most:,} more" if len(items) > most else "")


def short_file_flags(found: int, promised: int, noun: str = "frame") -> list[Flag]:
    if found >= promised:
        return []
    return [
        truncated_flag(
            f"The header promises {counted(promised, noun)} but the file holds {found:,}"
        )
    ]


class NoReadingsError(InputError):
    """A file with nothing in it to read, which before a test is no fault."""


def truncated_flag(fault: str) -> Flag:
    """Return the flag for a file that was cut short, as the sentence ``fault`` says."""
    message = f"{fault}; it was read as far as it goes."
    return Flag("warning", "truncated", message, "Check that the whole file was copied.")


def no_readings_error() -> NoReadingsError:
    return NoReadingsError(
        "it holds no rows of numbers", remedy="Check that this is the log, and export it again"
    )
