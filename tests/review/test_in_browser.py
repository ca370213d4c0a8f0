"""The pages as lab staff use them, in headless Chromium at the size of a laptop's window."""

import shutil
import threading
import tomllib
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest

from pipeline import Database
from tests.support.labs import contents, edit, write_curve

REPOSITORY = Path(__file__).resolve().parents[2]
HOSTILE = "<img src=x onerror=alert(1)> \"\\' ]] # {{ 7 * 7 }} é"


@pytest.fixture
def tab(browser):
    """No test may leave a script's error or a dialog, or ask for anything but the server."""
    page, faults = browser.new_page(viewport={"width": 1366, "height": 680}), []
    page.set_default_timeout(120_000)  # only to end a hang
    page.on("pageerror", faults.append)
    page.on("console", lambda m: m.text.startswith("Failed to load") or faults.append(m.text))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda r: "://127.0.0.1:" in r.url or faults.append(r.url))
    yield page
    page.close()
    assert faults == []


def settle(tab):
    tab.locator("body:not(.working)").wait_for(state="attached")
    if tab.locator("#histories").count():
        tab.locator("#histories.js-plotly-plot:not([aria-busy])").wait_for()
    assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth")


def click(tab, selector):
    tab.locator(selector).first.click()
    settle(tab)


def fill(tab, values):
    for key, value in values.items():
        tab.locator(f'[id="{key}:"]').fill(value)
        tab.keyboard.press("Tab")
    settle(tab)


def save(tab):
    tab.locator("#save").click()
    tab.get_by_text("Saved and processed").wait_for()


def span(tab):
    return tab.evaluate("histories.layout.xaxis.range")


def drag(tab, tool, start, end):
    """Across the first history, between two times."""
    click(tab, f"[name=tool][value={tool}]")
    box, (left, right) = tab.locator("#histories .nsewdrag").first.bounding_box(), span(tab)
    first, last = (box["x"] + box["width"] * (t - left) / (right - left) for t in (start, end))
    tab.mouse.move(first, box["y"] + box["height"] / 2)
    tab.mouse.down()
    tab.mouse.move(last, box["y"] + box["height"] / 2, steps=3)
    tab.mouse.up()


def give_reason(tab, reason):
    tab.locator("dialog[open] [name=reason]").fill(reason)
    tab.keyboard.press("Enter")
    tab.locator("dialog[open]").wait_for(state="detached")
    settle(tab)


def drawn(tab, name, plot="histories"):
    return tab.evaluate(f"name => {plot}.data.find(trace => trace.name === name)", name)


def result(tab, label):
    return tab.locator("#results div", has_text=label).locator("b").inner_text()


def test_from_the_raw_folder_of_the_example_column_to_its_results(
    tab, serve, lab, processed_examples, process
):
    shutil.copytree(REPOSITORY / "raw" / "example-column", lab / "raw" / "S1")
    raw, file = contents(lab / "raw"), lab / "configs" / "specimens" / "S1.toml"
    tab.goto(serve(lab, "us").address)
    tab.get_by_role("link", name="Set up").click()
    assert tab.evaluate("[...document.images].every(image => image.decode())")
    tab.get_by_role("button", name="Cantilever").click()
    assert "Load" in tab.locator('[id="channels.force"] .column').inner_text()

    fill(tab, {"section.diameter": "20", "section.thickness": "0,25", "rig.height": "-72"})
    assert "the comma" in tab.locator('[id="section.thickness"] .told').inner_text().lower()
    assert "not above zero" in tab.locator('[id="rig.height"] .told').inner_text()
    assert tab.locator('[id="section.fy"] .told').inner_text() == "Fill this in."
    assert tab.locator('[id="section.diameter"] .told').inner_text() == ""

    tab.get_by_label("Unit of fc").select_option("psi")  # before its number
    sizes = {"section.thickness": "1/4", "section.fy": "50", "section.fc": "7000"}
    loads = {"rig.base_length": "40", "rig.axial_load": "350", "rig.friction": "0.016"}
    fill(tab, sizes | loads | {"rig.height": "6 ft"})
    assert tab.get_by_label("Unit of Height").input_value() == "ft"
    click(tab, '[id="simulated:"]')
    click(tab, '[id="channels.actuator_displacement"] [data-pick]')
    stroke = tab.locator("#columns .column", has_text="Stroke")
    assert "-6.428 to 6.382 in" in stroke.inner_text()
    assert stroke.locator("path").bounding_box()["height"] > 20
    stroke.click()
    click(tab, "button:text('Use SG back and SG front')")
    for number in (1, 2, 3):
        click(tab, f'[data-marker="{number}"]')
    click(tab, 'summary:text("The camera\'s axes")')
    tab.locator('[id="markers.along:"]').select_option("-y")
    tab.locator('[id="markers.up:"]').select_option("+z")
    settle(tab)
    tip, front, back = (tab.locator(f'[data-marker="{n}"]').bounding_box() for n in (1, 2, 3))
    assert back["x"] < tip["x"] < front["x"] and tip["y"] < front["y"]
    assert "found nothing" in tab.locator("#check").inner_text()
    assert not file.exists()

    save(tab)
    found, example = (
        Database(lab).results("S1"),
        Database(processed_examples).results("example-column"),
    )
    for direction, points in example["points"].items():
        for name in ("yield", "proportional", "ultimate", "failure"):
            assert found["points"][direction][name] == pytest.approx(points[name], rel=1e-9)
    assert found["energy"] == pytest.approx(example["energy"], rel=1e-9)
    for name, prediction in example["predictions"].items():
        assert found["predictions"][name]["value"] == pytest.approx(prediction["value"], rel=1e-9)
    assert found["simulated"]
    assert 'thickness = "1/4 in"             # of the tube\'s wall' in file.read_text("utf-8")
    assert process(lab) == {}
    assert contents(lab / "raw") == raw
    with tab.expect_popup() as opened:
        tab.get_by_role("link", name="Report").click()
    assert opened.value.locator("h1").inner_text().startswith("S1")


def with_a_bump(lab):
    """The curve of ``write_curve`` peaks at 60 kN. A false bump of 40 kN lies on its way there."""
    file, log = write_curve(lab, "S1", head="# Checked by the lab."), lab / "raw/S1/test.csv"
    rows = np.loadtxt(log, delimiter=",", skiprows=1)
    rows[100:117, 2] += 40 * np.sin(np.linspace(0, np.pi, 17))
    np.savetxt(log, rows, "%.6g", ",", header="Time [s],Stroke [mm],Force [kN]", comments="")
    return file


def test_a_bad_stretch_is_found_excluded_and_saved(tab, serve, lab, process):
    file = with_a_bump(lab)
    write_curve(lab, "A-sound", peak=50)
    process(lab)
    before, raw = file.read_text("utf-8"), contents(lab / "raw")
    tab.goto(serve(lab).address)
    assert tab.locator(".specimens td:first-child a").all_inner_texts() == ["S1", "A-sound"]
    tab.get_by_role("link", name="S1").click()
    settle(tab)
    assert span(tab) == [0, 240]
    assert float(result(tab, "Peak shear")) == pytest.approx(54 + 6 * 17 / 30 + 40, abs=0.01)

    click(tab, "#warnings .leads")
    left, right = span(tab)
    assert 60 < left < 100 and 116 < right < 160
    assert drawn(tab, "as used")["x"] == list(range(int(left) - 1, int(right) + 2))
    shaded = [x for x in drawn(tab, "flagged")["x"] if x is not None]
    assert 99 < min(shaded) < 104 and 112 < max(shaded) < 117
    assert drawn(tab, "window", "loops")["customdata"] == drawn(tab, "as used")["x"]

    drag(tab, "exclude", 100.5, 115.5)
    tab.locator("dialog[open] .main").click()
    assert tab.locator("dialog[open] :invalid[name=reason]").count() == 1
    give_reason(tab, "First try")
    click(tab, "[data-do=undo]")
    assert (result(tab, "Peak shear"), tab.locator("#changes").inner_text()) == ("97.40", "")

    drag(tab, "exclude", 100.5, 115.5)
    give_reason(tab, HOSTILE)
    moved = tab.locator("#main-moves tr", has_text="Positive peak shear").locator("td.number")
    assert moved.all_inner_texts() == ["97.40", "60.00", "-38.4%"]
    assert span(tab) == [left, right]
    assert max(filter(None, drawn(tab, "as used")["y"])) < 60 < max(drawn(tab, "as logged")["y"])
    assert HOSTILE in tab.locator("#mends").inner_text()
    assert file.read_text("utf-8") == before

    save(tab)
    assert file.read_text("utf-8").startswith(before)
    (excluded,) = tomllib.loads(file.read_text("utf-8"))["exclude"]
    assert (excluded["channel"], excluded["reason"]) == ("force", HOSTILE)
    peak = Database(lab).results("S1")["points"]["positive"]["peak_shear"]
    assert (peak["shear"], peak["displacement"]) == pytest.approx((60, 40))
    assert process(lab) == {}
    assert contents(lab / "raw") == raw


def test_zoom_trim_point_and_zero_and_a_file_edited_meanwhile(tab, serve, lab):
    file = write_curve(lab, "S1")
    tab.goto(serve(lab).address)
    tab.get_by_role("link", name="S1").click()
    settle(tab)
    drag(tab, "zoom", 20, 80)
    tab.locator("#detail", has_not_text="241").wait_for()
    assert span(tab) == pytest.approx([20, 80], abs=1)

    drag(tab, "set_point", 30, 30)
    tab.locator("#set_point [name=value]").select_option("proportional")
    give_reason(tab, "By eye")
    points = drawn(tab, "key points", "loops")
    at = points["text"].index("B+")
    assert (points["x"][at], points["y"][at]) == pytest.approx((7.5, 40.5))

    click(tab, "[name=tool][value=zoom]")
    tab.locator("#histories .nsewdrag").first.dblclick()
    tab.locator("#detail", has_text="241").wait_for()
    drag(tab, "zero", 9.5, 14.5)  # The force rises by 1.35 kN a second, so its median is 16.2 kN.
    give_reason(tab, "To see it move")
    assert result(tab, "Peak shear") == "43.80"
    click(tab, "#mends li:has-text('To see it move') button")

    drag(tab, "trim", 60, 200)
    tab.locator("dialog[open] [name=reason]").fill("This cuts off the point")
    tab.keyboard.press("Enter")
    assert "outside the record" in tab.locator("dialog[open] .fault:visible").inner_text()
    tab.locator("dialog[open] [name=start]").fill("")
    tab.locator("dialog[open] [name=end]").fill("120")
    give_reason(tab, "Stopped")
    assert result(tab, "Peak shear") == "58.00"

    edit(file, "[rig]", "# Typed meanwhile\n[rig]")
    theirs = file.read_bytes()
    click(tab, "#save")
    assert "not overwritten" in tab.locator("#refusal").inner_text()
    assert file.read_bytes() == theirs
    click(tab, "[data-do=apply_again]")
    save(tab)
    saved = tomllib.loads(text := file.read_text("utf-8"))
    assert "# Typed meanwhile" in text
    assert saved["trim"] == {"end": "120 s", "reason": "Stopped"}
    assert saved["set_point"][0]["time"] == "30 s"
    assert "zero" not in saved["channels"]["force"]


def test_names_stay_text_and_a_browser_with_no_token_sees_nothing(tab, browser, serve, lab):
    name, column = "a'b & {{c}} #1 é%20", "<b onclick=alert(1)>Load<br>"
    file = write_curve(lab, name)
    edit(lab / "raw" / name / "test.csv", "Force", column)
    edit(file, '"Force"', f'"{column}"')
    site = serve(lab)
    stranger = browser.new_page()
    assert stranger.goto(site.origin).status == 403
    stranger.close()

    tab.goto(site.address)
    assert "token" not in tab.url and tab.evaluate("document.cookie") == ""
    tab.get_by_role("link", name=name).click()
    settle(tab)
    assert tab.title() == f"{name} (simulated) · cftlab"
    assert f"{column} (force)" in tab.locator("#histories .annotation-text").all_text_contents()
    tab.get_by_role("link", name="Set up", exact=True).click()
    assert tab.locator('[id="channels.force"] .named b').inner_text() == column
    notes = f"</textarea>\n{HOSTILE}"
    fill(tab, {"programme": HOSTILE, "notes": notes})
    tab.reload()
    assert tab.locator('[id="notes:"]').input_value() == notes
    assert tab.locator('[id="programme:"]').input_value() == HOSTILE


def test_a_page_on_another_port_changes_nothing_though_it_has_the_cookie(tab, serve, lab, tmp_path):
    write_curve(lab, "S1")
    site = serve(lab)
    target = f"{site.origin}/specimens/S1/actions"
    (tmp_path / "index.html").write_text(f'<form method="post" action="{target}"><button>Go')
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as other:
        threading.Thread(target=other.serve_forever).start()
        try:
            tab.goto(site.address)
            tab.goto(f"http://127.0.0.1:{other.server_port}/")
            with tab.expect_response(target) as answer:
                tab.get_by_role("button").click()
        finally:
            other.shutdown()
    assert "cftlab" in answer.value.request.all_headers()["cookie"]
    assert answer.value.status == 403
