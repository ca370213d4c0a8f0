import shutil
import sqlite3
from contextlib import closing

import netCDF4
import numpy as np
import pytest

from pipeline import Database
from pipeline.errors import StoreError
from tests.support.labs import contents, edit, revisions, write_curve


@pytest.fixture
def lab(tmp_path, process):
    """One specimen with three revisions, whose peaks are 60, 70 and 80 kN."""
    for peak in (60, 70, 80):
        write_curve(tmp_path, "a", peak)
        process(tmp_path)
    return tmp_path


def current_file(lab):
    return lab / "processed/specimens/a" / f"{revisions(lab, 'a')[-1]}.nc"


def test_verify_reports_a_raw_file_that_has_changed(lab, cftlab):
    assert cftlab("verify", "-w", lab).status == 0
    edit(lab / "raw/a/test.csv", "Stroke", "stroke")
    outcome = cftlab("verify", "-w", lab)
    assert (outcome.status, "test.csv: this raw file has changed" in outcome.stdout) == (1, True)


def test_verify_finds_one_flipped_bit_in_a_curve(lab, cftlab):
    content = bytearray(current_file(lab).read_bytes())
    content[content.index(np.array([39.75, 40.0, 40.25]).tobytes()) + 5] ^= 1
    current_file(lab).write_bytes(content)
    assert "is damaged" in cftlab("verify", "-w", lab).stdout


def test_a_damaged_current_revision_is_not_replaced_by_an_older_one(lab, cftlab, process):
    current_file(lab).write_bytes(current_file(lab).read_bytes()[:5000])
    assert "is damaged" in cftlab("show", "a", "-w", lab).stderr
    assert cftlab("reindex", "-w", lab).status == 1
    assert Database(lab).specimens(origin="processed").empty
    process(lab, "--force")
    assert Database(lab).specimens(specimen="a")["peak_shear"].item() == 80_000
    assert cftlab("history", "a", "-w", lab).status == 0
    assert cftlab("prune", "--keep", 1, "--unused-logs", "-w", lab).status == 0
    assert cftlab("verify", "-w", lab).status == 0


def test_a_damaged_parsed_log_is_named_and_parsed_again(lab, process, cftlab):
    for log in (lab / "processed/logs").glob("*.nc"):
        log.write_bytes(log.read_bytes()[:3000])
    edit(lab / "configs/specimens/a.toml", '"350 MPa"', '"360 MPa"')
    assert cftlab("verify", "-w", lab).stdout.count("is damaged") == 3
    assert process(lab)["a"]["peak_shear"] == pytest.approx(80 / 4.4482216)
    assert cftlab("verify", "-w", lab).stdout.count("is damaged") == 2


def test_one_changed_reading_in_a_parsed_log_is_found_by_its_seal(lab, process):
    peak = np.float64(80).tobytes()
    for log in (lab / "processed/logs").glob("*.nc"):
        log.write_bytes(log.read_bytes().replace(peak, np.float64(81).tobytes()))
    with pytest.raises(StoreError, match="its checksum is wrong"):
        Database(lab).log("a", "test")
    edit(lab / "configs/specimens/a.toml", '"350 MPa"', '"360 MPa"')
    assert process(lab)["a"]["peak_shear"] == pytest.approx(80 / 4.4482216)


@pytest.mark.parametrize("damage", [b"", b"not a database" * 100, None])
def test_reindex_rebuilds_the_catalog_from_the_files(lab, cftlab, damage):
    def everything():
        tables = ("specimens", "points", "cycles", "predictions", "flags", "revisions", "results")
        statement = "SELECT * FROM {} WHERE specimen = 'a'"
        return [Database(lab).query(statement.format(table)).to_json() for table in tables]

    before, catalog = everything(), lab / "processed" / "catalog.sqlite"
    catalog.unlink() if damage is None else catalog.write_bytes(damage)
    assert "reindex" in cftlab("verify", "-w", lab).stdout
    assert everything() == before
    assert cftlab("reindex", "-w", lab).status == 0
    assert cftlab("verify", "-w", lab).status == 0
    assert everything() == before


def test_prune_removes_only_what_is_named(lab, cftlab):
    first, second, third = revisions(lab, "a")
    assert cftlab("prune", "-w", lab).status == 2
    assert cftlab("prune", "a", "-w", lab).status == 2
    assert "never removed" in cftlab("prune", "a", first, third, "-w", lab).stderr
    assert cftlab("prune", "a", first, "--dry-run", "-w", lab).status == 0
    assert revisions(lab, "a") == [first, second, third]

    cftlab("prune", "a", 2, "-w", lab)
    assert Database(lab).query("SELECT revision FROM revisions")["revision"].tolist() == [
        first,
        third,
    ]
    assert len(contents(lab / "processed/logs")) == 3
    cftlab("prune", "--keep", 1, "--unused-logs", "-w", lab)
    assert (revisions(lab, "a"), len(contents(lab / "processed/logs"))) == ([third], 1)
    assert cftlab("verify", "-w", lab).status == 0


def test_a_revision_of_a_newer_format_is_refused_by_name(lab, cftlab):
    with netCDF4.Dataset(current_file(lab), "a") as root:
        root.cftlab_format = 2
    write_curve(lab, "a", 90)
    before = revisions(lab, "a")
    for command in (["show", "a"], ["reindex"], ["process", "--direct", "--no-report"]):
        outcome = cftlab(*command, "-w", lab)
        assert outcome.status == 1
        assert f"{current_file(lab).name}: this has format version 2" in outcome.stderr
    assert revisions(lab, "a") == before


def test_a_catalog_of_a_newer_format_is_refused_and_left_alone(lab, cftlab):
    catalog = lab / "processed" / "catalog.sqlite"
    with closing(sqlite3.connect(catalog)) as connection:
        connection.execute("PRAGMA user_version = 2")
    before = catalog.read_bytes()
    for command in (["query", "SELECT 1"], ["reindex"], ["process", "--direct"]):
        assert "catalog.sqlite: this has format version 2" in cftlab(*command, "-w", lab).stderr
    assert catalog.read_bytes() == before


def test_results_copied_under_another_id_are_reported(lab, cftlab):
    shutil.copytree(lab / "processed/specimens/a", lab / "processed/specimens/b")
    assert "this is revision" in cftlab("verify", "b", "-w", lab).stdout
