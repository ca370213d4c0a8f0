"""``analyse_test`` gives in memory what a run stores."""

import json
import tomllib
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipeline import (
    CftlabWarning,
    Database,
    InputError,
    Procedure,
    analyse_test,
    flags_of,
    load_specimen,
    plot,
    read_log,
)
from pipeline.report import plot_kinds

# Only a stored revision has these: its name, its time, and the digests of its files.
OF_THE_STORE = {"revision", "created", "fingerprint", "inputs_json", "logs_json", "header_sha256"}


def assert_same_results(tree, stored):
    assert list(tree.children) == list(stored.children)
    for group in stored.children:
        xr.testing.assert_identical(tree[group].to_dataset(), stored[group].to_dataset())


@pytest.mark.parametrize("name", ["example-beam", "example-column"])
def test_a_file_of_a_workspace_gives_the_tree_that_the_database_loads(processed_examples, name):
    tree = analyse_test(processed_examples / "configs" / "specimens" / f"{name}.toml")
    with Database(processed_examples).load(name) as stored:
        assert_same_results(tree, stored)
        for key in stored.attrs.keys() - OF_THE_STORE - {"cftlab_seal"}:
            assert tree.attrs[key] == stored.attrs[key], key
        assert "Conventions" not in stored.attrs  # Names such as moment.psdm are not CF's.
        assert plot_kinds(tree) == plot_kinds(stored)


def test_a_dict_and_a_frame_give_it_too_and_every_figure_is_drawn(
    processed_examples, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    name = "example-double-skin"
    raw = processed_examples / "raw" / name
    text = (processed_examples / "configs" / "specimens" / f"{name}.toml").read_text("utf-8")
    specimen = tomllib.loads(text) | {"id": name}
    del specimen["logs"]["daq"]["file"], specimen["logs"]["optotrak"]["file"]
    frame = pd.read_csv(raw / "daq.txt", sep="\t", header=[1, 2])
    frame.columns = [f"{column} ({unit})" for column, unit in frame.columns]
    before = frame.copy()
    tree = analyse_test(specimen, logs={"daq": frame, "optotrak": raw / "optotrak.csv"})
    with Database(processed_examples).load(name) as stored:
        assert_same_results(tree, stored)
    for kind in plot_kinds(tree):
        figure = plot(tree, kind, Figure().add_subplot()).figure
        assert any(ax.has_data() for ax in figure.findobj(Axes)), kind
    assert frame.equals(before) and not list(tmp_path.iterdir())


TIP = np.linspace(0, 80, 201)
FRAME = pd.DataFrame({"Tip (mm)": TIP, "Load (kN)": 100 * np.tanh(TIP / 10)})
COLUMN = {
    "simulated": True,
    "rig": {"kind": "cantilever", "height": "2 m", "axial_load": "500 kN"},
    "channels": {
        "force": {"log": "daq", "column": "Load"},
        "tip_displacement": {"log": "daq", "column": "Tip"},
    },
}


def peak_moment(tree):
    return float(tree["response"]["moment"].max()) / 1e6


def test_a_doubt_is_a_python_warning_and_a_sound_test_gives_none():
    with warnings.catch_warnings(action="error", category=CftlabWarning):
        analyse_test(COLUMN, {"daq": FRAME})
    section = {"diameter": "300 mm", "thickness": "6 mm", "fy": "350 ksi", "fc": "40 MPa"}
    with pytest.warns(CftlabWarning) as caught:
        tree = analyse_test(COLUMN | {"id": "S1", "section": section}, {"daq": FRAME})
    doubts = [flag for flag in flags_of(tree) if flag.severity != "info"]
    assert "implausible_fy" in [flag.code for flag in doubts]
    for flag, warning in zip(doubts, caught, strict=True):
        assert flag.message in str(warning.message) and warning.filename == __file__


def test_a_procedure_is_a_name_a_dict_a_file_or_a_procedure(tmp_path):
    """The moment is 100 kN × 2 m, and P-delta adds 500 kN × 80 mm."""
    logs, off = {"daq": FRAME}, {"corrections": {"p_delta": False}}
    (tmp_path / "mine.toml").write_text("[corrections]\np_delta = false")
    assert peak_moment(analyse_test(COLUMN, logs, "fouche-2015")) == pytest.approx(240, rel=1e-4)
    for procedure in (off | {"extends": "maki-2015"}, tmp_path / "mine.toml", Procedure(**off)):
        assert peak_moment(analyse_test(COLUMN, logs, procedure)) == pytest.approx(200, rel=1e-4)


def test_files_outside_a_workspace(tmp_path):
    FRAME.to_csv(tmp_path / "log.csv", index=False)
    (file := tmp_path / "S1.toml").write_text(
        'rig = { kind = "curve", height = "2 m" }\nlogs.daq.file = "log.csv"\n[channels]\n'
        'force = { log = "daq", column = 2 }\ndisplacement = { log = "daq", column = 1 }'
    )
    for tree in (
        analyse_test(str(file)),
        analyse_test({"extends": file}, {"daq": [tmp_path / "log.csv"]}),
        analyse_test(load_specimen(file), {"daq": read_log(tmp_path / "log.csv")}),
    ):
        assert peak_moment(tree) == pytest.approx(200, rel=1e-4)
    with pytest.raises(InputError, match=r"no log 'dak'\. Did you mean 'daq'"):
        analyse_test(file, {"dak": FRAME})


SECONDS = np.arange(len(TIP)) / 2
DATES = pd.Timestamp("2025-01-15 09:30") + pd.to_timedelta(SECONDS, "s")
PAIRS = pd.MultiIndex.from_tuples([("Tip", "mm"), ("Load", "kN"), ("Time", "s")])


@pytest.mark.parametrize(
    "frame",
    [
        FRAME.set_axis(pd.Index(SECONDS * 1000, name="Time [ms]")),
        FRAME.set_axis(DATES.tz_localize("Europe/Paris")),
        FRAME.set_axis(pd.to_timedelta(SECONDS, "s")),
        FRAME.assign(Stamp=DATES.strftime("%H:%M:%S.%f"), Note="pushing"),
        FRAME.assign(t=SECONDS).set_axis(PAIRS, axis=1).convert_dtypes(),
        FRAME.assign(**{"Time (s)": SECONDS})
        .astype(str)
        .mask(TIP[50] == FRAME, "OVER", axis=0)
        .assign(**{"Time (s)": SECONDS}),
    ],
    ids=["named index", "dates", "durations", "text", "two rows", "a stray word"],
)
def test_frames_as_people_have_them(frame):
    tree = analyse_test(COLUMN, {"daq": frame})
    np.testing.assert_allclose(tree["response"]["time"], SECONDS, atol=1e-6)
    assert peak_moment(tree) == pytest.approx(240, rel=1e-4)
    assert json.loads(tree.attrs["inputs_json"])["specimen"]["logs"]["daq"]["file"] == [
        "<DataFrame>"
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((5,), "specimen: .* Give a path or a dict"),
        (("nowhere.toml",), "nowhere.toml"),
        ((COLUMN, FRAME), "logs: .* Give a dict"),
        ((COLUMN,), "there is no log called 'daq'"),
        ((COLUMN, {"daq": TIP}), r"logs\['daq'\]: .* Give a DataFrame or a path"),
        ((COLUMN, {"daq": FRAME[:0]}), r"logs\['daq'\]: it holds no rows"),
        ((COLUMN, {"daq": FRAME.set_axis(["Tip", "Load"], axis=1)}), "channels.force.*unit"),
        ((COLUMN | {"logs": 3}, {"daq": FRAME}), "logs: "),
        ((COLUMN | {"rig": {"kind": "cantilever", "height": 2}}, {"daq": FRAME}), "rig.height"),
        ((COLUMN, {"daq": FRAME}, "standart"), "Did you mean 'standard'"),
        ((COLUMN, {"daq": FRAME}, {"corections": {}}), "procedure, corections: unknown key"),
    ],
)
def test_what_is_wrong_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        analyse_test(*arguments)
