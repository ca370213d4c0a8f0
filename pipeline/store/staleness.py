"""Which current results no longer follow from the files. Every reader asks here."""

import warnings
from collections.abc import Iterable
from typing import NamedTuple

from pipeline.errors import CftlabWarning
from pipeline.store.layout import Store


class Stale(NamedTuple):
    reason: str
    counts: bool = False
    """Whether it stays in statistics, as it does if none of the lab's files has changed."""


def stale_results(store: Store, specimens: Iterable[str] | None = None) -> dict[str, Stale]:
    """Return the stale ones among the specimens named, or among all.

    A copy of ``processed/`` knows only of failed runs.
    """
    names = [
        n for n in (store.specimen_ids() if specimens is None else specimens) if store.current(n)
    ]
    failed = {name: Stale(found["message"]) for name in names if (found := store.failure(name))}
    others = [name for name in names if name not in failed]
    if not others or not store.workspace.specimens.is_dir():
        return failed
    # The planner answers, so that a reader and a run can never disagree.
    from pipeline.run.plan import would_run_again

    return failed | {name: Stale(*found) for name, found in would_run_again(store, others).items()}


def stale_reason(store: Store, specimen: str) -> str | None:
    return next((stale.reason for stale in stale_results(store, [specimen]).values()), None)


def warn_stale(specimen: str, reason: str, stacklevel: int = 3) -> None:
    warnings.warn(f"The results of {specimen} are stale: {reason}", CftlabWarning, stacklevel)
