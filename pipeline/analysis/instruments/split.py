"""Splits a deflection into the parts that come from shear and from flexure."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pipeline.analysis.instruments.processed_test import nan_max
from pipeline.results import Array

Places = NDArray[np.complex128]
"""Places as x + iy, with x along the member from its root and y in the direction of deflection."""
_LEAST_DEPTH = 0.25
"""A section's rotation needs markers over this share of the grid's depth."""


@dataclass(frozen=True)
class DeflectionSplit:
    """The movement of the last section relative to the first, across the member."""

    length: float = math.nan
    shear: float = math.nan
    flexure: float = math.nan
    rotation: float = math.nan
    """The part from the rotation of the first section, which is neither shear nor flexure."""

    @property
    def total(self) -> float:
        return self.shear + self.flexure + self.rotation


def split_deflection(reference: Places, current: Places) -> DeflectionSplit:
    """Split the deflection, from places by (row, section) with the root's section first.

    A hidden marker is NaN.

    Shear is the slope of the member less the rotation of its sections (Timoshenko), and flexure is
    the rest of the deflection from the root's tangent. Hidden sections are bridged.
    """
    seen = np.isfinite(reference + current)
    sections = _usable_sections(np.where(seen, reference.imag, np.nan))
    if len(sections) < 2:
        return DeflectionSplit()
    turns = np.unwrap(
        [_section_rotation(reference[seen[:, j], j], current[seen[:, j], j]) for j in sections]
    )
    before, after = (
        np.array(
            [(p[:, k] - p[:, j])[seen[:, j] & seen[:, k]].mean() for j, k in pairwise(sections)]
        )
        for p in (reference, current)
    )
    mean_turns = _mean_rotations(turns, before.real)
    slides = (after * np.exp(-1j * mean_turns) - before).imag
    shear = float(slides @ np.cos(mean_turns - turns[0]))
    from_tangent = float((after * np.exp(-1j * turns[0]) - before).imag.sum())
    total = float((after - before).imag.sum())
    return DeflectionSplit(
        float(before.real.sum()), shear, from_tangent - shear, total - from_tangent
    )


def _usable_sections(levels: Array) -> list[int]:
    """Return the sections deep enough to show a rotation, each sharing a row with the last."""
    depths = nan_max(levels, 0) + nan_max(-levels, 0)
    chain: list[int] = []
    for section in np.flatnonzero((depths > 0) & (depths >= _LEAST_DEPTH * nan_max(depths))):
        if not chain or np.isfinite(levels[:, chain[-1]] + levels[:, section]).any():
            chain.append(int(section))
    return chain


def _section_rotation(before: Places, after: Places) -> float:
    """Return the rotation that fits a section's markers best."""
    return float(np.angle(np.vdot(before - before.mean(), after - after.mean())))


def _mean_rotations(turns: Array, lengths: Array) -> Array:
    """Return the mean rotation of each segment, exact where the curvature varies linearly.

    The mean of its two ends alone would count some flexure as shear in a coarse grid.
    """
    mean = (turns[:-1] + turns[1:]) / 2
    if len(lengths) < 2:
        return mean
    bend = np.pad(2 * np.diff(np.diff(turns) / lengths) / (lengths[:-1] + lengths[1:]), 1, "edge")
    return np.asarray(mean - lengths**2 / 24 * (bend[:-1] + bend[1:]))
