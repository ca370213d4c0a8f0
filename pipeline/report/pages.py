"""Which pages are out of date, and the drawing of those alone.

A page's second line is a stamp: the digest of all that it was drawn from. It is written with the
page, so the two cannot disagree. Nothing heavy is imported until a page has to be drawn.
"""

import os
import shutil
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pipeline.atomic import read_json, write_json, write_text
from pipeline.config.lab import load_lab
from pipeline.errors import CftlabError, check_type
from pipeline.report.cache import REPORT_CODE
from pipeline.report.places import (
    cache_folder,
    index_file,
    outline_file,
    outlines_folder,
    page_file,
)
from pipeline.store.fingerprint import code_digest, digest, signature
from pipeline.store.layout import Store
from pipeline.store.staleness import Stale, stale_results
from pipeline.units import UnitSystem


@dataclass
class Refreshed:
    """What ``refresh_report`` did.

    Attributes
    ----------
    index : pathlib.Path
        The path of the index page.
    index_drawn : bool
        Whether the index page was drawn.
    drawn : list of str
        The specimens whose pages were drawn.
    up_to_date : int
        The number of pages that did not need drawing.
    problems : list of str
        A sentence for each page that could not be drawn.
    """

    index: Path
    index_drawn: bool = False
    drawn: list[str] = field(default_factory=list)
    up_to_date: int = 0
    problems: list[str] = field(default_factory=list)


def write_specimen_page(store: Store, specimen: str, units: UnitSystem) -> None:
    """Draw the page of a specimen's current revision. Only that specimen's files are written.

    Parameters
    ----------
    store : Store
        The store of the workspace: ``Store(Workspace.open(folder))``.
    specimen : str
        The specimen's id.
    units : {"si", "us"}
        The system of units to show.
    """
    check_type("store", store, Store, "Store(Workspace.open(folder))")
    store.find(specimen)
    _write_page(store, specimen, store.revisions(specimen)[-2:], store.failure(specimen), units)


def _mark(store: Store, specimen: str, stale: dict[str, Stale]) -> dict[str, Any] | None:
    """Return the specimen's failure, or else why its results are stale and whether it
    ``counts``.
    """
    found = stale.get(specimen)
    mark = {"message": found.reason, "counts": found.counts} if found else None
    return store.failure(specimen) or mark


def _write_page(
    store: Store,
    specimen: str,
    revisions: list[str],
    failure: dict[str, Any] | None,
    units: UnitSystem,
) -> None:
    from pipeline.report.specimen_page import specimen_page

    html, outline = specimen_page(store, specimen, revisions, failure, units)
    write_json(outline_file(store, specimen), outline)
    write_text(page_file(store, specimen), _head(units, revisions, failure) + html)


def refresh_report(
    store: Store,
    units: UnitSystem,
    *,
    force: bool = False,
    on_page: Callable[[str], None] = lambda specimen: None,
    unrecorded: Sequence[str] = (),
) -> Refreshed:
    """Draw the pages of the report that are out of date.

    No run may write to the workspace meanwhile. ``cftlab report`` takes the lock that ensures it.

    Parameters
    ----------
    store : Store
        The store of the workspace: ``Store(Workspace.open(folder))``.
    units : {"si", "us"}
        The system of units to show.
    force : bool, default False
        Whether to draw every page.
    on_page : callable, optional
        It is called with each specimen's id before that page is drawn.
    unrecorded : sequence of str, optional
        The faults of a run that could not write its record. The index page shows them too.

    Returns
    -------
    Refreshed
        What was drawn, and what could not be.
    """
    check_type("store", store, Store, "Store(Workspace.open(folder))")
    done = Refreshed(index_file(store))
    try:
        stale = stale_results(store)
        states = {
            name: (store.revisions(name)[-2:], _mark(store, name, stale))
            for name in store.specimen_ids()
        }
    except OSError as error:
        done.problems.append(f"No page could be drawn: {_in_words(error)}")
        _withdraw(store, None, done.problems[-1])
        return done
    with_results = [name for name, (revisions, _) in states.items() if revisions]
    outlined = {name.removesuffix(".json") for name in _names(outlines_folder(store), ".json")}
    for name in with_results:
        head = _head(units, *states[name])
        if not force and name in outlined and _starts_with(page_file(store, name), head):
            done.up_to_date += 1
            continue
        on_page(name)
        try:
            _write_page(store, name, *states[name], units)
            done.drawn.append(name)
        except Exception as error:  # whatever is wrong with one page, the others are wanted
            done.problems.append(f"The page of {name} could not be drawn: {_in_words(error)}")
            _withdraw(store, name, done.problems[-1])
    for name in outlined.difference(with_results):
        with suppress(OSError, CftlabError):
            page_file(store, name).unlink(missing_ok=True)
            outline_file(store, name).unlink()
    try:
        problems = [*unrecorded, *done.problems]
        done.index_drawn = _refresh_index(store, units, states, problems, force)
    except Exception as error:
        done.problems.append(f"The index page could not be drawn: {_in_words(error)}")
        _withdraw(store, None, done.problems[-1])
    return done


def _refresh_index(
    store: Store, units: UnitSystem, states: object, problems: list[str], force: bool
) -> bool:
    workspace = store.workspace
    lab = ""
    with suppress(CftlabError):  # The run has reported that, and this page must show it.
        lab = load_lab(workspace.root).name
    imports = {f.name: signature(f)[:2] for f in workspace.imports.rglob("[!.]*") if f.is_file()}
    last_run = max(_names(store.runs, "Z.json"), default=None)
    told = last_run and [last_run, read_json(store.runs / last_run)]
    head = _head(units, states, problems, lab, imports, told, workspace.specimen_ids())
    if not force and _starts_with(index_file(store), head):
        return False
    from pipeline.report.index_page import index_page

    if force:
        shutil.rmtree(cache_folder(store), ignore_errors=True)
    write_text(index_file(store), head + index_page(store, units, lab, problems))
    return True


def _head(*sources: Any) -> str:
    return f"<!DOCTYPE html>\n<!-- {digest([*map(code_digest, REPORT_CODE), *sources])} -->\n"


def _starts_with(page: Path, head: str) -> bool:
    try:
        with page.open(encoding="utf-8", errors="replace") as file:
            return file.readline() + file.readline() == head
    except OSError:
        return False


def _names(folder: Path, ending: str) -> list[str]:
    names = os.listdir(folder) if folder.is_dir() else ()  # noqa: PTH208 - no Path for each
    return [name for name in names if name.endswith(ending)]


def _withdraw(store: Store, specimen: str | None, problem: str) -> None:
    """Replace a page that could not be drawn, or the old one would pass for current.

    The replacement has no stamp, so the page is tried again.
    """
    from pipeline.report.markup import render

    html = render("withdrawn.html", title=specimen or "cftlab", problem=problem)
    with suppress(OSError):
        page = page_file(store, specimen) if specimen else index_file(store)
        write_text(page, f"<!DOCTYPE html>\n{html}")


def _in_words(error: Exception) -> str:
    if isinstance(error, CftlabError):
        return str(error)
    if isinstance(error, OSError):
        where = f"{error.filename}: " if error.filename else ""
        return f"{where}{error.strerror or error}. Put that right, then run 'cftlab report'."
    return f"cftlab itself failed ({type(error).__name__}: {error}). Please report this."
