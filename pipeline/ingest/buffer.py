"""Gathers blocks of samples into one array by channel, without ever holding them twice."""

from collections.abc import Sequence

import numpy as np

from pipeline.results import Array


class Buffer:
    """A growing array of readings. Unused room costs no memory, so ``capacity`` may be generous."""

    def __init__(self, channels: int, capacity: int) -> None:
        self.channels, self.samples = channels, 0
        self._capacity = max(capacity, 1)
        self._flat = np.empty(channels * self._capacity)

    def append(self, block: Array) -> None:
        """Add ``block``, of shape (channel, sample)."""
        end = self.samples + block.shape[1]
        if end > self._capacity:
            self._grow(max(end, int(self._capacity * 1.25)))
        self.filled(end)[:, self.samples :] = block
        self.samples = end

    def filled(self, samples: int | None = None) -> Array:
        """Return a view of the readings, which is valid until the next ``append`` or ``finish``."""
        rows = self._flat.reshape(self.channels, self._capacity)
        return rows[:, : self.samples if samples is None else samples]

    def finish(self, keep: Sequence[int], samples: int) -> Array:
        """Return the channels ``keep``, in rising order, closed up in place into a contiguous
        array.
        """
        for new, old in enumerate(keep):
            self._move(old * self._capacity, new * samples, samples)
        return self._flat[: len(keep) * samples].reshape(len(keep), samples)

    def _grow(self, capacity: int) -> None:
        self._flat.resize(self.channels * capacity, refcheck=False)
        for channel in reversed(range(self.channels)):
            self._move(channel * self._capacity, channel * capacity, self.samples)
        self._capacity = capacity

    def _move(self, source: int, target: int, count: int) -> None:
        if source != target:
            self._flat[target : target + count] = self._flat[source : source + count]
