"""What was written against a release keeps working: its names, parameters, flags and keys."""

import inspect
import json
import warnings
from pathlib import Path

import pytest

from tests.released import interface

RELEASED = json.loads(Path(__file__).with_name("0.1.0.json").read_text("utf-8"))


def broken_calls(old, new):
    """Why a call that fitted the ``old`` parameters may fail, or mean otherwise, with ``new``."""

    def split(parameters):
        pairs = [text.partition("=")[::2] for text in parameters]
        star = next((i for i, (name, _) in enumerate(pairs) if name.startswith("*")), len(pairs))
        return [name for name, _ in pairs[:star]], dict(pairs)

    (old_order, old_defaults), (new_order, new_defaults) = split(old), split(new)
    if new_order[: len(old_order)] != old_order:
        yield f"the positional parameters {old_order} are now {new_order}"
    for name, default in old_defaults.items():
        if name != "*" and name not in new_defaults:
            yield f"{name} is gone"
        elif default and new_defaults[name] != default:
            yield f"the default of {name} was {default}"
    for name, default in new_defaults.items():
        if name not in old_defaults and not default and not name.startswith("*"):
            yield f"{name} is new and has no default"


def broken_promises(old, thing):
    new = interface.describe(thing)
    if "parameters" in old:
        yield from broken_calls(old["parameters"], new.get("parameters", []))
    for name in old.get("fields", ()):
        if name not in new["fields"] and not hasattr(thing, name):
            yield f"the field {name} is gone"
    if inspect.isclass(thing) and issubclass(thing, tuple) and new["fields"] != old["fields"]:
        yield "it no longer unpacks as it did"
    for name, member in old.get("members", {}).items():
        if hasattr(thing, name):
            yield from (f"{name}: {why}" for why in broken_promises(member, getattr(thing, name)))
        elif member or name not in new["fields"]:
            yield f"{name} is gone"


def test_names_and_their_parameters():
    broken = []
    for address, old in RELEASED["names"].items():
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                thing = interface.find(address)
        except (ImportError, AttributeError) as error:
            broken.append(f"{address}: {error}")
        else:
            broken += [f"{address}: {why}" for why in broken_promises(old, thing)]
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (["a", "b"], ["b", "a"]),
        (["a"], ["renamed"]),
        (["a=1"], ["a=2"]),
        (["a"], ["a", "b"]),
        (["a", "b=1"], ["a", "*", "b=1"]),
        (["*", "a=1"], []),
    ],
)
def test_a_changed_signature_is_noticed(old, new):
    assert list(broken_calls(old, new))
    assert not list(broken_calls(old, [*old, "more=None"]))


def test_commands_and_their_flags():
    now = interface.commands()
    for name, old in RELEASED["commands"].items():
        new = now[name]
        assert {flag: new["flags"].get(flag, "gone") for flag in old["flags"]} == old["flags"], name
        assert set(new["required flags"]) <= set(old["required flags"]), name
        needed = [[a for a in c["arguments"] if not a.endswith("?")] for c in (old, new)]
        assert len(needed[1]) <= len(needed[0]), name
        assert len(new["arguments"]) >= len(old["arguments"]), name


def test_config_keys_and_their_choices():
    now = interface.config_keys()
    for file, keys in RELEASED["keys"].items():
        assert sorted(set(keys) - set(now[file])) == [], file
