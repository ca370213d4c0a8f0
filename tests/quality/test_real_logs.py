"""Real logs as their labs saved them, with no setting touched. The answers are their sources'."""

import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pipeline import Database
from pipeline.analysis.cycles import mismatch
from pipeline.ingest import read_log
from tests.support import records
from tests.support.as_specimen import WAYS, run_as, run_logs

RIGS = WAYS[:2]


@pytest.fixture(scope="module")
def logs(reference_data):
    return reference_data / "raw-logs"


@pytest.fixture(scope="module")
def cases(reference_data):
    """Simulated inputs that come with the real records, from a model other than ours."""
    if not (folder := reference_data.parent / "cases").is_dir():
        pytest.skip("the reference data come with no cases")
    return folder


def pair(path, x=0, y=1):
    return read_log(path)["reading"].values[[x, y]].astype(float)


@pytest.mark.parametrize("kind", RIGS)
@pytest.mark.parametrize(
    ("name", "peak", "hold", "start"),
    [("5mm", 75.6, 5.2, 0), ("20mm", 213.4, 20.4, 0), ("60mm", 396.8, 60.6, 3.2)],
)
def test_the_bridge(logs, kind, name, peak, hold, start):
    log = read_log(logs / "bridge" / f"to-{name}.txt")
    found = run_logs(kind, {"daq": log}, "F gesamt", "LWA_4 CH=45")
    assert found.point("ultimate")[1] == approx(peak, abs=0.35)
    held = np.nanquantile(found.x[found.y > 0.95 * peak], 0.9)
    assert held == approx(hold - start * (kind != "curve"), abs=0.2)
    assert found.cycles.sizes["cycle"] == 1
    assert found.energy > 0
    assert 1 <= found.idealised("ductility") < 2
    assert "spikes" in found.codes


def test_the_floor_holds_and_is_not_saturated(logs):
    log = read_log(logs / "floor" / "first-loading.txt")
    found = run_logs("curve", {"daq": log}, "Force_south CH=3", "LVDT__me CH=11")
    assert np.nanmin(found.x) == -1.894
    assert set(found.groups["health"]["status"].values) == {"ok"}


@pytest.mark.parametrize("kind", RIGS)
def test_the_wall_is_aligned_by_its_stamps(logs, kind):
    folder = logs / "wall-krypton"
    both = {name: read_log(next(folder.glob(f"{name}_2011*"))) for name in ("Combined_Load", "x_3")}
    force, moved = {"column": "L_Combined_FX", "unit": "kip"}, {"column": 44, "scale": -1}
    found = run_logs(kind, both, force, moved)
    assert np.diff(found.groups["clocks"]["start"]) == approx(187.3, abs=0.05)
    assert (found.cycles.sizes["cycle"], found.energy) == (4, approx(116, abs=1))


def test_the_walls_and_fasteners_keep_their_peaks_and_work(logs):
    index = pd.read_csv(logs / "index.csv")
    warned = []
    for number, row in enumerate(index.itertuples()):
        found = run_as(WAYS[number % 3], *pair(logs / row.file))
        peaks, size = [np.nanmax(found.y), np.nanmin(found.y)], row.largest_force
        # A rig that zeroes takes off the small load of a quiet start.
        assert peaks == approx([size, row.smallest_force], abs=0.025 * size), row.file
        assert found.energy == approx(row.work, rel=0.01), row.file
        warned += [row.file] * bool(found.warnings)
    assert len(index) == 26
    known = ("Tao", "SC1", "T14", "WR1", "WI1")
    assert [file for file in warned if not any(name in file for name in known)] == []


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", ["Zhang_2020_31", *(f"Peterman_*_{n}" for n in (1, 2))])
def test_sharp_peaks_holds_and_flicker_are_real(logs, way, name):
    x, y = pair(next((logs / "fasteners").glob(f"{name}.csv")))
    found = run_as(way, x, y)
    assert not found.warnings
    assert np.ptp(found.y - y) < 1e-6


@pytest.mark.parametrize("way", WAYS)
def test_a_record_that_moves_from_its_first_sample_is_not_zeroed(logs, way):
    found = run_as(way, *pair(logs / "fasteners" / "Tao_2016_2654-12-C3.csv"))
    assert np.nanmax(found.y) == approx(1642.746, abs=0.001)
    assert found.codes & {"zero", "not_zeroed"}


@pytest.mark.parametrize("way", WAYS)
def test_the_truss_and_the_beam_under_a_noisy_laser(logs, way):
    truss = run_as(way, *pair(logs / "other" / "truss-in-steps.csv", 5, 0))
    assert truss.point("ultimate")[1] == 50
    beam = run_as(way, *pair(logs / "other" / "beam-noisy-laser.txt", 8, 1))
    assert beam.cycles["complete"].values.tolist() == [0]


@pytest.mark.parametrize("number", [362, 371, 374])
def test_peer_columns_with_tiny_first_cycles_pair_their_tips(reference_data, number):
    cycles = run_as("analyze", *pair(reference_data / "columns" / f"peer-{number}.csv")).cycles
    apart = mismatch(
        cycles["positive_displacement"].values, -cycles["negative_displacement"].values
    )
    # Each test has a few unequal cycles of its own. Shifted pairs make a third of them so.
    assert np.mean(apart[3:] > 0.2) < 0.1


def test_the_coupons(logs, cftlab):
    def coupon(name, *options):
        return cftlab("coupon", logs / "coupons" / name, *options, "--json").json()

    options = ("--force", "Load", "--strain", "Strain", "--area", "1 in^2")
    slipped = coupon("Mild230-0.8-SH-L-2.csv", *options)
    # It runs on to 33% as logged, after slipping back by 1.3% in all.
    assert slipped["elongation"] == approx(34.4, abs=0.3)
    options = ("--force", 3, "--strain", 5, "--strain-unit", "ue", "--area", "280 mm^2")
    opened = coupon("open-gauge-shift-jis.csv", *options)
    assert opened["elongation"] is None
    assert "debonded" in [flag["code"] for flag in opened["flags"]]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    "name",
    [
        *("sound", "quantised-only-control", "quantised-with-slight-noise", "backward-slips"),
        *("spike-with-tail", "spike-ringing", "rows-of-zeros"),
    ],
)
def test_the_cases_with_the_usual_values(cases, way, name):
    time, x, y = pd.read_csv(cases / "curves" / f"{name}.csv").to_numpy().T
    found = run_as(way, x, y, time)
    assert found.point("ultimate") == approx((records.AT_PEAK, records.PEAK), rel=0.025)
    assert found.idealised("ductility") == approx(5.49, rel=0.03)
    assert (found.cycles.sizes["cycle"], found.energy) == (12, approx(129_383, rel=0.002))
    assert bool(found.warnings) == name.startswith(("spike", "rows"))


def test_the_cases_of_beams_and_of_a_marker(cases, process, tmp_path):
    names = ("good", "marker-doublet", "beam3", "beam4")
    (tmp_path / "configs" / "specimens").mkdir(parents=True)
    for name in names:
        shutil.copytree(cases / "lab" / "raw" / name, tmp_path / "raw" / name)
        file = f"configs/specimens/{name}.toml"
        shutil.copyfile(cases / "lab" / file, tmp_path / file)
    process(tmp_path)
    good, doublet, three, four = (Database(tmp_path).results(name, units="us") for name in names)
    energies = [each["energy"]["total"] for each in (good, doublet, three, four)]
    assert energies == approx([2062, 2062, 658, 871], rel=0.005)
    assert "spikes" in [flag["code"] for flag in doublet["flags"]]
