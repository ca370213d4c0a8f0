import gc
import json
import os
import re
import shutil
import sys
from dataclasses import dataclass
from functools import cache, wraps
from pathlib import Path

import pytest
from hypothesis import settings

from flows.cli import main
from pipeline.results import Flag

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

REPOSITORY = Path(__file__).resolve().parent.parent
QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


@cache
def flag_table():
    """The meaning and the remedy of each code in docs/flags.md."""
    text = (REPOSITORY / "docs" / "flags.md").read_text("utf-8").partition("| Code |")[2]
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines()]
    return {code: row[1:] for row in rows if row for code in re.findall("`(.+?)`", row[0])}


def pytest_collection_finish():
    """All that is imported by now stays, so the garbage collector need not search it again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def documented_flags(monkeypatch):
    """Fails any test in which the product raises a flag that the manual does not list."""
    make, unlisted = Flag.__init__, set()

    @wraps(make)
    def checked(flag, *arguments, **keywords):
        make(flag, *arguments, **keywords)
        if sys._getframe(1).f_globals["__name__"].startswith(("pipeline", "flows")):
            unlisted.update({flag.code} - set(flag_table()))

    monkeypatch.setattr(Flag, "__init__", checked)
    yield
    assert not unlisted, "Add these codes to docs/flags.md"


@pytest.fixture(scope="session")
def reference_data():
    """The folder of real records, which the project may not hold itself."""
    folder = Path(os.environ.get("CFTLAB_REFERENCE_DATA", REPOSITORY.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no reference data: set CFTLAB_REFERENCE_DATA to the folder of real records")
    return folder.resolve()


@dataclass
class Outcome:
    status: int
    stdout: str
    stderr: str

    def json(self):
        assert self.status == 0, self.stderr
        return json.loads(self.stdout)


@pytest.fixture
def cftlab(capsys):
    """Runs the command in this process: ``cftlab("show", "S1", "--json").json()``."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def process(cftlab):
    """Runs ``process --direct --no-report`` here; gives each specimen's outcome by its id."""

    def run(workspace, *arguments, status=0):
        quick = ("--direct", "--no-report", "--workers", 1, "--json")
        outcome = cftlab("process", *quick, "-w", workspace, *arguments)
        assert outcome.status == status, outcome.stderr
        return {found["specimen"]: found for found in json.loads(outcome.stdout)["specimens"]}

    return run


@pytest.fixture(scope="session")
def processed_examples(tmp_path_factory):
    """The three examples, processed. Not to be changed: ``examples`` is a copy of one's own."""
    from pipeline.config.workspace import Workspace
    from pipeline.run.init import make_workspace
    from pipeline.run.process import Request, process
    from pipeline.store.layout import Store

    folder = tmp_path_factory.mktemp("examples")
    make_workspace(folder, examples=True)
    outcome = process(Store(Workspace.open(folder)), Request(workers=1, report=False))
    assert not outcome.failed, outcome
    return folder


@pytest.fixture
def examples(processed_examples, tmp_path):
    return shutil.copytree(processed_examples, tmp_path / "lab")


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="the package playwright is missing")
    named = [os.environ.get("CFTLAB_BROWSER", ""), "chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, filter(None, named))), None)
    if path is None:
        pytest.skip("no browser: install Chromium, or set CFTLAB_BROWSER to its path")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)
