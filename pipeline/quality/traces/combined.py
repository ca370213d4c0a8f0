"""Computes a channel that is the sum, mean or difference of others.

Each part is cleaned by itself. The whole is computed from the parts, and is then zeroed.
"""

from collections.abc import Mapping

import numpy as np

from pipeline.config.channel import Channel
from pipeline.config.explain import Key
from pipeline.quality.traces.trace import Mark, Trace
from pipeline.quality.traces.trace_set import TraceSet, at_samples_of
from pipeline.results import Array


def combined_trace(key: Key, channel: Channel, parts: list[Trace]) -> Trace:
    """Return a trace with the samples of its first part. ``combine`` computes its values."""
    operation, labels = channel.operation, [part.label for part in parts]
    joined = {"sum": " + ", "difference": " - "}.get(str(operation), ", ").join(labels)
    label = f"mean of {joined}" if operation == "mean" else joined
    whole = Trace(key, label, 0, (), parts[0].timeline, parts[0].raw, channel, parts=parts)
    for part in parts:
        part.whole = whole
    return whole


def combine(trace_set: TraceSet, placed: bool = True) -> None:
    """Compute each whole again. Until the logs are ``placed``, use only parts of its own log."""
    for whole in (trace for trace in trace_set.all_traces() if trace.parts):
        lost = [part for part in whole.parts if part.unusable]
        assert whole.channel
        if lost and not (whole.channel.mean and len(lost) < len(whole.parts)):
            whole.mark_unusable(Mark.MISSING, f"lacks a part: {lost[0].unusable}")
            continue
        weights = _weights(whole, placed)
        whole.raw = _weighted_sum(whole, weights, {part: part.raw for part in weights})
        whole.values = _weighted_sum(whole, weights, {part: part.values for part in weights})
        own = [part.marks for part in weights if part.timeline is whole.timeline]
        whole.marks = np.bitwise_or.reduce([np.zeros_like(whole.marks), *own])
        vars(whole).pop("noise", None)


def recombined(changed: Mapping[Trace, Array], trace_set: TraceSet) -> dict[Trace, Array]:
    """Return ``changed``, with the new values of each whole that has a part in it."""
    changed = dict(changed)
    for whole in (trace for trace in trace_set.all_traces() if not trace.unusable):
        if any(part in changed for part in whole.parts):
            weights = _weights(whole, placed=True)
            values = {part: changed.get(part, part.values) for part in weights}
            changed[whole] = _weighted_sum(whole, weights, values) - whole.zero[:, np.newaxis]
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


def _weighted_sum(
    whole: Trace, weights: Mapping[Trace, float], values: Mapping[Trace, Array]
) -> Array:
    total = np.zeros((1, len(whole.time)))
    with np.errstate(invalid="ignore"):  # Readings as logged may be infinite.
        for part, weight in weights.items():
            total += weight * at_samples_of(whole, part, values[part][0])
    return total
