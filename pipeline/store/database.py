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
from pipeline.errors import InputError, StoreError, nearest
from pipeline.results import described
from pipeline.store import gather, netcdf, sql
from pipeline.store.layout import Store, is_reference
from pipeline.store.presentation import history, reference_summary, results
from pipeline.store.revision import read_header
from pipeline.store.staleness import stale_reason, stale_results, warn_stale
from pipeline.units import UnitSystem


class Database:
    """The specimens of a workspace, or of a copy of its ``processed/``. It only ever reads.

    Values are in N, mm, MPa and s, and drift in percent. A DataFrame's ``attrs["units"]`` and
    a variable's ``units`` attribute say so column by column.
    """

    def __init__(self, workspace: Path | str = ".") -> None:
        self._store = Store(Workspace.open(workspace))

    def __repr__(self) -> str:
        return f"Database({str(self._store.workspace.root)!r})"

    def query(self, statement: str, parameters: sql.Parameters = ()) -> pd.DataFrame:
        """A SELECT on the catalog. Pass values as ``parameters``, with ``?`` in their place.

        It warns of stale specimens in an answer that has no column ``stale``.
        """
        answer = sql.query(self._store, statement, parameters)
        sql.warn_of_unmarked(self._store, answer)
        return _as_frame(answer)

    def specimens(self, *where: str, **filters: Any) -> pd.DataFrame:
        """A row a specimen: processed, published and imported.

        Parameters
        ----------
        *where : str
            Conditions as ``cftlab compare --where`` takes them, such as ``"L/D<=4"``.
        **filters
            Each is a column, and takes a value, a list of values, a ``slice(low, high)`` that
            includes both ends, or a function of the column. A quantity is in N, mm or MPa, or
            has its unit: ``specimens(origin="published", depth=slice("18 in", None))``.

        Warns
        -----
        UserWarning
            If no specimen has a value, which may then be mistyped.
        """
        frame = self._table("SELECT * FROM specimens ORDER BY origin != 'processed', rowid")
        return _filtered(frame, [*where, filters])

    def comparisons(self, *where: str, **filters: Any) -> pd.DataFrame:
        """A row for each specimen and prediction, filtered as by ``specimens``."""
        return _filtered(self._comparisons(), [*where, filters])

    def compare(
        self,
        models: str | Sequence[str] = (),
        where: Where = (),
        by: str | Sequence[str] = (),
        *,
        along_ray: bool = False,
    ) -> Compared:
        """Test/predicted ``ratios`` and their ``statistics``, as ``cftlab compare`` gives them."""
        frame = self.tested()
        return compare(frame, models=models, where=where, by=by, along_ray=along_ray)

    def tested(self) -> pd.DataFrame:
        """The rows of ``comparisons`` that have a measured value: all that ``compare`` needs."""
        return self._comparisons("WHERE measured IS NOT NULL")

    def load(self, specimen: str, revision: str | int | None = None) -> xr.DataTree:
        """Everything stored of a specimen. Curves are read when first used.

        A published or imported one has only its points, predictions and reported values.
        If current results are stale, it warns, and the attribute ``stale`` says why.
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
        """Every column of one of its logs as it was parsed, in the log's own units."""
        logs = read_header(self._revision_file(specimen, revision)).logs
        if name not in logs:
            raise InputError(f"{specimen} has no log {name!r}", remedy=nearest(name, logs))
        if not (file := self._store.log_file(logs[name])).is_file():
            remedy = f"Restore it from a backup, or run 'cftlab process --force {specimen}'"
            raise StoreError(f"the parsed log {name!r} is missing", file=file, remedy=remedy)
        netcdf.check_seal(file)
        return netcdf.open_dataset(file)

    def results(
        self, specimen: str, revision: str | int | None = None, units: UnitSystem = "si"
    ) -> dict[str, Any]:
        """What ``cftlab show --json`` prints, in the units that its ``units`` names."""
        return results(self._store, specimen, revision, Lab.from_base_units(units=units).units)

    def history(self, specimen: str) -> pd.DataFrame:
        """Its revisions, oldest first, each with the reasons that it was made."""
        return pd.DataFrame(history(self._store, specimen))

    def to_dataset(self, *where: str, **filters: Any) -> xr.Dataset:
        """Properties, key points and test/predicted ratios along one dimension, ``specimen``."""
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
        """Shear and moment backbones on one axis of drift (percent), never extrapolated.

        By default, of every processed specimen that has a drift, over all that any reached.
        A stale one gives a warning, and is marked in the coordinate ``stale``.
        """
        if specimens is None:
            processed = self.specimens(origin="processed")
            specimens = processed["specimen"][processed["peak_drift"].notna()]
        names: Sequence[str] = [specimens] if isinstance(specimens, str) else list(specimens)
        curves = {}
        for name in names:
            with netcdf.open_tree(self._revision_file(name, None)) as tree:
                curves[name] = gather.signed_backbone(name, tree, kind)
        axis = None if drift is None else np.atleast_1d(np.asarray(drift, dtype=float))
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
        """With numbers as floats, even in a column that has none."""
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
