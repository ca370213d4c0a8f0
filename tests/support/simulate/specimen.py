"""Writes a simulated specimen, logs and specimen file, into a workspace."""

import json
from pathlib import Path

from tests.support.simulate.beam import Beam
from tests.support.simulate.logs import Recording, write_camera, write_logger
from tests.support.simulate.scene import Quantity, Truth


def write_specimen(workspace, name, scene, recording=None, **changes):
    """Returns the right answer. ``changes`` add to the file: ``rig={"friction": 0.02}``."""
    recording = recording or Recording()
    raw, configs = Path(workspace, "raw", name), Path(workspace, "configs", "specimens")
    raw.mkdir(parents=True, exist_ok=True)
    configs.mkdir(parents=True, exist_ok=True)
    write_logger(raw / "daq.txt", scene, recording)
    if scene.markers:
        write_camera(raw / "camera.csv", scene, recording)
    tables = specimen_tables(scene, recording, **changes)
    (configs / f"{name}.toml").write_text(_as_toml(tables), encoding="utf-8")
    return Truth(scene, recording.duration)


def write_usual_test(workspace, name="usual", times=1, seed=0):
    """Four hours of 64 channels at 10 Hz and 135 markers at 2 Hz, about 200 MB of text; or
    ``times`` as long."""
    recording = Recording(
        4 * 3600 * times, 10, 2, channels=64, markers=135, extra_decimals=3, seed=seed
    )
    return write_specimen(workspace, name, Beam().scene(), recording)


def specimen_tables(scene, recording, **changes):
    """The content of the specimen file."""
    channels = {}
    for column, sensor in scene.sensors.items():
        entry = {"log": "daq", "column": column}
        if sensor.role == "yield_strain":
            channels.setdefault(sensor.role, []).append(entry)
        elif sensor.role == "force" and recording.force_sign < 0:
            channels[sensor.role] = entry | {"scale": -1}
        elif sensor.role:
            channels[sensor.role] = entry
    tables = {
        "simulated": True,
        "section": _with_units(scene.tube.table(), recording),
        "rig": _with_units(scene.rig, recording),
        "logs": {"daq": {"file": "daq.txt"}},
        "channels": channels,
    }
    if scene.markers:
        start = "auto" if recording.auto_start else f"{recording.clock_offset} s"
        tables["logs"]["camera"] = {"file": "camera.csv", "start": start}
        numbers = {role: number for number, role in enumerate(scene.markers, 1)}
        tables["markers"] = {"log": "camera"}
        if recording.states_axes:
            tables["markers"] |= {"along": recording.along, "up": recording.up}
        tables["markers"] |= numbers
    for key, value in changes.items():
        tables[key] = tables.get(key, {}) | value if isinstance(value, dict) else value
    return tables


def _with_units(value, recording):
    if isinstance(value, Quantity):
        unit, size = recording.unit(value.kind)
        return f"{value.value / size:.10g} {unit}"
    if isinstance(value, dict):
        return {key: _with_units(item, recording) for key, item in value.items()}
    return value


def _as_toml(tables):
    lines = [f"{key} = {_inline(v)}" for key, v in tables.items() if not isinstance(v, dict)]
    for name, table in tables.items():
        if isinstance(table, dict):
            lines += ["", f"[{name}]", *(f"{key} = {_inline(v)}" for key, v in table.items())]
    return "\n".join(lines) + "\n"


def _inline(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return json.dumps(value)
