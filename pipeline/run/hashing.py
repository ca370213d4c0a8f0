"""Hashes a new test's logs on an idle core, while the command imports its code."""

import threading
from contextlib import suppress

from pipeline.errors import CftlabError
from pipeline.store.fingerprint import RawHashes
from pipeline.store.layout import Store


def hash_ahead(store: Store, specimen: str) -> None:
    """Start on the files of its raw folder whose names are anywhere in its specimen file.

    The code that reads that file properly is what the command is waiting for. A wrong guess costs
    only time, since the plan asks for each hash that it needs.
    """

    def take_hashes() -> None:
        workspace = store.workspace
        with suppress(CftlabError, OSError):  # The run reports it.
            text = workspace.specimen_file(specimen).read_text("utf-8", "replace")
            hashes = RawHashes(store.raw_hashes, workspace.root)
            for file in workspace.raw_folder(specimen).iterdir():
                if file.name in text and file.is_file():
                    hashes.of(file)

    threading.Thread(target=take_hashes, daemon=True).start()
