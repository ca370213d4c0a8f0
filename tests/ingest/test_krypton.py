"""A camera that writes a file for each axis, and headers that stand beside their readings."""

import re
import tomllib

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pipeline import Database
from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError
from pipeline.ingest import find_marker, marker_names, read_log
from pipeline.ingest.file_sets import with_companions
from tests.support.log_files import labels, read, values, warned

# Simulated: marker 1 is never seen, marker 2 stands still and marker 3 moves 0.5 mm a step.
STEPS = np.arange(60)
PLACES = np.zeros((60, 3, 3))
PLACES[:, 1], PLACES[:, 2] = (10, 200, 50), (12, 210, 1050)
PLACES[:, 2, 0] += 0.5 * STEPS
EPOCH = 3_500_000_000.25


def table(time, columns):
    rows = zip(time, columns, strict=True)
    return "".join(
        f"{t:.6f}\t7 0 {n}\t" + "\t".join(f"{value:.6E}" for value in row) + "\r\n"
        for n, (t, row) in enumerate(rows)
    )


def write_camera(folder, day="2020_Mar_02", start=EPOCH, header=True):
    paths = [folder / f"{axis}_1_{day}.txt" for axis in "xyz"]
    for axis, path in enumerate(paths):
        path.write_text(table(start + 2 * STEPS, PLACES[:, :, axis]), newline="")
    if header:
        (folder / "x_1_HDR.txt").write_text(
            "Time\tStep\tSubstep\tCorrectionStep\t1_1\t1_2\t1_3\t\nseconds\t\t\t\tmm\tmm\tmm\t\n"
        )
    return paths


def place(log, marker):
    return log["reading"].values[list(find_marker(log, marker))].T


@pytest.mark.parametrize("named", [[0], [1], [0, 1, 2], [2, 0, 1]])
def test_three_files_make_markers_whichever_are_named(tmp_path, named):
    paths = write_camera(tmp_path)
    log = read_log([paths[index] for index in named])
    assert (log.attrs["format"], marker_names(log)) == ("krypton", ["1_1", "1_2", "1_3"])
    assert_allclose(place(log, "1_3"), PLACES[:, 2])
    assert_allclose(log["time"] - EPOCH, 2 * STEPS)
    assert_allclose(values(log, 7), PLACES[:, 2, named[0]])
    assert_allclose(values(log, "1_3"), PLACES[:, 2, named[0]])
    assert ("1_3 z", "mm") in labels(log)
    assert not warned(log)


def test_with_no_header_the_repeated_columns_are_no_markers(tmp_path):
    log = read_log(write_camera(tmp_path, header=False), LogFormat(time=1, format="krypton"))
    assert len(marker_names(log)) == 3
    assert_allclose(place(log, 3), PLACES[:, 2])


def test_a_recording_in_parts(tmp_path):
    paths = write_camera(tmp_path) + write_camera(tmp_path, "2020_Mar_03", EPOCH + 1000)
    log = read_log([*sorted(paths), tmp_path / "x_1_HDR.txt"])
    assert_allclose(place(log, 3), np.tile(PLACES[:, 2], (2, 1)))
    assert log["time"].values[-1] == EPOCH + 1118
    assert not warned(log)


def test_rows_are_paired_by_their_stamps(tmp_path):
    x, y, _ = write_camera(tmp_path)
    y.write_text("".join(y.read_text().splitlines(keepends=True)[5:]))
    log = read_log(x)
    assert np.isnan(values(log, "1_3 y")).tolist() == [True] * 5 + [False] * 55
    assert "55 that they share" in warned(log)["axis_files"]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (table(EPOCH + 500 + STEPS, PLACES[:, :, 1]), "its times are not"),
        (table(EPOCH + 2 * STEPS, PLACES[:, :2, 1]), "its columns are not"),
    ],
)
def test_an_axis_of_another_recording_is_refused(tmp_path, text, problem):
    x, y, _ = write_camera(tmp_path)
    y.write_text(text, newline="")
    with pytest.raises(InputError, match=f"{y.name}: {problem}"):
        read_log(x)


def test_every_file_that_is_read_can_be_listed(tmp_path):
    paths = write_camera(tmp_path)
    every = with_companions(paths[:1])
    assert every == [*paths, tmp_path / "x_1_HDR.txt"] == with_companions(every)


@pytest.mark.parametrize("name", ["log.hdr", "log_HDR.txt", "LOG header.csv"])
@pytest.mark.parametrize(
    "header",
    [
        b"Time,Load,Pot\ns,kN,mm\n",
        "Time (s)\tLoad (kN)\tPot (mm)\r\n".encode("utf-16"),
        b"Test 4\nTime;Load;Pot\ns;kN;mm",
        b"Time Load Pot\ns kN mm\n",
        b"Time,s\nLoad,kN\nPot,mm\n",
        b"Time (s)\nLoad (kN)\nPot (mm)\n",
    ],
)
def test_names_in_a_file_beside_the_log(tmp_path, name, header):
    (tmp_path / name).write_bytes(header)
    log = read(tmp_path, "0,1.5,2\n0.5,2.5,3\n")
    assert labels(log) == [("Time", "s"), ("Load", "kN"), ("Pot", "mm")]
    assert_allclose(log["time"], [0, 0.5])


def test_a_header_that_does_not_fit_is_not_used(tmp_path):
    (tmp_path / "log.hdr").write_text("Time,Load\n")
    (tmp_path / "logger.hdr").write_text("a,b,c\n")
    log = read(tmp_path, "0,1.5,2\n0.5,2.5,3\n")
    assert labels(log)[0] == ("column 1", "")
    assert "2 names for 3 columns" in warned(log)["header_file"]


def test_a_load_cell_is_no_marker(tmp_path):
    assert not marker_names(read(tmp_path, "Time,L_FX,L_FY,L_FZ\n0,1,2,3\n1,2,3,4\n"))


def test_a_draft_gives_the_markers_to_a_rig(cftlab, tmp_path):
    (folder := tmp_path / "raw/W").mkdir(parents=True)
    (tmp_path / "configs").mkdir()
    write_camera(folder)
    # The load begins 20 s before the camera, and is 4 kN for each mm of the tip's movement.
    time = np.arange(-20, 120, 2.0)
    (folder / "Load_2020.txt").write_text(table(EPOCH + time, np.maximum(time, 0)[:, None]))
    (folder / "Load_HDR.txt").write_text(
        "Time\tStep\tSubstep\tCorrectionStep\tL_FX\t\nseconds\t\t\n"
    )
    outcome = cftlab("new", "W", "--rig", "cantilever", "--units", "si", "--workspace", tmp_path)
    assert not outcome.stderr
    path = tmp_path / "configs/specimens/W.toml"
    text = path.read_text(encoding="utf-8")
    assert [log["start"] for log in tomllib.loads(text)["logs"].values()] == ["0 s", "20.000 s"]
    answers = {"diameter": 200, "thickness": 5, "fy": 350, "fc": 40, "height": 1000, "unit": "kN"}
    for key, answer in (answers | {"along": "+x", "up": "+z", "tip": "1_3"}).items():
        text = re.sub(rf'\b{key} = "\?', f'{key} = "{answer}', text)
    path.write_text(text, encoding="utf-8")
    assert cftlab("process", "--direct", "--workspace", tmp_path).status == 0
    response = Database(tmp_path).load("W")["response"]
    assert float(response["displacement"].max()) == pytest.approx(29.5, abs=0.01)
    assert float(response["shear"].max()) == pytest.approx(118_000, rel=1e-3)


def test_the_real_wall(reference_data):
    folder = reference_data / "raw-logs/wall-krypton"
    load, camera = (read_log(next(folder.glob(f"{n}_2011*"))) for n in ("Combined_Load", "x_3"))
    assert len(marker_names(camera)) == 46
    assert_allclose(place(camera, "3_8")[0], [3.165539, 200.3734, 1832.613])
    assert camera["time"].values[0] - load["time"].values[0] == pytest.approx(187.3, abs=0.05)
    force = np.interp(camera["time"], load["time"], values(load, "L_Combined_FX")) * 4.44822
    assert np.trapezoid(force, -values(camera, 44)) == pytest.approx(116, rel=0.05)
    assert not warned(load) | warned(camera)


def test_lettered_parts_are_no_axes(tmp_path):
    for letter in "wxyz":
        (tmp_path / f"run-{letter}.csv").write_text(f"Time,F\n0,1\n1,{ord(letter)}\n")
    assert read_log(sorted(tmp_path.iterdir())).sizes["sample"] == 8
