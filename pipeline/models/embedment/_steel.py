"""Predictions for a steel tube's connection to its cap."""

from collections.abc import Iterator
from dataclasses import replace
from math import pi

from pipeline.config.connection import Cage, Connection
from pipeline.config.section import Section
from pipeline.config.shapes import Circle
from pipeline.errors import InputError
from pipeline.models.embedment import bdm, roeder
from pipeline.models.prediction import Conditions, Prediction
from pipeline.units.kinds import KSI

_ROEDER = "Roeder and Lehman 2012"
_BDM = "WSDOT BDM"
_VALIDITY = "a filled single-skin steel tube with a welded annular ring"
_COMMON_WELD_METAL = 70 * KSI


def steel_predictions(section: Section, conditions: Conditions) -> list[Prediction]:
    """Predict the ring and the weld and, with [connection], the embedment and punching."""
    table = conditions.design.connection if conditions.design else None
    covered = section.fc > 0 and section.inner_tube is None
    if table is None:
        is_round = isinstance(section.outline, Circle)
        return list(_ring_and_weld(section, None)) if covered and is_round else []
    section = section.circular("[connection]")
    if table.ring_diameter is not None and table.ring_diameter <= section.diameter:
        raise InputError(
            "the ring is no wider than the tube",
            place="connection.ring_diameter",
            remedy="Give its outside diameter, not its projection",
        )
    compression = table.compression
    if compression is None and section.inner_tube is None:
        compression = roeder.compression_force(section, conditions.axial_load)
    found = [
        *_ring_and_weld(section, table.weld_strength),
        *_by_roeder(section, table, compression),
        *_by_bdm(section, table, compression),
        *(_cage(section, table.cage, table.fc) if table.cage else ()),
    ]
    if covered:
        return found
    outside = "The sources cover neither unfilled nor double-skin tubes."
    return [replace(p, in_range=False, note=f"{outside} {p.note}".strip()) for p in found]


def _ring_and_weld(section: Section, f_exx: float | None) -> Iterator[Prediction]:
    d, t = section.diameter, section.thickness
    yield _length("ring-diameter-roeder", roeder.ring_diameter(d, t), _ROEDER, "chapter 5")
    yield _length("ring-width-roeder", roeder.ring_width(t), _ROEDER, "chapter 5")
    yield _length("ring-diameter-bdm", bdm.ring_diameter(d, t), _BDM, "7.10.3 A")
    yield _length("ring-width-bdm", bdm.ring_width(t), _BDM, "7.10.3 A")
    if section.fu is not None:
        note = "" if f_exx else "Assumes 70 ksi weld metal; give connection.weld_strength."
        weld = (t, section.fu, f_exx or _COMMON_WELD_METAL)
        yield _length("weld-roeder", roeder.weld_size(*weld), _ROEDER, "13, inverted", note)
        yield _length("weld-bdm", bdm.weld_size(*weld), _BDM, "7.10.3-1", note)


def _by_roeder(
    section: Section, table: Connection, compression: float | None
) -> Iterator[Prediction]:
    d, t = section.diameter, section.thickness
    ring = table.ring_diameter or roeder.ring_diameter(d, t)
    ring_note = "" if table.ring_diameter else "Assumes a ring that projects 16 t."
    required = None
    if section.fu is not None:
        required = roeder.embedment_length(d, t, ring, section.fu, table.fc)
        yield _length("length-roeder", required, _ROEDER, "14", ring_note, _short(table, required))
    if table.embedment is not None:
        force = roeder.pullout_force(table.embedment, ring, table.fc)
        yield _force("pullout-roeder", force, _ROEDER, "14, solved for the force", ring_note)
    if embedment := table.embedment or required:
        width = roeder.cap_width(ring, embedment)
        yield _length("cap-width-roeder", width, _ROEDER, "16b", ring_note)
    if compression is not None:
        depth = roeder.punching_depth(d, compression, table.fc)
        yield _length("punching-depth-roeder", depth, _ROEDER, "15b")


def _by_bdm(section: Section, table: Connection, compression: float | None) -> Iterator[Prediction]:
    d, t, fc = section.diameter, section.thickness, table.fc
    ring = table.ring_diameter or bdm.ring_diameter(d, t)
    ring_note = "" if table.ring_diameter else "Assumes a ring that projects 8 t."
    required = bdm.embedment_length(d, t, ring, section.fy, fc)
    no_fu = "" if section.fu else "Give section.fu for the weld and the other embedment lengths."
    yield _length(
        "length-bdm", required, _BDM, "7.10.3-2", ring_note, _short(table, required), no_fu
    )
    if section.fu is not None:
        deep = bdm.protected_embedment_length(d, t, ring, section.fu, fc)
        yield _length(
            "length-bdm-protected", deep, _BDM, "7.10.3-3", ring_note, _short(table, deep)
        )
    embedment = table.embedment or required
    used = "" if table.embedment else "Assumes the embedment of 7.10.3-2."
    yield _length("tie-spacing-bdm", bdm.tie_spacing(embedment), _BDM, "7.10.3-8", used)
    yield _length("edge-distance-bdm", bdm.edge_distance(d), _BDM, "7.10.3-7")
    if compression is None:
        return
    if table.compression is None:
        yield _force("compression", compression, _BDM, "7.10.3-5")
    cover = bdm.punching_cover(d, t, compression, embedment, fc)
    printed = bdm.punching_cover_as_printed(d, t, ring, compression, embedment, fc)
    yield _length("punching-cover-bdm", cover, _BDM, "7.10.3-4, with D for D_o", used)
    yield _length("punching-cover-bdm-printed", printed, _BDM, "7.10.3-4", ring_note, used)
    depth = bdm.cap_depth(cover, embedment)
    yield _length("cap-depth-bdm", depth, _BDM, "7.10.3-6, with punching-cover-bdm", used)


def _cage(section: Section, cage: Cage, fc: float) -> Iterator[Prediction]:
    area = cage.count * (cage.bar_area or pi / 4 * cage.bar_diameter**2)
    length, equation = max(
        (
            bdm.cage_development_length(cage.bar_diameter, cage.fy, fc, cage.epoxy_coated),
            "7.10.3-9",
        ),
        (bdm.cage_pullout_length(section.diameter, area, cage.fy, fc), "7.10.3-10"),
    )
    validity = "a tube that stops below the cap, spliced to it by a cage with transverse bars"
    yield replace(_length("cage-length-bdm", length, _BDM, equation), validity=validity)


def _short(table: Connection, required: float) -> str:
    if table.embedment is None or table.embedment >= required:
        return ""
    return f"The embedment as built is {table.embedment / required:.2f} of this."


def _length(name: str, value: float, source: str, equation: str, *notes: str) -> Prediction:
    note = " ".join(filter(None, notes))
    return Prediction(f"embedment.{name}", value, "length", source, equation, _VALIDITY, note=note)


def _force(name: str, value: float, source: str, equation: str, *notes: str) -> Prediction:
    return replace(_length(name, value, source, equation, *notes), kind="force")
