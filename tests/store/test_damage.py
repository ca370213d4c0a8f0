"""Damage to anything stored is found, and never costs the last sound copy."""

import random
import shutil
import sqlite3
import struct
from contextlib import closing
from pathlib import Path

import h5py
import pytest

from pipeline import Database, StoreError
from tests.support.labs import revisions, write_curve

TABLE = "Specimen,D [mm],t [mm],fy [MPa],fc [MPa],Mexp [kN*m]\nA1,200,4,350,40,70\n"


@pytest.fixture
def lab(tmp_path, process):
    """One specimen with two revisions, whose peaks are 60 and 70 kN."""
    for peak in (60, 70):
        write_curve(tmp_path / "lab", "a", peak)
        process(tmp_path / "lab")
    return tmp_path / "lab"


@pytest.fixture
def first_release(tmp_path):
    return shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "old")


def current_file(lab, name="a"):
    return lab / "processed/specimens" / name / f"{revisions(lab, name)[-1]}.nc"


def flip(file, place, bit=0):
    content = bytearray(file.read_bytes())
    content[place] ^= 1 << bit
    file.write_bytes(content)


def flip_failure_point(lab, name):
    file = current_file(lab, name)
    with h5py.File(file) as root:
        start = root["points/displacement"].id.get_offset()
    point = Database(lab).results(name)["points"]["positive"]["failure"]
    flip(file, file.read_bytes().index(struct.pack("<d", point["displacement"]), start) + 5)


def test_a_flipped_bit_in_a_key_point_is_found_refused_and_mended(lab, cftlab, process):
    flip_failure_point(lab, "a")
    outcome = cftlab("verify", "-w", lab)
    assert outcome.status == 1
    assert f"{current_file(lab).name}: this file is damaged" in outcome.stdout
    with pytest.raises(StoreError, match="damaged"):
        Database(lab).load("a")
    assert process(lab)["a"]["reasons"] == ["its current revision is damaged"]
    with Database(lab).load("a") as tree:
        assert tree["response"]["shear"].max() == 70_000


@pytest.mark.parametrize(
    ("fault", "reason"),
    [("header", "is damaged"), ("another's file", "is damaged"), ("history", "test.csv")],
)
def test_of_a_stale_revision_only_the_header_must_be_sound(tmp_path, process, fault, reason):
    for name, peak in (("a", 60), ("b", 80)):
        write_curve(tmp_path, name, peak)
    process(tmp_path)
    file = current_file(tmp_path)
    if fault == "another's file":
        shutil.copy(current_file(tmp_path, "b"), file)
    else:
        with h5py.File(file) as root:
            history = root["response/shear"].id.get_chunk_info(0).byte_offset
        flip(file, history if fault == "history" else file.read_bytes().index(b"Specimen a"))
    write_curve(tmp_path, "a", 70)
    outcome = process(tmp_path)["a"]
    assert reason in outcome["reasons"][0]
    assert bool(outcome["changes"]) == (fault == "history")


def test_it_is_found_in_a_file_of_the_first_release_too(first_release, cftlab):
    assert cftlab("verify", "-w", first_release).status == 0
    flip_failure_point(first_release, "sim")
    assert "its points differ" in cftlab("verify", "-w", first_release).stdout


def test_no_bit_of_a_revision_or_a_parsed_log_goes_unchecked(lab, cftlab):
    chance = random.Random(1)
    for file in (current_file(lab), next((lab / "processed/logs").glob("*.nc"))):
        size = file.stat().st_size
        for place in (0, size - 15, size - 2, *chance.sample(range(size), 6)):
            flip(file, place, bit := chance.randrange(8))
            assert file.name in cftlab("verify", "-w", lab).stdout, place
            flip(file, place, bit)
    assert cftlab("verify", "-w", lab).status == 0


def test_a_flipped_bit_in_the_catalog_is_found(lab, cftlab):
    catalog = lab / "processed/catalog.sqlite"
    statement = "SELECT ratio FROM predictions WHERE specimen = 'a' AND prediction = 'moment.psdm'"
    number = Database(lab).query(statement)["ratio"].item()
    flip(catalog, catalog.read_bytes().index(struct.pack(">d", number)) + 3)
    assert "damaged in the rows of a." in cftlab("verify", "-w", lab).stdout
    assert (cftlab("reindex", "-w", lab).status, cftlab("verify", "-w", lab).status) == (0, 0)


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE points SET moment = moment + 1 WHERE specimen = 'a'",
        "UPDATE revisions SET created = '' WHERE number = 1",
        "DELETE FROM predictions WHERE specimen = 'a' AND prediction = 'moment.psdm'",
        "UPDATE units SET unit = 'kN' WHERE unit = 'N'",
    ],
)
def test_any_table_of_the_catalog_is_checked(lab, cftlab, change):
    with closing(sqlite3.connect(lab / "processed/catalog.sqlite")) as connection, connection:
        assert connection.execute(change).rowcount
    assert "the catalog is damaged" in cftlab("verify", "-w", lab).stdout


def test_an_empty_revision_is_stale_and_prune_keeps_the_sound_one(lab, cftlab, process):
    sound, empty = revisions(lab, "a")
    current_file(lab).write_bytes(b"")
    assert "its current revision is damaged" in cftlab("status", "-w", lab).stdout
    assert "newest sound revision" in cftlab("prune", "--keep", 1, "-w", lab).stderr
    assert cftlab("prune", "a", sound, "-w", lab).status == 1
    assert revisions(lab, "a") == [sound, empty]
    process(lab)
    assert Database(lab).specimens(specimen="a")["peak_shear"].item() == 70_000
    assert cftlab("prune", "--keep", 1, "-w", lab).status == 0
    assert cftlab("verify", "-w", lab).status == 0


def test_a_scheduled_run_finds_decay_that_changed_no_time(lab, process, monkeypatch):
    monkeypatch.setattr("pipeline.store.soundness.signature", lambda path: [1, 0, 0])
    (lab / "configs/lab.toml").write_text('schedule.settle = "0 s"')
    process(lab)
    flip_failure_point(lab, "a")
    assert process(lab) == {}
    assert process(lab, "--scheduled")["a"]["status"] == "processed"


def imported(lab):
    return Database(lab).specimens(origin="imported")["peak_moment"].tolist()


def copy_of(lab):
    shutil.copytree(lab / "processed", lab.with_name("copy") / "processed")
    return lab.with_name("copy")


@pytest.fixture
def with_import(lab, cftlab):
    (lab / "mine.csv").write_text(TABLE)
    assert cftlab("import", lab / "mine.csv", "-w", lab).status == 0
    return lab


def test_reindex_on_a_copy_keeps_the_imported_specimens(with_import, cftlab):
    copy = copy_of(with_import)
    statement = "SELECT * FROM predictions WHERE specimen = 'mine/A1'"
    assert (cftlab("reindex", "-w", copy).status, cftlab("verify", "-w", copy).status) == (0, 0)
    assert imported(copy) == [70e6]
    assert Database(copy).query(statement).equals(Database(with_import).query(statement))


def test_they_outlive_a_change_of_schema(first_release, cftlab):
    copy = copy_of(first_release)
    assert imported(copy) == [70e6]
    assert cftlab("reindex", "-w", copy).status == 0
    assert imported(copy) == [70e6]


def test_a_copy_that_has_lost_them_says_so_until_it_has_the_folder(with_import, cftlab):
    copy = copy_of(with_import)
    (copy / "processed/catalog.sqlite").write_bytes(b"not a database" * 100)
    for _ in range(2):
        outcome = cftlab("reindex", "-w", copy)
        assert (outcome.status, "has lost any specimens imported" in outcome.stderr) == (1, True)
    shutil.copytree(with_import / "imports", copy / "imports")
    assert (cftlab("reindex", "-w", copy).status, imported(copy)) == (0, [70e6])


def test_a_workspace_without_its_imports_folder_keeps_them_and_says_so(with_import, cftlab):
    shutil.rmtree(with_import / "imports")
    assert "imports: this folder is gone" in cftlab("reindex", "-w", with_import).stderr
    with pytest.warns(UserWarning, match="this folder is gone"):
        assert imported(with_import) == [70e6]
    (with_import / "imports").mkdir()
    assert (cftlab("reindex", "-w", with_import).status, imported(with_import)) == (0, [])
