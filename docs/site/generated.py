"""Adds what is generated: the menu, the config keys and the Python reference."""

import re
from pathlib import Path

import config_keys
import python_names
from sphinx.application import Sphinx

DOCS = Path(__file__).resolve().parent.parent


def _toctree(pages: list[str], *options: str) -> str:
    return "\n".join(["", "```{toctree}", *options, "", *pages, "```", ""])


def _home() -> str:
    """The README, and a menu made from its table of pages, which is the only list of them."""
    readme = (DOCS.parent / "README.md").read_text("utf-8")
    menu = (
        _toctree(
            [f"{title} <{page}>" for title, page in re.findall(r"\[(.+?)\]\(docs/(.+?)\.md", row)],
            ":hidden:",
            f":caption: {row.split('|')[1].strip()}",
        )
        for row in readme.partition("## Manual")[2].splitlines()
        if row.startswith("|") and "](docs/" in row
    )
    moved = re.sub(r"\]\((?!docs/|https?:|#)", "](../", readme).replace("](docs/", "](")
    return moved + "".join(menu)


def _write_python_pages(app: Sphinx) -> None:
    folder = DOCS / "python"
    folder.mkdir(exist_ok=True)
    for old in folder.glob("*.rst"):
        old.unlink()
    for module, text in python_names.pages().items():
        (folder / f"{module}.rst").write_text(text, "utf-8")


def _complete(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "index":
        source[0] = _home()
    elif page == "keys":
        source[0] += config_keys.markdown()
    elif page == "python":
        source[0] += _toctree([f"python/{name}" for name in python_names.pages()], ":maxdepth: 1")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", _write_python_pages)
    app.connect("source-read", _complete)
    return {"parallel_read_safe": True}
