"""A change does what was asked to a specimen file, and nothing else."""

import codecs
import os
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline import Database, InputError, load_specimen
from pipeline.config.workspace import Workspace
from pipeline.editing import mends, set_up
from pipeline.editing.editor import Editor
from pipeline.editing.toml_text import with_value
from tests.support.labs import write_curve

EXAMPLES = sorted((Path(__file__).resolve().parents[2] / "configs" / "specimens").glob("example-*"))
BUMP = mends.exclude({"channel": "force"}, 1.5, 2.0, "Kabel gelöst")


@pytest.fixture
def file(tmp_path):
    return write_curve(tmp_path, "S1", head="# Prüfung")


def editor_of(file):
    return Editor(Workspace(file.parents[2]), file.stem)


def saved(file, *edits):
    editor = editor_of(file)
    for edit in edits:
        editor.apply(edit)
    editor.save()
    return load_specimen(file)


@given(st.text(st.characters(exclude_categories=["Cs"])))
def test_any_text_stays_one_value(text):
    changed = with_value('a = "x"  # kept\n[t]\nb = { c = 1 }\n', ("a",), text)
    changed = with_value(changed, ("t", "b", "d"), text)
    changed = with_value(changed, ("exclude", 0), {"reason": text})
    wanted = {"a": text, "t": {"b": {"c": 1, "d": text}}, "exclude": [{"reason": text}]}
    assert tomllib.loads(changed) == wanted
    assert "# kept" in changed


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_no_comment_of_an_example_is_lost_whatever_is_removed(example):
    text = example.read_text("utf-8")
    comments = [line[line.index("# ") :] for line in text.splitlines() if "# " in line]
    tables = tomllib.loads(text)
    keys = [(name,) for name in tables] + [("channels", role) for role in tables["channels"]]
    for key in keys:
        changed = with_value(text, key, None)
        assert key[-1] not in (
            tomllib.loads(changed)[key[0]] if key[1:] else tomllib.loads(changed)
        )
        assert [comment for comment in comments if comment not in changed] == []


def test_one_value_changes_one_line_and_its_comment_stays_in_its_column():
    text = EXAMPLES[1].read_text("utf-8")
    changed = with_value(text, ("rig", "height"), "1828.8 mm")
    assert changed == text.replace('"72 in"    ', '"1828.8 mm"')


@pytest.mark.parametrize(
    "layout",
    [
        'channels.force.log = "a"\nchannels.force.column = 1\n',
        'channels = { force = { log = "a", column = 1 } }\n',
        '[channels.force]\nlog = "a"\ncolumn = 1',
        '[channels.force]\nlog = "a"\ncolumn = 1\n[rig]\n[channels]\n',
        "[ \"channels\" ]\n\tforce={log='a',column=1}#mine\n",
    ],
)
def test_every_way_to_write_a_table_can_be_changed(layout):
    scaled = tomllib.loads(with_value(layout, ("channels", "force", "scale"), -1))
    assert scaled["channels"] == {"force": {"log": "a", "column": 1, "scale": -1}}
    replaced = tomllib.loads(with_value(layout, ("channels", "force"), {"sum": [1, 2]}))
    assert replaced["channels"] == {"force": {"sum": [1, 2]}}
    assert tomllib.loads(with_value(layout, ("notes",), "n"))["notes"] == "n"
    assert tomllib.loads(with_value(layout, ("logs", "a", "file"), "f"))["logs"] == {
        "a": {"file": "f"}
    }


@pytest.mark.parametrize(
    "first",
    ['exclude = { end = "1 s", reason = "r" }', 'exclude = [{ end = "1 s", reason = "r" }]'],
)
def test_an_exclusion_joins_those_that_were_typed_on_one_line(tmp_path, first):
    specimen = saved(write_curve(tmp_path, "S1", head=first), BUMP)
    assert [(each.start, each.end) for each in specimen.exclude] == [(None, 1), (1.5, 2)]


@pytest.mark.parametrize(
    ("mark", "encoding", "end"),
    [
        (b"", "utf-8", "\n"),
        (codecs.BOM_UTF8, "utf-8", "\r\n"),
        (codecs.BOM_UTF16_LE, "utf-16-le", "\r\n"),
        (codecs.BOM_UTF16_BE, "utf-16-be", "\n"),
        (b"", "utf-16-le", "\r\n"),
        (b"", "cp1252", "\r\n"),
        (b"", "utf-8", "\r"),
    ],
)
def test_a_file_keeps_its_encoding_and_line_ends(file, mark, encoding, end):
    def encoded(text):
        return mark + text.replace("\n", end).encode(encoding)

    text = file.read_text("utf-8")
    file.write_bytes(encoded(text))
    saved(file, BUMP)
    added = '\n[[exclude]]\nchannel = "force"\nstart = "1.5 s"\nend = "2 s"\n'
    assert file.read_bytes() == encoded(f'{text}{added}reason = "Kabel gelöst"\n')


def test_a_code_page_that_lacks_a_letter_gives_way_to_utf_8(file):
    file.write_bytes(file.read_text("utf-8").encode("cp1252"))
    assert saved(file, mends.trim(None, 9.0, "电缆")).trim.reason == "电缆"
    assert "# Prüfung" in file.read_text("utf-8")


def test_a_shared_file_is_never_changed_and_its_exclusions_still_hold(file):
    shared = file.parents[1] / "rig.toml"
    old = 'axial_load = "5 kN"\nheight'
    content = (
        file.read_text("utf-8").replace("height", old) + '[[exclude]]\nend = "1 s"\nreason = "r"'
    )
    shared.write_text(content, encoding="utf-8")
    file.write_text('extends = "../rig.toml"\n')
    height = set_up.set_field(("rig", "height"), "2", "m", "si")
    specimen = saved(file, BUMP, height, set_up.reverse_sign(("channels", "force")))
    assert [each.end for each in specimen.exclude] == [1, 2]
    assert (specimen.rig.height, specimen.channels.force.scale) == (2000, -1)
    with pytest.raises(InputError, match=r"rig\.toml, rig\.axial_load: this comes from a shared"):
        saved(file, set_up.set_field(("rig", "axial_load"), "", "kN", "si"))
    assert saved(file, *mends.mends_in(editor_of(file).current).values()).exclude == ()
    assert shared.read_text("utf-8") == content


@pytest.mark.parametrize("meanwhile", ["edited", "deleted", "made"])
def test_a_file_that_changed_meanwhile_is_never_overwritten(file, meanwhile):
    editor = editor_of(file)
    if meanwhile == "made":
        file.unlink()
    editor.apply(BUMP)
    file.unlink() if meanwhile == "deleted" else file.write_text("# theirs")
    with pytest.raises(InputError, match="changed meanwhile"):
        editor.save()
    assert [each.read_text() for each in file.parent.iterdir()] == ["# theirs"] * (
        meanwhile != "deleted"
    )
    assert editor.edits == [BUMP]


@pytest.mark.skipif(os.name == "nt", reason="a link needs a privilege on Windows")
@pytest.mark.parametrize("folder", ["lab/raw/S1", "elsewhere"])
def test_a_link_into_raw_or_out_of_the_workspace_is_not_written_through(tmp_path, folder):
    file = write_curve(tmp_path / "lab", "S1")
    (tmp_path / folder).mkdir(exist_ok=True)
    target = file.rename(tmp_path / folder / "S1.toml")
    file.symlink_to(target)
    before = target.read_bytes()
    with pytest.raises(InputError, match=r"under raw/|outside the workspace"):
        saved(file, BUMP)
    assert target.read_bytes() == before


def test_a_point_that_is_set_again_replaces_the_first_and_zeros_keep_their_reasons(file, process):
    points = [mends.set_point("yield", "positive", time, "By eye") for time in (30.0, 1e-3 + 40)]
    log = mends.zero_logs(["test"], 0.0, 0.5, "At rest")
    channel = mends.zero_channel(editor_of(file).current, "force", "1000 N", "Tare")
    assert [point.time for point in saved(file, *points, log, channel).set_point] == [40.001]
    process(file.parents[2])
    results = Database(file.parents[2]).results("S1")
    assert results["points"]["positive"]["ultimate"]["shear"] == pytest.approx(59)
    rows = [(row["subject"], row["reason"]) for row in results["results"]["edits"]["rows"]]
    assert rows[1:] == [("log test", "At rest"), ("channel force", "Tare")]
