"""The round tubes of the public tables, read plainly and without the importer."""

import csv

from pipeline import Section
from pipeline.models import Conditions
from pipeline.published import Measured, SpecimenRecord

_KIP, _INCH, _TONNE, _TON = 4448.2216, 25.4, 9806.65, 9964.016
_SIZES = {
    "mm": 1,
    "cm": 10,
    "m": 1000,
    "in": _INCH,
    "ft": 12 * _INCH,
    "mpa": 1,
    "ksi": 6.894757,
    "psi": 0.006894757,
    "kpa": 0.001,
    "kgscm": 0.0980665,
    "tscm": _TONNE / 100,
    "longton/in^2": _TON / _INCH**2,
    "n": 1,
    "kn": 1e3,
    "mn": 1e6,
    "kips": _KIP,
    "lbf": _KIP / 1e3,
    "lbs": _KIP / 1e3,
    "kgf": 9.80665,
    "kg": 9.80665,
    "tonne": _TONNE,
    "longton": _TON,
    "kn-m": 1e6,
    "kn-mm": 1e3,
    "k-in": _KIP * _INCH,
    "k-ft": 12 * _KIP * _INCH,
    "kip-in": _KIP * _INCH,
    "kip-ft": 12 * _KIP * _INCH,
    "tonne-m": 1e3 * _TONNE,
    "tonne-cm": 10 * _TONNE,
}


def rows(folder, name):
    with (folder / "tables" / name).open(encoding="utf-8-sig", errors="replace") as file:
        return list(csv.DictReader(file))


def value(row, name):
    """In N and mm; None if the cell is empty."""
    if not row.get(name, "").strip():
        return None
    unit = row[f"{name}_units"].strip().lower()
    number = float(row[name])
    if unit.startswith("ratio_"):
        return number * value(row, unit[-1].upper())
    return number and number * _SIZES[unit]


def cylinder_strength(row):
    return value(row, "fc") * (0.8 if "cube" in row["fc_type"].lower() else 1)


def round_tests(folder):
    for name in ("cft-beams.csv", "round-beam-columns.csv", "round-columns.csv"):
        for line, row in enumerate(rows(folder, name), 2):
            yield _record(f"{name}:{line}", row)


def _record(name, row):
    sizes = {"diameter": "D", "thickness": "t", "fy": "Fy", "fu": "Fu"}
    given = {key: value(row, heading) or None for key, heading in sizes.items()}
    section = Section.from_base_units(**given, fc=cylinder_strength(row))
    load = value(row, "Pexp") or 0.0
    if "et" in row:
        top, bottom = value(row, "et") or 0.0, value(row, "eb")
        arm = max(abs(top), abs(top if bottom is None else bottom))
        conditions = Conditions(length=value(row, "L"), eccentricity=arm)
        measured = Measured(axial_force=load)
    else:
        conditions = Conditions(axial_load=load)
        measured = Measured(value(row, "Mexp") or value(row, "M2exp") or value(row, "M1exp"))
    return SpecimenRecord(name, "imported", "", section, conditions, measured)
