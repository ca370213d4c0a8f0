"""A revision as CSV, Excel, MATLAB or netCDF."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pipeline.atomic import replacing
from pipeline.errors import InputError
from pipeline.store import netcdf
from pipeline.store.layout import Store
from pipeline.store.names import POINT_KINDS
from pipeline.store.presentation import results
from pipeline.units import UnitSystem, display_unit, headed, to_display

_FIRST_COLUMNS = (*POINT_KINDS, "north_displacement", "south_displacement")
_EXCEL_ROWS = 1_048_575
_EXCEL_CELL = 32_767

Table = tuple[pd.DataFrame, dict[str, str]]
"""Columns by name, and the unit of each that has one."""


def export(
    store: Store, specimen: str, target: Path, revision: str | None, units: UnitSystem
) -> dict[str, Any]:
    """Write ``target`` in the format that its ending names; netCDF stays in base units.

    Returns the results as ``show`` gives them.
    """
    ending = target.suffix.lower()
    if ending not in (*_WRITERS, ".nc"):
        remedy = f"End its name in {', '.join(_WRITERS)} or .nc"
        raise InputError("this is no format that cftlab exports", file=target, remedy=remedy)
    shown = results(store, specimen, revision, units)
    # A published specimen has tables, but no file.
    source = None
    if shown["revision"] or ending == ".nc":
        source = store.revision_file(specimen, store.find(specimen, shown["revision"]))
    with replacing(target) as temporary:
        if source and ending == ".nc":
            temporary.write_bytes(netcdf.whole_file(source))
            if shown["stale"]:
                netcdf.add_attrs(temporary, {"stale": shown["stale"]})
            return shown
        try:
            response = dict(_response(source, units)) if source else {}
            if shown["stale"] and response and ending == ".csv":  # It has no table "about".
                response["response"][0]["stale"] = 1
            _WRITERS[ending](temporary, response | dict(_tables(shown)))
        except InputError as error:
            raise error.at(target) from None
    return shown


def _response(source: Path, units: UnitSystem) -> Iterator[tuple[str, Table]]:
    with netcdf.open_tree(source) as tree, netcdf.reading(source):
        if "response" not in tree:
            return
        response = tree["response"].to_dataset().load()
    # A record with no height has no moment or drift, but scripts can count on the columns.
    kinds = POINT_KINDS | {
        str(name): variable.attrs.get("quantity", "ratio")
        for name, variable in response.variables.items()
        if variable.dims == ("time",)
    }
    names = list(dict.fromkeys([*(n for n in _FIRST_COLUMNS if n in kinds), *kinds]))
    empty = np.full(response.sizes["time"], np.nan)
    frame = pd.DataFrame(
        {
            n: to_display(response[n].values, kinds[n], units) + 0 if n in response else empty
            for n in names
        }
    )
    yield "response", (frame, {name: display_unit(kinds[name], units) for name in names})


def _tables(shown: dict[str, Any]) -> Iterator[tuple[str, Table]]:
    units = shown["units"] | {"percent": "%"}
    about = ("specimen", "revision", "procedure", "programme", "simulated", "stale", "notes")
    points = [
        {"direction": side, "point": name, **dict.fromkeys(POINT_KINDS), **(values or {})}
        | {"reason": shown["reasons"].get(side, {}).get(name, "")}
        for side, found in shown["points"].items()
        for name, values in (found or {}).items()
    ]
    predictions = [{"prediction": name, **p} for name, p in shown["predictions"].items()]
    yield "points", (pd.DataFrame(points), {n: units[kind] for n, kind in POINT_KINDS.items()})
    yield "predictions", (pd.DataFrame(predictions), {})
    yield "flags", (pd.DataFrame(shown["flags"]), {})
    for name, topic in shown["results"].items():
        # Scalars stand in every row, so that a topic is one table.
        rows = [row | topic["values"] for row in topic["rows"] or [{}]]
        yield name, (pd.DataFrame(rows), topic["units"])
    yield "about", (pd.DataFrame([{key: shown[key] for key in about}]), {})


def _csv(path: Path, tables: dict[str, Table]) -> None:
    if "response" not in tables:
        raise InputError("this specimen has no response curve", remedy="Export it as .xlsx")
    frame, units = tables["response"]
    header = [f"{name} [{units[name]}]" if name in units else name for name in frame.columns]
    frame.to_csv(path, index=False, header=header, float_format="%.12g")


def _excel(path: Path, tables: dict[str, Table]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return None if value != value else value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("?", value)[:_EXCEL_CELL])
        text.data_type = "s"  # or "=..." would become a formula
        return text

    if any(len(frame) > _EXCEL_ROWS for frame, _ in tables.values()):
        raise InputError("the record has more rows than Excel can hold", remedy="Use .csv or .mat")
    book = Workbook(write_only=True)
    for name, (frame, units) in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        sheet.append([cell(sheet, headed(str(column), units.get(str(column)))) for column in frame])
        for row in frame.itertuples(index=False):
            sheet.append([cell(sheet, value) for value in row])
    book.save(path)


def _matlab(path: Path, tables: dict[str, Table]) -> None:
    from scipy.io import savemat

    def column(values: "pd.Series[Any]") -> Any:
        if any(isinstance(value, str) for value in values.dropna().head(1)):
            return values.fillna("").to_numpy(dtype=object)
        return values.astype(float).to_numpy()

    def struct(frame: pd.DataFrame, units: dict[str, str]) -> dict[str, Any]:
        fields = {re.sub(r"\W", "_", str(name)): column(frame[name]) for name in frame}
        return fields | ({"units": units} if units else {})

    structs = {name: struct(*table) for name, table in tables.items() if not table[0].empty}
    savemat(str(path), structs, appendmat=False, oned_as="column", long_field_names=True)


_WRITERS: dict[str, Callable[[Path, dict[str, Table]], None]] = {
    ".csv": _csv,
    ".xlsx": _excel,
    ".mat": _matlab,
}
