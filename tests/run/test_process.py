"""The main job, as its users meet it."""

import csv
import subprocess
import sys

import pandas as pd
import pytest
import xarray as xr

from pipeline import Database
from pipeline.ingest import read_log
from tests.support.labs import contents, edit, revisions, write_curve


def test_the_closing_table_gives_peak_drift_ratio_and_warnings(cftlab, tmp_path):
    write_curve(tmp_path, "a")
    outcome = cftlab("process", "--direct", "--no-report", "--units", "si", "-w", tmp_path)
    row = next(line for line in outcome.stdout.splitlines() if line.startswith("a (simulated)"))
    assert outcome.status == 0
    assert row.split()[2:5] == ["60", "60", "4"]
    assert "moment.psdm" in row
    assert "a: processed" in outcome.stderr


def test_show_gives_the_known_answer_in_either_system(cftlab, process, tmp_path):
    write_curve(tmp_path, "a")
    process(tmp_path)
    si = cftlab("show", "a", "--json", "--units", "si", "-w", tmp_path).json()
    us = cftlab("-w", tmp_path, "show", "a", "--json").json()
    assert si["points"]["positive"]["ultimate"] == pytest.approx(
        {"time": 160, "force": 60, "shear": 60, "moment": 60, "displacement": 40, "drift": 4}
    )
    assert si["points"]["positive"]["failure"]["displacement"] == pytest.approx(48, rel=0.005)
    assert si["points"]["positive"]["yield"] is None
    assert si["points"]["negative"] is None
    assert (si["energy"]["total"], si["units"]["energy"]) == (pytest.approx(48 * 60), "kN*mm")
    assert us["units"]["moment"] == "kip*in"
    assert us["predictions"]["moment.psdm"]["measured"] == pytest.approx(60 / 0.1129848)


def test_plain_xarray_opens_a_revision_with_units_and_names(processed_examples):
    files = list(processed_examples.glob("processed/specimens/*/*.nc"))
    assert len(files) == 3
    for file in files:
        with xr.open_datatree(file) as tree:
            assert {"channels", "response", "points", "cycles", "predictions"} <= set(tree.children)
            assert tree.attrs["simulated"] == 1
            for node in tree.subtree:
                for name, variable in node.variables.items():
                    assert {"units", "long_name"} <= set(variable.attrs), (node.name, name)
            response = tree["response"]
            model = response["normalised_moment"].attrs["model"]
            ratio = tree["predictions"]["ratio"].sel(prediction=model).item()
            assert abs(response["normalised_moment"]).max().item() == pytest.approx(ratio)


def test_the_examples_raise_no_warning(processed_examples):
    warnings = Database(processed_examples).query("SELECT * FROM flags WHERE severity != 'info'")
    assert warnings["message"].tolist() == []


@pytest.mark.parametrize(
    ("old", "new", "parts"),
    [
        ('"test.csv"', '"tests.csv"', ["bad.toml", "logs.test.file", "Did you mean 'test.csv'"]),
        ('"Force"', '"Forse"', ["channels.force.column", "Did you mean 'Force'"]),
        ('"Force"', '"Stroke"', ["channels.force", "not a unit of force"]),
        ('"test.csv"', '"../../secret.csv"', ["leads outside raw/"]),
        ("simulated = true", 'procedure = "standrad"', ["bad.toml, procedure", "'standard'"]),
        ("[logs", 'axial_load = "9 MN"\n[logs', ["bad.toml, rig.axial_load", "squash"]),
    ],
)
def test_one_bad_specimen_gives_one_message_and_the_others_finish(
    cftlab, tmp_path, old, new, parts
):
    edit(write_curve(tmp_path, "bad"), old, new)
    write_curve(tmp_path, "good")
    outcome = cftlab("process", "--direct", "--no-report", "--workers", 1, "-w", tmp_path)
    errors = [line for line in outcome.stderr.splitlines() if line.startswith("Error")]
    assert outcome.status == 1
    assert len(errors) == 1
    assert all(part in errors[0] for part in parts), errors
    assert (len(revisions(tmp_path, "good")), revisions(tmp_path, "bad")) == (1, [])
    assert "To fix" in (tmp_path / "processed" / "summary.md").read_text(encoding="utf-8")
    checked = cftlab("check", "-w", tmp_path)
    assert checked.status == 1
    assert parts[-1] in checked.stdout


def test_check_works_before_the_test_and_writes_nothing(cftlab, tmp_path):
    write_curve(tmp_path, "idle")
    write_curve(tmp_path, "ahead")
    (tmp_path / "raw/ahead/test.csv").unlink()
    (tmp_path / "raw/idle/test.csv").write_text("Time [s],Stroke [mm],Force [kN]\n0,0,0\n1,0,0\n")
    before = contents(tmp_path)
    ahead, idle = cftlab("check", "--json", "-w", tmp_path).json()
    assert (ahead["errors"], idle["errors"]) == ([], [])
    assert "no logs yet" in ahead["warnings"][0]
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["../outside", "..", "a/b", "C:x", "a\\b", "nul"])
def test_an_id_cannot_lead_outside_the_workspace(cftlab, tmp_path, name):
    lab = tmp_path / "lab"
    (lab / "configs").mkdir(parents=True)
    (lab / "configs" / "outside.toml").write_text(write_curve(lab, "a").read_text())
    for command in (["process", "--direct", "--no-report"], ["show"], ["history"], ["check"]):
        assert cftlab(*command, name, "-w", lab).status == 1
    assert list(tmp_path.iterdir()) == [lab]
    assert not (lab / "processed" / "specimens").exists()


def test_spaces_and_accents_work_and_raw_is_never_written(cftlab, process, tmp_path):
    lab, name = tmp_path / "Prüf Halle #2 [é] 50%?", "Säule 1"
    if sys.platform == "win32":
        lab = lab.with_name(lab.name[:-1])
    write_curve(lab, name)
    before = contents(lab / "raw")
    process(lab)
    assert Database(lab).specimens(origin="processed")["specimen"].tolist() == [name]
    assert cftlab("verify", "-w", lab).status == 0
    refused = cftlab("export", name, lab / "raw" / name / "test.csv", "-w", lab)
    assert (refused.status, "no output under raw/" in refused.stderr) == (1, True)
    assert contents(lab / "raw") == before


@pytest.mark.parametrize(
    ("first", "second"), [("Part2.CSV", "part10.csv"), ("part.csv", "part (2).csv")]
)
def test_parts_are_found_in_natural_order_whatever_their_case(process, tmp_path, first, second):
    edit(write_curve(tmp_path, "a"), '"test.csv"', '"part*.csv"')
    header, *rows = (tmp_path / "raw/a/test.csv").read_text().splitlines()
    for name, part in ((first, rows[:100]), (second, rows[100:])):
        (tmp_path / "raw/a" / name).write_text("\n".join([header, *part, ""]))
    process(tmp_path)
    assert Database(tmp_path).results("a")["energy"]["total"] == pytest.approx(48 * 60)


def test_workers_give_the_same_results_as_one_process(cftlab, examples):
    cftlab("process", "--direct", "--no-report", "--force", "--workers", 2, "-w", examples)
    for name in ("example-beam", "example-column", "example-double-skin"):
        found = cftlab("diff", name, "--json", "-w", examples).json()
        assert (found["to"][:4], found["changes"]) == ("0002", [])


def test_init_never_writes_over_a_file(cftlab, tmp_path):
    cftlab("init", tmp_path)
    (tmp_path / "configs/lab.toml").write_text('units = "si"')
    assert cftlab("init", tmp_path, "--examples").status == 0
    assert (tmp_path / "configs/lab.toml").read_text() == 'units = "si"'
    assert (tmp_path / "raw/example-beam/daq.txt").is_file()


def test_wrong_usage_has_status_2(cftlab, tmp_path):
    assert cftlab("process", "--workers", 0).status == 2
    assert cftlab("show").status == 2
    assert "not a workspace" in cftlab("status", "-w", tmp_path).stderr


def test_prefect_is_not_loaded_unless_something_is_stale(examples):
    script = (
        "import sys\nfrom flows.cli import main\n"
        "for command in (['--help'], ['status'], ['process', '--no-report'], ['compare']):\n"
        "    try: main(command)\n"
        "    except SystemExit as stop: assert not stop.code\n"
        "assert 'prefect' not in sys.modules"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=examples, capture_output=True)
    assert done.returncode == 0, done.stderr


def test_a_run_and_its_pages_do_without_pint(tmp_path):
    write_curve(tmp_path, "a")
    script = (
        "import sys\nfrom flows.cli import main\n"
        "try: main(['process', '--direct'])\n"
        "finally: assert 'pint' not in sys.modules"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "processed/report/a.html").is_file()


def test_the_36_real_columns_give_their_published_peak_and_work(process, tmp_path, reference_data):
    with (reference_data / "columns" / "index.csv").open(encoding="utf-8") as file:
        index = {row["file"].removesuffix(".csv"): row for row in csv.DictReader(file)}
    (tmp_path / "configs" / "specimens").mkdir(parents=True)
    for name, row in index.items():
        (tmp_path / "raw" / name).mkdir(parents=True)
        (tmp_path / "raw" / name / "log.csv").write_bytes(
            (reference_data / "columns" / row["file"]).read_bytes()
        )
        (tmp_path / "configs" / "specimens" / f"{name}.toml").write_text(
            f'rig = {{ kind = "curve", height = "{row["length_to_inflection_mm"]} mm" }}\n'
            'logs.log.file = "log.csv"\n'
            'channels.force = { log = "log", column = "Force" }\n'
            'channels.displacement = { log = "log", column = 1 }\n'
        )
    process(tmp_path)
    found = Database(tmp_path).specimens(origin="processed").set_index("specimen")
    listed = pd.DataFrame(index).T.loc[found.index]
    assert len(found) == 36
    peaks, works = (listed[c].astype(float) for c in ("published_peak_kN", "trapezoid_work_kN_mm"))
    assert (found["peak_shear"] / 1e3).tolist() == pytest.approx(peaks.tolist(), rel=0.01)
    assert (found["energy"] / 1e3).tolist() == pytest.approx(works.tolist(), rel=0.002)


def test_the_store_keeps_every_column_of_a_log(processed_examples):
    parsed = read_log(processed_examples / "raw" / "example-beam" / "daq.txt")
    with Database(processed_examples).log("example-beam", "daq") as stored:
        assert stored["name"].values.tolist() == parsed["name"].values.tolist()
        assert (stored["reading"].values == parsed["reading"].values).all()
