"""Classifies each departure of a signal by what its partner did at the same time.

The force's partner is the displacement, and the displacement's is the force. A specimen cannot move
out and back unless its force responds, and its force cannot rise and fall unless it moves. Spikes,
ringing and a blocked laser all break that rule.
"""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np

from pipeline.config.quality_settings import QualitySettings
from pipeline.quality.faults.departures import (
    SIDE,
    Departure,
    Measurand,
    Signal,
    Window,
    force_origin,
    robust_range,
)
from pipeline.quality.signals.measures import mask_of_runs, running_median, runs, value_range
from pipeline.results import Array, Indices, Mask
from pipeline.reversals import turning_points

# These four heights are fractions of the signal's range.
_LEAST_HEIGHT = 0.001
"""A lower departure is left alone."""
_SLIGHT = 0.004
"""A lower departure is left alone unless its steps are much faster than usual."""
_CRACK = 0.05
"""A smaller dip in the force may be a crack, however quickly the force recovers."""
_GRADUAL = 0.02
"""A lower departure is left alone unless it is sudden."""
_LEAST_RESPONSE = {"force": 0.03, "movement": 0.1, "other": 0.03}
"""The least response of a partner to a departure of the whole range, as a fraction of its own.

A stiff specimen moves little for a large change of force, and a slack one resists a large movement
little.
"""
_VIOLENT = 4.0
"""A step this many times the signal's fastest other steps is unlikely to be a movement."""
_CLEAR = 16.0
"""A gentler departure must be this many times the roughness of its sides."""
_CYCLES_COMPARED = 3
"""This many cycles on each side of a departure are searched for the same departure."""


class Validity(Enum):
    REAL = 0
    SUSPECT = 1
    FAULT = 2


@dataclass(frozen=True)
class _Event:
    """A departure, with the measures by which it is judged."""

    window: Window
    """The narrowest window that holds the samples that are off their course."""
    seen: Departure
    share: float
    """Its height, as a fraction of the range of the rest of the signal."""
    out: float
    """Its largest step away from the course, as a multiple of the signal's usual large steps."""
    back: float
    """Its largest step back to the course, in the same measure."""
    clearance: float
    """Its height over the roughness of its sides."""
    sudden: bool
    """Whether one step makes half of its height."""
    whole: bool
    """Whether no sample is missing in it."""

    @property
    def rejoins(self) -> bool:
        """Return whether the signal comes back to the course that it left, and not to another
        level.
        """
        return self.seen.shift < self.seen.height / 2


@dataclass(frozen=True)
class DepartureClassifier:
    """Tells the faults of one signal from what the specimen really did.

    ``partners`` are at the same samples, and signed to move with the signal. The force's partner
    is the displacement, and the displacement's is the force. ``moved`` is the displacement.
    """

    signal: Signal
    measurand: Measurand
    partners: list[Signal]
    moved: Array | None
    settings: QualitySettings

    def excursions(self) -> tuple[Mask, Mask]:
        """Return the samples that are faulty, and those that may be."""
        values, noise = self.signal.values, self.signal.noise
        faults, suspects = np.zeros((2, len(values)), dtype=bool)
        least = max(self.settings.spike_threshold * noise, _LEAST_HEIGHT * robust_range(values))
        any_length = self.measurand != "other"
        for window in self.signal.departures(least, any_length) if least else ():
            # The sound samples between two faults depart from those faults.
            if faults[window.before] or faults[window.after]:
                continue
            seen = self.signal.departure_in(window)
            inside = _off_course(seen, noise, window.stride)
            if faults[window.before + seen.top] or not inside.any():
                continue
            verdict = self._verdict(window, seen, window.before + np.flatnonzero(inside))
            faults[window.whole] |= inside & (verdict is Validity.FAULT)
            suspects[window.whole] |= inside & (verdict is Validity.SUSPECT)
        return faults, suspects & ~faults

    def _verdict(self, window: Window, seen: Departure, inside: Indices) -> Validity:
        size = robust_range(self.signal.values, window)
        if self.measurand != "other" and size < 20 * self.signal.noise:
            return Validity.REAL  # The departure is the whole test.
        tight = Window(int(inside[0]) - 1, int(inside[-1]) + 1, window.stride)
        steps = np.diff(seen.sign * seen.off)
        share, abrupt = seen.height / (size or 1e-300), steps.max() > seen.height / 2
        if not abrupt and (self.measurand == "other" or share < _GRADUAL):
            return Validity.REAL
        out, back = np.array([steps.max(), -steps.min()]) / self._usual_speed(tight)
        if min(out, back) < min(2.0, max(out, back) / _VIOLENT):
            # One jump followed by ordinary movement is a step, not a departure.
            return Validity.REAL
        sudden = abrupt and (len(inside) <= self.settings.spike_samples or out > 2)
        whole = np.ptp(self.signal.samples[tight.whole]) == tight.after - tight.before
        # The roughness of sides that are far away says nothing of the samples next to it.
        near = len(seen.values) <= len(inside) + SIDE
        clearance = near * seen.height / max(seen.roughness, self.signal.noise / 2)
        event = _Event(tight, seen, share, out, back, clearance, sudden, whole)
        verdict = self._classify(event)
        return (
            Validity.REAL if verdict is Validity.REAL or self._recurs(event, verdict) else verdict
        )

    def _classify(self, event: _Event) -> Validity:
        if answer := max(
            (self._partner_response(partner, event) for partner in self.partners), default=0
        ):
            # Interference may strike two channels at once, and in any proportion.
            faint = answer == 1 and event.sudden and event.out > 2
            odd = faint or min(event.out, event.back) > 2 * _VIOLENT
            doubted = odd and event.rejoins and event.share > _CRACK and self.measurand != "other"
            return Validity.SUSPECT if doubted else Validity.REAL
        if not event.sudden and (min(event.out, event.back) < _VIOLENT or event.share < _CRACK):
            return self._classify_gradual(event)
        clear = event.clearance > (_CLEAR if self._partner_is_steady(event.window) else 5 * _CLEAR)
        # A gap that closes just before a reversal bends two or three samples, and never one alone.
        clear &= event.out > 1 or event.window.after - event.window.before == 2
        if event.out > _VIOLENT or (clear and event.share > _SLIGHT):
            return self._classify_spike(event)
        # The samples are unevenly spaced, and such a step is not far from the usual.
        doubted = event.out > 0.5 and event.share > _GRADUAL and event.rejoins and event.whole
        return Validity.SUSPECT if doubted else Validity.REAL

    def _partner_is_steady(self, window: Window) -> bool:
        """Return whether a partner keeps one speed through the window, whichever way it goes."""
        for partner in self.partners:
            near = slice(max(window.before - 1, 0), window.after + 2)
            speeds = np.abs(np.diff(partner.values[near])) / np.diff(partner.samples[near])
            if value_range(speeds) <= 0.25 * np.median(speeds) + 6 * partner.noise:
                return True
        return not self.partners

    def _partner_response(self, partner: Signal, event: _Event) -> int:
        """Return 0 if the partner keeps its course, 1 if it may depart too, and 2 if it clearly
        does.
        """
        theirs = partner.departure_in(event.window)
        off = np.abs(theirs.off) if self.measurand == "other" else event.seen.sign * theirs.off
        # A force beyond all the others needs a displacement to match.
        least = (
            0.25
            if self.measurand == "force" and event.share > 1
            else _LEAST_RESPONSE[self.measurand]
        )
        needed = least * min(event.share, 1.0) * robust_range(partner.values, event.window)
        # However stiff the specimen, a partner that traces the same shape has answered.
        ours = np.abs(self.signal.departure_in(event.window).off)
        alike = off @ ours > 0.9 * np.linalg.norm(off) * np.linalg.norm(ours)
        if alike and np.count_nonzero(off > 4 * partner.noise) > SIDE:
            return 2
        if not off.max() > max(needed, 4 * partner.noise):
            return 0
        return 2 if off.max() > min(theirs.roughness, 10 * needed) else 1

    def _classify_gradual(self, event: _Event) -> Validity:
        """Classify a gradual departure. It is at most suspect, if it turns back or is fast."""
        if self.measurand == "other":
            return Validity.REAL
        seen, partner = event.seen, self.partners[0]
        own, theirs = seen.sign * seen.values, seen.sign * partner.values[event.window.whole]
        speed = min(event.out, event.back)
        fast = speed > (1 if event.share > _CRACK else _VIOLENT)
        turns = own[seen.top] - max(own[0], own[-1]) > seen.height / 4
        turns &= seen.height > _CLEAR * seen.roughness and event.share > _CRACK
        if not (event.whole and event.rejoins and (turns or fast)):
            return Validity.REAL
        # Where the partner turns the same way too, this may be the tip of a stroke.
        top = int((seen.sign * self.signal.values[event.window.whole]).argmax())
        follows = theirs[top] - max(theirs[: top + 1].min(), theirs[top:].min()) > 8 * partner.noise
        gentle = speed < 2 and event.share < 1
        return Validity.REAL if follows and gentle else Validity.SUSPECT

    def _classify_spike(self, event: _Event) -> Validity:
        """Classify a sudden departure.

        The force may drop at any time, but it grows only as the specimen is pushed.
        """
        seen, window, violent = event.seen, event.window, event.out > _VIOLENT
        if self.measurand != "force":
            return Validity.FAULT if event.rejoins else Validity.REAL
        load = seen.sign * (seen.values - self._unloaded)
        base = np.abs(load[[0, -1]]).max()
        if load[seen.top] < (base / 2 if event.rejoins else max(load[0], load[-1], base / 2)):
            if event.share < _CRACK or not event.rejoins:
                return Validity.REAL
            snaps_back = np.diff(seen.sign * seen.off).min() < -0.7 * seen.height
            return Validity.FAULT if snaps_back else Validity.SUSPECT
        tips = self._turns[self._turns_in(window)]
        if not any(seen.sign * self._stroke_to(tip) > 0 for tip in tips):
            return Validity.FAULT
        # A specimen that stiffens, or comes into contact, has a sharp peak at its tip.
        if base < seen.height / 3:
            known = violent and len(self._turns) > 2 * _CYCLES_COMPARED
            return Validity.FAULT if known else Validity.SUSPECT
        if violent or window.after - window.before == 2:
            return Validity.FAULT
        return Validity.SUSPECT

    def _stroke_to(self, turn: int) -> float:
        assert self.moved is not None
        return float(
            self.moved[turn] - self.moved[self._turns[np.searchsorted(self._turns, turn) - 1]]
        )

    def _recurs(self, event: _Event, verdict: Validity) -> bool:
        """Return whether the signal departs alike at the same point of most neighbouring cycles."""
        window, seen = event.window, event.seen
        if verdict is Validity.SUSPECT and self.measurand == "force" and self._is_a_loading(event):
            return True
        places = self._same_points(window)
        reach = (window.after - window.before) // 2 + 2 * window.stride
        alike = 0
        for place in places:
            there = Window(
                max(place - reach, 0),
                min(place + reach, len(self.signal.values) - 1),
                window.stride,
            )
            alike += (seen.sign * self.signal.departure_in(there).off).max() > seen.height / 4
        return alike >= max(2, len(places) / 2)

    def _is_a_loading(self, event: _Event) -> bool:
        """Return whether the force only rises from no load and falls again, as it does at other
        times.
        """
        load = event.seen.sign * (self.signal.values - self._unloaded)
        inside = event.seen.sign * (event.seen.values - self._unloaded)
        if event.out > _VIOLENT or np.abs(inside[[0, -1]]).max() > inside.max() / 3:
            return False
        # It is the one peak of its stroke, and the displacement drove it.
        window, pushed = event.window, event.seen.sign * self.partners[0].values
        top = window.before + int(load[window.whole].argmax())
        stroke_ends = self._turns[self._turns >= window.after][:1].sum()
        alone = load[window.after : stroke_ends + 1].max(initial=0) < load[top] / 2
        driven = pushed[top] > pushed[window.before]
        return alone and driven and len(runs(load > 0.75 * load[top])[0]) > _CYCLES_COMPARED

    def _same_points(self, window: Window) -> list[int]:
        """Return the samples at the same point of the neighbouring cycles as the window."""
        moved, turns = self.moved, self._turns
        if moved is None or len(turns) < 4:
            return []
        within = self._turns_in(window)
        leg = int(within[0]) if len(within) else int(np.searchsorted(turns, window.after))
        legs = self._similar_strokes(leg)
        if len(within):
            return [int(turn) for turn in turns[legs]]
        level, found = (moved[window.before] + moved[window.after]) / 2, []
        for start, end in zip(turns[legs - 1], turns[legs], strict=True):
            if (moved[start] - level) * (moved[end] - level) < 0:
                found.append(int(start + np.abs(moved[start:end] - level).argmin()))
        return found

    def _turns_in(self, window: Window) -> Indices:
        """Return which of the reversals lie in the window."""
        first, last = np.searchsorted(self._turns, [window.before, window.after + 1])
        return np.arange(max(first, 1), min(last, len(self._turns) - 1))

    @cached_property
    def _turns(self) -> Indices:
        """Return the start of the displacement, its reversals, and its end."""
        if self.moved is None:
            return np.empty(0, dtype=np.intp)
        # A running median keeps the spikes that are being judged from passing for reversals.
        moved = running_median(self.moved, 5) if self.measurand == "movement" else self.moved
        return turning_points(moved, _GRADUAL * robust_range(moved))

    def _usual_speed(self, window: Window) -> float:
        """Return the usual large step: of the record, of nearby samples or of nearby cycles."""
        steps, reach = self._steps, 6 * SIDE
        near = np.append(steps[: window.before][-reach:], steps[window.after :][:reach])
        speed = max(self._speed, float(np.quantile(near, 0.85)) if len(near) else 0.0)
        legs = self._similar_strokes(int(np.searchsorted(self._turns, window.before, side="right")))
        if len(legs) >= _CYCLES_COMPARED:
            fastest = np.maximum.reduceat(steps, self._turns[:-1])[legs - 1]
            speed = max(speed, float(np.quantile(fastest, 0.25)))
        return speed

    def _similar_strokes(self, leg: int) -> Indices:
        """Return the neighbouring strokes in the same direction, by the turn that ends each."""
        legs = leg + 2 * np.arange(-_CYCLES_COMPARED, _CYCLES_COMPARED + 1)
        return np.asarray(legs[(legs > 0) & (legs < len(self._turns)) & (legs != leg)])

    @cached_property
    def _steps(self) -> Array:
        return np.abs(np.diff(self.signal.values))

    @cached_property
    def _speed(self) -> float:
        """Return the size that all but 5% of the signal's steps stay below."""
        return max(float(np.quantile(self._steps, 0.95)), self.signal.noise)

    @cached_property
    def _unloaded(self) -> float:
        return force_origin(self.signal.values)


def _off_course(seen: Departure, noise: float, stride: int) -> Mask:
    """Return the samples of a departure with its tail, or none if it is too brief for its scale."""
    size = np.abs(seen.off)
    faint = 0.01 if stride == 1 else 0.05
    starts, stops = runs(size > max(4 * noise, seen.roughness, faint * seen.height))
    kept = np.maximum.reduceat(size, starts) > seen.height / 10 if len(starts) else starts > 0
    firsts, lasts = runs(size > seen.height / 2)
    brief = (lasts - firsts).max(initial=0) <= stride // 2
    return mask_of_runs(starts[kept], stops[kept], len(size)) & (not brief)
