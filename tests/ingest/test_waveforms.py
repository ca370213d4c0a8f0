"""The timing, scales and damaged tails of LabVIEW's files."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from pipeline.config.log_format import LogFormat
from pipeline.ingest import log_flags, read_log
from tests.support.log_files import (
    labels,
    lvm,
    lvm_text,
    read,
    values,
    warned,
    waveform,
    write_tdms,
)

RAMP = np.arange(20.0)
NOISE = np.random.default_rng(2).normal(5, 1, (2, 60))


def tdms(folder, *segments, **options):
    return read_log(write_tdms(folder / "a.tdms", *segments), LogFormat(**options))


@pytest.mark.parametrize(
    ("second", "start", "step"),
    [
        ({"start": 2}, 2, 0.1),
        ({"start": 2.03}, 2, 0.1),
        ({"start": 0}, 2, 0.1),
        ({"start": 0, "step": 0.5}, 2, 0.5),
        ({"start": 0, "wf_start_offset": 50.0}, 50, 0.1),
    ],
    ids=["on time", "jitter", "same start", "new rate", "new offset"],
)
def test_a_second_segment(tmp_path, second, start, step):
    log = tdms(tmp_path, [waveform("Load", RAMP)], [waveform("Load", RAMP, **second)])
    assert_allclose(log["time"], [*RAMP / 10, *(start + step * RAMP)])
    assert not warned(log)


def test_a_segment_that_starts_too_early_is_doubted(tmp_path):
    log = tdms(tmp_path, [waveform("Load", RAMP)], [waveform("Load", RAMP, start=-3600)])
    assert "After 1.9 s" in warned(log)["timing_unsure"]


def test_starts_and_pauses_together(tmp_path):
    segments = [
        [waveform("Load", RAMP + at, start=at), waveform("Disp", RAMP + at, start=at + 0.52)]
        for at in (0, 100)
    ]
    log = tdms(tmp_path, *segments)
    assert_allclose(log["time"], [*np.arange(25) / 10, *(100 + np.arange(25) / 10)])
    assert_allclose(values(log, "Disp")[25:], [*[np.nan] * 5, *(100 + RAMP)])
    assert_allclose(values(log, "Load")[25:], [*(100 + RAMP), *[np.nan] * 5])


@pytest.mark.parametrize("step", [0.05, 0.11, 0.2])
def test_another_rate_is_not_paired_row_for_row(tmp_path, step):
    log = tdms(tmp_path, [waveform("Load", RAMP), waveform("Disp", RAMP, step)])
    assert labels(log) == [("Load", "")]
    assert "Disp" in warned(log)["channels_not_read"]
    text = lvm_text(RAMP, x_column=True, Delta_X=("0.1", str(step)))
    assert "Disp" in warned(read(tmp_path, text))["channels_not_read"]


def test_a_time_channel_that_contradicts_the_step(tmp_path):
    channels = [waveform("Time", RAMP / 2, unit_string="s"), waveform("Load", RAMP)]
    assert (
        "1.9 s; by its channel 'Time', 9.5 s" in warned(tdms(tmp_path, channels))["timing_unsure"]
    )
    assert not warned(tdms(tmp_path, channels, time="Time"))


def test_steps_that_are_not_of_time(tmp_path):
    assert "time" not in tdms(tmp_path, [waveform("Gain", RAMP, wf_xunit_string="Hz")]).coords


@pytest.mark.parametrize(
    "scale", [{"NI_Scale[0]_Scale_Type": "MapRanges"}, {"NI_Scaling_Status": "unscaled"}]
)
def test_raw_counts_are_left_out_and_the_rest_keep_their_places(tmp_path, scale, capfd):
    log = tdms(tmp_path, [waveform("Load", RAMP.astype("i2"), **scale), waveform("Disp", RAMP)])
    assert (labels(log), log["column"].values.tolist()) == ([("Disp", "")], [2])
    assert list(warned(log)) == ["scale_not_applied"]
    assert not capfd.readouterr().err


def test_what_the_library_logs_is_a_flag(tmp_path, capfd):
    data = write_tdms(tmp_path / "a.tdms", [waveform("Load", RAMP)]).read_bytes()
    log = read(tmp_path, data[:8] + (9999).to_bytes(4, "little") + data[12:])
    assert "version number: 9999" in warned(log)["library_warning"]
    assert not capfd.readouterr().err


@pytest.mark.parametrize("last", [np.zeros(60), (np.arange(60) < 30) * np.arange(60) % 2])
def test_a_channel_that_reads_zero_is_no_damage(tmp_path, last):
    log = tdms(tmp_path, [waveform("Load", NOISE[0]), waveform("Switch", last)])
    assert (log.sizes["sample"], warned(log)) == (60, {})


@given(lost=st.integers(17, 900), filled=st.booleans())
def test_any_damaged_tail_gives_sound_rows_and_a_warning(tmp_path_factory, lost, filled):
    folder = tmp_path_factory.getbasetemp()
    segments = [
        [waveform("Load", NOISE[0, n : n + 20]), waveform("Disp", NOISE[1, n : n + 20])]
        for n in (0, 20, 40)
    ]
    data = write_tdms(folder / "tail.tdms", *segments).read_bytes()
    log = read(folder, data[:-lost] + bytes(lost * filled), name="tail.tdms")
    assert log.sizes["sample"] >= 20
    assert_array_equal(log["reading"], NOISE[:, : log.sizes["sample"]])
    assert "truncated" in warned(log) or (not filled and data[-lost:].startswith(b"TDSm"))


def test_the_unit_of_an_lvm_files_step(tmp_path):
    text = lvm_text(RAMP, Delta_X=("100", "100"), X_Unit_Label=("ms", "ms"))
    assert_allclose(read(tmp_path, text)["time"], RAMP / 10)


@pytest.mark.parametrize("x_column", [False, True])
def test_a_delay_that_is_stated_twice_counts_once(tmp_path, x_column):
    text = lvm_text(RAMP, x_column, Time=("10:00:00", "10:00:01"), X0=("0", "1"))
    assert_allclose(values(read(tmp_path, text), "Disp"), [*[np.nan] * 10, *(2 * RAMP)])


def test_an_lvm_files_rate_changes(tmp_path):
    later = lvm_text(RAMP, Time=("10:00:02",) * 2, Delta_X=("1", "1")).partition("Channels")
    log = read(tmp_path, lvm_text(RAMP) + "".join(later[1:]))
    assert_allclose(log["time"], [*RAMP / 10, *(2 + RAMP)])


def test_single_points_are_read_row_by_row(tmp_path):
    tags = {"Samples": ("1", "1"), "Time": ("10:00:00", "10:00:00.9"), "Delta_X": ("1", "1")}
    log = read(tmp_path, lvm_text(RAMP, **tags))
    assert_allclose(log["reading"], [RAMP, 2 * RAMP])
    assert [flag.code for flag in log_flags(log)] == ["timing_unsure"]


@pytest.mark.parametrize("mark", ["%", "# "])
@pytest.mark.parametrize("tab", ["\t", " " * 8])
def test_an_lvm_header_that_was_commented_out(tmp_path, mark, tab):
    lines = lvm_text(RAMP).splitlines(keepends=True)
    text = "".join(line if line[0] == "\t" else mark + line for line in lines)
    log = read(tmp_path, text.replace("\t", tab))
    assert labels(log) == [("Load", "kN"), ("Disp", "mm")]
    assert_allclose(log["reading"], [RAMP, 2 * RAMP])
    assert_allclose(log["time"], RAMP / 10)


@pytest.mark.parametrize("tail", ["\0" * 500, "\t\nChan", "\t\nChannels\t2\t\t\nSamples\t2\t2\t\n"])
def test_an_lvm_file_that_ends_badly(tmp_path, tail):
    log = read(tmp_path, lvm([("10:00:00", ["1,5\t2", "3\t4"])]) + tail)
    assert (log.sizes["sample"], list(warned(log))) == (2, ["truncated"])


def test_a_default_step_beside_a_channel_that_runs_like_a_clock(tmp_path):
    log = tdms(tmp_path, [waveform("Untitled", RAMP / 2, 1.0), waveform("Load", RAMP, 1.0)])
    assert "lasts 19 s; if 'Untitled' is the time, 9.5 s" in warned(log)["timing_unsure"]
