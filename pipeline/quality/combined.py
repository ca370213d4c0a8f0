"""A channel that is the sum, mean or difference of others.

Its parts are cleaned, each by itself. The whole is worked out from them, and then zeroed.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pipeline.config.base import Key
from pipeline.config.channel import Channel
from pipeline.config.quality_settings import QualitySettings
from pipeline.quality import judging
from pipeline.quality.bench import Bench, at_samples_of
from pipeline.quality.trace import Mark, Trace
from pipeline.results import Array, Check

_SAMPLES = 5000
_FIRST = 5
# How far a part of a mean may be from the others, as a fraction of their largest value. Two load
# cells should agree; a platen tilts; and a base twists or a tube bends by as much as it moves.
_FORCES, _MOVEMENTS, _OTHERS = 0.05, 0.35, 1.0
_UNEQUAL_JACKS = 4.0


def whole_of(key: Key, channel: Channel, parts: list[Trace]) -> Trace:
    """It has the samples of its first part, and is worked out by ``combine``."""
    operation, labels = channel.operation, [part.label for part in parts]
    joined = {"sum": " + ", "difference": " - "}.get(str(operation), ", ").join(labels)
    label = f"mean of {joined}" if operation == "mean" else joined
    whole = Trace(key, label, 0, (), parts[0].timeline, parts[0].raw, channel, parts=parts)
    for part in parts:
        part.whole = whole
    return whole


def combine(bench: Bench, placed: bool = True) -> None:
    """Work out each whole afresh. Until the logs are ``placed``, only from its own log."""
    for whole in (trace for trace in bench.everything() if trace.parts):
        lost = [part for part in whole.parts if part.unusable]
        assert whole.channel
        if lost and not (whole.channel.mean and len(lost) < len(whole.parts)):
            whole.give_up(Mark.MISSING, f"lacks a part: {lost[0].unusable}")
            continue
        weights = _weights(whole, placed)
        whole.raw = _added(whole, weights, {part: part.raw for part in weights})
        whole.values = _added(whole, weights, {part: part.values for part in weights})
        own = [part.marks for part in weights if part.timeline is whole.timeline]
        whole.marks = np.bitwise_or.reduce([np.zeros_like(whole.marks), *own])
        vars(whole).pop("noise", None)


def recombined(changed: Mapping[Trace, Array], bench: Bench) -> dict[Trace, Array]:
    """``changed`` with each whole whose parts are among them."""
    changed = dict(changed)
    for whole in (trace for trace in bench.everything() if not trace.unusable):
        if any(part in changed for part in whole.parts):
            weights = _weights(whole, placed=True)
            values = {part: changed.get(part, part.values) for part in weights}
            changed[whole] = _added(whole, weights, values) - whole.zero[:, np.newaxis]
    return changed


def _weights(whole: Trace, placed: bool) -> dict[Trace, float]:
    channel = whole.channel
    assert channel
    weights = {
        part: weight
        for part, weight in zip(whole.parts, channel.weights, strict=True)
        if not part.unusable and (placed or part.timeline is whole.timeline)
    }
    return {
        part: channel.scale / len(weights) if channel.mean else w for part, w in weights.items()
    }


def _added(whole: Trace, weights: Mapping[Trace, float], values: Mapping[Trace, Array]) -> Array:
    total = np.zeros((1, len(whole.time)))
    with np.errstate(invalid="ignore"):  # Readings as logged may be infinite.
        for part, weight in weights.items():
            total += weight * at_samples_of(whole, part, values[part][0])
    return total


def judge_all(bench: Bench, settings: QualitySettings) -> None:
    """Judge every sensor. A part is judged as its whole would be, against the same partners."""

    def onlooker(trace: Trace) -> Trace:
        """A copy, which bears witness for the others, and whose own faults are of no account."""
        copy = replace(trace, raw=trace.values, notes=[], doubts=[])
        copy.marks = trace.marks.copy()
        return copy

    def own(trace: Trace) -> Trace:
        return onlooker(trace) if trace.parts else trace

    force, movements = bench.force, bench.movements()
    rounds = [
        judging.Sensors(part, [onlooker(trace) for trace in movements])
        for part in force.sensors()
        if force.parts
    ]
    rounds += [judging.Sensors(onlooker(force), t.movers()) for t in movements if t.parts]
    apart = {sensor for trace in movements for sensor in trace.movers()} | set(force.sensors())
    others = [trace for trace in bench.everything() if not trace.parts and trace not in apart]
    rounds.append(judging.Sensors(own(force), [own(trace) for trace in movements], others))
    for sensors in rounds:
        judging.judge(sensors, settings, bench.as_logged)


def check_parts(bench: Bench) -> dict[Trace, Check]:
    """Hold the parts of each mean and sum against each other."""
    checks = {}
    for whole in (trace for trace in bench.everything() if trace.parts and not trace.unusable):
        assert whole.channel
        for part in whole.parts:
            if part.unusable:
                meant = part.marked(Mark.EXCLUDED).all()
                whole.note(
                    "info" if meant else "warning",
                    "part_unusable",
                    f"is taken without {part.label!r}, so any tilt or bending is left in it",
                    "" if meant else "Check that sensor, and exclude it if it is at fault.",
                )
        moved = _from_rest(whole)
        if whole.channel.difference or len(moved) < 2:
            continue
        fault = _odd_one(whole, moved, bench)
        if fault:
            remedy = "Check the sign, unit and calibration of each, and exclude one at fault."
            whole.note("warning", "parts_disagree", f"has parts that disagree: {fault}", remedy)
        agreed = "its parts agree" if whole.channel.mean else "its parts rise and fall together"
        subject = f"{whole.role.replace('_', ' ')} {whole.label!r}"
        checks[whole] = Check(subject, "warning" if fault else "agreed", fault or agreed)
    return checks


def _from_rest(whole: Trace) -> dict[Trace, Array]:
    """Each usable part from its first readings, at samples where all of them were read."""
    parts = [part for part in whole.parts if not part.unusable]
    values = np.array([at_samples_of(whole, part, part.values[0]) for part in parts])
    values = values[:, ~np.isnan(values).any(axis=0) & ~whole.marked(Mark.TRIMMED)]
    if values.shape[1] < 2 * _FIRST:
        return {}
    rest = np.median(values[:, :_FIRST], axis=1, keepdims=True)
    return dict(zip(parts, values[:, :: values.shape[1] // _SAMPLES + 1] - rest, strict=True))


def _odd_one(whole: Trace, moved: Mapping[Trace, Array], bench: Bench) -> str:
    """In words, the part that is furthest from the median of the others, if it is too far."""
    assert whole.channel
    rests = {
        part: np.median([v for other, v in moved.items() if other is not part], axis=0)
        for part in moved
    }
    apart = {part: float(np.quantile(np.abs(moved[part] - rests[part]), 0.99)) for part in moved}
    odd = max(reversed(apart), key=apart.__getitem__)
    own, rest = moved[odd], rests[odd]
    noise = 8 * max(float(part.noise[0]) for part in moved)
    if apart[odd] <= noise or not rest.any():
        return ""
    gain = float(own @ rest / (rest @ rest))
    if gain < 0 and np.abs(own).max() > noise:
        return f"{odd.label!r} runs against the rest"
    travel = float(np.abs(np.mean(list(moved.values()), axis=0)).max())
    if whole.channel.mean:
        share = _MOVEMENTS if whole in bench.movements() else _OTHERS
        if apart[odd] <= (_FORCES if whole.kind == "force" else share) * travel + noise:
            return ""
    elif whole.kind != "force" or 1 / _UNEQUAL_JACKS < gain < _UNEQUAL_JACKS:
        return ""
    return (
        f"{odd.label!r} reads {gain:.3g} times as much as the rest, and is up to "
        f"{odd.amount(apart[odd])} from them"
    )
