"""Instruments' own exports. Expected values were read off the files or come with them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError
from pipeline.ingest import marker_names, read_log, read_table
from tests.support.log_files import labels, values, warned

# File: format, samples, its last time, and a column with its unit and first reading.
FILES = {
    "cyclic/actuator-log.csv": ("delimited", 33028, None, "Lead Actuator Force", "kN", 0.02),
    "cyclic/wall-with-gaps.csv": ("delimited", 2793, None, "Fh", "kN", 0.6526),
    "coupons/steel-1.csv": ("delimited", 16012, 8005.5, "Extensometer", "mm/mm", -1.5e-5),
    "coupons/steel-3.csv": ("delimited", 3034, 1516.5, "C-3DKA-5 Instron Force", "kN", 0.01505043),
    "two-loggers/catman.XLSX": ("excel", 6573, 328.60002, "Temperature", "°C", 23.793962),
    "two-loggers/test-machine.xlsx": ("excel", 6053, 302.65012, "C_1_Force", "kN", -0.00534936),
    "formats/campbell-toa5.dat": ("toa5", 1151, 1150 * 3600, "Temperature_Avg", "C", -2.071),
    "formats/instron-bluehill.csv": ("bluehill", 202, 100, "Load", "N", -43.43),
    "formats/labview-empty-fields.lvm": ("lvm", 7, 0.006, "Dev0/Ai0 1", "", -0.011923),
    "formats/labview-short.lvm": ("lvm", 10, 9 / 25600, "Response (Trigger)", "m/s^2", 1.204792),
    "formats/labview-time-per-channel.lvm": ("lvm", 3, 3.90625e-5, "Acceleration", "g", 0.532608),
    "formats/labview.tdms": ("tdms", 2000, 1999 * 2e-5, "First Channel", "Volts", -0.18402661),
    "formats/mts-testsuite.txt": ("mts-testsuite", 493, 49.255001, "Load", "N", -0.25538567),
    "formats/mts793-german.dat": ("mts-793", 572, 319.80664, "Ch 1 Kraft", "kN", -1.0232348),
    "formats/optotrak-c001.asc": ("delimited", 600, None, "column 3", "", -2094.049),
    "formats/optotrak-c001.dat": ("optotrak-binary", 600, 599 / 200, "Marker 1 x", "mm", 242.2348),
    "formats/optotrak-export.tsv": ("optotrak-text", 10, 9 / 50, "Beam2 z", "mm", -2552.0031738),
    "formats/optotrak-missing-markers.asc": ("delimited", 3000, None, "column 4", "", 339.4885),
    "formats/optotrak-odau.dat": ("optotrak-binary", 300, 2.99, "Channel 3", "V", -0.02014155),
    "formats/optotrak-truncated.c3d": ("c3d", 29, 28 / 30, "Marker_2 y", "mm", 314.2082),
    "raw-logs/bridge/to-5mm.txt": ("delimited", 14739, 1473.8, "DMS_1 CH=4", "µm/m", -0.5684),
    "raw-logs/floor/first-loading.txt": (
        "delimited",
        2775,
        1387.5,
        "Force_south CH=3",
        "kN",
        -0.6363,
    ),
    "raw-logs/other/commented-labview.txt": ("lvm", 1105, 1104, "Untitled 1", "", 169.171173),
    "raw-logs/other/mts-spaces.dat": (
        "mts-793",
        6305,
        123.15918,
        "Ch 1 Force",
        "kN",
        -1.6205013e-5,
    ),
    # As the apread package gives it.
    "raw-logs/other/catman-binary.bin": (
        "catman-binary",
        12164,
        608.15003,
        "Diff_TE037",
        "°C",
        1.65546669,
    ),
}
CUT_SHORT = ("empty-fields.lvm", "per-channel.lvm", "truncated.c3d")


@pytest.mark.parametrize("file", FILES)
def test_values(reference_data, file):
    format_name, samples, end, name, unit, first = FILES[file]
    log = read_log(reference_data / file)
    assert (log.attrs["format"], log.sizes["sample"]) == (format_name, samples)
    assert (name, unit) in labels(log)
    assert values(log, name)[0] == pytest.approx(first, rel=1e-6)
    assert ("time" in log.coords) == (end is not None)
    assert end is None or log["time"].values[-1] == pytest.approx(end, rel=1e-6)
    doubts = ["timing_unsure"] if "commented" in file else []  # its first channel is a clock
    assert list(warned(log)) == (["truncated"] if file.endswith(CUT_SHORT) else doubts)


@pytest.mark.parametrize(
    ("file", "column", "least", "most"),
    [
        ("cyclic/actuator-log.csv", 1, -52.46, 51.41),
        ("cyclic/wall-with-gaps.csv", "Fh", -51.77, 54.27),
        ("formats/instron-bluehill.csv", "Load", -43.5, 22840),
    ],
)
def test_published_extremes(reference_data, file, column, least, most):
    force = values(read_log(reference_data / file), column)
    assert_allclose([force.min(), force.max()], [least, most], atol=0.005)


@pytest.mark.parametrize(("group", "peak"), [(1, 896.3), (2, 946.6), (3, 959.4)])
def test_three_cubes_in_one_file(reference_data, group, peak):
    log = read_log(reference_data / "raw-logs/other/three-cubes.txt", LogFormat(group=group))
    assert values(log, "Kraft").max() == pytest.approx(peak, abs=0.05)
    assert not warned(log)


@pytest.mark.parametrize(
    ("file", "problem"), [("imc-binary.raw", "is not text"), ("logger-settings.csv", "is no log")]
)
def test_what_is_no_log(reference_data, file, problem):
    with pytest.raises(InputError, match=problem):
        read_log(reference_data / "raw-logs/other" / file)


def test_the_walls_gaps(reference_data):
    assert (
        np.isnan(values(read_log(reference_data / "cyclic/wall-with-gaps.csv"), "u")).sum() == 142
    )


def test_optotrak_binary_agrees_with_its_text_copy(reference_data):
    binary, text = (read_log(reference_data / f"formats/optotrak-c001.{e}") for e in ("dat", "asc"))
    assert_allclose(binary["reading"], text["reading"], rtol=1e-6)


def test_every_sentinel_is_missing(reference_data):
    path = reference_data / "formats/optotrak-missing-markers.asc"
    log = read_log(path)
    assert np.isnan(log["reading"]).sum() == path.read_text().count("e+28") > 0
    assert len(marker_names(log)) == 8


def test_the_table_of_beams(reference_data):
    table = read_table(reference_data / "tables/cft-beams.csv")
    assert len(table.rows) == 57
    assert table.rows[0][table.header.index("Mexp")] == "19.9"
