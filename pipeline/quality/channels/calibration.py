"""Converts a column's readings to a quantity in base units."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from pipeline.config.calibration import WireCalibration, expansion, sensitivity
from pipeline.config.channel import Channel, StrainChannel
from pipeline.errors import InputError, check_type
from pipeline.ingest import find_channel
from pipeline.ingest.lookup import check_log
from pipeline.quality.signals.measures import without_nan
from pipeline.quality.signals.overflow import no_reading
from pipeline.results import Array
from pipeline.units import factor, fits, is_unit, kind_of, to_base

if TYPE_CHECKING:
    import xarray as xr

_ACTIVE_ARMS = {"quarter": 1, "half": 2, "full": 4}


def calibrated(channel: Channel, log: "xr.Dataset") -> Array:
    """Convert a channel's column to base units, without cleaning or zeroing it.

    Parameters
    ----------
    channel : Channel
        One of a specimen's channels. Its ``scale`` sets the sign.
    log : xarray.Dataset
        The log that holds its column, as ``read_log`` returns it.

    Returns
    -------
    numpy.ndarray
        A value for each sample of the log, in N, mm, mm/mm or the base unit of the channel's kind.

    Raises
    ------
    InputError
        If the column is missing, or its unit does not fit. The error's ``place`` is the channel's
        key that is at fault.
    """
    check_type("channel", channel, Channel, "a channel, such as specimen.channels.force")
    check_log(log)
    if channel.parts:
        return _combined(channel, log)
    row = locate(log, channel.column, "column")
    values, logged = readings(log, row), unit_of(log, row)
    if channel.calibration:
        slope, per = sensitivity(channel.calibration, channel.kind)
        return values * (
            channel.scale * slope * _calibration_factor(_channel_unit(logged, channel.unit), per)
        )
    if isinstance(channel, StrainChannel) and channel.vibrating_wire:
        unit = _channel_unit(logged, channel.unit)
        return channel.scale * _wire_strain(values, unit, channel.vibrating_wire, log)
    if isinstance(channel, StrainChannel) and channel.gauge_factor:
        unit = _channel_unit(logged, channel.unit)
        return _foil_strain(values * channel.scale, unit, channel, channel.gauge_factor)
    unit = _channel_unit("" if scaled_by_hand(channel, logged) else logged, channel.unit)
    return in_base_units(values * channel.scale, unit, channel.kind, "unit")


def _combined(channel: Channel, log: "xr.Dataset") -> Array:
    """Return the weighted sum of the parts. It is NaN where any part has no reading."""
    total = np.zeros(log.sizes["sample"])
    for number, (part, weight) in enumerate(zip(channel.parts, channel.weights, strict=True), 1):
        try:
            total += weight * measured(part, log)
        except InputError as error:
            error.place = f"{channel.operation}[{number}].{error.place}"
            raise
    return total


def measured(channel: Channel, log: "xr.Dataset") -> Array:
    """Return what ``calibrated`` does, with NaN where the logger wrote a code for no reading."""
    values = calibrated(channel, log)
    if channel.parts:
        return values
    coded = no_reading(readings(log, locate(log, channel.column, "column")))
    return np.where(coded, np.nan, values)


def scaled_by_hand(channel: Channel, logged: str) -> bool:
    """Return whether ``scale`` turns a column of volts into the channel's ``unit``."""
    electric = fits(logged, "voltage") or _bridge_ratio(logged) is not None
    stated = channel.unit is not None and fits(channel.unit, channel.kind)
    return electric and stated and abs(channel.scale) != 1


def locate(log: "xr.Dataset", column: int | str, place: str) -> int:
    """Return the row of a column that the key ``place`` names."""
    try:
        return find_channel(log, column)
    except InputError as error:
        raise at_specimen_key(error, place) from None


def at_specimen_key(error: InputError, place: str) -> InputError:
    """Return an error about a log as one about the key of the specimen file that led to it."""
    problem = f"{error.problem} (in {error.file})" if error.file else error.problem
    return InputError(problem, place=place, remedy=error.remedy)


def readings(log: "xr.Dataset", row: int) -> Array:
    """Return one channel's readings. Of a stored log, only that row is read from the disk."""
    return np.asarray(log.variables["reading"][row].values, dtype=float)


def unit_of(log: "xr.Dataset", row: int) -> str:
    return str(log.variables["unit"].values[row]).strip()


def in_base_units(values: Array, unit: str, kind: str, place: str) -> Array:
    if not unit:
        raise InputError(
            "the log gives no unit for this column", place=place, remedy=f'Add {place} = "..."'
        )
    try:
        return to_base(values, unit, kind)
    except InputError as error:
        remedy = error.remedy
        if not is_unit(unit) or fits(unit, "voltage") or _bridge_ratio(unit) is not None:
            remedy = f"{remedy}, or add a calibration for each {unit}"
        raise InputError(error.problem, place=place, remedy=remedy) from None


def agreed_unit(logged: str, stated: str | None, place: str, remedy: str) -> str:
    """Return the column's unit. The specimen file may supply it, but not overrule the log."""
    if stated is None:
        return logged
    if logged not in ("", "-") and is_unit(logged) and _unit_ratio(logged, stated) != 1:
        problem = f"the log gives {logged!r} as the unit, not {stated!r}"
        raise InputError(problem, place=place, remedy=remedy)
    return stated


def _channel_unit(logged: str, stated: str | None) -> str:
    remedy = f'Remove this key. If the log is wrong, write calibration = "1 {stated}/{logged}"'
    return agreed_unit(logged, stated, "unit", remedy)


@lru_cache(maxsize=256)
def _unit_ratio(unit: str, other: str) -> float | None:
    """Return how many ``other`` make one ``unit``; None if they measure different things."""
    if "".join(unit.split()).casefold() == "".join(other.split()).casefold() and not is_unit(unit):
        return 1.0
    bridges = _bridge_ratio(unit), _bridge_ratio(other)
    if bridges[0] and bridges[1]:
        return round(bridges[0] / bridges[1], 12)
    if unit == other:
        return 1.0
    for kind in (kind_of(other), kind_of(unit)):
        if kind and fits(unit, kind) and fits(other, kind):
            return float(f"{factor(unit, kind) / factor(other, kind):.12g}")
    return None


def _calibration_factor(unit: str, per: str) -> float:
    ratio = _unit_ratio(unit, per) if unit else 1.0
    if ratio is None:
        raise InputError(
            f"this is for each {per!r}, but the column is in {unit!r}",
            place="calibration",
            remedy=f"Give it for each {unit!r}, or remove it if the logger has applied it",
        )
    return ratio


def _bridge_ratio(unit: str) -> float | None:
    """Return the size of a unit such as mV/V."""
    output, _, supply = unit.partition("/")
    if supply and fits(output, "voltage") and fits(supply, "voltage"):
        return factor(output, "voltage") / factor(supply, "voltage")
    return None


def _foil_strain(values: Array, unit: str, gauge: StrainChannel, gauge_factor: float) -> Array:
    """Return the strain from a Wheatstone bridge whose output is positive in tension."""
    if gauge.logged_gauge_factor:
        strain = in_base_units(values, unit, "strain", "unit")
        return strain * (gauge.logged_gauge_factor / gauge_factor)
    size = _bridge_ratio(unit)
    if size is None and fits(unit, "voltage"):
        if gauge.excitation is None:
            problem = f"a bridge logged in {unit!r} needs its supply voltage"
            raise InputError(problem, place="excitation", remedy='Add it, like excitation = "5 V"')
        size = factor(unit, "voltage") / gauge.excitation
    if size is None and fits(unit, "strain"):
        raise InputError(
            f"the column is strain already, in {unit!r}",
            place="gauge_factor",
            remedy="Remove this key, or add logged_gauge_factor, the factor that the logger used",
        )
    if size is None:
        problem = f"a gauge factor needs the bridge's output, not {unit or 'a bare number'!r}"
        raise InputError(problem, place="unit", remedy='Give unit = "mV/V" or "V"')
    output = values * size
    strain = 4 * output / (gauge_factor * _ACTIVE_ARMS[gauge.bridge])
    with np.errstate(divide="ignore", invalid="ignore"):
        return strain / (1 - 2 * output) if gauge.bridge == "quarter" else strain


def _wire_strain(values: Array, unit: str, wire: WireCalibration, log: "xr.Dataset") -> Array:
    """Return the strain from load alone: the wire's, less the free expansion of its host."""
    if fits(unit, "frequency"):
        values = to_base(values, unit, "frequency") ** 2 / 1000
    elif is_unit(unit) and unit not in ("-", "1"):
        raise InputError(
            f"the column is in {unit!r}, not digits or Hz",
            place="vibrating_wire",
            remedy="Name the column of digits, or remove this key if the logger has applied it",
        )
    strain = values * (wire.gauge_factor * wire.batch_factor * 1e-6)
    if wire.temperature is None:
        return strain
    mismatch = expansion(wire.wire_expansion) - expansion(wire.host_expansion)
    return strain + mismatch * _temperature_change(wire.temperature, wire.temperature_unit, log)


def _temperature_change(column: int | str, stated: str | None, log: "xr.Dataset") -> Array:
    row = locate(log, column, "vibrating_wire.temperature")
    place = "vibrating_wire.temperature_unit"
    unit = agreed_unit(unit_of(log, row), stated, place, "Remove this key")
    logged = readings(log, row)
    degrees = in_base_units(
        np.where(no_reading(logged), np.nan, logged), unit, "temperature", place
    )
    known = without_nan(degrees)
    if degrees.size and not known.size:
        raise InputError(
            f"column {column!r} holds no temperatures",
            place="vibrating_wire.temperature",
            remedy="Name another thermistor, or remove this key",
        )
    return degrees - known[0] if known.size else degrees
