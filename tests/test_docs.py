"""The manual's samples run, and its links lead somewhere."""

import inspect
import re
import runpy
import shlex
import tomllib
from pathlib import Path

import matplotlib
import pytest

from pipeline import Database, InputError, __version__, load_specimen
from pipeline.config.base import Settings, types_in
from pipeline.config.lab import Lab
from pipeline.config.load import load_procedure
from pipeline.config.procedure import Procedure
from pipeline.config.specimen import Specimen

REPOSITORY = Path(__file__).resolve().parent.parent
PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").glob("*.md"))]
GALLERY = REPOSITORY / "docs" / "gallery.md"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def pages_with(language, but=None):
    pages = [page for page in PAGES if blocks(page, language) and page != but]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pages_with("python", but=GALLERY)
def test_python_samples_run(page, examples, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(examples)
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)


def test_each_script_of_the_gallery_draws_its_figure_by_itself(examples, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(examples)
    figures = re.findall(r"\(images/(.+?)\)", GALLERY.read_text("utf-8"))
    for script, figure in zip(blocks(GALLERY, "python"), figures, strict=True):
        exec(compile(script, figure, "exec"), {})
        assert (examples / figure).stat().st_size > 10_000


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


def test_the_reference_gives_every_config_key_with_its_meaning():
    pytest.importorskip("sphinx")
    page = runpy.run_path(REPOSITORY / "docs" / "site" / "config_keys.py")["markdown"]()
    rows = re.findall(r"(?m)^\| `(\w+)` \|.*\| (.*) \|$", page)
    assert [key for key, meaning in rows if not meaning.endswith(".")] == []

    tables = [set(re.findall(r"(?m)^\| `(\w+)` \|", part)) for part in page.split("\n#")]
    of_a_channel = set().union(*(keys for keys in tables if keys & {"calibration", "bridge"}))
    models = [Specimen, Procedure, Lab]
    for model in models:
        keys = set(model.typed_keys())
        keys -= of_a_channel if "calibration" in keys else set()
        assert any(keys <= listed for listed in tables), model
        inner = (
            each for field in model.model_fields.values() for each in types_in(field.annotation)
        )
        models += {each for each in inner if isinstance(each, type(Settings))} - set(models)
    assert len(models) > 50


def test_paths_in_the_manual_exist():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    paths = set(re.findall(r"[` ]((?:pipeline|flows|tests|benchmarks|\.ci)/[\w/.-]*)`", text))
    assert len(paths) > 15
    patterns = (re.sub("NAME|KIND", "*", path) for path in paths)
    assert [pattern for pattern in patterns if not any(REPOSITORY.glob(pattern))] == []


def test_the_citation_has_the_current_version():
    assert f"\nversion: {__version__}\n" in (REPOSITORY / "CITATION.cff").read_text("utf-8")


def test_the_calls_of_the_database_have_their_real_parameters():
    page = (REPOSITORY / "docs" / "database.md").read_text("utf-8")
    calls = re.findall(r"(?m)^\| `(\w+)\((.*?)\)`", page)
    assert len(calls) > 8
    for name, listed in calls:
        _, *real = inspect.signature(getattr(Database, name)).parameters
        assert re.findall(r"\w+", listed) == real, name
