"""The audit of results, and that every command shares it. All records are simulated."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pipeline.analysis.materials import analyse_coupon
from pipeline.config.procedure import Procedure
from pipeline.config.specimen import Specimen
from pipeline.ingest import find_marker
from pipeline.run.chain import cleaning_of
from pipeline.run.main_curve import analyse_main_curve
from tests.support import records
from tests.support.as_specimen import WAYS, log_of, run_as
from tests.support.coupons import FU, broken, mild_steel
from tests.support.curves import plastic, polyline, protocol
from tests.support.quality import TIME, camera, cyclic, describe, from_workspace, logger
from tests.support.simulate import Beam, Column, Recording, write_specimen

EVERY_WAY = pytest.mark.parametrize("way", WAYS)


def flags_of(found, *codes):
    return [flag for flag in found.flags if flag.code in codes]


def audited(specimen, logs):
    cleaned = cleaning_of(specimen, Procedure(), logs)
    return analyse_main_curve(specimen, Procedure(), logs, cleaned)[1]


def checks_of(results):
    rows = results.groups["audit"].to_dataframe().itertuples()
    return {row.subject: row.outcome for row in rows}


@EVERY_WAY
def test_a_repair_that_moves_nothing_is_a_note(way):
    x, y = records.measured(*records.cyclic(), 0)
    y[2000] += 60
    found = run_as(way, x, y)
    assert [flag.severity for flag in flags_of(found, "spike", "spikes")] == ["info"]
    assert not found.warnings


@EVERY_WAY
def test_a_repair_that_moves_the_peak_gives_both_values_and_the_time(way):
    x, y = records.measured(*records.cyclic(), 0, y_noise=0)
    y[620] = 400
    (flag,) = run_as(way, x, y, np.arange(len(x)) / 10).warnings
    assert "(62 s), taken out" in flag.message
    assert "the positive peak is 400 kN and not 240 kN" in flag.message


@EVERY_WAY
def test_a_suspect_stretch_is_kept_and_gives_both_values(way):
    x, y = records.measured(*records.pushed(step=0.05), 0, y_noise=0.05)
    y[450:650] += 50 * np.hanning(200)
    found = run_as(way, x, y)
    assert found.point("ultimate")[1] == approx(273.3, abs=0.5)
    assert found.codes == {"suspect_readings"}
    assert "Without those readings, the positive peak is 240" in found.warnings[0].message


@pytest.mark.parametrize(("offset", "severity"), [(7, "info"), (30, "warning")])
def test_a_zero_says_by_how_much_it_moves_the_peak(offset, severity):
    x, y = records.pushed()
    x, y = records.measured(np.pad(x, (50, 0)), np.pad(y, (50, 0)) + offset, 0, y_noise=0)
    (flag,) = flags_of(run_as("cantilever", x, y), "zero")
    assert flag.severity == severity
    assert f"{240 + offset} kN" in flag.message and "240 kN" in flag.message


@EVERY_WAY
def test_a_displacement_that_lags_gives_impossible_energy(way):
    x = protocol(*[20, -20] * 4, 0, step=0.5)
    found = run_as(way, *records.measured(np.pad(x, (40, 0)), np.pad(10 * x, (45, 0))[:-5], 0))
    assert "negative_energy" in found.codes
    assert found.cycles["damping"].isnull().all()


def test_one_loop_that_runs_backward_is_impossible():
    x = protocol(*[30, -30] * 5, 0, step=0.5)
    y = plastic(x)
    y[480:720] = 2 * 100 * x[480:720] / 30 - y[480:720]
    assert "impossible_damping" in run_as("analyze", x, y, clean=False).codes


@EVERY_WAY
def test_a_ductility_under_one_is_null_and_warned_of(way):
    legs = (0, 0), (0, 0, 30), (20, 2), (21, 100), (22, 50)
    found = run_as(way, *records.measured(*polyline(*legs), 0, 0.002, 0.05))
    assert "impossible_ductility" in found.codes
    assert np.isnan(found.idealised("ductility", "park"))


def test_a_change_of_the_leading_direction_is_warned_of():
    tips = [5, -5, 10, -10, 20, -20, 30, -30, 40, -40, 0, -50, 50, -70, 70, -90, 90, -120, 120]
    x = protocol(*tips, -150, 150, 0, step=0.5)
    assert run_as("analyze", x, plastic(x, 2, 100)).codes == {"tips_mispaired"}


def test_the_audit_says_what_had_a_second_sensor(tmp_path):
    alone = checks_of(audited(*describe(tmp_path, logger())))
    assert (alone["force"], alone["displacement"]) == ("no second sensor",) * 2
    assert alone["impossible values"] == "passed"
    twice = checks_of(audited(*describe(tmp_path, logger(), camera())))
    assert twice["displacement 'Pot'"] == twice["clock of log 'cam'"] == "agreed"
    assert "displacement" not in twice


def test_stamps_on_one_clock_are_checked_against_the_data(tmp_path):
    def run(stamped):
        daq, cam = logger(), camera(12.0, seconds=280)
        daq["Time [s]"] += 1.7e9
        cam["Time [s]"] += 1.7e9 + stamped
        return [f for f in audited(*describe(tmp_path, daq, cam)).flags if f.code == "clock"]

    assert [flag.severity for flag in run(12.0)] == ["info"]
    assert [flag.severity for flag in run(15.0)] == ["warning"]
    assert "puts its start at" in run(7200.0)[0].message


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S.%f", "%H:%M:%S.%f"])
def test_dated_logs_are_aligned_even_across_midnight(tmp_path, form):
    def stamps(first, seconds):
        return (pd.Timestamp(first) + pd.to_timedelta(seconds, "s")).strftime(form)

    daq = logger()
    other = {"Time": stamps("2025-04-01 00:00:04", TIME), "Pot [mm]": cyclic(TIME + 9)}
    daq = {"Time": stamps("2025-03-31 23:59:55", TIME), "Load [kN]": daq["Load [kN]"]}
    channels = {"tip_displacement": {"log": "pot"}, "yield_strain": None}
    results = audited(*describe(tmp_path, daq, others={"pot": other}, channels=channels))
    assert results.groups["clocks"]["start"].values == approx([0, 9], abs=1e-3)


def test_like_flags_of_many_markers_are_one_line(tmp_path):
    write_specimen(tmp_path, "sim", Beam().scene(), Recording(duration=300, rate=5))
    done = from_workspace(tmp_path, "sim")
    name = done.specimen.markers.log
    readings = done.logs[name]["reading"].values
    readings[2:, 700] += 0.5
    flags = [f for f in audited(done.specimen, done.logs).flags if f.code == "spikes"]
    assert [flag.severity for flag in flags] == ["info"]
    assert "The like holds for 10 more" in flags[0].message


@pytest.mark.parametrize(("seed", "size"), [(0, 40), (1, -5), (2, 400)])
def test_an_opposite_pair_in_a_base_marker_is_repaired_and_flagged(tmp_path, seed, size):
    write_specimen(tmp_path, "sim", Column().scene(), Recording(duration=600, rate=5, seed=seed))
    done = from_workspace(tmp_path, "sim")
    sound = audited(done.specimen, done.logs).groups["response"]["displacement"]
    row = done.specimen.markers.base_front[0]
    log, at = done.logs[done.specimen.markers.log], np.random.default_rng(seed).integers(200, 2500)
    log["reading"].values[list(find_marker(log, row)), at : at + 2] += [size, -size]
    results = audited(done.specimen, done.logs)
    np.testing.assert_allclose(results.groups["response"]["displacement"], sound, atol=0.25)
    assert "spikes" in [flag.code for flag in results.flags]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("measured_under_the_loads", [True, False])
def test_a_beams_energy_is_the_work_of_its_loads(seed, measured_under_the_loads):
    scale = 10.0**seed
    x, y = polyline((0, 0), (0, 0, 30), (10, 100 * scale), (40, 120 * scale))
    roles = {"midspan_displacement": 1.0}
    if measured_under_the_loads:
        roles |= {"north_load_displacement": 0.8, "south_load_displacement": 0.7}
    x, y = records.measured(x, y, seed, 0.005, 0.05)
    columns = {("force", "kN"): y} | {(role, "mm"): share * x for role, share in roles.items()}
    specimen = Specimen.model_validate(
        {
            "rig": {"kind": "four-point-bending", "shear_span": "1 m", "load_spacing": "1 m"},
            "logs": {"daq": {"file": "daq"}},
            "channels": {name: {"log": "daq", "column": name} for name, _ in columns},
        }
    )
    results = audited(specimen, {"daq": log_of(columns, np.arange(len(x)))})
    work = (500 + 3300) * scale * 1e3 * (0.75 if measured_under_the_loads else 1)
    assert results.groups["energy"]["total"].item() == approx(work, rel=0.002)
    assert results.groups["cycles"]["energy"].sum().item() == approx(work, rel=0.002)
    noted = "energy_at_midspan" in [flag.code for flag in results.flags]
    assert noted != measured_under_the_loads


@pytest.mark.parametrize(
    ("spoil", "code"),
    [
        (lambda y: y.__setitem__(slice(620, 623), 400), "spike"),
        (lambda y: y.__setitem__(slice(3200, None), -1e6), "gaps"),
        (lambda y: y.__setitem__(slice(1200, 1600), y[1200]), "frozen"),
    ],
    ids=["spike", "code", "frozen"],
)
def test_analyze_says_what_it_found_and_changes_it_only_if_asked(cftlab, tmp_path, spoil, code):
    x, y = records.measured(*records.cyclic(), 0)
    spoil(y)
    path = tmp_path / "simulated.csv"
    np.savetxt(path, np.column_stack([x, y]), "%.3f", ",", header="D [mm],F [kN]", comments="")
    arguments = ("analyze", path, "--x", "D", "--y", "F", "--json")
    plain, cleaned = cftlab(*arguments).json(), cftlab(*arguments, "--clean").json()
    assert [peak["y"] for peak in plain["peak"].values()] == [y.max(), y.min()]
    assert plain["energy"]["total"] == approx(np.trapezoid(y, x))
    (flag,) = (flag for flag in plain["flags"] if flag["code"] == code)
    assert flag["severity"] == "warning" and "--clean" in flag["remedy"]
    assert [peak["y"] for peak in cleaned["peak"].values()] == approx([240, -240], abs=1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shape", [[1, 1], [1, 0.5, 0.25, 0.1], [1, -1]], ids=str)
def test_a_coupon_gets_the_same_checks(seed, shape):
    strain, stress = broken(*mild_steel(1000))
    random = np.random.default_rng(seed)
    stress = stress + random.normal(0, 0.3, len(stress))
    at = random.integers(np.argmax(strain > 0.03), np.argmax(strain > 0.2))
    stress[at : at + len(shape)] += 200 * np.array(shape)
    found = analyse_coupon(strain, stress)
    assert found.fu == approx(FU, rel=0.004)
    assert any("the tensile strength is" in flag.message for flag in found.flags)


@pytest.mark.parametrize("at", [0.025, 0.06, 0.18])
@pytest.mark.parametrize("slip", [0.003, 0.02])
def test_a_strain_that_slips_back_runs_on(at, slip):
    strain = np.append(np.linspace(0, 0.0016, 50), np.linspace(0.0022, 0.3, 450))
    stress = np.interp(strain, [0, 0.0016, 0.03, 0.2, 0.3], [0, 320, 320, 400, 390])
    assert analyse_coupon(strain - slip * (strain > at), stress).elongation == approx(30, abs=0.1)
