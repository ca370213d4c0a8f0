"""The index's test/predicted statistics, as ``cftlab compare`` gives them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
from markupsafe import Markup
from matplotlib.axes import Axes

from pipeline.comparison.statistics import compare
from pipeline.errors import counted
from pipeline.report.blocks import (
    PageColumn,
    PageTable,
    Part,
    Picture,
    named_columns,
    picture,
    ratio_cell,
    table,
)
from pipeline.report.cache import cached
from pipeline.report.comparison_figures import plot_interaction, plot_ratios
from pipeline.report.drawing import add_legend
from pipeline.report.markup import render
from pipeline.report.saving import house_style
from pipeline.store import sql
from pipeline.store.database import Database
from pipeline.store.fingerprint import file_digest
from pipeline.store.layout import Store
from pipeline.units import UnitSystem

HEADING = ("statistics", "Test / predicted")
_PLOTTED = {
    "moment.psdm": ("Flexure against D/t", "d_over_t"),
    "shear.wsdot-2012": ("Shear against a/D", "a_over_d"),
    "moment.cfdst": ("Double-skin flexure against D/t", "d_over_t"),
    "axial.aisc-2022": ("Concentric columns against L/D", "l_over_d"),
    "eccentric.aisc-2022": ("Eccentric columns against e/D", "e_over_d"),
    "bond.aisc-2022": ("Push-out tests against D/t", "d_over_t"),
}
_OWN = "processed here"
_STATES = (
    "SELECT specimen, checksum, stale_reason, excluded "
    "FROM specimens LEFT JOIN checksums USING (specimen) ORDER BY specimen"
)
_RATIOS = ("mean", "median", "min", "max")
_COLUMNS = [
    PageColumn("prediction", "model"),
    *named_columns("basis", "count", *_RATIOS),
    PageColumn("cov", "CoV"),
    PageColumn("out_of_range", "out of range"),
]
_BASES = (
    "Lower bound: these failed another way first, so their strength is at least this. "
    "Mode unknown: a lower bound unless they failed in shear."
)


def statistics(store: Store, units: UnitSystem) -> Markup:
    """Return the section of the index, which is made again only if a specimen has changed."""

    def make() -> str:
        frame = Database(store.workspace.root).tested()
        with house_style():
            return render("section.html", part=_part(store, frame, units))

    # The rows tell of what is stale or not yet in the catalog's file, and the file of any repair.
    sources = [sql.query(store, _STATES).rows, _catalog_digest(store), units]
    return Markup(cached(store, "statistics", sources, make))


def _catalog_digest(store: Store) -> str | None:
    try:
        return file_digest(store.catalog)
    except OSError:  # Readers then index the files in memory.
        return None


def _part(store: Store, frame: pd.DataFrame, units: UnitSystem) -> Part:
    compared = compare(frame, units=units)
    ratios = compared.ratios
    own = ratios[ratios["origin"] == "processed"]
    part = Part(*HEADING)
    part.text = [
        f"Over {counted(ratios['specimen'].nunique(), 'specimen')}, of which "
        f"{own['specimen'].nunique()} were processed here. Those left out "
        f"({len(compared.left_out)}) are listed below. 'cftlab compare' selects and groups them."
    ]
    groups = _groups(ratios)
    hashes = pd.util.hash_pandas_object(ratios.assign(group=groups), index=False)

    def add_picture(name: str, title: str, draw: Callable[..., None], rows: pd.DataFrame) -> None:
        def make() -> Picture:
            return picture(name, title, partial(draw, rows=rows, groups=groups))

        # A new specimen changes only the figures that it is in.
        sources = [hashes[rows.index].tolist(), list(groups.cat.categories), units]
        drawn = Picture(*cached(store, name, sources, make))
        part.pictures.append(drawn._replace(svg=drawn.svg and Markup(drawn.svg)))

    for index, (model, (title, against)) in enumerate(_PLOTTED.items()):
        if len(rows := ratios[ratios["prediction"] == model]):
            draw = partial(_ratios, against=against, units=units)
            add_picture(f"ratios-{index}", title, draw, rows)
    add_picture("interaction", "Peak moments on their P-M curves", _interaction, ratios)
    if len(own):
        part.tables.append(_table("Processed here", compare(own, units=units).statistics, units))
    part.tables.append(_table("All specimens", compared.statistics, units))
    reasons = [{"specimen": name, "reason": why} for name, why in compared.left_out.items()]
    part.tables.append(
        table("Left out", named_columns("specimen", "reason"), reasons, units, folded=True)
    )
    return part


def _groups(ratios: pd.DataFrame) -> "pd.Series[Any]":
    """Group published tests by programme and imported ones by shape, after a lab's own."""
    labels = ratios["programme"].where(
        ratios["origin"] == "published", "imported, " + ratios["shape"]
    )
    labels = labels.mask(ratios["origin"] == "processed", _OWN)
    order = sorted(set(labels), key=lambda label: (not label.startswith("imported"), label))
    return labels.astype(pd.CategoricalDtype(list(dict.fromkeys([_OWN, *order]))))


def _ratios(
    ax: Axes, rows: pd.DataFrame, against: str, groups: "pd.Series[Any]", units: UnitSystem
) -> None:
    add_legend(plot_ratios(ax, rows, against, groups=groups, units=units))


def _interaction(ax: Axes, rows: pd.DataFrame, groups: "pd.Series[Any]") -> None:
    add_legend(plot_interaction(ax, rows, groups=groups))


def _table(title: str, found: pd.DataFrame, units: UnitSystem) -> PageTable:
    rows = [
        {str(key): value for key, value in row.items()}
        | {name: ratio_cell(row[name], row["basis"] == "lower bound") for name in _RATIOS}
        | {"cov": ratio_cell(row["cov"])}
        for row in found.to_dict("records")
    ]
    return table(title, _COLUMNS, rows, units, sortable=True, note=_BASES)
