"""The fingerprint covers all the code that a result depends on, and none of its prose."""

import ast
import inspect
import json
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest

import pipeline
from pipeline import Database
from pipeline.config.rig.column import sway_stiffness
from pipeline.store import fingerprint
from tests.support.labs import edit, environment, write_curve

PACKAGE = Path(pipeline.__file__).parent
# These move, name or describe values, and compute none.
PLUMBING = {
    *("__init__.py", "atomic.py", "cores.py", "errors.py", "exports.py", "version.py"),
    *("config/explain.py", "run/plan.py", "startup.py"),
    *(f"store/{name}.py" for name in ("changes", "file_cache", "fingerprint", "layout")),
    *(f"store/{name}.py" for name in ("netcdf", "parsed_log", "revision", "runs", "seal")),
    "store/version.py",
}


def files_of(parts):
    found = (file for part in parts for file in (PACKAGE / part, *(PACKAGE / part).rglob("*")))
    return {file for file in found if file.is_file() and "__pycache__" not in file.parts}


def imported_by(file):
    """The package's files that any statement in this one imports."""

    def file_of(module):
        path = PACKAGE.parent.joinpath(*module.split("."))
        return next(filter(Path.is_file, [path.with_suffix(".py"), path / "__init__.py"]), None)

    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, "This test follows only absolute imports."
            yield from (
                file_of(f"{node.module}.{n.name}") or file_of(node.module) for n in node.names
            )
        elif isinstance(node, ast.Import):
            yield from (file_of(name.name) for name in node.names)


@pytest.mark.parametrize(
    ("parts", "entries"),
    [
        (fingerprint.PROCESSING_CODE, ["run/parsing.py", "run/stages.py"]),
        (fingerprint.READING_CODE, ["ingest/read.py", "quality/signals/survey.py"]),
    ],
    ids=["processing", "reading"],
)
def test_the_lists_of_code_hold_all_that_the_code_imports(parts, entries):
    assert all((PACKAGE / part).exists() for part in parts)
    listed = files_of(parts)
    used = {PACKAGE / entry for entry in entries}
    used.update(other for file in listed if file.suffix == ".py" for other in imported_by(file))
    missed = {file.relative_to(PACKAGE).as_posix() for file in used - listed - {None}}
    assert missed <= PLUMBING, "List them in pipeline/store/fingerprint.py."
    # A procedure's settings are in the fingerprint in their own right, and sketches are pictures.
    assert {file.suffix for file in listed} <= {".py", ".txt", ".csv", ".toml", ".svg"}


def test_only_prose_is_left_out_of_the_code():
    """Python's own parser judges it, on all the code that counts."""

    def code(source):
        tree = ast.parse(source)
        for node in ast.walk(tree):
            if isinstance(getattr(node, "body", None), list):
                node.body = [line for line in node.body if not is_prose(line)]
        return ast.dump(tree)

    def is_prose(line):
        return isinstance(line, ast.Expr) and isinstance(line.value, ast.Constant)

    def with_bodies(source):
        """A class or function that had only a docstring needs a body again."""
        lines = source.split(b"\n")
        for index, (line, after) in enumerate(zip(lines, [*lines[1:], b""], strict=True)):
            depth, next_depth = (len(text) - len(text.lstrip()) for text in (line, after))
            opens = line.endswith(b":") and line.lstrip().startswith((b"class ", b"def ", b")"))
            if opens and next_depth <= depth:
                lines[index] += b" ..."
        return b"\n".join(lines)

    for file in files_of(fingerprint.REFERENCE_CODE):
        if file.suffix == ".py":
            source = file.read_bytes().replace(b"\r\n", b"\n")
            assert code(with_bodies(fingerprint.without_prose(source))) == code(source), file


def test_an_upgrade_marks_results_stale_but_counts_them_and_new_prose_does_neither(tmp_path):
    lab, release = tmp_path / "lab", tmp_path / "release"
    for package in (PACKAGE, PACKAGE.with_name("flows")):
        shutil.copytree(package, release / package.name)

    def cftlab(*arguments):
        command = [sys.executable, "-m", "flows", *arguments, "--json", "-w", lab]
        done = subprocess.run(command, cwd=release, env=environment(), capture_output=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    edit(write_curve(lab, "a"), "simulated = true", "")
    cftlab("process", "--direct", "--no-report")
    file = release / Path(inspect.getfile(sway_stiffness)).relative_to(PACKAGE.parent)
    formula = inspect.getsource(sway_stiffness)
    reworded = formula.replace('    """', '    # A comment.\n\n    """New words. ', 1)
    edit(file, formula, reworded)
    assert cftlab("status")["specimens"][0]["status"] == "up to date"

    edit(file, reworded, reworded.replace("    return ", "    return 2 * "))
    assert cftlab("status")["specimens"][0]["reasons"] == ["the processing code changed"]
    compared = cftlab("compare", "--model", "moment.psdm", "--where", "origin=processed")
    assert [row["specimen"] for row in compared["ratios"]] == ["a"]
    assert "the processing code changed" in compared["stale"]["a"]


def test_a_revision_records_the_libraries_that_made_it(processed_examples):
    libraries = Database(processed_examples).results("example-beam")["provenance"]["libraries"]
    assert libraries["numpy"] == np.__version__
    assert {"python", "scipy", "pandas", "xarray", "pint", "netCDF4"} <= set(libraries)


def test_a_library_that_another_thread_is_still_importing_has_its_version(monkeypatch):
    monkeypatch.setitem(sys.modules, "pint", ModuleType("pint"))
    fingerprint._version.cache_clear()
    assert fingerprint.library_versions()["pint"] == metadata.version("pint")
