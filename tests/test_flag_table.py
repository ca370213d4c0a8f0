"""docs/flags.md lists every flag code, and no other.

Codes that are chosen at run time are caught too: see ``documented_flags`` in conftest.py.
"""

import ast

from tests.conftest import REPOSITORY, flag_table

# The place of the code among the arguments of each function that makes a flag.
MAKERS = {"Flag": 1, "note": 1, "noting": 1, "doubt": 0, "warn": 0, "_warn": 0, "Bound": 0}
SOURCES = [
    ast.parse(file.read_text("utf-8"))
    for package in ("pipeline", "flows")
    for file in (REPOSITORY / package).rglob("*.py")
]


def texts(node):
    constants = (each.value for each in ast.walk(node) if isinstance(each, ast.Constant))
    return {value for value in constants if isinstance(value, str)}


def test_every_code_that_the_source_names_is_listed():
    named = set()
    for call in (node for tree in SOURCES for node in ast.walk(tree) if isinstance(node, ast.Call)):
        place = MAKERS.get(getattr(call.func, "id", getattr(call.func, "attr", "")), 99)
        if len(call.args) > place + 1 and isinstance(call.args[place], ast.Constant | ast.IfExp):
            named |= texts(call.args[place])
    assert len(named) > 100
    assert named - set(flag_table()) == set()


def test_every_listed_code_is_in_the_source_with_a_meaning_and_a_remedy():
    known = set().union(*map(texts, SOURCES))
    known |= {f"implausible_{text}" for text in known}
    assert set(flag_table()) - known == set()
    assert all(meaning and remedy for meaning, remedy in flag_table().values())
