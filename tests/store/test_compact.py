"""Superseded revisions shrink to what differs, and come back bit for bit."""

import itertools
import json
import shutil
from pathlib import Path

import pytest
import xarray as xr

from pipeline import Database, StoreError
from pipeline.config.workspace import Workspace
from pipeline.run.process import Request
from pipeline.run.process import process as process_store
from pipeline.store.layout import Store
from tests.support.labs import revisions, write_curve

LEVELS = (0.9, 0.8, 0.7, 0.6)


def set_failure_level(lab, level):
    (lab / "configs/procedures").mkdir(exist_ok=True)
    text = f'extends = "standard"\n[points]\nfailure_level = {level}\n'
    (lab / "configs/procedures/standard.toml").write_text(text)


def files(lab):
    return sorted((lab / "processed/specimens/a").glob("*.nc"))


def failure_of(lab, revision):
    with Database(lab).load("a", revision) as tree:
        return tree["points"]["displacement"].sel(direction="positive", point="failure").item()


def expected_failure(level):
    """The force falls in a straight line from its peak at 40 mm to half of it at 60 mm."""
    return pytest.approx(40 + 40 * (1 - level), abs=0.01)


@pytest.fixture(scope="module")
def four_revisions(tmp_path_factory):
    lab = tmp_path_factory.mktemp("four")
    write_curve(lab, "a")
    for level in LEVELS:
        set_failure_level(lab, level)
        assert not process_store(Store(Workspace(lab)), Request(report=False)).failed
    return lab


@pytest.fixture
def lab(four_revisions, tmp_path):
    return shutil.copytree(four_revisions, tmp_path / "lab")


@pytest.fixture
def compacted(lab, cftlab):
    assert "Compacted 3 revisions" in cftlab("prune", "--compact", "-w", lab).stdout
    return lab


def test_four_revisions_take_little_more_than_one(compacted, four_revisions):
    sizes = [file.stat().st_size for file in files(compacted)]
    assert sum(sizes) <= 1.25 * sizes[-1]
    assert files(compacted)[-1].read_bytes() == files(four_revisions)[-1].read_bytes()


def test_every_reader_gives_each_revision_whole(compacted, four_revisions, cftlab, tmp_path):
    for number, whole in enumerate(files(four_revisions), 1):
        assert failure_of(compacted, number) == expected_failure(LEVELS[number - 1])
        with Database(compacted).load("a", number) as tree, xr.open_datatree(whole) as plain:
            xr.testing.assert_identical(tree, plain)
        cftlab("export", "a", tmp_path / "a.nc", "--revision", number, "-w", compacted)
        assert (tmp_path / "a.nc").read_bytes() == whole.read_bytes()
    for command in (("show", "a", "--revision", 1), ("diff", "a", 1, 3), ("history", "a")):
        after, before = (cftlab(*command, "--json", "-w", w) for w in (compacted, four_revisions))
        assert json.loads(after.stdout) == json.loads(before.stdout)
    assert cftlab("verify", "-w", compacted).status == 0
    assert cftlab("reindex", "-w", compacted).status == 0
    assert "Compacted 0 revisions" in cftlab("prune", "--compact", "-w", compacted).stdout


def test_a_dry_run_changes_nothing(lab, cftlab):
    before = [file.read_bytes() for file in files(lab)]
    told = cftlab("prune", "a", 1, "--compact", "--dry-run", "-w", lab).stdout
    assert "Would remove 1 files" in told
    assert "Would compact 2 revisions" in told
    assert [file.read_bytes() for file in files(lab)] == before


@pytest.mark.parametrize("going", [[2], [3], [2, 3], [1, 3]])
def test_pruning_leaves_the_others_whole(compacted, cftlab, going):
    assert cftlab("prune", "a", *going, "-w", compacted).status == 0
    for number in {1, 2, 3, 4}.difference(going):
        assert failure_of(compacted, number) == expected_failure(LEVELS[number - 1])


@pytest.mark.parametrize("then", [("--compact",), ("a", 2, 3)], ids=["compact", "remove"])
def test_a_kill_at_any_step_breaks_no_revision(lab, cftlab, monkeypatch, tmp_path, then):
    """Each change to the folder is a rename or a deletion, so those are where it can stop."""
    if "--compact" not in then:
        cftlab("prune", "--compact", "-w", lab)
    states = []
    for name in ("replace", "unlink"):

        def step(path, *arguments, real=getattr(Path, name), **options):  # noqa: B008
            done = real(path, *arguments, **options)
            if Path([path, *arguments][-1]).suffix == ".nc":
                states.append(shutil.copytree(lab, tmp_path / f"state-{len(states)}"))
            return done

        monkeypatch.setattr(Path, name, step)
    assert cftlab("prune", *then, "-w", lab).status == 0
    monkeypatch.undo()
    assert len(states) == 3
    for state, level in itertools.product(states, LEVELS):
        number = LEVELS.index(level) + 1
        if any(name.startswith(f"{number:04}") for name in revisions(state, "a")):
            assert failure_of(state, number) == expected_failure(level)


def flip_a_bit(file):
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)


def test_a_damaged_revision_is_not_made_a_base(lab, cftlab):
    flip_a_bit(files(lab)[1])
    assert "Compacted 2 revisions" in cftlab("prune", "--compact", "-w", lab).stdout
    assert cftlab("prune", "a", 2, "-w", lab).status == 0
    assert failure_of(lab, 1) == expected_failure(LEVELS[0])


@pytest.mark.parametrize("fault", ["missing", "damaged", "not the one"])
def test_a_lost_base_is_named_and_gives_no_wrong_values(compacted, cftlab, process, fault):
    current = files(compacted)[-1]
    if fault == "damaged":
        flip_a_bit(current)
    else:
        current.unlink()
    if fault == "not the one":
        shutil.copy(min(Path(__file__).parent.glob("format-1/**/0001-*.nc")), current)
    with pytest.raises(StoreError, match=f"needs the file {current.name}, which is {fault}"):
        failure_of(compacted, 1)
    assert cftlab("verify", "-w", compacted).status == 1
    process(compacted)
    assert failure_of(compacted, None) == expected_failure(LEVELS[-1])


def test_lab_toml_can_ask_for_it_after_each_run(lab, process):
    (lab / "configs/lab.toml").write_text("compact = true")
    set_failure_level(lab, 0.55)
    process(lab)
    sizes = [file.stat().st_size for file in files(lab)]
    assert (len(sizes), sum(sizes) < 1.3 * sizes[-1]) == (5, True)
    assert failure_of(lab, 2) == expected_failure(LEVELS[1])


def test_revisions_of_the_first_release_can_be_made_compact(tmp_path, cftlab):
    lab = shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "lab")
    first = min(lab.glob("processed/specimens/sim/*.nc"))
    before = first.read_bytes()
    assert "Compacted 1 revision," in cftlab("prune", "--compact", "-w", lab).stdout
    cftlab("export", "sim", tmp_path / "sim.nc", "--revision", 1, "-w", lab)
    assert first.read_bytes() != before == (tmp_path / "sim.nc").read_bytes()
