"""One small file for each way in which a lab's log was misread.

Each is made here, and is simulated. Where the reference data have a folder of cases beside them,
their file of the same name must give the same answer.
"""

from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError
from pipeline.ingest import describe_log, log_flags, read_log
from tests.support.log_files import labels, lvm_text, values, warned, waveform, write_tdms
from tests.support.workbooks import write_formatted

RAMP = np.arange(100.0)
NOISY = np.random.default_rng(0).normal(100, 20, (2, 830)).round(3)
STAMPS = [str(datetime(2024, 5, 14, 9) + timedelta(seconds=10 * n)) for n in range(830)]
TOA5 = '"TOA5","S"\n"TIMESTAMP","RECORD","VW(1)","Load"\n"TS","RN","mm","kN"\n"","","Smp","Smp"\n'
SCALED = {"NI_Scaling_Status": "unscaled", "NI_Number_Of_Scales": 1, "unit_string": "kN"}
LINEAR = {"Scale_Type": "Linear", "Linear_Slope": 0.01, "Linear_Y_Intercept": 0.0}


def lines(form, count=30):
    return "".join(form.format(n=n, t=n / 2, f=2.5 * n, d=n / 10) + "\n" for n in range(count))


def stamped(header, stamps):
    return header + "".join(f"{s},{d},{f}\n" for s, d, f in zip(stamps, *NOISY, strict=True))


def collected_twice():
    rows = [f'"{stamp}",{n},{NOISY[0, n]},{NOISY[1, n]}\n' for n, stamp in enumerate(STAMPS)]
    return TOA5 + "".join(rows[:500] + rows[380:])


def two_commas():
    load = np.linspace(0, 240, 830)
    rows = [f"{n / 2:.6f},{-n / 9:.6f},{f:.6f}".replace(".", ",") for n, f in enumerate(load)]
    opening = "LabVIEW Measurement,\nWriter_Version,2\nSeparator,Comma\nDecimal_Separator,,\n"
    tags = "Samples,830,830,\nX0,0,000000,0,000000,\nDelta_X,0,500000,0,500000,\n"
    return f"{opening}{tags}X_Value,Disp,Load,Comment\n" + "\n".join(rows) + "\n"


def damaged_tdms(edit):
    def write(path):
        timing = {"wf_increment": 0.5}
        segments = [
            [("G", name, row[n : n + 200], timing) for name, row in zip("DL", NOISY, strict=True)]
            for n in range(0, 800, 200)
        ]
        path.write_bytes(edit(write_tdms(path, *segments).read_bytes()))

    return write


def tdms(*segments):
    return lambda path: write_tdms(path, *segments)


def scaled(scale):
    properties = SCALED | {f"NI_Scale[0]_{key}": value for key, value in scale.items()}
    return tdms([waveform("Load", RAMP.astype("i2"), **properties)])


def sheet(rows, **formats):
    return lambda path: write_formatted(path, rows, formats)


FILES = {
    "catman-no-unit.txt": "HBM_CATMAN_DATAFILE_40\n\nTime\tLoad\tPot\tMean\ns\tkN\tmm\t\n"
    + "(Electr.)\tmV/V (Electr.)\tV (Electr.)\t(Electr.)\n"
    + "(Engin.)\t" * 3
    + "(Engin.)\n\n"
    + lines("{t}\t{f}\t{d}\t{d}"),
    "mts-spaces.dat": "MTS793|BTW|ENG|1|0|.|/|:|44|1|1|A\n\nData Acquisition: Timed\n"
    + "Ch 1 Displacement Ch 1 Force Time\nmm   kN   Sec\n"
    + lines("{d} {f} {t}"),
    "two-blocks.txt": "".join(
        f"{n};150;150;7800\nIndex;Time;Load;Disp\n;s;kN;mm\n" + lines("{n};{t};{f};{d}") + "\n"
        for n in (1, 2)
    ),
    "units-in-names.csv": "Time (s),Load(kN)_Filtered,SG1 μ\n" + lines("{t},{f},{n}"),
    "central-european.csv": (
        "Czas;Przemieszczenie;Siła ściskająca\n(s);(mm);(kN)\n" + lines("{t};{d};{f}")
    ).encode("cp1250"),
    "rows-collected-twice.dat": collected_twice(),
    "comma-and-decimal-comma.lvm": two_commas(),
    "cut-in-metadata.tdms": damaged_tdms(lambda data: data[: data.rindex(b"TDSm") + 50]),
    "zeros-after-last-segment.tdms": damaged_tdms(lambda data: data + bytes(4096)),
    "last-readings-zero-filled.tdms": damaged_tdms(lambda data: data[:-800] + bytes(800)),
    "scale-mapranges.tdms": scaled({"Scale_Type": "MapRanges"}),
    "scale-linear.tdms": scaled(LINEAR),
    "two-starts.tdms": tdms([waveform("Load", RAMP), waveform("Disp", RAMP, start=3)]),
    "start-differs.lvm": lvm_text(RAMP[:10], Time=("10:00:00", "10:00:03")),
    "x0-differs.lvm": lvm_text(RAMP[:10], X0=("0", "0.5")),
    "rate-change.tdms": tdms([waveform("Load", RAMP)], [waveform("Load", RAMP, 1.0, start=10)]),
    "pause.tdms": tdms([waveform("Load", RAMP)], [waveform("Load", RAMP, start=600)]),
    "xunit-ms.tdms": tdms([waveform("Load", RAMP, 100.0, wf_xunit_string="ms")]),
    "time-ch.tdms": tdms(
        [waveform("Time", RAMP / 2, 1.0, unit_string="s"), waveform("F", RAMP, 1.0)]
    ),
    "rel-1hz.tdms": tdms([waveform("Load", RAMP, 1.0, start=None, wf_xunit_string="s")]),
    "one-bad-date.csv": stamped(
        "Timestamp,D,F\n", [*STAMPS[:448], "2073-50-00 10:14:40", *STAMPS[449:]]
    ),
    "first-stamp-1970.csv": stamped("Timestamp,D,F\n", ["1970-01-01 00:00:00", *STAMPS[1:]]),
    "nanoseconds.csv": stamped("Time (ns),D,F\n", 17 * 10**17 + 5 * 10**8 * np.arange(830)),
    "percent.xlsx": sheet([["Time", "Drift (%)"], *([n, n / 1000] for n in range(41))], B="0.00%"),
    "midnight.xlsx": sheet(
        [["Time", "Load"], *([(86_390 + n) / 86_400, n] for n in range(50))], A="h:mm:ss"
    ),
    "formula.xlsx": sheet([["Time", "V", "Load"], *([n, n, f"=B{n + 2}*2"] for n in range(50))]),
    "cplx.mat": lambda path: savemat(path, {"time": RAMP, "load": RAMP * 1j, "disp": RAMP}),
    "toa-24.dat": TOA5
    + "".join(f'"{STAMPS[n]}",{n},{v},20\n' for n, v in enumerate([1, 2, -7999, 3])),
    "v4.mat": lambda path: savemat(path, {"time": RAMP / 10, "load": RAMP}, format="4"),
}


@pytest.fixture(params=["made here", "from the folder of cases"])
def case(request, tmp_path):
    """The path of a case, by its name."""

    def find(name):
        if request.param != "made here":
            path = request.getfixturevalue("reference_data").parent / "cases/files" / name
            return path if path.is_file() else pytest.skip("no cases beside the reference data")
        content, path = FILES[name], tmp_path / name
        if callable(content):
            content(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return find


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("catman-no-unit.txt", [("Time", "s"), ("Load", "kN"), ("Pot", "mm"), ("Mean", "")]),
        ("mts-spaces.dat", [("Ch 1 Displacement", "mm"), ("Ch 1 Force", "kN"), ("Time", "Sec")]),
        ("units-in-names.csv", [("Time", "s"), ("Load_Filtered", "kN"), ("SG1", "µε")]),
        (
            "central-european.csv",
            [("Czas", "s"), ("Przemieszczenie", "mm"), ("Siła ściskająca", "kN")],
        ),
        ("v4.mat", [("time", ""), ("load", "")]),
    ],
)
def test_names_and_units(case, name, named):
    log = read_log(case(name))
    assert labels(log) == named
    assert not warned(log)


def test_two_tables(case):
    with pytest.raises(InputError, match="2 tables"):
        read_log(case("two-blocks.txt"))
    for group in (1, 2):
        log = read_log(case("two-blocks.txt"), LogFormat(group=group))
        assert log.sizes["sample"] == 30
        assert values(log, "Disp").max() < 3


@pytest.mark.parametrize(
    ("name", "samples", "duration"),
    [
        ("rows-collected-twice.dat", 830, 8290),
        ("rate-change.tdms", 200, 109),
        ("pause.tdms", 200, 609.9),
        ("xunit-ms.tdms", 100, 9.9),
        ("time-ch.tdms", 100, 49.5),
        ("rel-1hz.tdms", 100, 99),
        ("nanoseconds.csv", 830, 414.5),
        ("midnight.xlsx", 50, 49),
    ],
)
def test_times(case, name, samples, duration):
    log = read_log(case(name))
    assert (np.diff(log["time"]) > 0).all()
    assert (log.sizes["sample"], describe_log(log)["duration"]) == (
        samples,
        pytest.approx(duration),
    )
    assert not warned(log)


@pytest.mark.parametrize(
    ("name", "column", "peak"),
    [
        ("comma-and-decimal-comma.lvm", "Load", 240),
        ("scale-linear.tdms", "Load", 0.99),
        ("percent.xlsx", "Drift (%)", 4),
    ],
)
def test_peaks(case, name, column, peak):
    log = read_log(case(name))
    assert values(log, column).max() == pytest.approx(peak, rel=2e-3)
    assert not warned(log)


@pytest.mark.parametrize(
    ("name", "samples"),
    [
        ("cut-in-metadata.tdms", 600),
        ("zeros-after-last-segment.tdms", 800),
        ("last-readings-zero-filled.tdms", 700),
    ],
)
def test_a_damaged_tail_leaves_the_sound_rows(case, name, samples):
    log = read_log(case(name))
    assert (log.sizes["sample"], list(warned(log))) == (samples, ["truncated"])
    assert log["reading"].values[:, -1].all()


def test_raw_counts_do_not_pass_as_kilonewtons(case):
    with pytest.raises(InputError, match="Load: raw counts, with a scale that cannot be applied"):
        read_log(case("scale-mapranges.tdms"))


@pytest.mark.parametrize(
    ("name", "delay"), [("two-starts.tdms", 3), ("start-differs.lvm", 3), ("x0-differs.lvm", 0.5)]
)
def test_each_channel_keeps_its_start(case, name, delay):
    log = read_log(case(name))
    load, disp = (log["time"].values[np.isfinite(values(log, each))] for each in ("Load", "Disp"))
    assert_allclose(load, np.arange(len(load)) / 10)
    assert_allclose(disp, load + delay)
    assert [flag.code for flag in log_flags(log)] == ["channel_start"]


@pytest.mark.parametrize(("name", "line"), [("one-bad-date.csv", 450), ("first-stamp-1970.csv", 2)])
def test_a_bad_stamp_costs_one_stamp(case, name, line):
    log = read_log(case(name))
    assert np.flatnonzero(np.isnan(log["time"].values)).tolist() == [line - 2]
    assert describe_log(log)["duration"] == (8280 if line == 2 else 8290)
    assert np.isfinite(log["reading"]).all()
    assert f"at line {line};" in warned(log)["bad_stamp"]


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("formula.xlsx", "In Load, 50 formulas never had a value calculated"),
        ("cplx.mat", "load: the numbers are complex"),
    ],
)
def test_a_lost_column_says_why(case, name, why):
    (message,) = warned(read_log(case(name))).values()
    assert why in message


def test_campbells_code_is_no_reading(case):
    assert_allclose(values(read_log(case("toa-24.dat")), "VW(1)"), [1, 2, np.nan, 3])
