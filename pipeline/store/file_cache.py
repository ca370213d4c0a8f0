"""Tells the system which stored files it need not keep in memory."""

import os
import sys
from contextlib import suppress
from pathlib import Path


def release(path: Path) -> None:
    """Give back the memory that caches a file. The file itself is untouched.

    Memory that was just in use is the quickest to fill again: a virtual machine must first ask its
    host for any other. Only Linux takes this advice.
    """
    if sys.platform == "linux":
        with suppress(OSError), path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
