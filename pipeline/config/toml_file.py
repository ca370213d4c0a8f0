"""Reads a TOML file as people save it, and follows its ``extends``."""

import codecs
import json
import re
import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from pipeline.config.explain import Key, explain
from pipeline.errors import InputError, did_you_mean, is_share_gone

MOST_CONFIG_BYTES = 1_000_000
_Model = TypeVar("_Model", bound=BaseModel)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Whole words of another alphabet, or UTF-8 with a stray byte, which would be read as nonsense.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\xa0-\xbf]")


@dataclass(frozen=True)
class Document:
    """The tables of a file merged over those that it extends."""

    data: dict[str, Any]
    layers: tuple[tuple[Path, dict[str, Any]], ...]
    """Each file with its own tables, the extending one first."""

    def file_of(self, key: Key) -> Path:
        """Return the file that holds the most of ``key``, which is the one to mend."""
        depths = [_depth(tables, key) for _, tables in self.layers]
        return self.layers[depths.index(max(depths))][0]

    def with_tables(self, tables: dict[str, Any]) -> "Document":
        """Return the document with some keys set that no file holds."""
        return Document(_merged(self.data, tables), self.layers)

    def validate(self, model: type[_Model], data: Any = None, under: Key = ()) -> _Model:
        """Check ``data`` (all, by default), which stands at ``under`` in the file."""
        data = self.data if data is None else data
        try:
            return model.model_validate(data)
        except ValidationError as error:
            raise explain(error, data, self.file_of, under) from None


def read_document(
    path: Path, locate: Callable[[str, Path], Path] | None = None, text: str | None = None
) -> Document:
    """Read a file with those that it extends.

    ``locate`` finds the file that an ``extends`` names; by default it looks beside the one that
    names it.

    ``text`` stands in for the content of ``path``, to try a change before it is saved.
    """
    layers: list[tuple[Path, dict[str, Any]]] = []
    while True:
        tables = read_toml(path) if layers or text is None else parse_toml(text, path)
        parent = tables.pop("extends", None)
        layers.append((path, tables))
        if parent is None:
            break
        path = _parent(parent, path, locate or _beside)
        if any(path.resolve() == seen.resolve() for seen, _ in layers):
            raise InputError(
                f"{path.name} ends up extending itself",
                file=layers[-1][0],
                place="extends",
                remedy="Remove one of the 'extends' lines",
            )
    data: dict[str, Any] = {}
    for _, tables in reversed(layers):
        data = _merged(data, tables)
    return Document(data, tuple(layers))


def document_of(
    tables: Mapping[str, Any], label: str, locate: Callable[[str, Path], Path] | None = None
) -> Document:
    """Take a dict that is shaped like a file. Errors give ``label`` in place of a file's name."""
    own, path = _plain(tables), Path(label)
    parent = own.pop("extends", None)
    if parent is None:
        return Document(own, ((path, own),))
    name = str(parent) if isinstance(parent, Path) else parent
    base = read_document(_parent(name, path, locate or _beside), locate)
    return Document(_merged(base.data, own), ((path, own), *base.layers))


def _plain(value: Any) -> Any:
    """Copy nested tables into the dicts and lists that TOML would give."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(text_of(read_config_bytes(path), path), path)


def read_config_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_CONFIG_BYTES + 1)
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError) as error:
        if is_share_gone(error):
            raise
        raise InputError("there is no such file", file=path, remedy=_neighbours(path)) from None
    if len(content) > MOST_CONFIG_BYTES:
        raise InputError(
            "a config may be 1 MB at most", file=path, remedy="Check that this is not a log"
        )
    return content


def text_of(content: bytes, path: Path) -> str:
    """Return a config's text, with plain line ends and no byte-order mark."""
    text = content.decode(encoding_of(content, path)).removeprefix("\ufeff")
    return re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a\0")


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(str(error), text, path) from None
    except (RecursionError, ValueError):
        raise InputError("this is not valid TOML", file=path, remedy="Check the file") from None


def encoding_of(content: bytes, path: Path) -> str:
    """Return the codec that reads ``content``. It leaves any byte-order mark in the text."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    # Notepad's "ANSI" is the one other encoding that a config is likely to be saved in.
    western = encoding == "utf-8" and not _NOT_WESTERN.search(content)
    for attempt in (encoding, "cp1252") if western else (encoding,):
        with suppress(UnicodeDecodeError):
            content.decode(attempt)
            return attempt
    raise InputError("this is not readable text", file=path, remedy="Save it as UTF-8")


def quoted(text: str) -> str:
    """Write any text as a TOML string."""
    string = json.dumps(text.encode(errors="replace").decode(), ensure_ascii=False)
    return string.replace("\x7f", "\\u007f")


def _syntax_error(message: str, text: str, path: Path) -> InputError:
    found = re.search(r" \(at line (\d+), column \d+\)", message)
    if not found:
        return InputError(message, file=path, remedy="Close every quote and bracket")
    line = text.split("\n")[int(found[1]) - 1].strip()
    if re.search("[“”‘’„]", line):
        remedy = 'Use straight quotes (") in place of the curly ones'
    elif "\\" in line:
        remedy = "Write paths with / in place of \\, and save the file as UTF-8"
    elif "\xa0" in line:
        remedy = "Retype the spaces: one is a no-break space"
    elif "overwrite" in message or "twice" in message:
        remedy = "Give each key and table once"
    else:
        remedy = 'Text and quantities go in quotes, like "20 in"; true and false are lower case'
    return InputError(
        f"cannot read {line[:80]!r} ({message[: found.start()].lower()})",
        file=path,
        place=f"line {found[1]}",
        remedy=remedy,
    )


def _parent(name: object, child: Path, locate: Callable[[str, Path], Path]) -> Path:
    if not isinstance(name, str):
        raise InputError("this is no name", file=child, place="extends", remedy="Give one, quoted")
    try:
        return locate(name, child)
    except InputError as error:
        raise error.at(child, "extends") from None


def _beside(name: str, child: Path) -> Path:
    path = child.parent / name.replace("\\", "/")
    if not path.is_file():
        raise InputError(f"there is no file {name!r} from this one", remedy=_neighbours(path))
    return path


def _neighbours(path: Path) -> str:
    others = sorted(other.name for other in path.parent.glob("*.toml"))
    return did_you_mean(path.name, others) if others else "Check the path"


def _merged(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in over.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if both_tables else value
    return merged


def _depth(tables: Any, key: Key) -> int:
    for depth, part in enumerate(key):
        if not isinstance(tables, dict):
            return len(key)  # lists and values are never merged, so the rest is in this file
        if part not in tables:
            return depth
        tables = tables[part]
    return len(key)
