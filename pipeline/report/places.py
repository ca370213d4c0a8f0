"""Where the report's files are."""

from pathlib import Path
from urllib.parse import quote

from pipeline.config.workspace import check_id
from pipeline.store.layout import Store

# A folder of their own, so that a specimen called "index" is no trouble.
_PAGES = "report"


def index_file(store: Store) -> Path:
    return store.root / "index.html"


def page_file(store: Store, specimen: str) -> Path:
    return store.root.joinpath(_PAGES, f"{check_id(specimen)}.html")


def page_link(specimen: str) -> str:
    """Return the link from the index to a specimen's page."""
    return f"{_PAGES}/{quote(specimen, safe='')}.html"


def cache_folder(store: Store) -> Path:
    return store.root / ".drawn"


def outlines_folder(store: Store) -> Path:
    return store.root / ".outlines"


def outline_file(store: Store, specimen: str) -> Path:
    """Return the file of a thinned curve, which spares the index from opening the revision."""
    return outlines_folder(store) / f"{check_id(specimen)}.json"
