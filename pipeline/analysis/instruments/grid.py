"""Marker grids at the key points: displacements, strains, shear and flexure (Maki 6.3.1)."""

import math
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from pipeline.analysis.instruments.processed_test import ProcessedTest, nan_max
from pipeline.analysis.instruments.rosette import principal_strains
from pipeline.analysis.instruments.split import DeflectionSplit, split_deflection
from pipeline.analysis.instruments.surface import mean_of_seen, surface_strains
from pipeline.analysis.variables import numbers, words
from pipeline.config.instruments import NO_MARKER, Grid
from pipeline.errors import InputError
from pipeline.results import Array, Flag, Indices, Results, dataset_of, described

_LEAST_DEPTH = 0.2
"""A grid shallower than this fraction of the section's depth cannot show its rotation."""


@dataclass(frozen=True)
class _PlacedGrid:
    """A grid in the member's axes: x along it, y across it in the rig's plane, z out of that."""

    names: NDArray[np.str_]
    reference: Array
    """The markers' places at the zero reference, of shape (row, section, 3)."""
    current: Array
    """Their places at the key points, of shape (key point, row, section, 3)."""

    def flipped(self, axis: int) -> "_PlacedGrid":
        return _PlacedGrid(
            np.flip(self.names, axis),
            np.flip(self.reference, axis),
            np.flip(self.current, axis + 1),
        )

    def step(self, axis: int) -> Array:
        """Return the mean step from one row (0) or section (1) to the next."""
        return mean_of_seen(np.diff(self.reference, axis=axis), (0, 1))


def analyse_grids(test: ProcessedTest) -> Results:
    results, placed = Results(), {}
    for name, grid in test.specimen.grids.items():
        try:
            placed[name] = _place(test, grid)
        except InputError as error:
            message = f"Marker grid {name!r} is left out: {error.problem.rstrip('.')}."
            remedy = error.remedy or "Check its markers in the specimen file."
            results.flags.append(Flag("warning", "instrument_unusable", message, remedy))
    if placed:
        results.groups["fields"] = _fields(test, placed)
        results.groups["deflection_split"] = _splits(test, placed)
        results.flags += [
            flag for name in placed for flag in _hidden_marker_flags(name, placed[name])
        ]
    return results


def _place(test: ProcessedTest, grid: Grid) -> _PlacedGrid:
    """Return the grid with its rows along +x and, on the whole, one above the other in +y."""
    field = test.measurements.marker_field
    if field is None:
        raise InputError("the camera's log is not usable", remedy="See the flags on that log.")
    if not test.key_points:
        raise InputError("the test reached no key point", remedy="Check the force channel.")
    fixed = np.array([[marker != NO_MARKER for marker in row] for row in grid.markers])
    reference = np.full((*fixed.shape, 3), np.nan)
    current = np.full((len(test.key_points), *reference.shape), np.nan)
    reference[fixed], current[:, fixed] = field(grid.named, test.key_times)
    names = np.where(fixed, np.array([[str(m) for m in row] for row in grid.markers]), "")
    placed = _PlacedGrid(names, reference, current)
    if np.isnan(surface_strains(reference, current)[0]).all():
        raise InputError(
            "no three neighbouring markers are seen at the start and at a key point",
            remedy="Check its markers, and that the camera's log covers the test.",
        )
    u, _, w = np.abs(placed.step(1))
    upright = {"vertical": True, "horizontal": False}.get(_orientation(test), w > u)
    axes = [2, 0, 1] if upright else [0, 2, 1]
    placed = replace(placed, reference=reference[..., axes], current=current[..., axes])
    # The user typed each cross-section as a row.
    if abs(placed.step(0)[0]) > abs(placed.step(1)[0]):
        placed = _PlacedGrid(
            names.T, placed.reference.swapaxes(0, 1), placed.current.swapaxes(1, 2)
        )
    placed = placed.flipped(1) if placed.step(1)[0] < 0 else placed
    if (np.diff(placed.reference[..., 0], axis=1) <= 0).any():
        raise InputError(
            "its markers are not in order along the member",
            remedy="List each row from one end to the other, and check 'along' and 'up'.",
        )
    return placed.flipped(0) if placed.step(0)[1] < 0 else placed


def _orientation(test: ProcessedTest) -> str:
    return test.specimen.rig.orientation if test.specimen.rig else "unknown"


def _hidden_marker_flags(name: str, grid: _PlacedGrid) -> list[Flag]:
    missed = np.isnan(grid.current + grid.reference).any(axis=(0, -1)) & (grid.names != "")
    if not missed.any():
        return []
    message = f"Marker grid {name!r} lacks {', '.join(grid.names[missed])} at some key points."
    return [Flag("info", "grid_hidden", message, "Cells with two hidden corners are left blank.")]


def _fields(test: ProcessedTest, placed: dict[str, _PlacedGrid]) -> xr.Dataset:
    grids, count = list(placed.values()), len(test.key_points)
    corners, first = [], 0
    for grid in grids:
        index = first + np.arange(grid.names.size).reshape(grid.names.shape)
        around = [index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]]
        corners.append(np.stack(around, axis=-1).reshape(-1, 4))
        first += grid.names.size
    place = np.concatenate([grid.reference.reshape(-1, 3) for grid in grids])
    moved = np.concatenate([grid.current.reshape(count, -1, 3) for grid in grids], axis=1) - place
    axial, hoop, shear = np.concatenate(
        [np.reshape(surface_strains(g.reference, g.current), (3, count, -1)) for g in grids], axis=2
    )
    major, minor, _ = principal_strains(axial, hoop, shear)
    dim, cells = "key_point", ("key_point", "cell")
    owners = [name for name, grid in placed.items() for _ in range(grid.names.size)]
    variables = {
        "largest_tension": numbers(dim, nan_max(major), "strain", "Largest principal strain"),
        "largest_compression": numbers(dim, -nan_max(-minor), "strain", "Least principal strain"),
        "largest_shear": numbers(dim, nan_max(np.abs(shear)), "strain", "Largest shear strain"),
        "cells_seen": numbers(dim, 100 * np.isfinite(shear).mean(1), "percent", "Cells seen"),
        "marker_grid": words("marker", owners, "Grid of the marker"),
        "marker_name": words("marker", np.concatenate([g.names.ravel() for g in grids]), "Marker"),
        "place": numbers(("marker", "axis"), place, "length", "Place at the zero reference"),
        "displacement": numbers((dim, "marker", "axis"), moved, "length", "Displacement"),
        "corners": (
            ("cell", "corner"),
            np.concatenate(corners).astype(np.int32),
            described("ratio", "Indices of the cell's markers"),
        ),
        "axial_strain": numbers(cells, axial, "strain", "Green-Lagrange axial strain"),
        "hoop_strain": numbers(cells, hoop, "strain", "Green-Lagrange hoop strain"),
        "shear_strain": numbers(cells, shear, "strain", "Green-Lagrange shear strain, 2 E12"),
        "major_strain": numbers(cells, major, "strain", "Major principal strain"),
        "minor_strain": numbers(cells, minor, "strain", "Minor principal strain"),
    }
    coords = {
        dim: test.key_point_axis(),
        "axis": words("axis", ["along", "across", "out of plane"], "Axis of the member"),
    }
    upright = int(_orientation(test) == "vertical")
    return dataset_of(variables, coords, {"table": dim, "upright": upright})


def _arms(test: ProcessedTest, name: str, grid: _PlacedGrid) -> dict[str, Indices]:
    """Return runs of sections outward from a root: a column's lowest, or a beam's at midspan."""
    x, rig = mean_of_seen(grid.reference[..., 0], 0), test.specimen.rig
    sections = np.flatnonzero(np.isfinite(x))
    if rig is None or rig.orientation != "horizontal":
        return {name: sections}
    if midspan := test.measurements.tracks.get("midspan"):
        away = np.abs(x - midspan.origin[0])
        # The tails beyond the supports are left out.
        sections = sections[away[sections] <= 1.02 * rig.critical_position()]
    else:
        away = mean_of_seen((grid.current - grid.reference)[..., 1], (0, 1))
    if len(sections) < 2:
        return {name: sections}
    root = int(np.nan_to_num(away[sections], nan=math.inf).argmin())
    north, south = sections[root::-1], sections[root:]
    if len(north) > 1 and len(south) > 1:
        return {f"{name}, north": north, f"{name}, south": south}
    return {name: max(north, south, key=len)}


def _splits(test: ProcessedTest, placed: dict[str, _PlacedGrid]) -> xr.Dataset:
    section = test.specimen.section
    rows: list[tuple[str, str, DeflectionSplit, str]] = []
    for name, grid in placed.items():
        levels = grid.reference[..., 1].ravel()
        depth = nan_max(levels) + nan_max(-levels)
        shallow = section is not None and depth < _LEAST_DEPTH * section.outline.depth
        for arm, run in _arms(test, name, grid).items():
            outward = -1 if len(run) and run[0] > run[-1] else 1
            before, after = (
                outward * places[..., run, 0] + 1j * places[..., run, 1]
                for places in (grid.reference, grid.current)
            )
            for point, places in zip(test.key_points, after, strict=True):
                split = DeflectionSplit() if shallow else split_deflection(before, places)
                why = "the grid is too shallow" if shallow else "fewer than two sections are seen"
                rows.append((arm, point, split, why if math.isnan(split.total) else ""))
    arms, points, splits, reasons = zip(*rows, strict=True)
    dim = "row"

    def column(attribute: str, long_name: str) -> object:
        return numbers(dim, [getattr(split, attribute) for split in splits], "length", long_name)

    shares = [100 * split.shear / split.total if split.total else math.nan for split in splits]
    variables = {
        "grid": words(dim, arms, "Grid"),
        "key_point": words(dim, points, "Key point"),
        "length": column("length", "Length covered"),
        "deflection": column("total", "Deflection over the grid"),
        "from_shear": column("shear", "From shear"),
        "from_flexure": column("flexure", "From flexure"),
        "from_rotation": column("rotation", "From rotation of the root"),
        "shear_share": numbers(dim, shares, "percent", "Share of shear"),
        "reason": words(dim, reasons, "Why there is no split"),
    }
    return dataset_of(variables, attrs={"table": dim})
