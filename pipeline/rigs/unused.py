"""Looks for logged columns that the specimen file ignores, though they would change the result."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from pipeline.config.rig.role import AXIAL_FORCE, are_a_set, is_named
from pipeline.config.specimen import Specimen
from pipeline.ingest import find_channel
from pipeline.models.properties import both_units, squash_load
from pipeline.quality.channels.calibration import readings
from pipeline.quality.signals.overflow import no_reading
from pipeline.results import Array, Flag
from pipeline.rigs.correction import EFFECTS
from pipeline.rigs.sensors import listed
from pipeline.units import fits, to_base

_SAMPLES = 5000
_LEAST_AXIAL_LOAD = 0.01
"""Below this fraction of the squash load, a steady reading may be a load cell's offset."""
_SAME_LOAD = 0.1
_WORKING_TOGETHER = 0.95
"""Two jacks that share a force have at least this correlation."""


class _LoggedColumn(NamedTuple):
    log: str
    row: int
    name: str
    unit: str


def unused_column_flags(
    specimen: Specimen, logs: Mapping[str, xr.Dataset], corrections: xr.Dataset
) -> list[Flag]:
    """Warn of such columns. ``corrections`` is the table that ``respond`` returned."""
    every = [
        _LoggedColumn(key, row, str(name), str(unit))
        for key, log in logs.items()
        for row, (name, unit) in enumerate(zip(log["name"].values, log["unit"].values, strict=True))
    ]
    used = {}
    for key, channel in specimen.all_channels().items():
        if not channel.parts:
            used[channel.log, find_channel(logs[channel.log], channel.column)] = key
    spare = [column for column in every if column[:2] not in used]
    loads = {column: _load(column, logs) for column in spare if fits(column.unit, "force")}
    own = next((c for c in every if used.get(c[:2], ())[:2] == ("channels", "force")), None)
    found = [*_unnamed_sensors(specimen, spare, corrections), *_missing_keys(specimen, every)]
    if own:
        force = _thinned(readings(logs[own.log], own.row))
        found += _axial_load(specimen, own, force, loads)
        if used[own[:2]] == ("channels", "force"):
            found += _other_jacks(own, force, loads)
    return [Flag("warning", "unused_column", message, remedy) for message, remedy in found]


def _thinned(logged: Array) -> Array:
    some = logged[:: len(logged) // _SAMPLES + 1]
    return np.where(no_reading(some), np.nan, some)


def _load(column: _LoggedColumn, logs: Mapping[str, xr.Dataset]) -> Array:
    return to_base(_thinned(readings(logs[column.log], column.row)), column.unit, "force")


def _axial_load(
    specimen: Specimen, own: _LoggedColumn, force: Array, loads: Mapping[_LoggedColumn, Array]
) -> Iterator[tuple[str, str]]:
    """Yield a message and a remedy if a column holds an axial load that the file lacks.

    An axial load is in place as the test begins, and a copy of the force is not.
    """
    assert specimen.rig and specimen.channels
    if AXIAL_FORCE not in specimen.rig.roles.every or specimen.channels.axial_force:
        return
    size = np.nan_to_num(np.abs(force - force[np.argmax(np.isfinite(force))]))
    loaded = size > 0.1 * np.percentile(size, 99)
    squash = squash_load(specimen.section) if specimen.section else None
    steady = {}
    for column, load in loads.items():
        named = is_named(column.name, AXIAL_FORCE.words, AXIAL_FORCE.other_words)
        timed = column.log == own.log
        during = load[loaded] if timed else load
        during = np.abs(during[np.isfinite(during)])
        if not during.size or not (named or (timed and squash)):
            continue
        usual = float(np.median(during))
        large = _LEAST_AXIAL_LOAD * squash < usual < squash if squash else usual > 5 * during.std()
        if large and (during[0] > usual / 2 or not timed):
            steady[column.name] = usual
    stated = abs(specimen.rig.statics().axial_load)
    choices = (*steady.values(), sum(steady.values()))
    if steady and not any(abs(load - stated) <= _SAME_LOAD * load for load in choices):
        name = max(steady, key=steady.__getitem__)
        given = f"an axial_load of {both_units(stated)}" if stated else "no axial load"
        yield (
            f"Column {name!r} holds about {both_units(steady[name])} through the test, but the "
            f"specimen file has {given}. P-delta and the predictions depend on it.",
            "Name it as axial_force under [channels], or give axial_load under [rig].",
        )


def _other_jacks(
    own: _LoggedColumn, force: Array, loads: Mapping[_LoggedColumn, Array]
) -> Iterator[tuple[str, str]]:
    for column, load in loads.items():
        if column.log != own.log or not are_a_set(column.name, own.name):
            continue
        both = np.isfinite(force + load)
        if both.sum() < 3 or not (np.ptp(force[both]) and np.ptp(load[both])):
            continue
        if np.corrcoef(force[both], load[both])[0, 1] > _WORKING_TOGETHER:
            yield (
                f"Column {column.name!r} follows the force, which is {own.name!r} alone. If they "
                "are two jacks, the force is too small by a factor of about 2.",
                "Write force = { sum = [...] } for two jacks, or mean for two cells on one.",
            )


def _unnamed_sensors(
    specimen: Specimen, spare: list[_LoggedColumn], corrections: xr.Dataset
) -> Iterator[tuple[str, str]]:
    assert specimen.rig
    lacking = corrections["correction"].values[corrections["status"].values == "not applied"]
    for correction in lacking.tolist():
        roles = [role for role in specimen.rig.roles.every if role.corrects == correction]
        if any(getattr(specimen.channels, role.name) for role in roles):
            continue
        names = [
            repr(column.name)
            for column in spare
            if any(
                fits(column.unit, r.kind) and is_named(column.name, r.words, r.other_words)
                for r in roles
            )
        ]
        if names:
            yield (
                f"The log has {listed(names)}, with no role, so {EFFECTS[correction].title} is "
                "left in the displacement.",
                f"Under [channels], name {listed([role.name for role in roles], 'or')}.",
            )


def _missing_keys(specimen: Specimen, every: list[_LoggedColumn]) -> Iterator[tuple[str, str]]:
    assert specimen.rig
    for key in specimen.rig.dimensions:
        if key.words and getattr(specimen.rig, key.key) is None:
            for column in every:
                if fits(column.unit, "force") and is_named(column.name, key.words):
                    message = f"The log has the column {column.name!r}, but [rig] has no {key.key}."
                    yield message, f"Give {key.key}: {key.meaning}."
                    break
