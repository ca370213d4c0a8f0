"""The pages in headless Chromium, opened as files."""

import pytest

from tests.support.pages import MARKUP, ODD_ID


@pytest.fixture
def tab(browser):
    """No test may leave an error, a dialog or a request for anything but a page."""
    page, faults = browser.new_page(offline=True), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda r: r.is_navigation_request() or faults.append(r.url))
    yield page
    page.close()
    assert faults == []


def listed(tab):
    cells = tab.locator("#specimens tbody tr:visible td:first-child").all_inner_texts()
    return [cell.removesuffix("simulated").strip() for cell in cells]


def test_each_link_opens_its_page_which_fits_the_window(tab, reported):
    tab.goto((reported / "index.html").as_uri())
    names = tab.locator("#specimens a").all_inner_texts()
    assert {ODD_ID, "index", "example-beam"} <= set(names)
    for name in names:
        tab.locator("#specimens").get_by_role("link", name=name, exact=True).click()
        tab.wait_for_load_state()
        assert tab.title() == f"{name} (simulated)"
        assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth")
        tab.evaluate("scrollTo(0, document.body.scrollHeight)")
        assert 0 <= tab.locator("nav .simulated").bounding_box()["y"] < 50
        tab.get_by_role("link", name="All specimens").click()


def test_sorting_is_by_value_with_the_missing_last(tab, reported):
    tab.goto((reported / "index.html").as_uri())
    heading = tab.locator("#specimens th", has_text="Peak shear")
    heading.click()
    rising = ["example-double-skin", ODD_ID, "example-column", "index"]  # 27, 90, 499, 1,200 kN
    assert listed(tab)[:4] == rising
    heading.click()
    assert listed(tab)[2:6] == rising[::-1]
    assert set(listed(tab)[6:]) == {"dynamic", "materials", "unfinished"}


def test_filtering_takes_any_words_without_their_accents(tab, reported):
    tab.goto((reported / "index.html").as_uri())
    box = tab.locator("#specimens input")
    box.fill("CYCLIC cfdst")
    assert listed(tab) == ["example-double-skin"]
    box.fill("ea #1")
    assert listed(tab) == [ODD_ID]
    box.fill(MARKUP)
    assert listed(tab) == [ODD_ID]
    box.fill("")
    assert len(listed(tab)) == 9
