"""Exclusions and trims, and what is stored of them."""

import numpy as np
import pytest
import xarray as xr
from pydantic import ValidationError

from pipeline.config.specimen import Specimen
from pipeline.errors import InputError
from pipeline.quality import survey
from tests.support.quality import TIME, camera, cyclic, describe, logger, prepared, run


@pytest.mark.parametrize("name", ["tip_displacement", "Pot", "pot", 3])
def test_a_channel_is_excluded_by_role_or_column(tmp_path, name):
    done = run(tmp_path, logger(), exclude=[{"channel": name, "reason": "wire kinked"}])
    assert done["tip_displacement"] is None
    assert list(done.measurements.unusable.values()) == ["'Pot' is excluded: wire kinked"]
    assert [row["reason"] for row in done.rows("edits")] == ["wire kinked"]
    assert not done.warnings


def test_an_excluded_range_is_not_bridged_and_its_faults_are_not_reported(tmp_path):
    daq = logger()
    daq["Load [kN]"][1001] = 900
    done = run(tmp_path, daq, camera(), exclude={"start": "100 s", "end": "100.3 s", "reason": "x"})
    assert np.flatnonzero(np.isnan(done["force"])).tolist() == [1000, 1001, 1002, 1003]
    assert done.flagged("marker_tip_u", "excluded") == [400, 401]
    assert not done.warnings


def test_a_stand_in_covers_an_excluded_marker(tmp_path):
    cam = camera()
    cam["Tip x"][800:] += 25
    exclude = [{"marker": "tip", "start": "199 s", "reason": "knocked"}]
    done = run(tmp_path, logger(), cam, markers={"tip": [1, 2]}, exclude=exclude)
    np.testing.assert_allclose(done.measurements.tracks["tip"].u, cyclic(), atol=0.15)
    assert not done.warnings


def test_a_trim_keeps_the_zero_of_the_quiet_start(tmp_path):
    done = run(tmp_path, logger(), trim={"start": "60 s", "end": "200 s", "reason": "trial"})
    np.testing.assert_allclose(done.measurements.time, TIME[600:2001])
    np.testing.assert_allclose(done["tip_displacement"], cyclic()[600:2001], atol=0.05)
    assert len(done.flagged("force", "trimmed")) == len(TIME) - 1401


def test_a_marker_is_known_at_both_ends_of_a_trim_that_falls_between_its_frames(tmp_path):
    trim = {"start": "60.1 s", "end": "200.1 s", "reason": "trial"}
    done = run(tmp_path, logger(), camera(), trim=trim, logs={"cam": {"start": "0 s"}})
    ends = done.measurements.tracks["tip"].u[[0, -1]]
    assert ends == pytest.approx(cyclic(np.array([60.1, 200.1])), abs=0.05)


def test_trimming_off_the_setting_up_moves_the_zero(tmp_path):
    daq = logger()
    daq["Pot [mm]"][:80] -= 70
    done = run(tmp_path, daq, trim={"start": "10 s", "reason": "pot was being hooked on"})
    np.testing.assert_allclose(done["tip_displacement"], cyclic()[100:], atol=0.05)
    assert not done.warnings


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"exclude": {"channel": "Pott", "reason": "x"}}, r"exclude\[1\].channel.*'Pot'"),
        ({"exclude": {"channel": "force", "reason": "x"}}, "the force 'Load' is excluded"),
        ({"trim": {"start": "1 h", "reason": "x"}}, "trim: this leaves no record"),
    ],
)
def test_edits_that_cannot_be_made_are_refused(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, logger(), **changes)


@pytest.mark.parametrize(
    "tables",
    [
        {"exclude": {"channel": "Pot"}},
        {"exclude": {"reason": "x"}},
        {"trim": {"start": "9 s", "end": "1 s", "reason": "x"}},
        {"logs": {"a": {"file": "a", "zero": ["9 s", "1 s"]}}},
        {"logs": {"a": {"file": "a", "match": {"to": "Load"}}}},
    ],
)
def test_incomplete_tables_are_refused(tables):
    with pytest.raises(ValidationError):
        Specimen.model_validate(tables)


def test_settings_and_groups_survive_being_stored(tmp_path):
    specimen, logs = describe(
        tmp_path,
        logger(),
        camera(),
        logs={"cam": {"drift": "5 ppm", "zero": ["0 s", "9 s"], "match": {"marker": 1, "to": 3}}},
        channels={"force": {"zero": "2 kN"}},
        exclude=[{"marker": 3, "reason": "fell off"}],
        set_point=[{"point": "yield", "time": "50 s", "reason": "by eye"}],
    )
    dumped = specimen.model_dump(mode="json")
    assert Specimen.model_validate(dumped).model_dump(mode="json") == dumped
    for name, log in logs.items():
        log.merge(survey(log)).to_netcdf(tmp_path / f"{name}.nc")
    with xr.open_dataset(tmp_path / "daq.nc") as daq, xr.open_dataset(tmp_path / "cam.nc") as cam:
        done = prepared(specimen, {"daq": daq, "cam": cam})
        origins, places = done.measurements.marker_field(["Near", 3], np.array([100.0, 999.0]))
    np.testing.assert_allclose(origins[0], [500, -2000, 1450], atol=0.01)
    assert places[0, 0, 0] - origins[0, 0] == pytest.approx(0.9 * cyclic()[1000], abs=0.05)
    assert np.isnan(places[1]).all() and np.isnan(places[:, 1]).all()
    assert [row["roles"] for row in done.rows("markers")] == ["tip", "", ""]
    for name, group in done.results.groups.items():
        group.to_netcdf(tmp_path / "groups.nc")
        xr.testing.assert_equal(xr.load_dataset(tmp_path / "groups.nc"), group)
        xr.testing.assert_equal(prepared(specimen, logs).results.groups[name], group)
