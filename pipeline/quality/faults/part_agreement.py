"""Checks that the sensors of a sum or a mean agree with each other."""

from collections.abc import Mapping

import numpy as np

from pipeline.quality.traces.trace import Mark, Trace
from pipeline.quality.traces.trace_set import TraceSet, at_samples_of
from pipeline.results import Array, AuditLine

_SAMPLES = 5000
_REST_SAMPLES = 5
# How far a part of a mean may be from the others, as a fraction of their largest value. Two load
# cells should agree; a platen tilts; and a base twists or a tube bends by as much as it moves.
_FORCES, _MOVEMENTS, _OTHERS = 0.05, 0.35, 1.0
_UNEQUAL_JACKS = 4.0


def check_parts(trace_set: TraceSet) -> dict[Trace, AuditLine]:
    """Compare the parts of each mean and sum with each other."""
    checks = {}
    for whole in (trace for trace in trace_set.all_traces() if trace.parts and not trace.unusable):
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
        fault = _describe_outlier(whole, moved, trace_set)
        if fault:
            remedy = "Check the sign, unit and calibration of each, and exclude one at fault."
            whole.note("warning", "parts_disagree", f"has parts that disagree: {fault}", remedy)
        agreed = "its parts agree" if whole.channel.mean else "its parts rise and fall together"
        subject = f"{whole.role.replace('_', ' ')} {whole.label!r}"
        checks[whole] = AuditLine(subject, "warning" if fault else "agreed", fault or agreed)
    return checks


def _from_rest(whole: Trace) -> dict[Trace, Array]:
    """Return each usable part from its first readings, at samples where all of them were read."""
    parts = [part for part in whole.parts if not part.unusable]
    values = np.array([at_samples_of(whole, part, part.values[0]) for part in parts])
    values = values[:, ~np.isnan(values).any(axis=0) & ~whole.marked(Mark.TRIMMED)]
    if values.shape[1] < 2 * _REST_SAMPLES:
        return {}
    rest = np.median(values[:, :_REST_SAMPLES], axis=1, keepdims=True)
    return dict(zip(parts, values[:, :: values.shape[1] // _SAMPLES + 1] - rest, strict=True))


def _describe_outlier(whole: Trace, moved: Mapping[Trace, Array], trace_set: TraceSet) -> str:
    """Describe the part that is furthest from the median of the others, if it is too far."""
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
        share = _MOVEMENTS if whole in trace_set.movements() else _OTHERS
        if apart[odd] <= (_FORCES if whole.kind == "force" else share) * travel + noise:
            return ""
    elif whole.kind != "force" or 1 / _UNEQUAL_JACKS < gain < _UNEQUAL_JACKS:
        return ""
    return (
        f"{odd.label!r} reads {gain:.3g} times as much as the rest, and is up to "
        f"{odd.format_value(apart[odd])} from them"
    )
