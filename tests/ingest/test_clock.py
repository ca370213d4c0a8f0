import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pipeline.errors import InputError
from tests.support.log_files import read, values, warned


def timed(header, *times):
    return f"{header};Load (kN)\n" + "".join(f"{time};{n}.5\n" for n, time in enumerate(times))


@pytest.mark.parametrize(
    ("header", "times", "seconds"),
    [
        ("Time", ["10", "10.5", "11"], [10, 10.5, 11]),
        ("Elapsed time [ms]", ["0", "500", "1000"], [0, 0.5, 1]),
        ("Time_min", ["0", "0.5", "1"], [0, 30, 60]),
        ("t (min)", ["0", "0.5", "1"], [0, 30, 60]),
        ("Time (hh:mm:ss)", ["23:59:59.5", "00:00:00.0", "0:00:01.25"], [0, 0.5, 1.75]),
        ("Clock", ["11:59:59 AM", "12:00:00 PM", "1:00:00 pm"], [0, 1, 3601]),
        ("Clock", ["12:59:59", "01:00:00", "01:00:01"], [0, 1, 2]),
        ("Time", ["59:59.5", "00:00.0", "00:00.5"], [0, 0.5, 1]),
        ("Time", ["10:00:00,25", "10:00:00,75", "10:00:01,25"], [0, 0.5, 1]),
        ("When", ["2024-02-28T23:59:59Z", "2024-03-01T00:00:00Z"], [0, 86401]),
        ("When", ["2024-03-31 01:59:00+01:00", "2024-03-31 03:00:00+02:00"], [0, 60]),
        ("When", ["31.12.23 23:59:59", "01.01.24 00:00:01"], [0, 2]),
        ("When", ["1/31/2024 11:59 PM", "2/1/2024 12:01 AM"], [0, 120]),
        ("When", ["01/02/2024 23:59:59", "02/02/2024 00:00:00"], [0, 1]),
        ("When", ["01/02/2024 10:00:00", "01/02/2024 10:00:05"], [0, 5]),
        ("When", ["31-Jan-2024 23:59:00", "1-Feb-2024"], [0, 60]),
        ("Date", ["Jan 30, 2024", "Feb 2, 2024"], [0, 3 * 86400]),
        ("Date", ["45000.5", "45000.75"], [0, 21600]),
        ("Date;Time", ["13/01/2024;23:00:00", "15/01/2024;01:00:00"], [0, 26 * 3600]),
        ("Stamp;Time (s)", ["10:00:00;0.25", "10:00:00;0.5"], [0.25, 0.5]),
        ("Time (s)", ["0", "1", "1", "0.5", "", "3"], [0, 1, 1, 0.5, np.nan, 3]),
    ],
)
def test_time_in_every_form(tmp_path, header, times, seconds):
    assert_allclose(read(tmp_path, timed(header, *times))["time"], seconds)


@pytest.mark.parametrize("header", ["T (°C)", "t (mm)", "Pot (S)", "Frame", "Displacement"])
def test_other_columns_are_not_taken_for_time(tmp_path, header):
    assert "time" not in read(tmp_path, timed(header, 1, 2, 3)).coords


@pytest.mark.parametrize(
    ("header", "times", "key", "answers"),
    [
        ("When", ["01/02/2024 10:00", "02/02/2024 10:00"], "date_order",
         {"day-first": 86400, "month-first": 31 * 86400}),
        ("Zeit (Minuten)", ["0", "1"], "time_unit", {"min": 60}),
        ("Time", ["10:30", "10:31"], "time_unit", {"min": 60, "s": 1}),
        ("Time", ["45000.00", "45000.01"], "time_unit", {"d": 864, "s": 0.01}),
        ("Time", ["1700000000000", "1700000000500"], "time_unit", {"ms": 0.5}),
        ("Time 1 (s);Time 2 (s)", ["0;0", "1;5"], "time", {1: 1, "time 2": 5}),
    ],
)  # fmt: skip
def test_an_ambiguous_time_names_the_key_that_settles_it(tmp_path, header, times, key, answers):
    content = timed(header, *times)
    with pytest.raises(InputError, match=f"Set {key} = .*--{key.replace('_', '-')} "):
        read(tmp_path, content)
    for answer, step in answers.items():
        assert np.diff(read(tmp_path, content, **{key: answer})["time"]) == pytest.approx(step)


@pytest.mark.parametrize(
    "line", ["Sample rate: 4 Hz", "Sampling Frequency (Hz),4", "Sample interval = 250 ms"]
)
def test_a_rate_in_the_preamble(tmp_path, line):
    assert_allclose(read(tmp_path, f"{line}\nF,d,e\n1,2,3\n3,4,5\n")["time"], [0, 0.25])


def test_the_loading_frequency_is_no_rate(tmp_path):
    assert "time" not in read(tmp_path, "Frequency: 0.5 Hz\nF,d\n1,2\n3,4\n").coords


def test_a_stated_rate_keeps_counting_over_a_bad_row(tmp_path):
    log = read(tmp_path, "F,d\n1,2\n3\n5,6\n7,8\n", rate="2 Hz")
    assert_allclose(log["time"], [0, 0.5, 1, 1.5])
    assert_array_equal(values(log, "F"), [1, np.nan, 5, 7])


def test_a_row_of_hidden_markers_is_still_a_frame(tmp_path):
    assert_allclose(read(tmp_path, "1,2,3\n,,\n1,2,3\n", rate="2 Hz")["time"], [0, 1])


def test_an_empty_row_casts_doubt_on_a_rate(tmp_path):
    assert "empty_rows" in warned(read(tmp_path, "F,d\n1,2\n,\n3,4\n", rate="2 Hz"))


def test_an_unknown_time_column_offers_the_nearest(tmp_path):
    with pytest.raises(InputError, match=r"no column 'Tmie'.*Did you mean 'Time'"):
        read(tmp_path, timed("Time", 0, 1), time="Tmie")


@pytest.mark.parametrize(("heading", "step"), [("Time (µs)", 500_000), ("time_ns", 500_000_000)])
def test_small_units_of_time(tmp_path, heading, step):
    text = f"{heading},F\n" + "".join(f"{n * step},{n}\n" for n in range(4))
    assert_allclose(read(tmp_path, text)["time"], [0, 0.5, 1, 1.5])


@pytest.mark.parametrize("place", [0, 7, 19])
@pytest.mark.parametrize(
    ("form", "bad"),
    [
        ("2024-05-14 09:00:{:02}", "0000-00-00 00:00:00"),
        ("2024-05-14T09:00:{:02}Z", "1904-01-01T00:00:00Z"),
        ("2024-05-14 09:00:{:02}", "2024-05-14 99:00:00"),
        ("2024-05-14 09:00:{:02}", ""),
        ("14/05/2024 09:00:{:02}", "31/02/2024 09:00:00"),
        ("14.05.2024 09:00:{:02}", "14.05.2099 09:00:00"),
        ("17156772{:02}", "0"),
    ],
)
def test_one_bad_stamp_costs_one_stamp(tmp_path, form, bad, place):
    rows = [f"{bad if n == place else form.format(n)},{n}.5\n" for n in range(20)]
    log = read(tmp_path, "Time,F\n" + "".join(rows))
    time = np.delete(log["time"].values, place)
    assert_allclose(time - time[1], np.delete(np.arange(20), place) - (2 if place == 0 else 1))
    assert_allclose(values(log, "F"), np.arange(20) + 0.5)
    assert f"at line {place + 2};" in warned(log)["bad_stamp"]


def test_readings_years_apart_are_no_bad_stamps(tmp_path):
    days = ["2015-01-01", "2015-01-02", "2015-01-08", "2015-03-01", "2016-01-01", "2020-01-01"]
    log = read(tmp_path, "Time,F\n" + "".join(f"{day} 12:00,{n}\n" for n, day in enumerate(days)))
    assert log["time"].values[-1] == 1826 * 86_400


@pytest.mark.parametrize(
    "order",
    [
        [*range(20), *range(12, 40)],
        [*range(40), *range(40)],
        [*range(20), *range(5, 9), *range(20, 40)],
        [*range(20), *range(10, 30), *range(5, 40), *range(35, 38)],
    ],
    ids=["overlap", "all again", "a piece", "several times"],
)
@pytest.mark.parametrize("per_second", [1, 4])
def test_rows_collected_twice_count_once(tmp_path, order, per_second):
    log = read(tmp_path, "Time,F\n" + "".join(f"{n // per_second},{n}.5\n" for n in order))
    assert_allclose(values(log, "F"), np.arange(40) + 0.5)
    assert not warned(log)


def test_a_restart_from_the_same_first_row_loses_nothing(tmp_path):
    rows = [f"{n},{size * n}\n" for size in (1, 2) for n in range(20)]
    assert read(tmp_path, "Time,F\n" + "".join(rows)).sizes["sample"] == 40
