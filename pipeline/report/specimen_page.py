"""A specimen's page: one file that holds all its figures."""

import json
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import xarray as xr
from matplotlib.axes import Axes

from pipeline.config.section import Section
from pipeline.errors import counted
from pipeline.report import overview, stored
from pipeline.report import specimen_tables as tables
from pipeline.report.analysis_figure import ANALYSIS_FIGURES
from pipeline.report.blocks import PageTable, Part, Picture, picture
from pipeline.report.channel_figures import (
    Sensor,
    combined_sensors,
    flagged_sensors,
    plot_channel,
    plot_parts,
)
from pipeline.report.drawing import mark_simulated
from pipeline.report.dynamic_figures import DYNAMIC_FIGURES
from pipeline.report.instrument_figures import INSTRUMENT_FIGURES
from pipeline.report.kinds import KINDS, plot
from pipeline.report.markup import render, sentence
from pipeline.report.outlines import outline_of
from pipeline.report.provenance import changes, provenance
from pipeline.report.saving import WIDE, house_style
from pipeline.report.section_drawing import section_drawing
from pipeline.startup import give_way
from pipeline.store import netcdf
from pipeline.store.fingerprint import digest
from pipeline.store.layout import Store
from pipeline.store.revision import read_header
from pipeline.store.summary import topic
from pipeline.units import UnitSystem

# Each section of further results, with the title of each group in it. A group that is named
# nowhere goes into the last.
_TOPICS = {
    "Analyses": {"analyses": "Finite-element models"},
    "Failure mode": {"failure_mode": "By Maki's criteria"},
    "Strains": {
        "rosettes": "Rosettes",
        "profiles": "Gauge profiles",
        "stiffness": "Flexural stiffness, from the gauges",
        "yield_spread": "Spread of yielding",
        "cracking": "Cracking of the fill",
        "slip": "End slip",
    },
    "Marker fields": {
        "fields": "Strain fields",
        "deflection_split": "Deflection from shear and flexure",
        "out_of_plane": "Movement out of plane",
    },
    "Materials": {
        "coupons": "Coupons",
        "cylinders": "Cylinders",
        "push_through": "Push-through tests",
    },
    "Dynamic records": {
        "hammer": "Hammer test",
        "pins": "Shorting pins",
        "impulse": "Response to the impulse",
        "collar": "Collar",
    },
}
_SHOWN_ELSEWHERE = {
    "axial",
    "camera_frame",
    "audit",
    "clocks",
    "edits",
    "corrections",
    "elastic",
    "energy",
    "cycles",
    "idealised",
}
_LINES = "Predictions near the peak, if any, are level lines. The table has them all."
_NOTES = {
    "moment-drift": _LINES,
    "shear-displacement": _LINES,
    "sensors": "As measured, before corrections. An actuator includes the frame's flexibility.",
    "markers": "A role on the wrong marker shows as a label out of place.",
}
_MOST_CHANNELS = 6


class _Drawn(NamedTuple):
    """All that a page takes from a revision's groups."""

    parts: list[Part]
    section: Section | None
    outline: dict[str, Any]
    timed: bool


_ahead: dict[str, Future[_Drawn]] = {}


def draw_ahead(tree: xr.DataTree, units: UnitSystem) -> None:
    """Start on the figures of a revision that is still in memory. Only its own page will use them.

    They are drawn in a thread, so that this process can write the revision meanwhile.
    """
    inputs, summary = (json.loads(tree.attrs[name]) for name in ("inputs_json", "summary_json"))
    thread = ThreadPoolExecutor(1, initializer=give_way)
    _ahead[_key(inputs, summary, units)] = thread.submit(_draw, tree, summary, units)
    thread.shutdown(wait=False)


def _key(inputs: dict[str, Any], summary: dict[str, Any], units: UnitSystem) -> str:
    return digest([inputs, summary, units])


def _draw(tree: xr.DataTree, summary: dict[str, Any], units: UnitSystem) -> _Drawn:
    with house_style():
        page = _Page(tree, summary, units)
        parts = [page.response(), page.cycles(), page.corrections(), *page.topics(), page.checks()]
        return _Drawn(parts, stored.section_of(tree), outline_of(tree, units), page.timed)


def specimen_page(
    store: Store,
    specimen: str,
    revisions: Sequence[str],
    failure: dict[str, Any] | None,
    units: UnitSystem,
) -> tuple[str, dict[str, Any]]:
    """Return the page of the last of ``revisions``, and its outline for the index."""
    path = store.revision_file(specimen, revisions[-1])
    header = read_header(path)
    summary = header.summary
    if (ahead := _ahead.pop(_key(header.inputs, summary, units), None)) and not ahead.exception():
        drawn = ahead.result()
    else:
        with netcdf.reading(path), netcdf.open_tree(path) as tree:
            drawn = _draw(tree, summary, units)
    parts, section, outline, timed = drawn
    previous = revisions[-2] if len(revisions) > 1 else None
    parts += [changes(store, header, previous, units), provenance(header, units)]
    html = render(
        "specimen.html",
        title=specimen,
        header=header,
        row=summary["row"],
        advice=overview.advice(summary),
        notes=[flag for flag in summary["flags"] if flag["severity"] == "info"],
        checked=overview.audit_summary(summary),
        failure=failure,
        verdict=overview.verdict(summary, failure),
        tiles=overview.tiles(summary, units),
        drawing=section and section_drawing(section, units),
        properties=overview.properties(summary, units),
        points=tables.key_points(summary, units, timed),
        predictions=[tables.ratios(summary, units), tables.predictions(summary, units)],
        parts=[part for part in parts if part],
    )
    return html, outline


@dataclass(frozen=True)
class _Page:
    tree: xr.DataTree
    summary: dict[str, Any]
    units: UnitSystem

    @property
    def timed(self) -> bool:
        if not stored.has(self.tree, "response"):
            return True
        return stored.time_label(stored.group_of(self.tree, "response")["time"]) != "Sample"

    def response(self) -> Part:
        pictures = self._pictures("load-strain", "load-deflection")
        pictures += self._pictures("moment-drift", "shear-displacement", "elastic", "interaction")
        if not stored.is_cyclic(self.tree):
            pictures += self._pictures("history", "backbones")
        found = self._tables("elastic", "Fitted elastic line")
        for each in found:
            each.folded = True
        if not stored.is_cyclic(self.tree):
            found.insert(0, tables.idealised(self.summary, self.units))
        found = self._tables("axial", "Load and strain at the key points") + found
        return Part("response", "Response", pictures, found)

    def cycles(self) -> Part:
        part = Part("cycles", "Cycles")
        if stored.is_cyclic(self.tree):
            by_cycle = ("energy", "cumulative-energy", "stiffness", "damping")
            part.pictures = self._pictures("backbones", "protocol", *by_cycle)
            part.tables = [
                make(self.summary, self.units) for make in (tables.idealised, tables.cycles)
            ]
        return part

    def corrections(self) -> Part:
        pictures = self._pictures("corrections", "correction-sizes")
        return Part(
            "corrections", "Corrections", pictures, [tables.corrections(self.summary, self.units)]
        )

    def topics(self) -> list[Part]:
        placed = _SHOWN_ELSEWHERE.union(*_TOPICS.values())
        others = {
            name: sentence(name.replace("_", " "))
            for name in self.summary["topics"]
            if name not in placed
        }
        figures, parts = INSTRUMENT_FIGURES | DYNAMIC_FIGURES | ANALYSIS_FIGURES, []
        for title, groups in (_TOPICS | {"Other results": others}).items():
            pictures = self._pictures(*(kind for kind, f in figures.items() if f.group in groups))
            found = [each for group in groups.items() for each in self._tables(*group)]
            parts.append(Part(title.lower().replace(" ", "-"), title, pictures, found))
        return parts

    def checks(self) -> Part:
        part = Part("channels", "Channels")
        part.pictures = self._pictures("sensors", "sensor-differences", "yield-gauges")
        wholes = list(combined_sensors(self.tree))[:_MOST_CHANNELS]
        part.pictures += [self._parts(*pair) for pair in enumerate(wholes)]
        flagged = flagged_sensors(self.tree)
        part.pictures += [self._channel(*pair) for pair in enumerate(flagged[:_MOST_CHANNELS])]
        if len(flagged) > 1:
            note = f"{counted(len(flagged), 'channel')} in use had samples flagged."
            size = WIDE[0], 1.0 + 0.2 * min(len(flagged), 30)
            part.pictures.append(self._picture("flags", note, size))
        part.pictures += self._pictures("markers")
        if stored.has(self.tree, "health"):
            part.tables = tables.health(topic(stored.group_of(self.tree, "health")), self.units)
        part.tables += self._tables("camera_frame", "The camera's frame")
        if self.timed:
            part.tables += self._tables("clocks", "Clocks")
        part.tables += self._tables("edits", "Edits made in the specimen file")
        return part

    def _tables(self, group: str, title: str) -> list[PageTable]:
        return tables.topic_tables(title, self.summary["topics"].get(group), self.units)

    def _pictures(self, *kinds: str) -> list[Picture]:
        return [
            self._picture(kind, _NOTES.get(kind, ""), KINDS[kind].size)
            for kind in kinds
            if KINDS[kind].applies(self.tree)
        ]

    def _picture(self, kind: str, note: str, size: tuple[float, float]) -> Picture:
        if note == _LINES and not self.summary["predictions"]:
            note = ""
        draw = partial(plot, self.tree, kind, units=self.units)
        return picture(kind, KINDS[kind].title, draw, note, size)

    def _parts(self, index: int, role: str) -> Picture:
        def draw(ax: Axes) -> None:
            plot_parts(self.tree, role, ax, self.units)
            mark_simulated(ax, [stored.is_simulated(self.tree)])

        return picture(f"parts-{index}", f"The parts of {role}", draw)

    def _channel(self, index: int, sensor: Sensor) -> Picture:
        def draw(ax: Axes) -> None:
            mark_simulated(plot_channel(sensor, ax, self.units), [stored.is_simulated(self.tree)])

        return picture(f"channel-{index}", f"Flagged samples of {sensor.title}", draw)
