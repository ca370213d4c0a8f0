"""The whole chain for one test, with nothing read from a workspace or written to one."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import xarray as xr

from pipeline.config.procedure import Procedure
from pipeline.config.specimen import Specimen
from pipeline.errors import check_type
from pipeline.results import Flag
from pipeline.run.chain import Analysed, analyse_logs, as_tree, cleaning_of, finish_revision


def build_revision(
    specimen: Specimen,
    logs: Mapping[str, xr.Dataset],
    procedure: Procedure,
    flags: Sequence[Flag] = (),
) -> xr.DataTree:
    """Process one test in memory.

    Parameters
    ----------
    specimen : Specimen
        As ``load_specimen`` gives it.
    logs : mapping of str to xarray.Dataset
        Each of the specimen's logs by its name, as ``read_log`` gives it, in its own units.
    procedure : Procedure
        The settings to process it with.
    flags : sequence of Flag, optional
        What is known of the test from elsewhere, such as that its logs are another's.

    Returns
    -------
    xarray.DataTree
        What ``Database.load`` would give after a run, in N, mm, MPa and s. Its ``revision`` is
        empty, and it names no raw files.
    """
    cleaned = cleaning_of(specimen, procedure, logs)
    completed, results = analyse_logs(specimen, procedure, logs, cleaned)
    analysed = Analysed(completed, results.groups, [*results.flags, *flags])
    inputs = {"specimen": specimen.model_dump(mode="json"), "raw": {}}
    _, groups, attrs = finish_revision(analysed, procedure, "", inputs, {})
    return as_tree(cleaned, results.groups | groups, attrs)


def summary_of(tree: xr.DataTree) -> dict[str, Any]:
    """Return the results without their histories, as ``pipeline.store.summary`` makes them."""
    return dict(json.loads(tree.attrs["summary_json"]))


def flags_of(tree: xr.DataTree) -> list[Flag]:
    """Return the notes and warnings on a test.

    Parameters
    ----------
    tree : xarray.DataTree
        A specimen, from ``Database.load`` or ``analyse_test``.

    Returns
    -------
    list of Flag
        The flags, the most serious first. A published or imported specimen has none.

    Examples
    --------
    >>> from pipeline import Database, flags_of
    >>> {flag.severity for flag in flags_of(Database(".").load("example-beam"))}
    {'info'}
    """
    check_type("tree", tree, xr.DataTree, "what Database.load or analyse_test returns")
    flags = summary_of(tree)["flags"] if "summary_json" in tree.attrs else []
    return [Flag(**flag) for flag in flags]
