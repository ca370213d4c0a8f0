"""Logs a scene as a data logger and a camera would, faults and all."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from tests.support.simulate.scene import INCH, KIP, KSI, PROGRESS, QUIET, Marker, Sensor
from tests.support.simulate.text import rows_as_text

UNITS = {
    "us": {"force": ("kip", KIP), "length": ("in", INCH), "stress": ("ksi", KSI)},
    "si": {"force": ("kN", 1e3), "length": ("mm", 1.0), "stress": ("MPa", 1.0)},
    "mixed": {"force": ("lbf", KIP / 1e3), "length": ("cm", 10.0), "stress": ("psi", KSI / 1e3)},
}
_EITHER_SYSTEM = {"strain": ("ue", 1e-6), "angle": ("deg", np.pi / 180)}
_CAMERA_UNITS = {"mm": 1.0, "m": 1e3, "in": INCH}
_CAMERA_PLACE = np.array([-640.0, 215.0, -2850.0])
_MARKER_NOISE = 0.015
_ROWS_AT_ONCE = 20_000
_SENTINEL = b"-3.697314E28"


@dataclass(frozen=True)
class Recording:
    duration: float = 600.0
    rate: float = 10.0
    camera_rate: float = 4.0
    units: str = "us"
    """Of the logger and the specimen file: us, si or mixed."""
    camera_unit: str = "mm"
    along: str = "+x"
    up: str = "+z"
    turned: tuple[float, float, float] | None = None
    """Degrees about its own x, y and z by which the camera is off those two axes."""
    states_axes: bool = True
    """Whether the specimen file gives ``along`` and ``up``."""
    clock_offset: float = 0.0
    """The logger's time at the camera's first frame; keep it within 3% of the duration."""
    auto_start: bool = False
    """Writes ``start = "auto"`` in place of the offset."""
    camera_stops: float = 1.0
    """As a fraction of the duration."""
    noise: float = 1.0
    """Times that of good instruments: 0.03% of the force, 0.015 mm and 2 microstrain."""
    extra_decimals: int = 0
    """Beyond those that the noise warrants, as real exports have."""
    force_sign: int = 1
    channels: int = 0
    """Filler gauges bring the logger's channels up to this number."""
    markers: int = 0
    spikes: int = 0
    """In each channel, and in each marker."""
    hidden: dict[str, tuple[float, float]] = field(default_factory=dict)
    """By marker role: from and to, as fractions of the duration."""
    hidden_as: str = "empty"
    """Or sentinel, zeros or frozen."""
    seed: int = 0

    def unit(self, kind):
        return _EITHER_SYSTEM.get(kind) or UNITS[self.units][kind]


def write_logger(path, scene, recording, separator="\t"):
    """Delimited text with a title, a row of names and a row of units."""
    random = np.random.default_rng([recording.seed, 1])
    gauge = next(s.values for s in scene.sensors.values() if s.kind == "strain")
    fillers = range(len(scene.sensors) + 1, recording.channels + 1)
    sensors = scene.sensors | {
        f"SG{n}": Sensor("strain", gauge * random.uniform(-0.5, 0.5)) for n in fillers
    }
    histories, noises, decimals = [], [], []
    for sensor in sensors.values():
        size = recording.unit(sensor.kind)[1]
        noise = {"length": 0.015, "strain": 2e-6, "angle": 1e-5}.get(sensor.kind)
        noise = (noise or 3e-4 * np.abs(sensor.values).max()) / size
        sign = recording.force_sign if sensor.role == "force" else 1
        # No sensor starts at zero, but the axial load cell was zeroed before it was loaded.
        offset = random.uniform(-20, 20) * noise * (sensor.role != "axial_force")
        histories.append(sign * sensor.values / size + offset)
        noises.append(noise)
        decimals.append(max(int(np.ceil(-np.log10(noise / 2))), 0) + recording.extra_decimals)
    time = np.arange(round(recording.duration * recording.rate) + 1) / recording.rate
    units = [recording.unit(sensor.kind)[0] for sensor in sensors.values()]
    header = ["Simulated test", separator.join(["Time", *sensors]), separator.join(["s", *units])]
    places = [next((n for n in range(4) if 10**n % recording.rate == 0), 4), *decimals]
    with path.open("wb") as file:
        file.write("".join(f"{line}\n" for line in header).encode())
        for rows, values in _readings(time, histories, noises, recording, random):
            file.write(rows_as_text(np.column_stack([time[rows], values]), places, separator))


def write_camera(path, scene, recording):
    """An Optotrak text export, which counts frames and has no clock."""
    random = np.random.default_rng([recording.seed, 2])
    markers = [*scene.markers.values(), *scene.bystanders.values()]
    for _ in range(len(markers), recording.markers):
        origin = tuple(np.add(markers[0].origin, random.uniform(-250, 250, 3)))
        markers.append(Marker(origin, markers[0].u, markers[0].w * random.uniform(0.7, 1)))
    size = _CAMERA_UNITS[recording.camera_unit]
    histories = [axis / size for marker in markers for axis in _as_seen(marker, recording)]
    seconds = recording.duration * recording.camera_stops - recording.clock_offset
    frames = np.arange(np.ceil(seconds * recording.camera_rate) + 1)
    time = recording.clock_offset + frames / recording.camera_rate
    names = [f"Marker_{n} {axis}" for n in range(1, len(markers) + 1) for axis in "xyz"]
    header = (
        f"Number of frames: {len(frames)}\nFrequency: {recording.camera_rate:g}\n"
        f"Units: {recording.camera_unit}\n\n{','.join(['Frame', *names])}\n"
    )
    noises = [_MARKER_NOISE / size] * len(histories)
    places = [0] + [2 + int(np.ceil(np.log10(size))) + recording.extra_decimals] * len(histories)
    with path.open("wb") as file:
        file.write(header.encode())
        for rows, values in _readings(time, histories, noises, recording, random, group=3):
            _hide(values, time[rows] / recording.duration, list(scene.markers), recording)
            text = rows_as_text(np.column_stack([frames[rows] + 1, values]), places, ",")
            if recording.hidden and recording.hidden_as == "sentinel":
                filled = b"," + _SENTINEL
                text = text.replace(b",\n", filled + b"\n")
                text = text.replace(b",,", filled + b",").replace(b",,", filled + b",")
            file.write(text)


def write_wires(path, scene, recording, interval=4):
    """A Campbell TOA5 table of digits, at 3.304 microstrain each, as the lab warms up."""
    random = np.random.default_rng([recording.seed, 3])
    time = np.arange(0, recording.duration + 1, interval)
    warming = 0.6 * time / recording.duration
    columns = []
    for strain in scene.wires.values():
        # The wire grows by 12.2 microstrain a degree and the fill by 10, so warmth slackens it.
        felt = 1e6 * np.interp(time / recording.duration, PROGRESS, strain) - 2.2 * warming
        columns.append(random.uniform(850, 950) + felt / 3.304 + random.normal(0, 0.15, len(time)))
    count = len(columns)
    header = [
        ["TOA5", "Simulated", "CR1000", "0", "CR1000.Std.32", "CPU:wires.CR1", "0", "Wires"],
        ["TIMESTAMP", "RECORD", *scene.wires, "Fill_temp"],
        ["TS", "RN", *["digits"] * count, "degC"],
        ["", "", *["Smp"] * (count + 1)],
    ]
    lines = [",".join(f'"{word}"' for word in line) for line in header]
    for record, row in enumerate(np.column_stack([*columns, 19.5 + warming])):
        stamp = datetime(2025, 1, 15, 9, 30) + timedelta(seconds=record * interval)
        lines.append(",".join([f'"{stamp}"', str(record), *(f"{value:.2f}" for value in row)]))
    path.write_bytes("".join(f"{line}\n" for line in lines).encode())


def _as_seen(marker, recording):
    """A marker's x, y and z in the camera's axes."""
    along, up = (
        float(axis[0] + "1") * np.eye(3)["xyz".index(axis[1])]
        for axis in (recording.along, recording.up)
    )
    x, y, z = marker.origin
    place = np.outer(along, x + marker.u) + np.outer(up, z + marker.w)
    place = place + (np.cross(up, along) * y + _CAMERA_PLACE)[:, None]
    for axis, angle in enumerate(np.radians(recording.turned or ())):
        plane = [(axis + 1) % 3, (axis + 2) % 3]
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        place[plane] = turn @ place[plane]
    return place


def _readings(time, histories, noises, recording, random, group=1):
    """Blocks of rows with noise and spikes; the ``group`` columns of a marker spike together."""
    noises = np.array(noises)
    busy = np.arange(int(2 * QUIET * len(time)), len(time) - 10, 10)
    spiked = [
        random.choice(busy, recording.spikes, replace=False) for _ in range(len(noises) // group)
    ]
    for first in range(0, len(time), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        progress = time[rows] / recording.duration
        values = np.array([np.interp(progress, PROGRESS, history) for history in histories])
        values += recording.noise * noises[:, None] * random.standard_normal(values.shape, "f4")
        for column, history in enumerate(histories if recording.spikes else ()):
            hit = spiked[column // group] - first
            hit = hit[(hit >= 0) & (hit < len(progress))]
            height = max(0.3 * np.ptp(history), 500 * noises[column])
            values[column, hit] += height * random.choice([-1, 1], len(hit))
        yield rows, values.T


def _hide(values, progress, roles, recording):
    for role, (start, end) in recording.hidden.items():
        rows = np.flatnonzero((progress >= start) & (progress <= end))
        columns = slice(3 * roles.index(role), 3 * roles.index(role) + 3)
        if len(rows):
            last_seen = values[max(rows[0] - 1, 0), columns]
            shown = {"zeros": 0.0, "frozen": last_seen}.get(recording.hidden_as, np.nan)
            values[rows, columns] = shown
