"""An analysis reads only the parts of a parsed log that it uses, and each is checked first."""

import random
import struct
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from pipeline import Database, StoreError
from pipeline.store.parsed_log import opened_log
from pipeline.store.seal import CheckedFile, is_intact, seal
from tests.support.labs import edit, write_curve

BLOCK = 32768
SPARE = 0.4375
"""A reading in the middle of the columns that the specimen does not use."""


def write_wide_curve(lab):
    """The usual curve, in a log of several blocks."""
    file = write_curve(lab, "a", 60)
    log = pd.read_csv(lab / "raw/a/test.csv")
    spare = np.random.default_rng(1).normal(size=(len(log), 180)).round(3)
    spare[100, 130] = SPARE
    log = log.join(pd.DataFrame(spare).rename(columns="Dehnung ü{} [µm/m]".format))
    log.to_csv(lab / "raw/a/test.csv", index=False)
    return file


@pytest.fixture
def parsed(tmp_path, process):
    write_wide_curve(tmp_path)
    process(tmp_path)
    (file,) = tmp_path.glob("processed/logs/*.nc")
    return file


def spoil(file, reading):
    content, sound = file.read_bytes(), struct.pack("d", reading)
    assert sound in content
    file.write_bytes(content.replace(sound, struct.pack("d", reading + 0.5)))


def assert_reads_as_xarray_does(file):
    with opened_log(file) as ours, xr.open_dataset(file, decode_timedelta=False) as theirs:
        xr.testing.assert_equal(ours.load(), theirs.load())
        assert {key: value for key, value in ours.attrs.items() if key[0] != "_"} == theirs.attrs


def test_it_holds_what_plain_xarray_reads(parsed):
    assert_reads_as_xarray_does(parsed)


@pytest.mark.parametrize("fixture", ["format-1", "format-2"])
def test_so_does_a_log_of_an_earlier_release(fixture):
    (file,) = Path(__file__).with_name(fixture).glob("processed/logs/*.nc")
    assert_reads_as_xarray_does(file)


def test_a_flipped_bit_is_an_error_or_changes_no_value(parsed):
    with opened_log(parsed) as log:
        sound = log.load()
    content, chance, refused = parsed.read_bytes(), random.Random(1), 0
    places = [*range(0, len(content), BLOCK // 4), *range(len(content) - 80, len(content))]
    for place in places:
        changed = bytearray(content)
        changed[place] ^= 1 << chance.randrange(8)
        parsed.write_bytes(changed)
        try:
            with opened_log(parsed) as log:
                xr.testing.assert_identical(log.load(), sound)
        except StoreError as error:
            assert f"{parsed.name}: this file is damaged" in str(error)
            refused += 1
    # Only the seal's own line is not needed, since the list of blocks stands in for it.
    assert refused == len(places) - len("crc32 00000000\n")


@pytest.mark.parametrize("kept", [0, 3, 0.5, -1, -20, -40])
def test_a_log_that_is_cut_short_is_refused(parsed, kept):
    content = parsed.read_bytes()
    parsed.write_bytes(content[: len(content) // 2 if kept == 0.5 else kept])
    with pytest.raises(StoreError, match="damaged"), opened_log(parsed):
        pass


@pytest.mark.parametrize("size", [1, BLOCK - 1, BLOCK, BLOCK + 1, 8 * BLOCK, 9 * BLOCK + 5])
def test_any_part_of_a_file_of_any_size_is_read_back(tmp_path, size):
    chance, path = random.Random(size), tmp_path / "file"
    path.write_bytes(content := chance.randbytes(size))
    seal(path)
    assert is_intact(path)
    # This is the layout that docs/storage.md gives.
    ends = [0, *range(BLOCK, size, BLOCK), size]
    listed = b"".join(struct.pack("<I", zlib.crc32(content[:end])) for end in ends)
    assert path.read_bytes()[size:-15] == listed + b"crc32 blocks\n"
    with path.open("rb") as file:
        checked = CheckedFile.over(file)
        for _ in range(30):
            start, length = checked.seek(chance.randrange(size + 2)), chance.randrange(3 * BLOCK)
            assert checked.read(length) == content[start : start + length]


def test_a_rerun_parses_a_log_again_if_it_reads_a_damaged_part(parsed, tmp_path, process, cftlab):
    spoil(parsed, 60)
    edit(tmp_path / "configs/specimens/a.toml", '"Force"', '"Force", scale = 2')
    process(tmp_path)
    with Database(tmp_path).load("a") as tree:
        assert tree["response"]["shear"].max() == 120_000
    assert cftlab("verify", "-w", tmp_path).status == 0


def test_damage_to_a_part_that_no_run_reads_is_left_for_verify(parsed, tmp_path, process, cftlab):
    spoil(parsed, SPARE)
    damaged = parsed.read_bytes()
    edit(tmp_path / "configs/specimens/a.toml", '"Force"', '"Force", scale = 2')
    assert process(tmp_path)["a"]["status"] == "processed"
    assert parsed.read_bytes() == damaged
    assert f"{parsed.name}: this file is damaged" in cftlab("verify", "-w", tmp_path).stdout
    with pytest.raises(StoreError, match="damaged"):
        Database(tmp_path).log("a", "test")


def test_a_log_is_checked_whole_before_a_revision_first_uses_it(parsed, tmp_path, process, cftlab):
    """A power cut before the first revision was published leaves such a log."""
    for revision in tmp_path.glob("processed/specimens/a/*.nc"):
        revision.unlink()
    spoil(parsed, SPARE)
    process(tmp_path)
    assert cftlab("verify", "-w", tmp_path).status == 0
