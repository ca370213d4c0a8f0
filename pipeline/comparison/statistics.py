"""Statistics of test over predicted."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import pandas as pd

from pipeline.comparison.frame import check_table
from pipeline.comparison.selection import Where, groups_of, matching_models, meets
from pipeline.comparison.specimen import basis_of, is_first_yield
from pipeline.errors import InputError
from pipeline.units import UnitSystem

STATISTICS = ("count", "mean", "median", "min", "max", "std", "cov", "out_of_range")
_MOST_REASONS = 3
_BASES = ("measured", "mode unknown", "lower bound")


@dataclass(frozen=True)
class Compared:
    """Ratios of test over predicted, and their statistics.

    Attributes
    ----------
    ratios : pandas.DataFrame
        A row for each chosen specimen and model, with its ``basis``.
    statistics : pandas.DataFrame
        A row for each model, group and ``basis``. Lower bounds are never pooled with strengths.
    left_out : dict of str to str
        The reason for each specimen that met the conditions but is missing from a statistic.
    groups : pandas.DataFrame
        The group of each row of ``ratios``, with a column for each of ``by``.
    not_covered : dict of str to list of str
        For each model, the specimens that have such a result but a section or loading that the
        model does not cover.
    """

    ratios: pd.DataFrame
    statistics: pd.DataFrame
    left_out: dict[str, str]
    groups: pd.DataFrame
    not_covered: dict[str, list[str]] = field(default_factory=dict)

    @property
    def stale(self) -> dict[str, str]:
        """The reason for each specimen that counts although it is stale, as after an upgrade."""
        if "stale_reason" not in self.ratios:
            return {}
        rows = self.ratios.dropna(subset="stale_reason")
        return dict(zip(rows["specimen"], rows["stale_reason"], strict=True))


def compare(
    frame: pd.DataFrame,
    *,
    models: str | Sequence[str] = (),
    where: Where = (),
    by: str | Sequence[str] = (),
    units: UnitSystem = "si",
    along_ray: bool = False,
) -> Compared:
    """Return test over predicted and its statistics. The standard deviation uses n - 1.

    Parameters
    ----------
    frame : pandas.DataFrame
        The table that ``Database.comparisons`` gives.
    models : str or sequence of str, optional
        The names, families or patterns of the predictions, such as ``"shear"``. By default all are
        taken.
    where : str, mapping, or a sequence of them, optional
        Conditions that must all be met, such as ``"a_over_d<=0.5"`` or ``{"shape": "circular"}``.
    by : str or sequence of str, optional
        The columns to group by.
    units : {"si", "us"}, default "si"
        The system of units for the labels of the groups.
    along_ray : bool, default False
        Whether to take each moment's ratio along its ray on the P-M diagram, and not at constant P.

    Returns
    -------
    Compared
        The ratios and their statistics.
    """
    check_table("frame", frame, ("prediction", "ratio", "measured"), "Database.comparisons()")
    frame = frame.reset_index(drop=True)
    frame = frame.assign(basis=_bases(frame))
    if along_ray:
        frame = frame.assign(ratio=_ray_ratios(frame))
    is_tested = frame["ratio"].notna() | (frame["measured"] > 0)
    names = sorted(frame.loc[is_tested, "prediction"].unique())
    names = matching_models(names, _several(models)) or names
    tested = frame[is_tested & meets(frame, where or ())]
    ratios, left_out = _countable(tested[tested["prediction"].isin(names)])
    order = {name: index for index, name in enumerate(names)}
    ratios = ratios.sort_values("prediction", key=lambda s: s.map(order), kind="stable")
    ratios = ratios.reset_index(drop=True)
    labels = [groups_of(ratios, name, units) for name in _several(by)]
    groups = pd.DataFrame({label.name: label for label in labels}, index=ratios.index)
    groups = groups.drop(columns=["prediction", "basis"], errors="ignore")
    return Compared(
        ratios, _statistics(ratios, groups), left_out, groups, _not_covered(tested, names)
    )


def _several(given: str | Sequence[str] | None) -> list[str]:
    return [given] if isinstance(given, str) else list(given or ())


def _bases(frame: pd.DataFrame) -> list[str]:
    modes = frame["failure_mode"].astype(object).fillna("").tolist()
    spans = frame["m_over_vd"].astype(float).fillna(0.0).tolist()
    basis = cache(basis_of)
    return [basis(*row) for row in zip(frame["prediction"].tolist(), modes, spans, strict=True)]


def _ray_ratios(frame: pd.DataFrame) -> "pd.Series[float]":
    """With no axial load the two ratios are one, and only moments have both."""
    loaded = frame["prediction"].str.startswith("moment.") & (frame["axial_load"].fillna(0) != 0)
    return frame["ratio"].mask(loaded, frame["ray_ratio"])


def _countable(rows: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    reasons = rows["excluded"].astype(object).fillna("").mask(rows["simulated"] == 1, "Simulated")
    out = reasons != ""
    left_out = dict(zip(rows.loc[out, "specimen"], reasons[out], strict=True))
    undefined = rows["ratio"].isna() & ~out
    for specimen, own in rows[undefined].groupby("specimen", sort=False):
        left_out[str(specimen)] = _why_no_ratio(own)
    if (out | undefined).all():
        listed = "; ".join(f"{name}: {why}" for name, why in list(left_out.items())[:_MOST_REASONS])
        but = f", but for {len(left_out)} simulated or excluded ({listed})" if left_out else ""
        raise InputError(
            f"no specimen with a measured value for these models meets the conditions{but}",
            remedy="Loosen the conditions, or choose other models",
        )
    return rows[~(out | undefined)], left_out


def _why_no_ratio(rows: pd.DataFrame) -> str:
    names = ", ".join(rows["prediction"])
    if (rows["value"] > 0).all():
        return f"Only from {names}: it has no ratio along the ray until it is processed again."
    if "ray_ratio" in rows and rows["ray_ratio"].notna().all():
        return f"Only from {names}: no moment is left at its axial load. It counts along the ray."
    return f"Only from {names}: the prediction is zero."


def _not_covered(tested: pd.DataFrame, names: Sequence[str]) -> dict[str, list[str]]:
    each = {str(name): set(ids) for name, ids in tested.groupby("prediction")["specimen"]}

    def measure(name: str) -> tuple[str, bool]:
        family = name.partition(".")[0]
        return name if family == "analysis" else family, is_first_yield(name)

    found = {}
    for name in names:
        alike = set().union(
            *(ids for other, ids in each.items() if measure(other) == measure(name))
        )
        found[name] = sorted(alike - each.get(name, set()))
    return {name: ids for name, ids in found.items() if ids}


def _statistics(ratios: pd.DataFrame, groups: pd.DataFrame) -> pd.DataFrame:
    keys = [
        ratios["prediction"].astype(pd.CategoricalDtype(ratios["prediction"].unique())),
        *(groups[name] for name in groups),
        ratios["basis"].astype(pd.CategoricalDtype(list(_BASES))),
    ]
    table = ratios["ratio"].groupby(keys, observed=True).agg(list(STATISTICS[:6]))
    table["cov"] = table["std"] / table["mean"]
    table["out_of_range"] = (ratios["in_range"] == 0).groupby(keys, observed=True).sum()
    # A user's column may be called "count"; the statistic keeps the name.
    names = [f"{name}_group" if name in STATISTICS else name for name in table.index.names]
    return table.rename_axis(names).reset_index().astype(dict.fromkeys(names, str))
