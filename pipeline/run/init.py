"""Makes a workspace."""

import shutil
from pathlib import Path

from pipeline.config.workspace import Workspace
from pipeline.errors import InputError
from pipeline.store import catalog
from pipeline.store.layout import Store
from pipeline.store.lock import writing

_PACKAGE = Path(__file__).parent.parent
_LAB = """\
# Settings for this whole workspace. Each line shows its default.

units = "us"    # results in kip, in and ksi; "si" gives kN, mm and MPa
# name = ""     # the lab's name, for the report
# workers = 2   # specimens at once; by default one a core, up to four
# compact = false   # true shrinks superseded revisions after each run

[schedule]      # for `cftlab serve`
# cron = "0 22 * * *"         # new tests, at 22:00
# rerun_cron = "0 2 * * *"    # stale ones, at 02:00
# timezone = "America/Los_Angeles"    # by default, this computer's
# settle = "60 s"             # a log must have stood still this long
# wait = "30 min"             # how long to wait for that
# notify = "slack-webhook/lab"        # a Prefect notification block; by default, none
"""
_PROCESSED = """\
# processed

cftlab writes everything here from `configs/`, `raw/` and `imports/`. Do not edit it.

Open `index.html` for the report, or `summary.md` for the latest runs.
"""


def make_workspace(folder: Path, *, examples: bool) -> list[Path]:
    """Returns the files made. A file that is there already is never written over."""
    if folder.exists() and not folder.is_dir():
        raise InputError("this is a file", file=folder, remedy="Name a folder")
    workspace = Workspace(folder)
    for part in (workspace.specimens, workspace.procedures, workspace.raw, workspace.processed):
        part.mkdir(parents=True, exist_ok=True)
    wanted: dict[Path, str | Path] = {
        folder / "configs" / "lab.toml": _LAB,
        workspace.processed / "README.md": _PROCESSED,
    }
    if examples:
        wanted |= {folder / name: source for name, source in _examples().items()}
    made = [target for target in wanted if not target.exists()]
    for target in made:
        target.parent.mkdir(parents=True, exist_ok=True)
        content = wanted[target]
        if isinstance(content, Path):
            shutil.copyfile(content, target)
        else:
            target.write_text(content, encoding="utf-8")
    store = Store(Workspace.open(folder))
    with writing(store):
        catalog.update(store)  # so that the published specimens are there to query
    return made


def _examples() -> dict[Path, Path]:
    """A wheel carries them inside the package; a checkout is itself their workspace."""
    home = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent
    files = (*home.glob("configs/specimens/example-*.toml"), *home.glob("raw/example-*/*"))
    return {file.relative_to(home): file for file in sorted(files)}
