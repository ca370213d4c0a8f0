"""catman's binary files, MATLAB's tables, long C3D files, and faults of the disk."""

import errno
import io
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError
from pipeline.ingest import read_log
from pipeline.ingest.formats.mat_tables import table_record
from tests.support import log_files
from tests.support.log_files import catman_binary, labels, read, values, warned, write_objects

TIME = np.arange(40) / 4
LOAD = 30 * np.sin(TIME)
CATMAN = [
    ("Zeit 1", "s", TIME, 0.25),
    ("Kraft Süd", "kN", LOAD, 0.25),
    ("DMS", "µm/m", -LOAD, 0.25),
]


class TestCatman:
    @pytest.mark.parametrize(("size", "error"), [(8, 0), (4, 1e-5), (2, 1e-3)])
    def test_each_size_of_reading(self, tmp_path, size, error):
        log = read(tmp_path, catman_binary(CATMAN, size))
        assert labels(log) == [("Zeit 1", "s"), ("Kraft Süd", "kN"), ("DMS", "µm/m")]
        assert_allclose(log["reading"], [TIME, LOAD, -LOAD], atol=error)
        assert_allclose(log["time"], TIME, atol=error)
        assert not warned(log)

    def test_with_no_time_channel_the_step_times_it(self, tmp_path):
        assert_allclose(read(tmp_path, catman_binary(CATMAN[1:]))["time"], TIME)

    def test_a_second_rate(self, tmp_path):
        content = catman_binary([*CATMAN, ("Zeit 2", "s", TIME[::4], 1), ("T", "°C", LOAD[::4], 1)])
        assert "Zeit 2, T" in warned(read(tmp_path, content))["channels_not_read"]
        log = read(tmp_path, content, group="T")
        assert_allclose(log["reading"], [TIME[::4], LOAD[::4]])
        assert not warned(log)

    def test_a_cut_file(self, tmp_path):
        log = read(tmp_path, catman_binary(CATMAN)[:-77])
        assert_allclose(values(log, "DMS"), [*-LOAD[:30], *[np.nan] * 10])
        assert "lacks readings of DMS" in warned(log)["truncated"]

    def test_text_at_two_rates(self, tmp_path):
        header = "Time 1\tF\tTime 2\tT\ns\tkN\ts\t°C\n" + "dt =250 ms\t" * 2 + "dt =1000 ms\t" * 2
        rows = [f"{n / 4}\t{n}\t" + (f"{n}\t{20 + n}" if n < 10 else "\t") for n in range(40)]
        text = "\n".join([header.strip(), *rows, ""])
        log = read(tmp_path, text)
        assert_allclose(log["reading"], [TIME, range(40)])
        assert "Time 2, T" in warned(log)["channels_not_read"]
        assert_allclose(values(read(tmp_path, text, time="Time 2"), "T"), range(20, 30))


@pytest.mark.parametrize("version", ["v7", "v7.3"])
class TestMatlabObjects:
    TABLE = pd.DataFrame({"Time": TIME, "Load (kN)": LOAD, "Stage": ["a"] * 40})

    def test_a_table_in_a_struct(self, tmp_path, version):
        variables = {"test": {"daq": self.TABLE}, "gains": np.array([1.0, 2.0])}
        log = read_log(write_objects(tmp_path / "a.mat", variables, version))
        assert labels(log) == [("Time", ""), ("Load", "kN")]
        assert_allclose(log["reading"], [TIME, LOAD])
        assert not warned(log)

    @pytest.mark.parametrize("zero", [pd.Timedelta(0), pd.Timestamp("2024-03-01 23:59:55")])
    def test_a_timetable(self, tmp_path, version, zero):
        table = pd.DataFrame({"Load": LOAD}, index=zero + pd.to_timedelta(TIME, "s"))
        log = read_log(write_objects(tmp_path / "a.mat", {"T": table}, version))
        assert_allclose(values(log, "Load"), LOAD)
        assert_allclose(log["time"], TIME, atol=1e-6)
        assert not warned(log)

    def test_durations_beside_an_array(self, tmp_path, version):
        variables = {"t": (1000 * TIME).astype("m8[ms]"), "F": LOAD}
        assert_allclose(
            read_log(write_objects(tmp_path / "a.mat", variables, version))["time"], TIME
        )

    def test_several_records_need_a_choice(self, tmp_path, version):
        path = write_objects(tmp_path / "a.mat", {"A": self.TABLE, "B": self.TABLE[:30]}, version)
        with pytest.raises(InputError, match='variable = "A" or "B"'):
            read_log(path)
        assert read_log(path, LogFormat(variable="B")).sizes["sample"] == 30
        path = write_objects(tmp_path / "b.mat", {"A": self.TABLE, "F": LOAD}, version)
        assert "not the table A" in warned(read_log(path))["channels_not_read"]


def test_a_tables_units_go_to_every_column_of_their_variable():
    table = pd.DataFrame({"Pot_1": LOAD, "Pot_2": LOAD, "Load": LOAD})
    table.attrs["VariableUnits"] = ["mm", "kN"]
    assert [column.unit for column in table_record(table).channels] == ["mm", "mm", "kN"]


def long_c3d(path, count, header_count, stated):
    """One marker whose x is the number of its frame, put under the header of a short file."""
    data = bytearray(log_files.write_c3d(path, np.ones((4, 1, 3)), ["A"]).read_bytes())
    start = (struct.unpack_from("<H", data, 16)[0] - 1) * 512
    struct.pack_into("<H", data, 8, header_count)
    # A value follows its name, an offset, its size, and the count and length of its dimensions.
    struct.pack_into("<I", data, data.index(b"ACTUAL_END_FIELD") + 16 + 5, stated)
    frames = np.ones((count, 4), "<f4")
    frames[:, 0] = np.arange(count)
    path.write_bytes(data[:start] + frames.tobytes() + bytes(-frames.nbytes % 512))
    return path


@pytest.mark.parametrize(
    ("count", "header_count", "stated"),
    [(65_535, 65_535, 65_535), (65_600, 65_535, 65_600), (65_600, 65_535, 0), (65_600, 64, 64)],
    ids=["the last that fits", "stated in full", "stopped at the most", "wrapped round"],
)
def test_a_long_c3d_file(tmp_path, count, header_count, stated):
    log = read_log(long_c3d(tmp_path / "a.c3d", count, header_count, stated))
    assert_allclose(values(log, "A x"), np.arange(count))
    assert not warned(log)


WRITERS = {
    "tdms": lambda path: log_files.write_tdms(path, [log_files.waveform("Load", LOAD)]),
    "xlsx": lambda path: log_files.write_workbook(path, A=[["t", "F"], [0, 1], [1, 2]]),
    "c3d": lambda path: log_files.write_c3d(path, np.ones((4, 1, 3)), ["A"]),
    "mat 5": lambda path: log_files.write_mat(path, {"F": LOAD}),
    "mat 7.3": lambda path: log_files.write_mat(path, {"F": LOAD}, "7.3"),
    "catman": lambda path: path.write_bytes(catman_binary(CATMAN)),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_fault_of_the_disk_is_not_blamed_on_the_file(tmp_path, monkeypatch, kind):
    """No real file fails on demand, so the share drops here once the format is recognised."""
    WRITERS[kind](path := tmp_path / "log")
    opened, real_open = [], Path.open

    class Dropped(io.FileIO):
        def readinto(self, _):
            raise OSError(errno.EIO, "Input/output error")

        def readall(self):
            return self.readinto(None)

    def open_once(self, *arguments, **keywords):
        opened.extend([self] * (self == path))
        if self == path and len(opened) > 1:
            return io.BufferedReader(Dropped(self))
        return real_open(self, *arguments, **keywords)

    monkeypatch.setattr(Path, "open", open_once)
    with pytest.raises(OSError, match="Input/output error"):
        read_log(path)
