"""Judges each departure of a signal from its course by what its partner did meanwhile.

A specimen cannot move out and back unless its force answers, and its force cannot rise and fall
unless it moves. Spikes, with or without a tail, ringing and a blocked laser all break that rule.
"""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np

from pipeline.config.quality_settings import QualitySettings
from pipeline.quality.faults.departures import (
    SIDE,
    Departure,
    Part,
    Signal,
    Window,
    force_origin,
    robust_range,
)
from pipeline.quality.signals.measures import Index, Mask, covering, extent, runs
from pipeline.results import Array
from pipeline.reversals import turning_points

# These are fractions of a signal's range.
_LEAST = 0.001
"""A lower departure is left alone."""
_SLIGHT = 0.004
"""So is this one, unless it is violent."""
_CRACK = 0.05
"""A smaller dip in the force may be a crack, however quickly it mends."""
_GRADUAL = 0.02
"""A lower departure is left alone unless it is sudden."""
_ANSWER = {"force": 0.03, "movement": 0.1, "other": 0.03}
"""The least answer of a partner, for a departure of the signal's whole range. A stiff specimen
moves little for a large change of force, and a slack one resists a large movement little."""
_VIOLENT = 4.0
"""A step this many times the fastest that a signal otherwise takes is hardly a movement."""
_CLEAR = 16.0
"""A gentler departure must be this many times the roughness of its sides."""
_CYCLES_COMPARED = 3
"""On each side of a departure, to see whether it recurs."""


class Verdict(Enum):
    REAL = 0
    SUSPECT = 1
    FAULT = 2


@dataclass(frozen=True)
class _Event:
    """A departure, with the measures by which it is judged."""

    window: Window
    """Drawn tight round the samples that are off their course."""
    seen: Departure
    share: float
    """Its height, as a fraction of the range of the rest of the signal."""
    out: float
    """Its largest step away from the course, in the large steps that the signal usually takes."""
    back: float
    """The same on its way back."""
    clearance: float
    """Its height over the roughness of its sides."""
    sudden: bool
    """Whether one step makes half of its height."""
    whole: bool
    """Whether no sample is missing in it."""

    @property
    def rejoins(self) -> bool:
        """Whether the signal comes back to the course that it left, and not to another level."""
        return self.seen.shift < self.seen.height / 2


@dataclass(frozen=True)
class Judge:
    """Tells the faults of one signal from what the specimen really did.

    ``partners`` are at the same samples, and signed to move with the signal. The force's partner
    is the displacement, and the displacement's is the force. ``moved`` is the displacement.
    """

    signal: Signal
    part: Part
    partners: list[Signal]
    moved: Array | None
    settings: QualitySettings

    def excursions(self) -> tuple[Mask, Mask]:
        """The samples that are faulty, and those that may be."""
        values, noise = self.signal.values, self.signal.noise
        faults, suspects = np.zeros((2, len(values)), dtype=bool)
        least = max(self.settings.spike_threshold * noise, _LEAST * robust_range(values))
        any_length = self.part != "other"
        for window in self.signal.departures(least, any_length) if least else ():
            # The sound samples between two faults depart from those faults.
            if faults[window.before] or faults[window.after]:
                continue
            seen = self.signal.through(window)
            inside = _off_course(seen, noise, window.stride)
            if faults[window.before + seen.top] or not inside.any():
                continue
            verdict = self._verdict(window, seen, window.before + np.flatnonzero(inside))
            faults[window.whole] |= inside & (verdict is Verdict.FAULT)
            suspects[window.whole] |= inside & (verdict is Verdict.SUSPECT)
        return faults, suspects & ~faults

    def _verdict(self, window: Window, seen: Departure, inside: Index) -> Verdict:
        size = robust_range(self.signal.values, window)
        if self.part != "other" and size < 20 * self.signal.noise:
            return Verdict.REAL  # the departure is the whole test
        tight = Window(int(inside[0]) - 1, int(inside[-1]) + 1, window.stride)
        steps = np.diff(seen.sign * seen.off)
        share, abrupt = seen.height / (size or 1e-300), steps.max() > seen.height / 2
        if not abrupt and (self.part == "other" or share < _GRADUAL):
            return Verdict.REAL
        out, back = np.array([steps.max(), -steps.min()]) / self._speed_round(tight)
        if min(out, back) < min(2.0, max(out, back) / _VIOLENT):
            return Verdict.REAL  # one leap and then ordinary movement is a step, not a departure
        sudden = abrupt and (len(inside) <= self.settings.spike_samples or out > 2)
        whole = np.ptp(self.signal.samples[tight.whole]) == tight.after - tight.before
        # The roughness of sides that are far away says nothing of the samples next to it.
        near = len(seen.values) <= len(inside) + SIDE
        clearance = near * seen.height / max(seen.roughness, self.signal.noise / 2)
        event = _Event(tight, seen, share, out, back, clearance, sudden, whole)
        verdict = self._weigh(event)
        return Verdict.REAL if verdict is Verdict.REAL or self._recurs(event, verdict) else verdict

    def _weigh(self, event: _Event) -> Verdict:
        if answer := max((self._answer(partner, event) for partner in self.partners), default=0):
            # Interference may strike two channels at once, and in any proportion.
            faint = answer == 1 and event.sudden and event.out > 2
            odd = faint or min(event.out, event.back) > 2 * _VIOLENT
            doubted = odd and event.rejoins and event.share > _CRACK and self.part != "other"
            return Verdict.SUSPECT if doubted else Verdict.REAL
        if not event.sudden and (min(event.out, event.back) < _VIOLENT or event.share < _CRACK):
            return self._of_a_hump(event)
        clear = event.clearance > (_CLEAR if self._steady(event.window) else 5 * _CLEAR)
        # A gap that closes just before a reversal bends two or three samples, and never one alone.
        clear &= event.out > 1 or event.window.after - event.window.before == 2
        if event.out > _VIOLENT or (clear and event.share > _SLIGHT):
            return self._of_a_spike(event)
        # The samples are unevenly spaced, and such a step is not far from the usual.
        doubted = event.out > 0.5 and event.share > _GRADUAL and event.rejoins and event.whole
        return Verdict.SUSPECT if doubted else Verdict.REAL

    def _steady(self, window: Window) -> bool:
        """Whether a partner keeps one speed through the window, whichever way it goes."""
        for partner in self.partners:
            near = slice(max(window.before - 1, 0), window.after + 2)
            speeds = np.abs(np.diff(partner.values[near])) / np.diff(partner.samples[near])
            if extent(speeds) <= 0.25 * np.median(speeds) + 6 * partner.noise:
                return True
        return not self.partners

    def _answer(self, partner: Signal, event: _Event) -> int:
        """0 if the partner keeps its course, 2 if it clearly departs too, and 1 if it may."""
        theirs = partner.through(event.window)
        off = np.abs(theirs.off) if self.part == "other" else event.seen.sign * theirs.off
        # A force beyond all the others needs a displacement to match.
        least = 0.25 if self.part == "force" and event.share > 1 else _ANSWER[self.part]
        needed = least * min(event.share, 1.0) * robust_range(partner.values, event.window)
        # However stiff the specimen, a partner that traces the same shape has answered.
        ours = np.abs(self.signal.through(event.window).off)
        alike = off @ ours > 0.9 * np.linalg.norm(off) * np.linalg.norm(ours)
        if alike and np.count_nonzero(off > 4 * partner.noise) > SIDE:
            return 2
        if not off.max() > max(needed, 4 * partner.noise):
            return 0
        return 2 if off.max() > min(theirs.roughness, 10 * needed) else 1

    def _of_a_hump(self, event: _Event) -> Verdict:
        """A gradual departure is at most suspect, and only if it turns back or is fast."""
        if self.part == "other":
            return Verdict.REAL
        seen, partner = event.seen, self.partners[0]
        own, theirs = seen.sign * seen.values, seen.sign * partner.values[event.window.whole]
        speed = min(event.out, event.back)
        fast = speed > (1 if event.share > _CRACK else _VIOLENT)
        turns = own[seen.top] - max(own[0], own[-1]) > seen.height / 4
        turns &= seen.height > _CLEAR * seen.roughness and event.share > _CRACK
        if not (event.whole and event.rejoins and (turns or fast)):
            return Verdict.REAL
        # Where the partner turns the same way too, this may be the tip of a stroke.
        top = int((seen.sign * self.signal.values[event.window.whole]).argmax())
        follows = theirs[top] - max(theirs[: top + 1].min(), theirs[top:].min()) > 8 * partner.noise
        gentle = speed < 2 and event.share < 1
        return Verdict.REAL if follows and gentle else Verdict.SUSPECT

    def _of_a_spike(self, event: _Event) -> Verdict:
        """The force may drop at any time, but it grows only as the specimen is pushed."""
        seen, window, violent = event.seen, event.window, event.out > _VIOLENT
        if self.part != "force":
            return Verdict.FAULT if event.rejoins else Verdict.REAL
        load = seen.sign * (seen.values - self._unloaded)
        base = np.abs(load[[0, -1]]).max()
        if load[seen.top] < (base / 2 if event.rejoins else max(load[0], load[-1], base / 2)):
            if event.share < _CRACK or not event.rejoins:
                return Verdict.REAL
            snaps_back = np.diff(seen.sign * seen.off).min() < -0.7 * seen.height
            return Verdict.FAULT if snaps_back else Verdict.SUSPECT
        tips = self._turns[self._turns_in(window)]
        if not any(seen.sign * self._way_to(tip) > 0 for tip in tips):
            return Verdict.FAULT
        # A specimen that stiffens, or comes into contact, has a sharp peak at its tip.
        if base < seen.height / 3:
            known = violent and len(self._turns) > 2 * _CYCLES_COMPARED
            return Verdict.FAULT if known else Verdict.SUSPECT
        if violent or window.after - window.before == 2:
            return Verdict.FAULT
        return Verdict.SUSPECT

    def _way_to(self, turn: int) -> float:
        assert self.moved is not None
        return float(
            self.moved[turn] - self.moved[self._turns[np.searchsorted(self._turns, turn) - 1]]
        )

    def _recurs(self, event: _Event, verdict: Verdict) -> bool:
        """Whether the signal departs alike at the same point of most neighbouring cycles."""
        window, seen = event.window, event.seen
        if verdict is Verdict.SUSPECT and self.part == "force" and self._is_a_loading(event):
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
            alike += (seen.sign * self.signal.through(there).off).max() > seen.height / 4
        return alike >= max(2, len(places) / 2)

    def _is_a_loading(self, event: _Event) -> bool:
        """Whether the force only rises from no load and falls again, as it does at other times."""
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
        """Where neighbouring cycles reverse, or pass this displacement, as the window's does."""
        moved, turns = self.moved, self._turns
        if moved is None or len(turns) < 4:
            return []
        within = self._turns_in(window)
        leg = int(within[0]) if len(within) else int(np.searchsorted(turns, window.after))
        legs = self._like_legs(leg)
        if len(within):
            return [int(turn) for turn in turns[legs]]
        level, found = (moved[window.before] + moved[window.after]) / 2, []
        for start, end in zip(turns[legs - 1], turns[legs], strict=True):
            if (moved[start] - level) * (moved[end] - level) < 0:
                found.append(int(start + np.abs(moved[start:end] - level).argmin()))
        return found

    def _turns_in(self, window: Window) -> Index:
        """Which of the reversals lie in the window."""
        first, last = np.searchsorted(self._turns, [window.before, window.after + 1])
        return np.arange(max(first, 1), min(last, len(self._turns) - 1))

    @cached_property
    def _turns(self) -> Index:
        """The start of the displacement, its reversals, and its end."""
        if self.moved is None:
            return np.empty(0, dtype=np.intp)
        # A running median keeps the spikes that are being judged from passing for reversals.
        padded = np.pad(self.moved, 2, mode="edge")
        smooth = np.median([padded[k : k + len(self.moved)] for k in range(5)], axis=0)
        moved = smooth if self.part == "movement" else self.moved
        return turning_points(moved, _GRADUAL * robust_range(moved))

    def _speed_round(self, window: Window) -> float:
        """The large steps of the record, of the samples nearby, or of every neighbouring cycle."""
        steps, reach = self._steps, 6 * SIDE
        near = np.append(steps[: window.before][-reach:], steps[window.after :][:reach])
        speed = max(self._speed, float(np.quantile(near, 0.85)) if len(near) else 0.0)
        legs = self._like_legs(int(np.searchsorted(self._turns, window.before, side="right")))
        if len(legs) >= _CYCLES_COMPARED:
            fastest = np.maximum.reduceat(steps, self._turns[:-1])[legs - 1]
            speed = max(speed, float(np.quantile(fastest, 0.25)))
        return speed

    def _like_legs(self, leg: int) -> Index:
        """The neighbouring strokes in the same direction, by the turn that ends each."""
        legs = leg + 2 * np.arange(-_CYCLES_COMPARED, _CYCLES_COMPARED + 1)
        return np.asarray(legs[(legs > 0) & (legs < len(self._turns)) & (legs != leg)])

    @cached_property
    def _steps(self) -> Array:
        return np.abs(np.diff(self.signal.values))

    @cached_property
    def _speed(self) -> float:
        """The largest step that the signal takes, but for a few."""
        return max(float(np.quantile(self._steps, 0.95)), self.signal.noise)

    @cached_property
    def _unloaded(self) -> float:
        return force_origin(self.signal.values)


def _off_course(seen: Departure, noise: float, stride: int) -> Mask:
    """The samples of a departure, with its tail. None, if it is too brief for its scale."""
    size = np.abs(seen.off)
    faint = 0.01 if stride == 1 else 0.05
    starts, stops = runs(size > max(4 * noise, seen.roughness, faint * seen.height))
    kept = np.maximum.reduceat(size, starts) > seen.height / 10 if len(starts) else starts > 0
    firsts, lasts = runs(size > seen.height / 2)
    brief = (lasts - firsts).max(initial=0) <= stride // 2
    return covering(starts[kept], stops[kept], len(size)) & (not brief)
