"""Seeded properties: a cut or mangled file is read or refused, and a cut one is never misread."""

import contextlib
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from pipeline.errors import InputError
from pipeline.ingest import describe_log, read_log, read_table
from tests.support import log_files
from tests.support.log_files import read
from tests.support.workbooks import write_ods, write_xlsb

FIXED = "Time,Load,Pot\ns,kN,mm\n" + "".join(f"{n:.2f},{n * 7.3:.3f},{-n:.4e}\n" for n in range(20))
FRAMES = np.arange(60.0).reshape(10, 2, 3)
SPLINTERS = [*(bytes([code]) for code in b'\0\n\r\t ,;.:"-e9\xff'), b"NaN", b"\xff\xfe", b"1e999"]
EDITS = st.lists(
    st.tuples(
        st.floats(0, 1), st.integers(0, 12), st.sampled_from(SPLINTERS) | st.binary(max_size=4)
    ),
    max_size=6,
)


def samples(folder):
    channel = ("G", "Load", np.arange(9.0), {"wf_increment": 0.5})
    variables = {"s": {"t": np.arange(9.0), "F": np.ones(9), "by": "me"}}
    texts = {
        "delimited": FIXED,
        "dated": "When;F\n31/01/2024 23:59:59;1,5\n01/02/2024 00:00:00;2,5\n",
        "optotrak-text": log_files.OPTOTRAK_TEXT,
        "mts-793": log_files.MTS_793,
        "toa5": log_files.TOA5,
        "bluehill": log_files.BLUEHILL,
        "lvm": log_files.lvm([("10:00:00", ["1,5\t2", "3\t4"]), ("10:00:09", ["5\t6"])]),
    }
    files = {
        "excel": log_files.write_workbook(folder / "a.xlsx", A=[["t", "F"], [0, 1], [1, 2]]),
        "tdms": log_files.write_tdms(folder / "a.tdms", [channel], [channel]),
        "c3d": log_files.write_c3d(folder / "a.c3d", FRAMES, ["A", "B"]),
        "matlab": log_files.write_mat(folder / "a.mat", variables),
        "matlab-4": folder / "4.mat",
        "matlab-table": log_files.write_objects(
            folder / "t.mat", {"T": pd.DataFrame({"F": np.ones(9)})}
        ),
        "ods": write_ods(folder / "a.ods", [["t", "F"], [0, 1], [1, 2]]),
        "xlsb": write_xlsb(folder / "a.xlsb", [["t", "F"], [0, 1], [1, 2]]),
    }
    savemat(files["matlab-4"], {"t": np.arange(9.0), "F": np.ones(9)}, format="4")
    return {
        **{name: text.encode() for name, text in texts.items()},
        **{name: path.read_bytes() for name, path in files.items()},
        "catman-binary": log_files.catman_binary([("Time", "s", np.arange(9.0), 1)] * 2, 2),
        "two-tables": f"1,150,7800\n{FIXED}\n2,150,7800\n{FIXED.replace('7.3', '7.4')}".encode(),
        "utf-16": FIXED.encode("utf-16"),
        "optotrak-binary": log_files.optotrak_binary(FRAMES),
    }


def mangled(content, edits):
    for where, length, splinter in edits:
        start = int(where * len(content))
        content = content[:start] + splinter + content[start + length :]
    return content


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


@pytest.fixture(scope="module")
def sound(folder):
    return samples(folder)


@pytest.mark.parametrize(
    "kind",
    ["delimited", "dated", "utf-16", "optotrak-text", "optotrak-binary", "mts-793", "toa5",
     "bluehill", "lvm", "excel", "tdms", "c3d", "matlab", "matlab-4", "matlab-table", "ods",
     "xlsb", "catman-binary", "two-tables"],
)  # fmt: skip
@given(edits=EDITS, kept=st.just(1.0) | st.floats(0, 1))
def test_mangled_files_are_read_or_refused(folder, sound, kind, edits, kept):
    content = mangled(sound[kind], edits)
    try:
        log = read(folder, content[: int(kept * len(content))])
    except InputError as error:
        assert error.file and error.remedy
    else:
        assert describe_log(log)["samples"] > 0
        assert not np.isinf(log["reading"]).any()
    with contextlib.suppress(InputError):
        read_table(folder / "log.txt")


@pytest.mark.parametrize(("kind", "member"), [("ods", "content.xml"), ("xlsb", "sheet1.bin")])
@given(edits=EDITS)
def test_workbooks_mangled_inside_a_sound_archive(folder, sound, kind, member, edits):
    with zipfile.ZipFile(io.BytesIO(sound[kind])) as old, zipfile.ZipFile(folder / "z", "w") as new:
        for name in old.namelist():
            new.writestr(name, mangled(old.read(name), edits if name.endswith(member) else []))
    try:
        assert read_log(folder / "z").sizes["sample"] > 0
    except InputError as error:
        assert error.file and error.remedy


@pytest.mark.parametrize("name", ["x_1.txt", "y_1.txt", "x_HDR.txt"])
@given(edits=EDITS)
def test_a_cameras_files_with_one_mangled(folder, name, edits):
    names, units, rows = FIXED.replace("kN", "mm").encode().split(b"\n", 2)
    files = dict.fromkeys(["x_1.txt", "y_1.txt", "z_1.txt"], rows)
    for file, content in (files | {"x_HDR.txt": names + b"\n" + units}).items():
        (folder / file).write_bytes(mangled(content, edits if file == name else []))
    try:
        assert read_log(folder / "x_1.txt").sizes["sample"] > 0
    except InputError as error:
        assert error.file and error.remedy


@pytest.mark.parametrize(("kind", "start"), [("delimited", 200), ("optotrak-binary", 280)])
@given(data=st.data())
def test_a_cut_file_gives_the_first_samples_exactly(folder, sound, kind, start, data):
    whole = read(folder, sound[kind])["reading"].values
    cut = read(folder, sound[kind][: data.draw(st.integers(start, len(sound[kind])))])
    assert_array_equal(cut["reading"], whole[:, : cut.sizes["sample"]])


@given(
    seed=st.integers(0, 2**16),
    rows=st.sampled_from([3, 1500]),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    style=st.sampled_from([".5f", ".9e", ".17g"]),
    end=st.sampled_from(["\n", "\r\n", "@\n", "@\r\n"]),
)
def test_what_is_written_is_read_back(folder, seed, rows, marks, style, end):
    """Small files are parsed in Python and large ones by pandas, to the same result."""
    random = np.random.default_rng(seed)
    numbers = random.normal(0, 1000, (rows, 3)).round(5)
    numbers[random.integers(rows), random.integers(3)] = np.nan
    text = "a@b@c\n" + "".join("@".join(format(v, style) for v in row) + end for row in numbers)
    text = text.replace(".", marks[1]).replace("@", marks[0])
    log = read(folder, text.replace("nan", "nan" if marks[0] == " " else ""))
    assert_allclose(log["reading"], numbers.T, rtol=1e-13)
