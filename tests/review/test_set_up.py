"""The set-up page and its actions, through a real server."""

import html
import re
import shutil
import tomllib

import pytest

from pipeline import load_specimen
from pipeline.config.rig import RIGS, sketch_file
from pipeline.config.rig.role import MARKER
from tests.support.labs import edit, write_curve


def file_on(page):
    return tomllib.loads(html.unescape(re.search("<pre>(.*?)</pre>", page, re.S)[1]))


def told(page, place):
    """The faults that stand beside a field or under a heading."""
    after = page.partition(f' id="{place}"')[2]
    return html.unescape(re.search(r'<div class="told">(.*?)</div>', after, re.S)[1]).strip()


def result(page, label):
    return re.search(rf"<dt>{label}.*?<b>(.*?)</b>", page)[1]


@pytest.fixture
def jacks(lab):
    """Two jacks of 30 kN each at the peak, one logged negative, and a pot in volts."""
    write_curve(lab, "S1").unlink()
    log = lab / "raw" / "S1" / "test.csv"
    rows = [map(float, line.split(",")) for line in log.read_text().splitlines()[1:]]
    lines = [f"{t},{x},{y / 2},{-y / 2},{x / 10}" for t, x, y in rows]
    log.write_text("\n".join(["Time [s],Stroke [mm],Load 1 [kN],Load 2 [kN],Pot [V]", *lines]))
    return lab


def test_every_rig_has_its_sketch_and_a_field_for_each_key_and_role(serve, examples):
    shutil.copytree(examples / "raw" / "example-column", examples / "raw" / "S1")
    site = serve(examples)
    for kind, rig in RIGS.items():
        assert site.client.get(f"/static/{kind}.svg").content == sketch_file(kind).read_bytes()
        assert html.escape(rig.purpose) in site.page("S1", "rig")
        site.act("S1", "rig", value=kind)
        page = site.page("S1")
        places = {f"rig.{key}" for key in rig.model_fields if key != "kind"}
        assert set(re.findall(r'id="(rig\.\w+)"', page)) == places
        for role in rig.roles.every:
            assert f'id="{"markers" if role.kind == MARKER else "channels"}.{role.name}"' in page
        for each in rig.dimensions:
            assert ("Fill this in" in told(page, f"rig.{each.key}")) == each.needed
        site.act("S1", "discard")


def test_columns_are_summed_turned_calibrated_and_parted_again(serve, jacks):
    site, force = serve(jacks), ["channels", "force"]
    site.act("S1", "rig", value="curve")
    assert result(site.page("S1"), "Peak shear") == "30.00"
    site.act("S1", "add_column", key=force, log="test", value="3")
    site.act("S1", "reverse", key=[*force, "sum", 1])
    assert result(site.page("S1"), "Peak shear") == "60.00"
    assert re.search("With the last change, these move.*>60.00<", site.page("S1"), re.S)
    site.act("S1", "combine", key=force, value="mean")
    assert result(site.page("S1"), "Peak shear") == "30.00"
    site.act("S1", "remove", key=[*force, "mean", 0])
    site.act("S1", "column", key=["channels", "displacement"], log="test", value="4")
    assert "Fill this in" in told(site.page("S1"), "channels.displacement.calibration")
    assert "Leave it out" in site.page("S1")
    site.act("S1", "set", key=["channels", "displacement", "calibration"], value="20 mm/V")
    page = site.page("S1")
    assert result(page, "Displacement at peak") == "80.00"
    assert file_on(page)["channels"]["force"] == {"log": "test", "column": "Load 2", "scale": -1}
    site.act("S1", "column", key=force, log="test", value="2")
    assert file_on(site.page("S1"))["channels"]["force"] == {"log": "test", "column": "Load 1"}


def test_a_shape_has_its_own_fields_and_a_slip_stands_beside_its_value(serve, lab):
    write_curve(lab, "S1")
    site = serve(lab)
    site.act("S1", "set", key=["section", "fc"], value="40", unit="ksi")
    assert "fc" in told(site.page("S1"), "section.fc")
    site.act("S1", "accept", 400, value="implausible_fc", reason=" ")
    site.act("S1", "accept", value="implausible_fc", reason="A special mix")
    assert told(site.page("S1"), "section.fc") == ""
    site.act("S1", "set", key=["section", "shape"], value="rectangular")
    site.act("S1", "set", key=["section", "rebar", "count"], value="4")
    page = site.page("S1")
    assert 'id="section.diameter"' not in page and "diameter" not in file_on(page)["section"]
    assert "Fill this in" in told(page, "section.rebar.radius")
    site.act("S1", "set", key=["section", "rebar", "count"], value="")
    page = site.page("S1")
    assert ["Fill this in" in told(page, f"section.{key}") for key in ("depth", "width")] == [1, 1]


def test_a_log_that_cannot_be_read_says_so_beside_its_file_until_it_is_mended(serve, lab):
    write_curve(lab, "S1")
    site = serve(lab)
    site.act("S1", "set", key=["logs", "test", "time"], value="Clock")
    assert "Clock" in told(site.page("S1"), "logs.test.file")
    site.act("S1", "undo")
    assert result(site.page("S1"), "Peak shear") == "60.00"
    edit(lab / "raw" / "S1" / "test.csv", "Force [kN]", "Force [kip]")
    assert result(site.page("S1"), "Peak shear") == "266.9"


def test_another_specimen_gives_its_set_up_and_nothing_of_its_record(serve, examples):
    other = examples / "configs" / "specimens" / "example-beam.toml"
    edit(other, 'file = "daq.txt"', 'file = "daq.txt"\nzero = ["1 s", "2 s"]')
    other.write_text(other.read_text("utf-8") + '[trim]\nend = "9 s"\nreason = "r"\n', "utf-8")
    folder = shutil.copytree(examples / "raw" / "example-beam", examples / "raw" / "B2")
    (folder / "wires.dat").rename(folder / "slow.dat")
    site = serve(examples)
    site.act("B2", "start_from", value="example-beam")
    page = site.page("B2")
    assert not {"trim", "notes", "observations"} & set(file_on(page))
    assert file_on(page)["logs"]["daq"] == {"file": "daq.txt"}
    assert "Fill this in" in told(page, "logs.optotrak.start")
    assert "Fill this in" in told(page, "logs.wires.file")
    site.act("B2", "set", key=["logs", "wires", "file"], value="slow.dat")
    site.act("B2", "save")  # Unfinished, it is kept and not processed.
    assert not (examples / "processed" / "specimens" / "B2").exists()
    edit(other.with_name("B2.toml"), '"? s"', '"auto"')
    new, old = load_specimen(other.with_name("B2.toml")), load_specimen(other)
    for table in ("section", "rig", "channels", "markers", "profiles", "grids", "simulated"):
        assert getattr(new, table) == getattr(old, table)


def test_a_change_of_rig_keeps_what_the_new_one_can_use(serve, examples):
    site = serve(examples)
    site.act("example-column", "rig", value="three-point-bending")
    page = site.page("example-column")
    assert file_on(page)["rig"] == {"kind": "three-point-bending", "axial_load": "350 kip"}
    assert list(file_on(page)["channels"]) == ["force", "actuator_displacement", "yield_strain"]
    assert "Fill this in" in told(page, "rig.span")


@pytest.mark.parametrize(
    "typed", ["[rig", "rig = 3", 'logs = "x"', "[channels]\nforce = 1\n[rig]\nkind = 'cantilever'"]
)
def test_a_broken_file_gets_a_page_that_says_what_to_do(serve, lab, typed):
    write_curve(lab, "S1").write_text(typed)
    site = serve(lab)
    assert "To fix" in site.client.get("/").text
    for page in ("", "inspect"):
        answer = site.client.get(f"/specimens/S1/{page}", follow_redirects=True)
        assert re.search("line 1|Close every|Which rig|to fill in or fix|no record", answer.text)


def test_archived_logs_can_still_be_checked_looked_at_and_mended(serve, lab, process, cftlab):
    write_curve(lab, "S1")
    process(lab)
    shutil.rmtree(lab / "raw" / "S1")
    assert cftlab("check", "--json", "-w", lab).json()[0]["warnings"] == []
    site = serve(lab)
    assert "0 to 60 kN" in site.page("S1")
    site.act("S1", "trim", end=120, reason="Stopped")
    assert result(site.page("S1", "inspect"), "Peak shear") == "58.00"


def test_a_warning_of_gaps_that_names_no_time_leads_to_the_longest(serve, lab):
    write_curve(lab, "S1")
    site = serve(lab)
    for start, end in ((20, 22), (60, 110)):
        site.act("S1", "exclude", start=start, end=end, reason="Pump")
    notices = site.page("S1", "inspect").split("<li")
    (notice,) = (each for each in notices if "Gaps are bridged" in each)
    assert 'data-start="60.0" data-end="110.0"' in notice
