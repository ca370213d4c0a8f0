"""Every reader says so when results no longer follow from the files, before any run."""

import shutil
import warnings

import pandas as pd
import pytest
import xarray as xr
from scipy.io import loadmat

from pipeline import Database
from pipeline.store import sql
from tests.support.labs import contents, edit, write_curve
from tests.support.pages import Page

WHY = 'section.fy changed from "350 MPa" to "400 MPa"'


@pytest.fixture
def lab(tmp_path, process):
    """Two specimens that count in statistics. The file of ``a`` has changed since its run."""
    lab = tmp_path / "lab"
    for name, peak in (("a", 60), ("b", 70)):
        edit(write_curve(lab, name, peak), "simulated = true", "")
    process(lab)
    edit(lab / "configs/specimens/a.toml", '"350 MPa"', '"400 MPa"')
    return lab


def test_the_commands_mark_it_and_write_nothing(lab, cftlab):
    before = contents(lab)
    assert WHY in cftlab("show", "a", "--json", "-w", lab).json()["stale"]
    assert cftlab("show", "b", "--json", "-w", lab).json()["stale"] is None
    chosen = ("--model", "moment.psdm", "--where", "origin=processed")
    compared = cftlab("compare", *chosen, "--json", "-w", lab).json()
    assert [row["specimen"] for row in compared["ratios"]] == ["b"]
    assert WHY in compared["left_out"]["a"]
    statement = "SELECT specimen, stale FROM specimens WHERE origin = 'processed'"
    assert cftlab("query", statement, "--csv", "-w", lab).stdout.split()[1:] == ["a,1", "b,0"]
    assert cftlab("query", "SELECT * FROM points", "-w", lab).stderr.count(WHY) == 1
    assert contents(lab) == before


def test_a_query_looks_at_the_files_once_and_warns_only_of_those_it_names(lab, monkeypatch):
    look, looks = sql.stale_results, []
    monkeypatch.setattr(sql, "stale_results", lambda *asked: looks.append(asked) or look(*asked))
    statement = "SELECT specimen FROM specimens WHERE specimen = ?"
    with warnings.catch_warnings(record=True, action="always") as caught:
        for name in "ab":
            Database(lab).query(statement, [name])
    (warned,) = caught
    assert (WHY in str(warned.message), warned.filename, len(looks)) == (True, __file__, 2)


def test_each_kind_of_export_carries_the_mark(lab, cftlab, tmp_path):
    for ending in ("csv", "xlsx", "mat", "nc"):
        assert WHY in cftlab("export", "a", tmp_path / f"a.{ending}", "-w", lab).stderr
    assert set(pd.read_csv(tmp_path / "a.csv")["stale"]) == {1}
    assert WHY in pd.read_excel(tmp_path / "a.xlsx", "about")["stale"].item()
    assert WHY in str(loadmat(tmp_path / "a.mat", simplify_cells=True)["about"]["stale"])
    with xr.open_datatree(tmp_path / "a.nc") as tree:
        assert WHY in tree.attrs["stale"]
        assert tree["response"]["shear"].max() == 60_000
    cftlab("export", "b", tmp_path / "b.csv", "-w", lab)
    assert "stale" not in pd.read_csv(tmp_path / "b.csv")


@pytest.mark.parametrize("specimens", [["a"], ["a", "b"]])
def test_a_figure_carries_the_mark(lab, cftlab, tmp_path, specimens):
    outcome = cftlab("plot", *specimens, "-o", tmp_path / "figure.svg", "-w", lab)
    drawn = (tmp_path / "figure.svg").read_text("utf-8")
    assert (outcome.status, outcome.stderr.count(WHY)) == (0, 1)
    assert ("a (stale)" in drawn, "b (stale)" in drawn) == (True, False)


def test_the_database_marks_it_until_the_change_is_undone(lab):
    database = Database(lab)
    assert database.specimens(origin="processed")["stale"].tolist() == [1, 0]
    assert database.to_dataset(origin="processed")["stale"].values.tolist() == [1, 0]
    assert WHY in database.results("a")["stale"]
    assert WHY in database.compare("moment.psdm", "origin=processed").left_out["a"]
    with pytest.warns(UserWarning, match=WHY), database.load("a") as tree:
        assert WHY in tree.attrs["stale"]
    with pytest.warns(UserWarning, match=WHY):
        assert database.backbones()["stale"].values.tolist() == [True, False]
    with pytest.warns(UserWarning, match=WHY):
        database.query("SELECT specimen, moment FROM points")

    edit(lab / "configs/specimens/a.toml", '"400 MPa"', '"350 MPa"')
    with warnings.catch_warnings(action="error", category=UserWarning):
        assert not database.backbones()["stale"].any()
        assert len(database.compare("moment.psdm", "origin=processed").ratios) == 2


def test_the_report_marks_it(lab, cftlab):
    assert cftlab("report", "-w", lab).status == 0
    index = Page(lab / "processed/index.html")
    assert (index.row("a")[1], WHY in index.text) == ("stale", True)
    page = Page(next((lab / "processed").rglob("a.html"))).text
    assert ("Do not use these results" in page, WHY in page) == (True, True)


def test_a_copy_without_the_configs_cannot_know_and_still_opens(lab, tmp_path):
    shutil.copytree(lab / "processed", tmp_path / "copy/processed")
    assert Database(tmp_path / "copy").specimens(origin="processed")["stale"].tolist() == [0, 0]


def test_results_of_a_trial_procedure_are_marked_and_counted(lab, process):
    (lab / "configs/procedures").mkdir()
    (lab / "configs/procedures/trial.toml").write_text("points.failure_level = 0.7")
    process(lab, "--procedure", "trial")
    compared = Database(lab).compare("moment.psdm", "origin=processed")
    assert compared.ratios["specimen"].tolist() == list(compared.stale) == ["a", "b"]
