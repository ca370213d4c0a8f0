"""A process that gets ready to draw a page, while this one reads and analyses the test."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from pipeline.cores import cores
from pipeline.run.workers import Workers
from pipeline.startup import importing, is_own_process

_NICENESS = 5
_started: list[Workers] = []


@contextmanager
def drawer(wanted: bool) -> Iterator[Workers | None]:
    """Yield that process, if it is ``wanted`` and there is a core to spare.

    An inner block gets the process of an outer one, so a command can start it early.
    """
    if not (wanted and cores() > 1 and is_own_process()):
        yield None
    elif _started:
        yield _started[0]
    else:
        with Workers(1) as process:
            process.start(_get_ready)
            _started.append(process)
            try:
                yield process
            finally:
                _started.clear()


@importing()
def _get_ready() -> None:
    if hasattr(os, "nice"):  # It has time until the analysis ends, so that goes first.
        os.nice(_NICENESS)
    from pipeline.report.rehearsal import rehearse

    rehearse()
