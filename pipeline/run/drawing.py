"""Draws each specimen's page as soon as it is published, side by side with other work."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import copy_context
from functools import partial

from pipeline.run.drawer import where_index_is_drawn
from pipeline.run.engine import Engine
from pipeline.run.plan import Job
from pipeline.startup import importing
from pipeline.store.layout import Store
from pipeline.units import UnitSystem

Draw = Callable[[Job], object]


@contextmanager
def drawing_pages(store: Store, engine: Engine, units: UnitSystem, wanted: bool) -> Iterator[Draw]:
    """Yield a function that has a page drawn. All pages are done when the block has ended.

    Nothing that fails here is reported: the end of the run tries it again, and reports it then.
    """

    def draw(job: Job) -> None:
        with suppress(Exception):
            engine.call("report", job, units)

    if not (wanted and engine.draws_apart):
        yield draw
        return
    threads = ThreadPoolExecutor(engine.width)
    try:
        # The copied context is how a task in a thread knows the flow run that it is part of.
        yield lambda job: threads.submit(copy_context().run, draw, job)
        with suppress(Exception):
            where_index_is_drawn(partial(_prepare_index, store, units))
        threads.shutdown()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def _prepare_index(store: Store, units: UnitSystem) -> None:
    """Make the parts of the index that need no page. They are kept for it."""
    with importing():
        from pipeline.report.markup import compile_templates
        from pipeline.report.statistics import statistics

    statistics(store, units)
    compile_templates("index.html")
