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
"""The number of windows that are measured at a time."""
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


class _Trials(NamedTuple):
    """The windows that may hold a departure. A width is counted in strides."""

    before: Indices
    width: Indices
    stride: Indices
    hidden: Array
    """How far the signal strays between the samples that are read on the two sides."""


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
        found, coarse = self._clearest([self._trials(stride, least, skipped)], least), []
        while any_length and 4 * SIDE * stride < len(self.values):
            # What the signal does between the samples of a scale counts as roughness there.
            # Without that, whole cycles could pass for a calm side.
            finer = self.values[::stride]
            pairs = (len(finer) - 1) // 2 * 2
            missed = np.abs(finer[1:pairs:2] - (finer[:pairs:2] + finer[2 : pairs + 1 : 2]) / 2)
            skipped = np.maximum(np.maximum(skipped[:pairs:2], skipped[1:pairs:2]), missed)
            stride *= 2
            coarse.append(self._trials(stride, least, skipped))
        found += self._clearest(coarse, least)
        return sorted(found, key=lambda window: window.before - window.after)

    def _trials(self, stride: int, least: float, skipped: Array) -> _Trials | None:
        """Return the windows of all widths that start where the signal bends, if it does."""
        if not len(starts := self._onsets(stride, least)):
            return None
        widths, side = (_WIDTHS, 0) if stride == 1 else (_COARSE_WIDTHS, 2)
        first, width = np.repeat(starts, len(widths)), np.tile(widths, len(starts))
        fits = (first >= side) & ((first + width + 1 + side) * stride < len(self.values))
        first, width = first[fits], width[fits]
        beside = np.array([first - 2, first - 1, first + width + 1, first + width + 2])
        hidden = skipped.take(beside, mode="clip").max(axis=0)
        return _Trials(first * stride, width, np.full(len(first), stride), hidden)

    def _clearest(self, scales: list[_Trials | None], least: float) -> list[Window]:
        """Return the clearest window around each departure, at each of the ``scales``.

        They are either the finest alone, or coarse ones. Most have few windows, so all are measured
        together.
        """
        columns = [np.concatenate(column) for column in zip(*filter(None, scales), strict=True)]
        if not columns or not len(columns[0]):
            return []
        cuts = range(0, len(columns[0]), _BATCH)
        batches = (_Trials(*(column[cut : cut + _BATCH] for column in columns)) for cut in cuts)
        measured = zip(*map(self._measure, batches), strict=True)
        height, clearance, tops = map(np.concatenate, measured)
        before, width, stride, _ = columns
        kept = np.flatnonzero((height > least) & (clearance > _STANDS_OUT))
        kept = kept[np.argsort(-clearance[kept] / width[kept], kind="stable")]
        places = stride[kept] * len(self.values) + tops[kept]
        kept = kept[np.unique(places, return_index=True)[1]]
        after = before + (width + 1) * stride
        return [Window(int(before[i]), int(after[i]), int(stride[i])) for i in kept]

    def _measure(self, trials: _Trials) -> tuple[Array, Array, Indices]:
        """Return each window's height, how far that stands out, and the sample at its top."""
        before, width, stride, hidden = trials
        is_finest, after = stride[0] == 1, before + (width + 1) * stride
        steps = np.arange(1, (_WIDTHS if is_finest else _COARSE_WIDTHS)[-1] + 1)
        inside = before[:, np.newaxis] + stride[:, np.newaxis] * steps
        inside = np.minimum(inside, after[:, np.newaxis])
        off, roughness, _ = self._band(before, after, inside, stride[:, np.newaxis])
        sizes = np.sort(np.abs(off), axis=1)
        # A lone spike that a coarse scale happens to hit belongs to the finest one.
        height = sizes[:, -1] if is_finest else np.minimum(sizes[:, -1], 3 * sizes[:, -2])
        # The further from both sides, the more a smooth course may have bent.
        roughness = np.maximum(np.maximum(roughness, hidden), self.noise)
        clearance = height / (roughness * np.sqrt((width + 1) / 2))
        return height, clearance, inside[np.arange(len(off)), np.abs(off).argmax(axis=1)]

    def _onsets(self, stride: int, least: float) -> Indices:
        """Return where a calm signal bends, or is about to, counted in strides."""
        values, reach = self.values[::stride], _WIDTHS[-1] + 1
        # Noise alone bends every tenth sample enough, but it seldom leaves a long chord.
        padded = _continued(values, reach)
        off_chord = 2 * values
        off_chord -= padded[: -2 * reach]
        off_chord -= padded[2 * reach :]
        away = np.flatnonzero(np.abs(off_chord, out=off_chord) > 1.5 * least)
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
        self, before: Indices, after: Indices, inside: Indices, stride: int | Indices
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


def _continued(values: Array, reach: int) -> Array:
    """Return the values with ``reach`` more at each end, mirrored through that end."""
    if len(values) <= reach:  # They must be mirrored more than once.
        return np.pad(values, reach, mode="reflect", reflect_type="odd")
    before, after = values[reach:0:-1], values[-2 : -reach - 2 : -1]
    return np.concatenate((2 * values[0] - before, values, 2 * values[-1] - after))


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
