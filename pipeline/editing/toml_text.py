"""Changes one key in the text of a TOML file, and keeps the rest as it was typed."""

import difflib
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Table

from pipeline.config.explain import Key, dotted
from pipeline.config.toml_file import quoted
from pipeline.errors import InputError

_STRING_OR_COMMENT = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|(#[^\n]*)''', re.DOTALL
)
_HEADER = re.compile(r"(?:# )?\[+([\w.-]+)\]")
_DRAFTED = re.compile(r"(?P<off># )?(?P<code>(?P<name>\w+) = .*)")


class DraftLine(NamedTuple):
    """A line in which a draft left a guess or a question mark."""

    number: int
    value: Any
    active: bool
    guessed: bool


def value_at(data: Any, key: Key) -> Any:
    """Return the value of ``key`` in nested tables and lists, or None."""
    for part in key:
        if isinstance(part, int):
            items = data if isinstance(data, list) else [data]  # One item stands for a list of one.
            data = items[part] if part < len(items) else None
        else:
            data = data.get(part) if isinstance(data, dict) else None
    return data


def literal(value: Any) -> str:
    """Write a value as one would type it on a line."""
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(key).as_string()} = {literal(v)}" for key, v in value.items())
        return f"{{ {', '.join(pairs)} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    return quoted(value) if isinstance(value, str) else str(tomlkit.item(value).as_string())


def with_value(text: str, key: Key, value: Any) -> str:
    """Return ``text`` with ``key`` set to ``value``, or removed if that is None.

    An index one past the end of a list adds to it. No comment is lost. The result is read back
    with the ordinary reader, so that a change can never do more than was asked.
    """
    before = tomllib.loads(text)
    if value is None and value_at(before, key) is None:
        return text
    wanted = _replaced(before, key, tomllib.loads(f"v = {literal(value)}")["v"] if value else value)
    for start in (_switched_on(text, key) if value is not None else text, text):
        with suppress(TOMLKitError, ValueError, KeyError):
            document = tomlkit.parse(start if start.endswith("\n") or not start else start + "\n")
            _set(document, key, value)
            changed = _aligned(text, _with_lost_comments(start, tomlkit.dumps(document)))
            if _without_empties(tomllib.loads(changed)) == _without_empties(wanted):
                return _confirmed(changed, key)
    raise InputError(
        "the file is laid out so that this key cannot be changed safely",
        place=dotted(key),
        remedy="Change it in a text editor",
    )


def draft_lines(text: str) -> dict[Key, DraftLine]:
    """Return a draft's lines by key. Where a key has two, the one that is switched on counts."""
    found: dict[Key, DraftLine] = {}
    table: Key = ()
    for number, line in enumerate(text.split("\n")):
        if header := _HEADER.match(line):
            table = tuple(header[1].split("."))
        elif (match := _DRAFTED.fullmatch(line)) and re.search(r'# GUESS|"\?', line):
            with suppress(ValueError, KeyError):
                value, key = tomllib.loads(match["code"])[match["name"]], (*table, match["name"])
                guessed = any(c.startswith("# GUESS") for _, c in _comments(match["code"]))
                if key not in found or not match["off"]:
                    found[key] = DraftLine(number, value, not match["off"], guessed)
    return found


def _switched_on(text: str, key: Key) -> str:
    """A key that a draft offers goes on the line that was kept for it."""
    line, lines = draft_lines(text).get(key), text.split("\n")
    if line and not line.active:
        lines[line.number] = lines[line.number].removeprefix("# ")
    return "\n".join(lines)


def _confirmed(text: str, key: Key) -> str:
    """What a person has set is no longer a guess."""
    lines = text.split("\n")
    for own, line in draft_lines(text).items():
        if line.active and line.guessed and key[: len(own)] == own:
            comment = next(_comments(lines[line.number]))[1]
            lines[line.number] = lines[line.number].removesuffix(comment).rstrip()
    return "\n".join(lines)


def _replaced(data: Any, key: Key, value: Any) -> Any:
    if not key:
        return value
    part, inner = key[0], _replaced(value_at(data, key[:1]), key[1:], value)
    if isinstance(part, int):
        items = data or []
        return [*items[:part], *([] if inner is None else [inner]), *items[part + 1 :]]
    return {name: item for name, item in ((data or {}) | {part: inner}).items() if item is not None}


def _without_empties(data: Any) -> Any:
    """A table or list whose last entry was removed may go with it, or stay."""
    if not isinstance(data, dict):
        return data
    items = ((key, _without_empties(value)) for key, value in data.items())
    return {key: value for key, value in items if value not in ({}, [])}


def _set(node: Any, key: Key, value: Any, path: Key = ()) -> None:
    part, here = key[0], (*path, key[0])
    exists = part < len(node) if isinstance(part, int) else part in node
    if key[1:] and exists and not isinstance(node[part], InlineTable):
        _set(node[part], key[1:], value, here)
        return
    # An inline table is written afresh, since tomlkit spaces a changed one unevenly.
    value = _replaced(node[part].unwrap() if exists and key[1:] else None, key[1:], value)
    if value is None:
        del node[part]
    elif not exists and isinstance(part, int):
        node.append(_table(value, here) if isinstance(node, AoT) else tomlkit.value(literal(value)))
    elif exists and isinstance(node[part], Table) and isinstance(value, dict):
        for name in {**node[part], **value}:
            _set(node[part], (name,), value.get(name), here)
    else:
        node[part] = tomlkit.value(literal(value)) if exists else _new_item(value, here)


def _new_item(value: Any, key: Key) -> Any:
    """Make headed tables at the top of the file and for each log, as people write them."""
    if isinstance(value, dict) and (len(key) == 1 or key[:-1] == ("logs",)):
        return _table(value, key)
    if len(key) == 1 and isinstance(value, list) and all(isinstance(v, dict) for v in value):
        return AoT([_table(item, (*key, index)) for index, item in enumerate(value)])
    return tomlkit.value(literal(value))


def _table(values: dict[str, Any], key: Key) -> Table:
    table = tomlkit.table()
    for name, value in values.items():
        table[name] = _new_item(value, (*key, name))
    return table


def _comments(text: str) -> Iterator[tuple[int, str]]:
    """Return each comment with the index of its line."""
    for match in _STRING_OR_COMMENT.finditer(text):
        if match[1]:
            yield text.count("\n", 0, match.start()), match[1]


def _aligned(before: str, after: str) -> str:
    """The comment of a changed line stays in the column where it was."""
    old, new = before.split("\n"), after.split("\n")
    columns = {c: len(old[i]) - len(c) for i, c in _comments(before) if old[i] not in new}
    for index, comment in _comments(after):
        code = new[index].removesuffix(comment).rstrip()
        if code and comment in columns and new[index] not in old:
            new[index] = f"{code} ".ljust(columns[comment]) + comment
    return "\n".join(new)


def _with_lost_comments(before: str, after: str) -> str:
    """A removed line that had a comment is switched off. A replaced one leaves its comment."""
    old, new = before.split("\n"), after.split("\n")
    comments, kept = dict(_comments(before)), [comment for _, comment in _comments(after)]
    lines: list[str] = []
    for action, first, last, start, stop in difflib.SequenceMatcher(
        None, old, new, autojunk=False
    ).get_opcodes():
        for index in range(first, last) if action != "equal" else ():
            comment = comments.get(index)
            if comment and kept.count(comment) < list(comments.values()).count(comment):
                whole = action == "delete" and old[index].strip() != comment
                lines.append(f"# {old[index]}" if whole else comment)
                kept.append(comment)
        lines += new[start:stop]
    return "\n".join(lines)
