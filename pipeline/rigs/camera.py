"""Says how the camera stood to the rig, and whether that can have moved the results."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from pipeline.config.correction_settings import CorrectionSettings
from pipeline.config.rig.role import MARKER
from pipeline.config.specimen import Specimen
from pipeline.errors import InputError
from pipeline.quality.camera.axes import AXES, RigAxes, nearest_axis, rotation_matrix, stated_axes
from pipeline.quality.measurements import Measurements, Track
from pipeline.results import Array, Flag, Results, dataset_of, described, in_words
from pipeline.rigs.correction import largest_magnitude
from pipeline.rigs.kinds import respond

_KEYS = {"u": "along", "w": "up"}
_WRONG, _SURE, _SKEW, _LOOSE = np.radians([60.0, 15.0, 2.0, 1.0])
_TOLERANCES = {"displacement": ("length", 0.002), "moment": ("moment", 0.005)}
"""The kind of each result, and the fraction of its peak by which it may change unreported."""


def check_camera(
    specimen: Specimen, settings: CorrectionSettings, measurements: Measurements
) -> Results:
    """Return the group ``camera_frame`` with its flags, or nothing for a test with no camera."""
    markers, frame = specimen.markers, measurements.frame
    if markers is None or frame is None or not measurements.tracks:
        return Results()

    def effect(angles: Array) -> str:
        before, after = (
            respond(specimen, settings, _rotated(measurements, each)).groups["response"]
            for each in (np.zeros(3), angles)
        )
        return "; ".join(_changes(before, after))

    if markers.along is None or markers.up is None:
        return Results({"camera_frame": _table(frame, None)}, [_found_axes_flag(frame, effect)])
    stated = stated_axes(markers.along, markers.up)
    flags = _contradiction_flags(specimen, frame, stated) or _skew_flags(frame, stated, effect)
    return Results({"camera_frame": _table(frame, stated)}, flags)


def _rotated(measurements: Measurements, angles: Array) -> Measurements:
    matrix = rotation_matrix(angles)

    def turned(track: Track) -> Track:
        u, v, w = matrix @ np.array([track.u, track.v, track.w])
        along, across, up = map(float, matrix @ track.origin)
        return Track(u, v, w, (along, across, up))

    tracks = {role: turned(track) for role, track in measurements.tracks.items()}
    return replace(measurements, tracks=tracks)


def _changes(before: xr.Dataset, after: xr.Dataset) -> Iterator[str]:
    for name, (kind, tolerance) in _TOLERANCES.items():
        old, new = (largest_magnitude(response[name].values) for response in (before, after))
        if abs(new - old) > tolerance * old:
            yield f"the largest {name} is {in_words(new, kind)} and not {in_words(old, kind)}"


def _directions(frame: RigAxes) -> str:
    nearest = {key: nearest_axis(frame.axes[AXES[axis]]) for axis, key in _KEYS.items()}
    return " and ".join(
        f"{key} is {nearest[key][1]:.1f}° from the camera's {nearest[key][0]}"
        if frame.evidence[axis]
        else f"nothing shows {key}"
        for axis, key in _KEYS.items()
    )


def _found_axes_flag(frame: RigAxes, effect: Callable[[Array], str]) -> Flag:
    message = f"The rig's axes were found from the markers: {_directions(frame)}."
    for index in np.flatnonzero(frame.errors > _LOOSE):
        angle = min(float(frame.errors[index]), _WRONG)
        if moved := effect(angle * np.eye(3)[index]):
            doubt = f"They may be out by {np.degrees(angle):.0f}°, and then {moved}."
            remedy = "Name more markers, or give along and up under [markers]."
            return Flag("warning", "camera_frame", f"{message} {doubt}", remedy)
    return Flag("info", "camera_frame", message)


def _contradiction_flags(specimen: Specimen, frame: RigAxes, stated: Array) -> list[Flag]:
    assert specimen.rig and specimen.markers
    roles, filled, flags = specimen.rig.roles, specimen.markers.roles(), []
    main = [roles[name] for name in roles.displacements if name in filled]
    for axis, key in _KEYS.items():
        index = AXES[axis]
        cosine = float(frame.axes[index] @ stated[index])
        if cosine > np.cos(_WRONG) or np.delete(frame.errors, index).max() > _SURE:
            continue
        right = nearest_axis(frame.axes[index])[0]
        problem = (
            f"{key} is given as {getattr(specimen.markers, key)}, but "
            f"{frame.evidence[axis][0]} shows that it is near {right}"
        )
        remedy = f'Write {key} = "{right}", or leave along and up out to have them found.'
        across = cosine > -np.cos(_WRONG)
        if across and any(role.kind == MARKER and role.direction[1] == axis for role in main):
            raise InputError(problem, place=f"markers.{key}", remedy=remedy)
        flags.append(Flag("error", "camera_axes", f"Under [markers], {problem}.", remedy))
    return flags


def _skew_flags(frame: RigAxes, stated: Array, effect: Callable[[Array], str]) -> list[Flag]:
    matrix = frame.axes @ stated.T
    sines = (matrix - matrix.T)[[2, 0, 1], [1, 2, 0]] / 2
    sine = float(np.linalg.norm(sines))
    angles = sines / (sine or 1.0) * np.arctan2(sine, (np.trace(matrix) - 1) / 2)
    # A turn that the markers cannot tell from none is no evidence against the file.
    angles[np.abs(angles) < 2 * frame.errors] = 0.0
    if (size := float(np.linalg.norm(angles))) < _LOOSE:
        return []
    message = f"The camera is not square to the rig: {_directions(frame)}."
    if moved := effect(angles):
        remedy = "Leave along and up out of [markers], so that the true axes are used."
        return [Flag("warning", "camera_skew", f"{message} In the true axes, {moved}.", remedy)]
    note = Flag("info", "camera_skew", f"{message} That moves no headline value.")
    return [note] if size >= _SKEW else []


def _table(frame: RigAxes, stated: Array | None) -> xr.Dataset:
    used = frame.axes if stated is None else stated
    clues = [frame.evidence["u"], [], frame.evidence["w"]]
    shown = np.array([bool(clues[0]), bool(clues[0] and clues[2]), bool(clues[2])])
    nearest = [nearest_axis(axis) for axis in frame.axes]
    columns = {
        **{
            name: (used[:, i].round(6) + 0.0, "ratio", f"as used, {name}")
            for i, name in enumerate("xyz")
        },
        "nearest": (
            np.where(shown, [name for name, _ in nearest], ""),
            "text",
            "by the markers, nearest to",
        ),
        "degrees_off": (
            np.where(shown, [angle for _, angle in nearest], np.nan),
            "ratio",
            "degrees from it",
        ),
        "clues": (np.array(["; ".join(each) for each in clues], dtype=str), "text", "shown by"),
    }
    source = "found from the markers" if stated is None else "stated in the specimen file"
    return dataset_of(
        {name: ("axis", values, described(*about)) for name, (values, *about) in columns.items()}
        | {"source": ((), source, described("text", "the axes were"))},
        {"axis": ("axis", ["along", "out of plane", "up"], described("text", "axis of the rig"))},
        {"table": "axis"},
    )
