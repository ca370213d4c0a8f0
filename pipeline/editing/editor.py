"""Holds the unsaved changes to one specimen file, and saves them."""

import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pipeline.atomic import replacing
from pipeline.config.toml_file import MOST_CONFIG_BYTES, encoding_of, read_config_bytes, text_of
from pipeline.config.workspace import Workspace
from pipeline.editing.specimen_text import SpecimenText
from pipeline.errors import InputError


class Edit(NamedTuple):
    """One change that a person asked for."""

    label: str
    apply: Callable[[SpecimenText], SpecimenText]


class Editor:
    """The file on disk is the only truth: with nothing unsaved, this follows it."""

    def __init__(self, workspace: Workspace, specimen: str) -> None:
        self._workspace, self.file = workspace, workspace.specimen_file(specimen)
        self._content: bytes | None = None
        self._steps: list[tuple[Edit, SpecimenText]] = []

    @property
    def edits(self) -> list[Edit]:
        return [edit for edit, _ in self._steps]

    @property
    def saved(self) -> SpecimenText:
        """The file as it was when the first unsaved change was made. A missing one is empty."""
        return self._text(self._content if self._steps else self._on_disk())

    @property
    def current(self) -> SpecimenText:
        return SpecimenText(self.file, self._steps[-1][1].text) if self._steps else self.saved

    @property
    def previous(self) -> SpecimenText:
        """The text that one undo would give."""
        return SpecimenText(self.file, self._steps[-2][1].text) if self._steps[1:] else self.saved

    @property
    def edited_meanwhile(self) -> bool:
        return bool(self._steps) and self._on_disk() != self._content

    def apply(self, edit: Edit) -> None:
        if not self._steps:
            self._content = self._on_disk()
        before = self.current if self._steps else self._text(self._content)
        if (after := edit.apply(before)) != before:
            self._steps.append((edit, after))

    def undo(self) -> None:
        del self._steps[-1:]

    def discard(self) -> None:
        self._steps = []

    def apply_again(self) -> None:
        """Make the unsaved changes to the file as it is now. If one fails, all stay as they are."""
        fresh = Editor(self._workspace, self.file.stem)
        for edit in self.edits:
            fresh.apply(edit)
        self._content, self._steps = fresh._content, fresh._steps

    def save(self) -> None:
        """Write the file in the encoding that it had, unless it was edited meanwhile."""
        if not self._steps:
            return
        content, target = self._encoded(self.current.text), self._target()
        with replacing(target) as temporary:
            temporary.write_bytes(content)
            with suppress(FileNotFoundError):
                shutil.copymode(target, temporary)
            if self.edited_meanwhile:  # asked last, to leave another writer the least time
                raise InputError(
                    "this file was changed meanwhile, so it was not overwritten",
                    file=self.file,
                    remedy="Apply your changes to the new file, or discard them",
                )
        self.discard()

    def _text(self, content: bytes | None) -> SpecimenText:
        return SpecimenText(self.file, text_of(content or b"", self.file))

    def _on_disk(self) -> bytes | None:
        return read_config_bytes(self.file) if self.file.is_file() else None

    def _target(self) -> Path:
        target, name = self.file.resolve(), self.file.stem
        self._workspace.check_output(target)
        if not target.is_relative_to(self._workspace.root.resolve()):
            problem, remedy = (
                "this links to a file outside the workspace",
                "Put a copy in its place",
            )
        elif target.exists() and not os.access(target, os.W_OK):
            problem, remedy = "this file is read-only", "Allow writing to it, and save again"
        elif (twin := self._workspace.chosen([name])[0]) != name:
            problem, remedy = f"there is a specimen {twin!r} already", "Rename the raw folder"
        else:
            return target
        raise InputError(problem, file=self.file, remedy=remedy)

    def _encoded(self, text: str) -> bytes:
        before = self._content or b""
        encoding = encoding_of(before, self.file)
        typed = before.decode(encoding)
        line_end = "\r\n" if "\r\n" in typed else "\r" if "\r" in typed else "\n"
        written = "\ufeff" * typed.startswith("\ufeff") + text.replace("\n", line_end)
        content = written.encode()
        # A code page may lack a letter of a reason, and the file is then saved as UTF-8.
        with suppress(UnicodeError, InputError):
            if text_of(written.encode(encoding), self.file) == text:
                content = written.encode(encoding)
        if len(content) > MOST_CONFIG_BYTES:
            raise InputError("a config may be 1 MB at most", file=self.file, remedy="Shorten it")
        return content
