"""What users stored in format version 2 opens whole. The fixture is never made again.

It holds the simulated curve of ``write_curve`` with a peak of 60 kN, processed with a failure
level of 0.9, 0.8 and 0.7. The first two revisions are compact. It has no catalog.
"""

import shutil
from pathlib import Path

import pytest

from pipeline import Database


@pytest.fixture
def lab(tmp_path):
    return shutil.copytree(Path(__file__).with_name("format-2"), tmp_path / "lab")


@pytest.mark.filterwarnings("ignore:.*stale")
@pytest.mark.parametrize(("revision", "failure"), [(1, 44), (2, 48), (3, 52)])
def test_each_revision_opens(lab, revision, failure):
    database = Database(lab)
    point = database.results("sim", revision)["points"]["positive"]["failure"]
    assert point["drift"] == pytest.approx(failure / 10, abs=0.001)
    with database.load("sim", revision) as tree:
        found = tree.load()["points"]["displacement"].sel(direction="positive", point="failure")
        assert found.item() == pytest.approx(failure, abs=0.01)
        assert tree["response"]["moment"].max() == 60e6
    with database.log("sim", "test", revision) as log:
        assert log["reading"].max("sample").values.tolist() == [240, 60, 60]


def test_it_is_sound(lab, cftlab):
    assert cftlab("reindex", "-w", lab).status == 0
    assert cftlab("verify", "-w", lab).status == 0
