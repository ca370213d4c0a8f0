"""The manual's samples run, and its links lead somewhere."""

import re
import shlex
import tomllib
from pathlib import Path

import matplotlib
import pytest

from pipeline import InputError, load_specimen
from pipeline.config.lab import Lab
from pipeline.config.load import load_procedure
from pipeline.config.procedure import Procedure
from pipeline.config.specimen import Specimen

REPOSITORY = Path(__file__).resolve().parent.parent
PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pages_with("python")
def test_python_samples_run(page, examples, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(examples)
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)


@pages_with("sh")
def test_commands_succeed(page, examples, monkeypatch, cftlab):
    monkeypatch.chdir(examples)
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        words = shlex.split(line, comments=True)
        if words[:1] == ["cftlab"]:
            # Prefect has tests of its own, with a server and a home that are not the user's.
            quick = ["--direct", "--workers", "1"] if words[1] == "process" else []
            outcome = cftlab(*words[1:], *quick)
            assert outcome.status == 0, (line, outcome.stderr)


@pages_with("toml")
def test_config_samples_use_real_keys(page, tmp_path):
    """Most are fragments, so a key may be missing, but none may be unknown or malformed."""
    for block in blocks(page, "toml"):
        keys = set(tomllib.loads(block)) - {"extends"}
        file = tmp_path / "sample.toml"
        file.write_text(re.sub(r"(?m)^extends = .*", "", block), encoding="utf-8")
        if keys <= set(Lab.typed_keys()):
            Lab.model_validate(tomllib.loads(block))
        elif keys <= set(Procedure.typed_keys()):
            load_procedure("sample", tmp_path)
        else:
            assert keys <= set(Specimen.typed_keys()), block
            try:
                load_specimen(file)
            except InputError as error:
                assert re.search("is missing|needs this table|there (is|are) no", error.problem), (
                    block
                )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [
                re.sub(r"[^\w\- ]", "", h.lower()).replace(" ", "-") for h in headings
            ]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    menu = readme.partition("## Manual")[2]
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in menu] == ["index.md"]
