"""A process that gets ready to draw a page, while this one does other work."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TypeVar

from pipeline.cores import cores
from pipeline.run.faults import WorkerDiedError
from pipeline.run.plan import Job
from pipeline.run.workers import Workers
from pipeline.startup import importing, is_own_process
from pipeline.units import UnitSystem

CAN_FORK = sys.platform == "linux"
"""Windows has no fork, and the libraries of macOS are not safe in one."""
_THREAD_END_SECONDS = 0.1
_Result = TypeVar("_Result")


class Drawer(Workers):
    """One process. Before the run asks, it can analyse the test and draw its figures."""

    analysing: Job | None = None

    def take_over(self, job: Job) -> None:
        """Start on the test's analysis. This process will then draw the index too."""
        from pipeline.run.stages import analyse_ahead

        self.analysing = job
        self.start(partial(analyse_ahead, job))

    def draw_ahead(self, units: UnitSystem) -> None:
        """Start on the figures of the test that it, or its parent, has analysed ahead."""
        self.start(partial(_draw_ahead, units))


_started: list[Drawer] = []


@contextmanager
def drawer(wanted: bool, *, before_the_run: bool = False) -> Iterator[Drawer | None]:
    """Yield that process, if it is ``wanted`` and there is a core to spare.

    An inner block shares the process of an outer one, so a command can start it early. Only
    ``before_the_run`` may it be a fork, which has all that this process has imported.
    """
    if not (wanted and cores() > 1 and is_own_process()):
        yield None
    elif _started:
        yield _started[0]
    else:
        forked = before_the_run and CAN_FORK and _is_only_thread()
        with Drawer(1, "fork" if forked else "spawn") as process:
            process.start(_get_ready)
            _started.append(process)
            try:
                yield process
            finally:
                _started.clear()


def where_index_is_drawn(work: Callable[[], _Result]) -> _Result:
    """Do ``work`` in the drawer if it has taken over a test, and otherwise here."""
    if _started and _started[0].analysing:
        with suppress(WorkerDiedError):
            return _started[0].call(work)
    return work()


def _is_only_thread() -> bool:
    """A fork would wait for ever for a lock that another thread was holding."""
    for thread in set(threading.enumerate()) - {threading.current_thread()}:
        thread.join(_THREAD_END_SECONDS)  # Those that have parsed a log are just ending.
    return threading.active_count() == 1


def _draw_ahead(units: UnitSystem) -> None:
    from pipeline.report.specimen_page import draw_ahead
    from pipeline.run.stages import revision_ahead

    if (tree := revision_ahead()) is not None:
        draw_ahead(tree, units)


@importing()
def _get_ready() -> None:
    from pipeline.report.rehearsal import rehearse

    rehearse()
