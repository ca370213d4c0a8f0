"""A hammer test: filtered acceleration, frequency and damping, against Fouché Eq. 9-1 to 9-3."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from pipeline.analysis.dynamic import decay
from pipeline.analysis.dynamic.datasets import read_history, variable
from pipeline.analysis.dynamic.member import Member
from pipeline.config.dynamic import Accelerometer, Hammer
from pipeline.errors import InputError
from pipeline.models.blast import vibration
from pipeline.models.fouche.stiffness import flexural_stiffness
from pipeline.results import Array, Flag, Indices, Results, dataset_of

_MOST_STORED = 4000
_WORST_MISFIT = 0.5
_LEAST_DAMPING = 1e-4
_AGREEMENT = 0.05
_FAR_FROM_PREDICTED = 2.0


@dataclass(frozen=True)
class _Accelerogram:
    """One accelerometer, evenly sampled."""

    name: str
    time: Array
    values: Array
    rate: float
    mode: decay.Decay | None
    reason: str = ""


def analyse_hammer(hammer: Hammer, member: Member, logs: Mapping[str, xr.Dataset]) -> Results:
    """Return the group ``hammer``. Its scalars are from the first accelerometer with a decay."""
    flags: list[Flag] = []
    records = [
        _read(channel, f"hammer.acceleration[{number}]", hammer, logs, flags)
        for number, channel in enumerate(hammer.acceleration, 1)
    ]
    lead = next((record for record in records if record.mode), records[0])
    frequency = lead.mode.frequency if lead.mode else math.nan
    variables = {
        "frequency": variable(frequency, "frequency", "Dominant frequency"),
        "damping": variable(lead.mode and 100 * lead.mode.damping, "percent", "Damping ratio"),
        **_predicted(member, frequency, flags),
        **_table(records),
    }
    if lead.mode:
        variables |= _histories(lead, lead.mode, hammer.band)
    for record in records:
        if record.mode and abs(record.mode.frequency / frequency - 1) > _AGREEMENT:
            message = (
                f"It shows {record.mode.frequency:.4g} Hz, and {lead.name} {frequency:.4g} Hz."
            )
            remedy = "Set hammer.band round the mode that you want."
            flags.append(Flag("warning", "hammer-modes-differ", message, remedy, record.name))
    return Results({"hammer": dataset_of(variables, attrs={"table": "accelerometer"})}, flags)


def _read(
    channel: Accelerometer,
    key: str,
    hammer: Hammer,
    logs: Mapping[str, xr.Dataset],
    flags: list[Flag],
) -> _Accelerogram:
    name = str(channel.column)
    time, values = read_history(channel, logs, key)
    if hammer.window:
        inside = (time >= hammer.window[0]) & (time <= hammer.window[1])
        if not inside.any():
            remedy = "Give times on the log's own clock"
            raise InputError("the log has no samples in it", place="hammer.window", remedy=remedy)
        time, values = time[inside], values[inside]
    rate = math.nan
    try:
        time, values, rate, filled = _resample_evenly(time, values)
        if filled:
            message = f"{filled} missing samples of the hammer test were interpolated."
            flags.append(Flag("warning", "hammer-gaps", message, "Check the logger.", name))
        if clear := _after_clipping(values):
            message = f"It is clipped until {time[clear - 1]:.4g} s; only what follows was fitted."
            flags.append(Flag("info", "hammer-clipped", message, "Strike more lightly.", name))
        mode = decay.free_decay(values[clear:], rate, hammer.band)
        mode = replace(mode, start=mode.start + clear / rate, end=mode.end + clear / rate)
        if mode.damping < _LEAST_DAMPING:
            raise decay.NoDecayError(f"its vibration at {mode.frequency:.4g} Hz does not die away")
    except decay.NoDecayError as error:
        message = f"The hammer test gives no frequency: {error.problem}."
        remedy = "Check the channel, or set hammer.window round one blow and hammer.band."
        flags.append(Flag("warning", "hammer-no-decay", message, remedy, name))
        return _Accelerogram(name, time, values, rate, None, error.problem)
    record = _Accelerogram(name, time, values, rate, mode)
    flags += _fit_flags(record, mode)
    return record


def _resample_evenly(time: Array, values: Array) -> tuple[Array, Array, float, int]:
    """Return evenly spaced times, the values at them, their rate, and how many had no reading."""
    known = np.isfinite(values)
    if known.sum() < 2:
        raise decay.NoDecayError("the channel holds no readings")
    steps = np.diff(time)
    long = steps > 1.6 * np.median(steps)
    if long.mean() > 0.05:  # These are not dropped rows, but times printed with few decimals.
        long = steps > 2.6 * np.median(steps)
    slots = np.r_[0, np.cumsum(np.where(long, np.rint(steps / steps[~long].mean()), 1))]
    if slots[-1] > 2 * known.sum():
        raise decay.NoDecayError("over half of the record is missing")
    rate = float(slots[-1] / (time[-1] - time[0]))
    if np.abs((time - time[0]) * rate - slots).max() > 1.5:  # The rate really varies.
        slots = (time - time[0]) * rate
    slots = slots[known]
    even = np.arange(round(slots[0]), round(slots[-1]) + 1)
    filled = max(len(even) - len(slots), 0)
    return time[0] + even / rate, np.interp(even, slots, values[known]), rate, filled


def _after_clipping(values: Array) -> int:
    """Return the sample after the last clipped one, or 0 if no peak is flat."""
    at_limit = (values == values.max()) | (values == values.min())
    flat = np.count_nonzero(at_limit[1:] & (values[1:] == values[:-1]))
    return int(np.flatnonzero(at_limit)[-1]) + 1 if flat >= 4 and not at_limit.all() else 0


def _fit_flags(record: _Accelerogram, mode: decay.Decay) -> list[Flag]:
    flags = []
    if mode.blows > 1:
        since = record.time[0] + mode.start
        message = f"The record holds {mode.blows} blows; the decay from {since:.4g} s was fitted."
        flags.append(Flag("info", "hammer-blows", message, channel=record.name))
    if mode.misfit > _WORST_MISFIT:
        message = "A free decay fits the record poorly, so the damping is uncertain."
        remedy = "Look at the plot; set hammer.window round one clean blow."
        flags.append(Flag("warning", "hammer-poor-fit", message, remedy, record.name))
    return flags


def _predicted(member: Member, measured: float, flags: list[Flag]) -> dict[str, xr.Variable]:
    if member.section is None or member.length is None or member.mass is None:
        missing = "[section]" if member.section is None else "column.length"
        message = f"There is no predicted frequency, as the file has no {missing}."
        flags.append(Flag("info", "hammer-no-prediction", message, f"Add {missing}."))
        return {}
    ei = flexural_stiffness(member.section)
    k_eq = vibration.equivalent_stiffness(ei, member.length, member.supports)
    predicted = vibration.frequency(k_eq, member.mass, member.supports)
    ratio = measured / predicted
    if ratio > _FAR_FROM_PREDICTED or ratio < 1 / _FAR_FROM_PREDICTED:
        message = f"The hammer test gives {measured:.4g} Hz, against {predicted:.4g} Hz predicted."
        remedy = "Check [column]; if a higher mode rang loudest, set hammer.band."
        flags.append(Flag("warning", "hammer-far-from-predicted", message, remedy))
    return {
        "predicted_frequency": variable(predicted, "frequency", "Frequency by Fouché Eq. 9-3"),
        "frequency_ratio": variable(ratio, "ratio", "Measured over predicted frequency"),
        "predicted_stiffness": variable(ei, "flexural_stiffness", "EI by Fouché Eq. 9-1"),
        "measured_stiffness": variable(
            ei * ratio**2, "flexural_stiffness", "EI that gives the measured frequency"
        ),
        "mass": variable(member.mass, "line_mass", "Mass per unit length"),
        "supports": variable(member.supports, "text", "Supports assumed"),
    }


def _table(records: list[_Accelerogram]) -> dict[str, xr.Variable]:
    modes = [record.mode for record in records]
    dims = ("accelerometer",)
    return {
        "accelerometer": variable(range(1, len(records) + 1), "ratio", "Accelerometer", dims),
        "channel": variable([record.name for record in records], "text", "Channel", dims),
        "channel_frequency": variable(
            [m and m.frequency for m in modes], "frequency", "Frequency", dims
        ),
        "channel_damping": variable(
            [m and 100 * m.damping for m in modes], "percent", "Damping ratio", dims
        ),
        "blows": variable([m and m.blows for m in modes], "ratio", "Blows in the record", dims),
        "misfit": variable([m and m.misfit for m in modes], "ratio", "Misfit of the decay", dims),
        "reason": variable([r.reason for r in records], "text", "Why there is no result", dims),
    }


def _histories(
    record: _Accelerogram, mode: decay.Decay, band: tuple[float, float] | None
) -> dict[str, xr.Variable]:
    band = band or (mode.frequency / 1.5, mode.frequency * 1.5)
    active = decay.active_part(record.values)
    time, raw = record.time[active], record.values[active] - np.median(record.values)
    filtered = decay.band_passed(record.values, record.rate, band)[active]
    kept = np.union1d(_extremes(raw), _extremes(filtered))
    frequencies, power = decay.power_spectrum(raw, record.rate)
    power = power[frequencies <= 8 * mode.frequency]
    lines = _extremes(power)
    envelope = mode.envelope(time[kept] - record.time[0])
    return {
        "filter_low": variable(band[0], "frequency", "Lower corner of the filter"),
        "filter_high": variable(band[1], "frequency", "Upper corner of the filter"),
        "time": variable(time[kept], "time", "Time on the hammer test's log", ("time",)),
        "acceleration": variable(raw[kept], "acceleration", "Acceleration", ("time",)),
        "filtered": variable(filtered[kept], "acceleration", "Filtered acceleration", ("time",)),
        "envelope": variable(envelope, "acceleration", "Envelope of the fitted mode", ("time",)),
        "spectral_line": variable(frequencies[lines], "frequency", "Frequency", ("spectral_line",)),
        "power": variable(
            power[lines] / power.max(), "ratio", "Relative power", ("spectral_line",)
        ),
    }


def _extremes(values: Array) -> Indices:
    """Return indices that thin a history and keep its peaks."""
    size = math.ceil(2 * len(values) / _MOST_STORED)
    bins = np.pad(values, (0, -len(values) % size), "edge").reshape(-1, size)
    firsts = np.arange(len(bins)) * size
    return np.union1d(firsts + bins.argmin(axis=1), firsts + bins.argmax(axis=1))
