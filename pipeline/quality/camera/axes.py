"""Finds the rig's axes in the camera's, from where the markers stand and how they move.

Each clue is a vector that should lie along u or w, with a standard error in the rig's plane and
another out of it. The axes are the rotation that fits all of them best, by least squares.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipeline.config.rig.role import Clue
from pipeline.quality.signals.measures import median_of_three
from pipeline.results import Array, Indices

AXES = {"u": 0, "v": 1, "w": 2}
_FIRST_FRAMES = 5
_FEWEST_FRAMES, _MOST_FRAMES = 4, 3000
_LEAST_MOVEMENT = 5.0
"""A marker must move this many standard deviations of its noise to show a direction."""
_LEAST_DISTANCE = 20.0
"""Two markers must be this many mm apart. Some files put every marker at the origin."""
_UNKNOWN = 100.0
"""The standard error, in radians, of an axis that no clue bears on."""
_OUTLIER = 3.0
"""A clue that is off by this many standard errors has half its weight."""
_STEPS = 15
_STRAY = 8.0
"""A frame this many times further from the path than most is a reflection, and is left out."""


@dataclass(frozen=True)
class RigAxes:
    axes: Array
    """The rows are u, v and w, as unit vectors in the camera's x, y and z."""
    errors: Array
    """The standard errors of a turn about u, v and w, in radians."""
    evidence: dict[str, list[str]]
    """The clues to u and to w, in words. An axis with none is a guess."""


class _Vector(NamedTuple):
    clue: Clue
    direction: Array
    errors: Array
    """The standard errors in the rig's plane and out of it, in radians."""


def stated_axes(along: str, up: str) -> Array:
    """Return the rows u, v and w, from two of the camera's axes such as ``"+x"`` and ``"-z"``."""
    u, w = (float(f"{axis[0]}1") * np.eye(3)["xyz".index(axis[1])] for axis in (along, up))
    return np.array([u, np.cross(w, u), w])


def nearest_axis(direction: Array) -> tuple[str, float]:
    """Return the camera's axis that is nearest to a unit vector, and the angle between them in
    degrees.
    """
    index = int(np.abs(direction).argmax())
    name = f"{'+' if direction[index] > 0 else '-'}{'xyz'[index]}"
    return name, float(np.degrees(np.arccos(min(abs(direction[index]), 1.0))))


def rotation_matrix(angles: Array) -> Array:
    """Return the matrix of a rotation vector in radians, by Rodrigues's formula."""
    size = float(np.linalg.norm(angles))
    x, y, z = angles / (size or 1.0)
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.asarray(np.eye(3) + np.sin(size) * cross + (1 - np.cos(size)) * cross @ cross)


def find_rig_axes(
    places: Mapping[str, Array], force: Array, clues: Sequence[Clue], stated: Array | None = None
) -> RigAxes:
    """Find the rig's axes from where the markers stand and how they move.

    Parameters
    ----------
    places : mapping
        By role, a marker's x, y and z at each frame, in mm. NaN where it is hidden.
    force : ndarray
        At the same frames, from its own zero. Its sign tells which way a movement is positive.
    clues : sequence of Clue
        The first that can be read for an axis settles its sign.
    stated : ndarray, optional
        The axes by the specimen file. They stand wherever the clues are silent. They also settle
        each sign that rests on the force or on the order of two markers, which have checks of
        their own.
    """
    kept = np.arange(0, len(force), len(force) // _MOST_FRAMES + 1)
    places, force = (
        {role: _without_spikes(path, kept) for role, path in places.items()},
        force[kept],
    )
    vectors = [found for clue in clues if (found := _vector(clue, places, force))]
    leading = {each.clue.axis: each for each in reversed(vectors)}
    signs = {axis: each.direction for axis, each in leading.items()}
    for axis, each in leading.items():
        yields = axis == "u" or each.clue.follows_force
        if stated is not None and yields and each.direction @ stated[AXES[axis]] < -0.5:
            signs[axis] = -each.direction
    vectors = [v._replace(direction=_same_way_as(v.direction, signs[v.clue.axis])) for v in vectors]
    axes, errors = _fit_axes(vectors, _first_guess(signs, np.eye(3) if stated is None else stated))
    evidence = {axis: [v.clue.words for v in vectors if v.clue.axis == axis] for axis in "uw"}
    return RigAxes(axes, errors, evidence)


def _without_spikes(path: Array, kept: Indices) -> Array:
    """Return the median of each frame ``kept`` and its two neighbours, which ignores a spike."""
    return median_of_three(*(path.take(kept + by, axis=1, mode="clip") for by in (-1, 0, 1)))


def _same_way_as(direction: Array, other: Array) -> Array:
    return -direction if direction @ other < 0 else direction


def _vector(clue: Clue, places: Mapping[str, Array], force: Array) -> _Vector | None:
    if not all(role in places for role in clue.roles):
        return None
    path = places[clue.marker] - (places[clue.other] if clue.other else 0.0)
    seen = ~np.isnan(path[0])
    if seen.sum() < _FEWEST_FRAMES:
        return None
    path, force = path.compress(seen, axis=1), force[seen]
    start = np.median(path[:, :_FIRST_FRAMES], axis=1)
    if not clue.by_movement:
        if (distance := float(np.linalg.norm(start))) < _LEAST_DISTANCE:
            return None
        return _Vector(clue, start / distance, np.array(clue.slack) / distance)
    found = _tangent(path - start[:, np.newaxis], force if clue.follows_force else 1.0)
    if found is None:
        return None
    direction, error = found
    return _Vector(clue, clue.sign * direction, np.hypot(np.radians(clue.slack), error))


def _tangent(moved: Array, drive: Array | float) -> tuple[Array, float] | None:
    """Return the direction in which a positive drive first moves a marker, and its standard error.

    A column's tip follows an arc, whose chord dips by half the drift. So a parabola is fitted.
    """
    sizes = np.linalg.norm(moved, axis=0)
    # No frame may pull harder than most of them do, since a reflection can be metres off.
    bounded = moved * np.minimum(1, np.percentile(sizes, 90) / np.maximum(sizes, 1e-9))
    travel = np.linalg.eigh(bounded @ bounded.T)[1][:, -1] @ moved
    if not (reach := float(np.percentile(np.abs(travel), 95))):
        return None
    terms, sound = np.vander(travel / reach, 3), sizes <= np.percentile(sizes, 95)
    for _ in range(3):
        fit = np.linalg.lstsq(terms[sound], moved.T[sound], rcond=None)[0]
        off = np.linalg.norm(moved.T - terms @ fit, axis=1)
        sound = off <= _STRAY * np.percentile(off, 75)
    scatter = float(np.sqrt(np.mean(off[sound] ** 2) / 2))
    if reach <= _LEAST_MOVEMENT * scatter or not fit[1].any():
        return None
    sign = -1.0 if np.nansum(sound * travel * drive) < 0 else 1.0
    return sign * fit[1] / np.linalg.norm(fit[1]), scatter / reach


def _first_guess(known: Mapping[str, Array], prior: Array) -> Array:
    """Return axes that follow the ``known`` directions, and otherwise stay near ``prior``."""

    def across(kept: Array, *choices: Array) -> Array:
        rests = (choice - (choice @ kept) * kept for choice in choices)
        rest = next(rest for rest in rests if np.linalg.norm(rest) > 0.3)
        return np.asarray(rest / np.linalg.norm(rest))

    if "w" in known and "u" not in known:
        u, w = across(known["w"], *prior), known["w"]
    else:
        u = known.get("u", prior[0])
        w = across(u, known.get("w", prior[2]), *prior[::-1])
    return np.array([u, np.cross(w, u), w])


def _fit_axes(vectors: Sequence[_Vector], axes: Array) -> tuple[Array, Array]:
    """Fit the axes by Gauss-Newton steps, with Cauchy weights to discount a misplaced marker."""
    # Each clue should have no part across its axis: in the rig's plane, and out of it.
    own = np.repeat([AXES[each.clue.axis] for each in vectors], 2).astype(np.intp)
    across = np.where(np.arange(len(own)) % 2, AXES["v"], 2 - own)
    directions = np.repeat([each.direction for each in vectors], 2, axis=0).reshape(-1, 3)
    errors = np.ravel([each.errors for each in vectors])
    # These are the changes of those parts under each small turn.
    slopes = np.cross(np.eye(3)[own], np.eye(3)[across])
    for _ in range(_STEPS):
        seen = (axes[across] * directions).sum(axis=1)
        weighted = slopes.T / (errors**2 + (seen / _OUTLIER) ** 2)
        normal = np.eye(3) / _UNKNOWN**2 + weighted @ slopes
        axes = rotation_matrix(np.asarray(np.linalg.solve(normal, -weighted @ seen), float)) @ axes
    return axes, np.sqrt(np.diag(np.linalg.inv(normal)))
