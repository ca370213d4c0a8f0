"""The text of a specimen file, read together with any file that it extends."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from pipeline.config.explain import Key, dotted
from pipeline.config.rig import RIGS, Rig
from pipeline.config.toml_file import Document, read_document
from pipeline.editing.toml_text import value_at, with_value
from pipeline.errors import InputError


@dataclass(frozen=True)
class SpecimenText:
    file: Path
    text: str

    @property
    def document(self) -> Document:
        """Read afresh, since a file that it extends may have changed."""
        return read_document(self.file, text=self.text)

    @cached_property
    def data(self) -> dict[str, Any]:
        return self.document.data

    @property
    def version(self) -> str:
        """Tells whether a page still shows the text that a request would change."""
        return hashlib.sha256(self.text.encode()).hexdigest()

    @property
    def kind(self) -> str:
        """The kind of its rig, which is empty if it names none that is known."""
        kind = str(self.get("rig", "kind")).casefold()
        return kind if kind in RIGS else ""

    @property
    def rig(self) -> type[Rig] | None:
        return RIGS.get(self.kind)

    def get(self, *key: str | int) -> Any:
        return value_at(self.data, key)

    def items(self, *key: str | int) -> list[Any]:
        """Return the items of a key that takes one value or a list of them."""
        value = self.get(*key)
        return [] if value is None else value if isinstance(value, list) else [value]

    def table(self, *key: str | int) -> dict[str, Any]:
        """Return a table. It is empty if there is none, or if something else stands there."""
        return value if isinstance(value := self.get(*key), dict) else {}

    def set(self, key: Key, value: Any) -> Self:
        """Return the text with ``key`` changed in this file alone. None removes the key."""
        text = self.text
        for depth, part in enumerate(key):
            if isinstance(part, int):
                own = value_at(self.document.layers[0][1], key[:depth])
                # A list replaces an inherited one whole, and a lone table is a list of one.
                if not isinstance(own, list) and (items := self.items(*key[:depth])):
                    text = with_value(with_value(text, key[:depth], None), key[:depth], items)
                break
        changed = replace(self, text=with_value(text, key, value))
        result = changed.get(*key)
        is_merged = isinstance(value, dict) and result.keys() != value.keys()
        if is_merged or (value is None and result is not None and isinstance(key[-1], str)):
            raise InputError(
                "this comes from a shared file, which is not changed here",
                file=changed.document.layers[1][0],
                place=dotted(key),
                remedy="Give another value, or edit that file in a text editor",
            )
        return changed
