"""Finds where a signal departs from the course that its two sides set, at any time scale.

The course across a window is the band between three lines: the tangent from the left, the tangent
from the right, and the chord. A corner, a reversal, a drop and a hold all stay inside that band.
Whatever leaves it and comes back is a departure. A long departure is found in the same way as a
short one, on every second sample, every fourth, and so on.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from pipeline.quality.signals.measures import value_range
from pipeline.results import Array, Indices, Mask

SIDE = 5
"""The number of samples on each side of a window that set the course."""
_WIDTHS, _COARSE_WIDTHS = np.arange(1, 11), np.arange(2, 8)
"""The widths of the windows that are tried: in samples, and in strides at a coarser scale."""
_BATCH = 20_000
"""The number of windows' starts that are held in memory at a time."""
_STANDS_OUT = 6.0
"""A departure must be this many times higher than the roughness of its sides."""


class Window(NamedTuple):
    """The samples between ``before`` and ``after``, with sides read every ``stride`` samples."""

    before: int
    after: int
    stride: int = 1

    @property
    def whole(self) -> slice:
        return slice(self.before, self.after + 1)


@dataclass(frozen=True)
class Departure:
    """How a signal runs through a window, both ends included. Sizes are in its own unit."""

    values: Array
    off: Array
    """How far each sample lies outside the band, with its sign."""
    roughness: float
    """The usual second difference on the two sides."""
    shift: float
    """The distance by which the lines from the two sides miss each other."""

    @cached_property
    def top(self) -> int:
        return int(np.abs(self.off).argmax())

    @property
    def height(self) -> float:
        return abs(float(self.off[self.top]))

    @property
    def sign(self) -> float:
        return float(np.sign(self.off[self.top]))


@dataclass(frozen=True)
class Signal:
    """One axis of a channel, without its missing samples."""

    values: Array
    samples: Indices
    """The index of each value in the whole record."""
    noise: float

    def departure_in(self, window: Window) -> Departure:
        before, after = np.array([window.before]), np.array([window.after])
        inside = np.arange(window.before, window.after + 1)[np.newaxis]
        off, roughness, shift = self._band(before, after, inside, window.stride)
        return Departure(self.values[window.whole], off[0], float(roughness[0]), float(shift[0]))

    def departures(self, least: float, any_length: bool) -> list[Window]:
        """Return the windows of departures higher than ``least``, widest first."""
        stride, skipped = 1, np.zeros(len(self.values))
        found = self._departures_at(stride, least, skipped)
        while any_length and 4 * SIDE * stride < len(self.values):
            # What the signal does between the samples of a scale counts as roughness there.
            # Without that, whole cycles could pass for a calm side.
            finer = self.values[::stride]
            pairs = (len(finer) - 1) // 2 * 2
            missed = np.abs(finer[1:pairs:2] - (finer[:pairs:2] + finer[2 : pairs + 1 : 2]) / 2)
            skipped = np.maximum(np.maximum(skipped[:pairs:2], skipped[1:pairs:2]), missed)
            stride *= 2
            found += self._departures_at(stride, least, skipped)
        return sorted(found, key=lambda window: window.before - window.after)

    def _departures_at(self, stride: int, least: float, skipped: Array) -> list[Window]:
        starts, found = self._onsets(stride, least), []
        for some in np.array_split(starts, len(starts) // _BATCH + 1) if len(starts) else ():
            found += self._clearest(some, stride, least, skipped)
        return found

    def _clearest(self, starts: Indices, stride: int, least: float, skipped: Array) -> list[Window]:
        """Return the clearest window around each departure, of all widths from ``starts``."""
        widths = _WIDTHS if stride == 1 else _COARSE_WIDTHS
        first, width = np.repeat(starts, len(widths)), np.tile(widths, len(starts))
        side = 0 if stride == 1 else 2
        fits = (first >= side) & ((first + width + 1 + side) * stride < len(self.values))
        first, width = first[fits], width[fits]
        before, after = first * stride, (first + width + 1) * stride
        inside = before[:, np.newaxis] + stride * np.arange(1, widths[-1] + 1)
        inside = np.minimum(inside, after[:, np.newaxis])
        off, roughness, _ = self._band(before, after, inside, stride)
        beside = np.array([first - 2, first - 1, first + width + 1, first + width + 2])
        roughness = np.maximum(roughness, skipped.take(beside, mode="clip").max(axis=0))
        sizes = np.sort(np.abs(off), axis=1)
        # A lone spike that a coarse scale happens to hit belongs to the finest one.
        height = sizes[:, -1] if stride == 1 else np.minimum(sizes[:, -1], 3 * sizes[:, -2])
        # The further from both sides, the more a smooth course may have bent.
        clearance = height / (np.maximum(roughness, self.noise) * np.sqrt((width + 1) / 2))
        kept = np.flatnonzero((height > least) & (clearance > _STANDS_OUT))
        kept = kept[np.argsort(-clearance[kept] / width[kept], kind="stable")]
        tops = inside[kept, np.abs(off[kept]).argmax(axis=1)]
        kept = kept[np.unique(tops, return_index=True)[1]]
        return [Window(int(before[i]), int(after[i]), stride) for i in kept]

    def _onsets(self, stride: int, least: float) -> Indices:
        """Return where a calm signal bends, or is about to, counted in strides."""
        values, reach = self.values[::stride], _WIDTHS[-1] + 1
        # Noise alone bends every tenth sample enough, but it seldom leaves a long chord.
        padded = np.pad(values, reach, mode="reflect", reflect_type="odd")
        away = np.flatnonzero(
            np.abs(2 * values - padded[: -2 * reach] - padded[2 * reach :]) > 1.5 * least
        )
        if not len(away):
            return away
        bends = np.abs(np.diff(values, 2))
        sharp = np.flatnonzero(bends > least / 2)
        following = away.take(np.searchsorted(away, sharp), mode="clip")
        sharp = sharp[np.abs(following - sharp) <= reach]
        earlier = bends[np.maximum(sharp[:, np.newaxis] - [1, 2, 3], 0)].min(axis=1)
        sharp = sharp[(bends[sharp] > 3 * earlier) | (sharp < 4)]
        return np.union1d(sharp, sharp + 1)

    def _band(
        self, before: Indices, after: Indices, inside: Indices, stride: int
    ) -> tuple[Array, Array, Array]:
        """Return ``off``, the roughness and the shift of many windows at once."""
        values, place = self.values, self.samples
        reach, last = stride * np.arange(SIDE), len(values) - 1
        sides = np.clip([before[:, np.newaxis] - reach, after[:, np.newaxis] + reach], 0, last)
        lapses = np.diff(place[sides])
        rates = np.diff(values[sides]) / np.where(lapses == 0, np.nan, lapses)
        if not lapses.all():  # At an end of the record, the one side is used for both.
            rates = np.nan_to_num(np.where(lapses == 0, rates[::-1], rates))
        bends = np.abs(np.diff(rates)) * stride
        usual = np.sort(np.hstack([bends[0], bends[1]]))[:, -3]
        roughness = np.maximum(bends[:, :, 0].max(axis=0), usual)
        slopes = (rates[:, :, 0] + rates[:, :, 1]) / 2

        first, final = values[before, np.newaxis], values[after, np.newaxis]
        since = place[inside] - place[before, np.newaxis]
        until = place[after, np.newaxis] - place[inside]
        left = first + slopes[0, :, np.newaxis] * since
        right = final - slopes[1, :, np.newaxis] * until
        chord = first + (final - first) * since / (since + until)
        # Between two gaps, the signal may have done whatever its speed allows.
        steps = np.minimum(inside - before[:, np.newaxis], after[:, np.newaxis] - inside)
        unseen = (np.minimum(since, until) - steps) * np.abs(rates).max(axis=(0, 2))[:, np.newaxis]
        low = np.minimum(np.minimum(left, right), chord) - np.maximum(unseen, 0)
        high = np.maximum(np.maximum(left, right), chord) + np.maximum(unseen, 0)
        misses = (final - first)[:, 0] - slopes * (place[after] - place[before])
        shift = np.where(misses[0] * misses[1] > 0, np.abs(misses).min(axis=0), 0.0)
        return values[inside] - np.clip(values[inside], low, high), roughness, shift


Measurand = Literal["force", "movement", "other"]
"""What a signal measures: the test's force, its displacement, or anything else."""


def force_origin(force: Array) -> float:
    """Return the rough reading at no load: zero, or the first if the record never nears zero."""
    margin = 0.1 * robust_range(force)
    return 0.0 if force.min() - margin <= 0 <= force.max() + margin else float(np.median(force[:5]))


def robust_range(values: Array, without: Window | None = None) -> float:
    """Return the range of the values, without the outer 1% at each end and any given window."""
    stride = len(values) // 2000 + 1
    some = values[::stride]
    if without:
        some = np.append(some[: without.before // stride + 1], some[without.after // stride + 1 :])
    wild = len(some) // 100
    low, high = np.sort(some)[[wild, -1 - wild]]
    return float(high - low)


def wild_ends(values: Array, least: float, partner: Array | None) -> Mask:
    """Return a mask of outliers among the first and last few samples.

    They have only one side, so they are found by the sudden step between them and all the others.
    """
    wild = np.zeros(len(values), dtype=bool)
    for inward in (1, -1):
        head = values[::inward][: 3 * SIDE]
        count = int(np.abs(np.diff(head[: SIDE + 1])).argmax()) + 1
        leap = abs(head[count] - head[count - 1])
        if leap <= max(least, 5 * value_range(head[count : count + 2 * SIDE])):
            continue
        if partner is not None:
            theirs = np.abs(np.diff(partner[::inward][: 3 * SIDE]))
            if theirs[count - 1] > max(3 * np.median(theirs), 0.01 * value_range(partner)):
                continue
        rest = values[::inward][count:-SIDE]
        outside = max(head[count - 1] - rest.max(), rest.min() - head[count - 1])
        # Nothing has happened yet at the first sample, unless the record starts from zero.
        if outside > value_range(rest) / 2 or (inward == 1 and count == 1 and head[0] != 0):
            wild[::inward][:count] = np.abs(head[:count] - head[count]) > leap / 2
    return wild
