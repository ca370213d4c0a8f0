import json
import shutil
import subprocess
import sys

import pytest

from flows.cli import main
from tests.support.labs import edit, write_curve
from tests.support.pages import Page


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    lab = tmp_path_factory.mktemp("first")
    write_curve(lab, "a")
    write_curve(lab, "b", 70)
    with pytest.raises(SystemExit) as stopped:
        main(["process", "--direct", "--workers", "1", "--units", "si", "-w", str(lab)])
    assert not stopped.value.code
    return lab


@pytest.fixture
def lab(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "lab")


@pytest.fixture
def report(cftlab, lab):
    def run(*options, status=0):
        outcome = cftlab("report", "--json", "--units", "si", "-w", lab, *options)
        assert outcome.status == status, outcome.stderr
        return json.loads(outcome.stdout)

    return run


def test_a_workspace_with_nothing_processed(cftlab, tmp_path):
    write_curve(tmp_path, "a")
    outcome = cftlab("report", "-w", tmp_path)
    assert outcome.status == 0, outcome.stderr
    index = Page(tmp_path / "processed/index.html")
    assert "Nothing has been processed yet" in index.of["verdict"]
    assert index.row("a")[1] == "not processed"


def test_process_leaves_nothing_to_draw(report):
    done = report()
    assert (done["drawn"], done["up_to_date"], done["index_drawn"]) == ([], 2, False)


def test_looking_for_old_pages_loads_no_heavy_library(lab):
    script = """
import sys
from flows.cli.common import open_store
from pipeline.report import refresh_report
print(refresh_report(open_store(sys.argv[1]), "si").up_to_date)
print(sorted({"matplotlib", "xarray", "pandas", "jinja2"} & set(sys.modules)))
"""
    ran = subprocess.run([sys.executable, "-c", script, lab], capture_output=True, text=True)
    assert ran.stdout.split() == ["2", "[]"], ran.stderr


def test_a_rerun_redraws_its_own_page_with_what_changed(lab, process, report):
    edit(lab / "configs/specimens/a.toml", '"1000 mm"', '"1100 mm"')
    process(lab, "a")
    # Neither its page nor the index may need the other's revision.
    next((lab / "processed/specimens/b").glob("*.nc")).write_bytes(b"")
    done = report()
    assert (done["drawn"], done["index_drawn"]) == (["a"], True)
    page = Page(lab / "processed/report/a.html")
    assert 'rig.height changed from "1000 mm" to "1100 mm"' in page.of["changes"]
    assert page.row("points.positive.ultimate.moment")[1:] == ["60.00", "66.00", "kN·m", "+10%"]
    assert "b (simulated)" in Page(lab / "processed/index.html").of["programmes"]


def test_a_failed_run_marks_the_page_stale(lab, process, report):
    edit(lab / "configs/specimens/a.toml", '"Force"', '"Froce"')
    process(lab, status=1)
    assert report()["drawn"] == ["a"]
    verdict = Page(lab / "processed/report/a.html").of["verdict"]
    assert "they are stale" in verdict
    assert "Did you mean 'Force'?" in verdict
    assert Page(lab / "processed/index.html").row("a")[1] == "stale"


def test_an_error_in_the_checks_is_the_verdict_of_both_pages(lab, process, report):
    log = lab / "raw/a/test.csv"
    header, *rows = (row.split(",") for row in log.read_text().splitlines())
    log.write_text("\n".join(map(",".join, [header, *((t, "0", force) for t, _, force in rows)])))
    process(lab, "a")
    report()
    verdict = Page(lab / "processed/report/a.html").of["verdict"]
    assert "Do not trust these results" in verdict
    assert "There is no displacement" in verdict
    index = Page(lab / "processed/index.html")
    assert "1 thing to fix" in index.of["verdict"]
    assert index.row("a")[1] == "do not trust"


def test_a_damaged_revision_withdraws_its_page_and_spares_the_rest(lab, report):
    next((lab / "processed/specimens/a").glob("*.nc")).write_bytes(b"damaged")
    done = report("--units", "us", status=1)
    assert done["drawn"] == ["b"]
    (problem,) = done["problems"]
    assert problem.startswith("The page of a could not be drawn") and "damaged" in problem
    assert "Key points" not in Page(lab / "processed/report/a.html").text
    assert "Peak shear 15.74 kip" in Page(lab / "processed/report/b.html").text
    assert "The page of a" in Page(lab / "processed/index.html").of["verdict"]


def test_a_missing_page_is_drawn_and_that_of_a_removed_specimen_goes(lab, report):
    pages = lab / "processed/report"
    (pages / "a.html").rename(pages / "my copy.html")
    shutil.rmtree(lab / "processed/specimens/b")
    assert report()["drawn"] == ["a"]
    assert sorted(page.name for page in pages.iterdir()) == ["a.html", "my copy.html"]
