"""Nobody else gets in, and nothing gets out. Every request goes to the test's own server."""

import re
import socket

import httpx
import psutil
import pytest

from flows.review.app import make_app
from flows.review.desk import Desk
from pipeline.config.workspace import Workspace
from pipeline.store.layout import Store
from tests.support.labs import contents, start, write_curve

SECRET = "not for the page"


@pytest.fixture
def site(serve, lab):
    write_curve(lab, "S1")
    for name in ("secret.toml", "secret.html", "secret.csv"):
        (lab.parent / name).write_text(f'notes = "{SECRET}"\n1,2\n3,4\n')
    return serve(lab)


def routes(lab):
    app = make_app(Desk(Store(Workspace.open(lab)), "si"))
    found = [(m, route.path.replace("{name}", "S1")) for route in app.routes for m in route.methods]
    assert len(found) > 10
    return [*found, ("GET", "/static/review.js"), ("GET", "/no-such-page")]


@pytest.mark.parametrize("suffix", ["", "?token=", "?token=wrong", "?token=%C3%A9"])
def test_without_the_token_every_route_is_forbidden(site, lab, suffix):
    wrong = dict.fromkeys(site.client.cookies, "wrong") if suffix else {}
    with httpx.Client(base_url=site.origin, trust_env=False, cookies=wrong) as stranger:
        assert {stranger.request(m, path + suffix).status_code for m, path in routes(lab)} == {403}


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "lab.example"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://lab.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(site, lab, headers):
    assert site.client.get("/", headers={"Origin": site.origin}).status_code == 200
    answers = [site.client.request(m, path, headers=headers) for m, path in routes(lab)]
    answers.append(site.client.get(site.address, headers=headers))
    assert {answer.status_code for answer in answers} == {403}


def test_each_server_has_its_own_token(site, serve, lab):
    other = serve(lab)
    token = site.address.partition("?")[2]
    assert len(token) > 32
    assert httpx.get(f"{other.origin}/?{token}", trust_env=False).status_code == 403


@pytest.mark.parametrize("way", ["..%2F..%2F..%2Fsecret", "..%5C..%5C..%5Csecret", "%2E%2E", "C:x"])
def test_no_address_leads_out_of_the_workspace(site, way):
    for path in ("/specimens/{}/set-up", "/processed/report/{}.html", "/static/{}.toml"):
        answer = site.client.get(path.format(way))
        assert answer.status_code in (400, 404)
        assert SECRET not in answer.text


def test_no_value_leads_out_of_the_workspace(site, lab):
    (lab / "raw" / "S2").mkdir()
    before = contents(lab.parent)
    site.act("S2", "start_from", 400, value="../../../secret")
    site.act("S1", "set", 400, key=["extends"], value="../../../secret.toml")
    site.act("S1", "set", key=["procedure"], value="../../../secret")
    assert "no procedure" in site.page("S1")
    for outside in ("../../../secret.csv", str(lab.parent / "secret.csv")):
        site.act("S1", "set", key=["logs", "test", "file"], value=outside)
        assert "leads outside raw/" in site.page("S1")
        assert "No log can be read" in site.page("S1", "columns?role=force")
    assert contents(lab.parent) == before


def test_a_page_that_is_out_of_date_changes_nothing(site, lab):
    site.act("S1", "set", key=["notes"], value="From one window")
    before = contents(lab)
    assert "another window" in site.act("S1", "save", 400, version="an older one")["error"]
    assert contents(lab) == before


def test_the_command_prints_its_address_and_listens_on_loopback_alone(lab):
    write_curve(lab, "S1")
    process = start("review", "s1", "--port", 0, "--no-browser", "-w", lab)
    try:
        address = process.stdout.readline().strip()
        port = re.fullmatch(r"http://127\.0\.0\.1:(\d+)/specimens/S1/\?token=[\w-]+", address)[1]
        with httpx.Client(trust_env=False, follow_redirects=True, timeout=240) as client:
            assert client.get(address).url.path == "/specimens/S1/inspect"
        # Wine does not say which process holds a socket, so they are found by their port.
        listening = [c.laddr for c in psutil.net_connections() if c.status == "LISTEN"]
        assert [each.ip for each in listening if each.port == int(port)] == ["127.0.0.1"]
    finally:
        for each in psutil.Process(process.pid).children(recursive=True):
            each.kill()
        process.kill()
        process.communicate()


def test_a_port_in_use_and_an_unknown_specimen_are_explained(cftlab, lab):
    write_curve(lab, "S1")
    assert "Did you mean 'S1'" in cftlab("review", "S11", "--no-browser", "-w", lab).stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = cftlab("review", "--no-browser", "--port", taken.getsockname()[1], "-w", lab)
    assert (outcome.status, "--port 0" in outcome.stderr) == (1, True)
