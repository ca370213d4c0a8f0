"""The researcher's way in: ``from pipeline import Database``."""

import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from pipeline.comparison.frame import with_reported
from pipeline.comparison.selection import Where, meets
from pipeline.comparison.statistics import Compared, compare
from pipeline.config.lab import Lab
from pipeline.config.workspace import Workspace
from pipeline.errors import InputError, StoreError, check_type, did_you_mean
from pipeline.results import described
from pipeline.store import gather, netcdf, sql
from pipeline.store.layout import Store, is_reference
from pipeline.store.presentation import history, reference_summary, results
from pipeline.store.revision import read_header
from pipeline.store.staleness import stale_reason, stale_results, warn_stale
from pipeline.units import UnitSystem


class Database:
    """The specimens of a workspace: processed, published and imported. It only ever reads.

    Values are in N, mm, MPa and s, and drift is in percent; only ``results`` and ``log`` differ. A
    DataFrame's ``attrs["units"]`` and a variable's attribute ``units`` give the unit of each.

    Parameters
    ----------
    workspace : pathlib.Path or str, default "."
        The workspace's folder. A folder with only a copy of ``processed/`` will do.

    Examples
    --------
    >>> from pipeline import Database
    >>> db = Database(".")
    >>> db.load("example-beam")["response"]["moment"].attrs["units"]
    'N*mm'
    >>> len(db.specimens(origin="processed", diameter=slice("18 in", None)))
    2
    """

    def __init__(self, workspace: Path | str = ".") -> None:
        self._store = Store(Workspace.open(workspace))

    def __repr__(self) -> str:
        return f"Database({str(self._store.workspace.root)!r})"

    def query(self, statement: str, parameters: sql.Parameters = ()) -> pd.DataFrame:
        """Run a SELECT statement on the catalog.

        Parameters
        ----------
        statement : str
            The SQL, with ``?`` in place of each value.
        parameters : sequence or mapping, optional
            The values.

        Returns
        -------
        pandas.DataFrame
            The answer, in N, mm, MPa and s.

        Warns
        -----
        CftlabWarning
            If the answer holds stale specimens and has no column ``stale``.
        """
        check_type("statement", statement, str, "a SELECT statement as text")
        return _as_frame(sql.query(self._store, statement, parameters, warn=True))

    def specimens(self, *where: str, **filters: Any) -> pd.DataFrame:
        """Return a table of the specimens.

        Parameters
        ----------
        *where : str
            Conditions as ``cftlab compare --where`` takes them, such as ``"L/D<=4"``.
        **filters
            Each names a column. It takes a value, a list of values, a ``slice(low, high)`` that
            includes both ends, or a function of the column. A quantity is in N, mm or MPa, or has
            its unit: ``specimens(origin="published", depth=slice("18 in", None))``.

        Returns
        -------
        pandas.DataFrame
            A row for each specimen that meets every condition.

        Warns
        -----
        UserWarning
            If no specimen has a value that was asked for, which may then be mistyped.
        """
        frame = self._table("SELECT * FROM specimens ORDER BY origin != 'processed', rowid")
        return _filtered(frame, [*where, filters])

    def comparisons(self, *where: str, **filters: Any) -> pd.DataFrame:
        """Return a table of every prediction for every specimen.

        Parameters
        ----------
        *where : str
            Conditions, as for ``specimens``.
        **filters
            Conditions on columns, as for ``specimens``.

        Returns
        -------
        pandas.DataFrame
            A row for each specimen and prediction.
        """
        return _filtered(self._comparisons(), [*where, filters])

    def compare(
        self,
        models: str | Sequence[str] = (),
        where: Where = (),
        by: str | Sequence[str] = (),
        *,
        along_ray: bool = False,
    ) -> Compared:
        """Return test over predicted and its statistics, as ``cftlab compare`` gives them.

        Parameters
        ----------
        models : str or sequence of str, optional
            The names, families or patterns of the predictions, such as ``"shear"``. By default all
            are taken.
        where : str, mapping, or a sequence of them, optional
            Conditions that must all be met, such as ``"a_over_d<=0.5"`` or ``{"shape":
            "circular"}``.
        by : str or sequence of str, optional
            The columns to group by.
        along_ray : bool, default False
            Whether to take each moment's ratio along its ray on the P-M diagram, and not at
            constant P.

        Returns
        -------
        Compared
            The ``ratios`` and their ``statistics``.
        """
        frame = self.tested()
        return compare(frame, models=models, where=where, by=by, along_ray=along_ray)

    def tested(self) -> pd.DataFrame:
        """Return the rows of ``comparisons`` that have a measured value.

        Returns
        -------
        pandas.DataFrame
            All that ``pipeline.comparison.compare`` needs.
        """
        return self._comparisons("WHERE measured IS NOT NULL")

    def load(self, specimen: str, revision: str | int | None = None) -> xr.DataTree:
        """Open everything that is stored of a specimen.

        A published or imported specimen has only its points, predictions and reported values.

        Parameters
        ----------
        specimen : str
            The specimen's id.
        revision : str or int, optional
            The revision's name or number. By default it is the current one.

        Returns
        -------
        xarray.DataTree
            A group for each topic, such as ``response`` and ``points``. Curves are read when first
            used.

        Warns
        -----
        CftlabWarning
            If the current results are stale. The attribute ``stale`` then says why.
        """
        if is_reference(specimen) and revision is None:
            return gather.reference_tree(specimen, reference_summary(self._store, specimen))
        found = self._store.find(specimen, revision)
        tree = netcdf.open_tree(self._store.revision_file(specimen, found))
        if found == self._store.current(specimen) and (why := stale_reason(self._store, specimen)):
            tree.attrs["stale"] = why
            warn_stale(specimen, why)
        return tree

    def log(self, specimen: str, name: str, revision: str | int | None = None) -> xr.Dataset:
        """Open one of a specimen's logs, as it was parsed.

        Parameters
        ----------
        specimen : str
            The specimen's id.
        name : str
            The name of the log, as in [logs].
        revision : str or int, optional
            The revision's name or number. By default it is the current one.

        Returns
        -------
        xarray.Dataset
            Every column in the log's own units, as ``read_log`` gives it.
        """
        logs = read_header(self._revision_file(specimen, revision)).logs
        if name not in logs:
            raise InputError(f"{specimen} has no log {name!r}", remedy=did_you_mean(name, logs))
        if not (file := self._store.log_file(logs[name])).is_file():
            remedy = f"Restore it from a backup, or run 'cftlab process --force {specimen}'"
            raise StoreError(f"the parsed log {name!r} is missing", file=file, remedy=remedy)
        netcdf.check_seal(file)
        return netcdf.open_dataset(file)

    def results(
        self, specimen: str, revision: str | int | None = None, units: UnitSystem = "si"
    ) -> dict[str, Any]:
        """Return the results that ``cftlab show --json`` prints.

        Parameters
        ----------
        specimen : str
            The specimen's id.
        revision : str or int, optional
            The revision's name or number. By default it is the current one.
        units : {"si", "us"}, default "si"
            The system of units to show.

        Returns
        -------
        dict
            The results, in the units that its entry ``units`` names. These are the units that are
            shown to people, such as kN and kN*m, and not N and mm.
        """
        return results(self._store, specimen, revision, Lab.from_base_units(units=units).units)

    def history(self, specimen: str) -> pd.DataFrame:
        """Return the revisions of a specimen.

        Parameters
        ----------
        specimen : str
            The specimen's id.

        Returns
        -------
        pandas.DataFrame
            A row for each, oldest first, with the reasons that it was made.
        """
        return pd.DataFrame(history(self._store, specimen))

    def to_dataset(self, *where: str, **filters: Any) -> xr.Dataset:
        """Return the properties, key points and ratios of many specimens as one dataset.

        Parameters
        ----------
        *where : str
            Conditions, as for ``specimens``.
        **filters
            Conditions on columns, as for ``specimens``.

        Returns
        -------
        xarray.Dataset
            The values along the dimension ``specimen``.
        """
        return gather.along_specimen(
            self.specimens(*where, **filters),
            self._select("SELECT * FROM points"),
            self._select("SELECT specimen, prediction, value, ratio, kind FROM predictions"),
            self._kinds(),
        )

    def backbones(
        self,
        specimens: Iterable[str] | str | None = None,
        drift: ArrayLike | None = None,
        kind: Literal["envelope", "first_cycle"] = "envelope",
    ) -> xr.Dataset:
        """Return the backbones of several specimens on one axis of drift.

        Parameters
        ----------
        specimens : iterable of str or str, optional
            The ids. By default, every processed specimen that has a drift is taken.
        drift : array_like, optional
            The drifts in percent, with their signs. By default they span all that any specimen
            reached.
        kind : {"envelope", "first_cycle"}, default "envelope"
            Which backbone to take.

        Returns
        -------
        xarray.Dataset
            The shear in N and the moment in N*mm. They are NaN beyond a specimen's reach, and never
            extrapolated.

        Warns
        -----
        CftlabWarning
            If a specimen's results are stale. The coordinate ``stale`` marks it too.
        """
        check_type("specimens", specimens, Iterable | None, "an id, or a list of ids")
        try:
            axis = None if drift is None else np.atleast_1d(np.asarray(drift, dtype=float))
        except (TypeError, ValueError):
            remedy = "Give the drifts as numbers in percent"
            raise InputError("these are not numbers", place="drift", remedy=remedy) from None
        if specimens is None:
            processed = self.specimens(origin="processed")
            specimens = processed["specimen"][processed["peak_drift"].notna()]
        names: Sequence[str] = [specimens] if isinstance(specimens, str) else list(specimens)
        curves = {}
        for name in names:
            with netcdf.open_tree(self._revision_file(name, None)) as tree:
                curves[name] = gather.signed_backbone(name, tree, kind)
        stale = stale_results(self._store, curves)
        for name, found in stale.items():
            warn_stale(name, found.reason)
        marks = np.array([name in stale for name in curves], dtype=bool)
        label = described("ratio", "whether its results are stale")
        return gather.on_common_drift(curves, axis).assign_coords(stale=("specimen", marks, label))

    def _revision_file(self, specimen: str, revision: str | int | None) -> Path:
        return self._store.revision_file(specimen, self._store.find(specimen, revision))

    def _kinds(self) -> dict[str, str]:
        return dict(sql.query(self._store, "SELECT column_name, kind FROM units").rows)

    def _select(self, statement: str) -> pd.DataFrame:
        return _as_frame(sql.query(self._store, statement))

    def _table(self, statement: str) -> pd.DataFrame:
        """Select a table whose numbers are floats, even in a column that is empty."""
        frame = self._select(statement)
        units = frame.attrs["units"]
        return frame.astype({name: float for name in units if frame[name].dtype == object})

    def _comparisons(self, restriction: str = "") -> pd.DataFrame:
        reported = self._select(
            "SELECT specimen, name, value, unit, text FROM results "
            "WHERE item IS NULL AND topic IN ('reported', 'failure_mode')"
        )
        predictions = self._table(
            "SELECT specimen, prediction, value, measured, ratio, unit, in_range, note, ray_ratio "
            f"FROM predictions {restriction} ORDER BY prediction"
        ).astype({"measured": float})
        specimens = self._table("SELECT * FROM specimens ORDER BY rowid")
        # Joined here, a specimen's columns are read once and not for each of its predictions.
        frame = specimens.merge(predictions, on="specimen")
        frame.attrs["units"] = specimens.attrs["units"] | predictions.attrs["units"]
        return with_reported(frame, reported)


def _as_frame(answer: sql.Answer) -> pd.DataFrame:
    frame = pd.DataFrame(answer.rows, columns=answer.columns)
    frame.attrs["units"] = answer.units
    return frame


def _filtered(frame: pd.DataFrame, where: Where) -> pd.DataFrame:
    slips: list[InputError] = []
    chosen = meets(frame, where, slips.append)
    for slip in slips:
        warnings.warn(str(slip), stacklevel=3)
    return frame[chosen].reset_index(drop=True)
