"""Every public name is documented, and every documented name exists."""

import ast
import doctest
import inspect
import pkgutil
import pydoc
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import matplotlib

import pipeline
from tests.released import interface
from tests.support.public import public_modules, public_names, section

REPOSITORY = Path(__file__).resolve().parent.parent


def ours(thing):
    return getattr(thing, "__module__", "").startswith(("pipeline", "flows"))


def documented_things():
    """Each public function, class, method and property, once."""
    found = {}
    for thing in public_names().values():
        thing = getattr(thing, "fn", thing)
        if ours(thing) and (inspect.isclass(thing) or inspect.isroutine(thing)):
            found[f"{thing.__module__}.{thing.__qualname__}"] = thing
            for member in interface.members(thing).values() if inspect.isclass(thing) else ():
                inner = getattr(member, "fget", None) or getattr(member, "func", member)
                found[f"{inner.__module__}.{inner.__qualname__}"] = member
    return found


def faults_of(thing):
    doc = inspect.cleandoc(thing.__doc__ or "")
    if not doc.partition("\n\n")[0].endswith("."):
        yield "it has no summary that ends in a full stop"
    described = section(doc, "Parameters")
    if inspect.isclass(thing):
        described |= section(doc, "Attributes")
        needed = [name for name in interface.fields(thing) if not name.startswith("_")]
        if thing is pipeline.config.Specimen:  # The list of keys describes its other tables.
            needed = list(thing.__annotations__)
        elif not needed and "__init__" in vars(thing):
            needed = list(inspect.signature(thing).parameters)
        allowed = {*needed, *dir(thing), *inspect.get_annotations(thing)}
    elif callable(thing):
        signature = inspect.signature(thing)
        allowed = needed = [name for name in signature.parameters if name != "self"]
        if signature.return_annotation is not None and not any(section(doc, "Returns").values()):
            yield "it does not say what it returns"
    else:
        return
    yield from (f"{name} is not described" for name in needed if not described.get(name))
    yield from (f"it describes {name}, which it has not" for name in described.keys() - allowed)


def test_every_public_name_is_documented_with_all_its_parameters():
    things = documented_things()
    assert len(things) > 250
    faults = [f"{name}: {why}" for name, thing in things.items() for why in faults_of(thing)]
    assert not faults, "\n".join(faults)


def test_a_missing_or_stray_parameter_is_noticed():
    def area(width, height) -> float:
        """Return an area.

        Parameters
        ----------
        width, depth : float
            In mm.
        """

    assert list(faults_of(area)) == [
        "it does not say what it returns",
        "height is not described",
        "it describes depth, which it has not",
    ]


def test_what_a_public_function_takes_or_returns_is_public():
    public = {id(thing) for thing in public_names().values()}
    hidden = {
        f"{name} needs {cls.__module__}.{cls.__name__}"
        for name, thing in documented_things().items()
        if inspect.isroutine(thing)
        for cls in interface.classes_used_by(thing)
        if id(cls) not in public
    }
    assert not hidden, "\n".join(sorted(hidden))


def test_the_examples_in_docstrings_run(processed_examples, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(processed_examples)
    runner, report = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE), []
    for name, thing in documented_things().items():
        example = doctest.DocTestParser().get_doctest(thing.__doc__ or "", {}, name, None, None)
        runner.run(example, out=report.append)
    assert runner.tries > 20
    assert not runner.failures, "".join(report)


def test_every_name_in_the_manual_or_a_docstring_exists():
    files = [REPOSITORY / "README.md", *(REPOSITORY / "docs").glob("*.md")]
    files += [file for top in ("pipeline", "flows") for file in (REPOSITORY / top).rglob("*.py")]
    missing = []
    for file in files:
        for name in re.findall(r"`((?:pipeline|flows)(?:\.\w+)+)[`(]", file.read_text("utf-8")):
            try:
                pkgutil.resolve_name(name)
            except (ImportError, AttributeError):
                missing.append(f"{file.name}: {name}")
    assert not missing


def test_editors_and_dir_see_every_name_that_is_offered():
    """Editors read the source, so a name that is loaded late must be imported there as well."""
    for module in public_modules():
        if "__dir__" in vars(module):
            tree = ast.parse(Path(module.__file__).read_bytes())
            imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
            imported = {alias.name for node in imports for alias in node.names}
            assert set(module.__all__) == set(dir(module)) <= imported, module
    wanted = {"Database", "Section", "read_log", "predict", "analyse_curve", "analyse_test"}
    assert wanted <= set(dir(pipeline))


def test_looking_at_the_names_loads_no_numerical_library():
    script = "import sys, pipeline; dir(pipeline); assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True, cwd=REPOSITORY)


def test_help_explains_the_fields_of_a_section():
    text = pydoc.render_doc(pipeline.Section)
    assert "The yield stress of the steel" in text and "inner_tube : Tube or dict" in text


def test_a_class_name_has_one_meaning():
    homes = defaultdict(list)
    for top in ("pipeline", "flows"):
        for file in (REPOSITORY / top).rglob("*.py"):
            for name in re.findall(r"(?m)^class ([A-Z]\w*)", file.read_text("utf-8")):
                homes[name].append(file.relative_to(REPOSITORY).as_posix())
    assert {name: files for name, files in homes.items() if len(files) > 1} == {}
