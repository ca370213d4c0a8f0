"""A text file in any encoding and with any line ends, as UTF-8 in whole lines."""

import codecs
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from pipeline.errors import InputError
from pipeline.ingest.limits import MOST_LINE_BYTES
from pipeline.ingest.text.encoding import decode, encoding_flags, guess_encoding
from pipeline.ingest.text.latin import EncodingGuess
from pipeline.results import Flag

__all__ = ["Chunk", "Source"]

CHUNK_BYTES = 8 * 2**20
_HEAD_BYTES = 2**18
_HEAD_LINES = 400
_TAIL_BYTES = 2**17
_MOST_ZEROS = 2**25
"""The most zero bytes that are skipped. A crash leaves some, where the disk had reserved room."""
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CONTROL = bytes([*range(9), *range(14, 26), *range(28, 32)])


class Chunk(NamedTuple):
    """A run of whole lines of a text file.

    Parameters
    ----------
    data : bytes
        The lines in UTF-8. Each ends in LF or CRLF, but the file's last line may lack its end.
    line : int
        The number of the first line, counted from 1.
    """

    data: bytes
    line: int

    def lines(self) -> list[str]:
        """Decode the lines.

        Returns
        -------
        list of str
            The lines, without their ends.
        """
        return decode(self.data).replace("\r", "").removesuffix("\n").split("\n")


class Source:
    """A log's file, which may or may not be text. Nothing is decoded until it is asked for.

    A format recognises a file by ``opening``, which holds its first bytes, or by ``head`` and
    ``tail``, which hold its first and last lines if ``is_text`` is true.

    Parameters
    ----------
    path : pathlib.Path
        The file.
    encoding : str, optional
        The encoding of its text. By default it is guessed.
    """

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path, self.size = path, path.stat().st_size
        with path.open("rb") as file:
            self.opening = file.read(_HEAD_BYTES)
        self.stated_encoding = encoding
        self._mark = next((pair for pair in _MARKS if self.opening.startswith(pair[0])), (b"", ""))

    @cached_property
    def encoding(self) -> str:
        """The encoding: that of its byte order mark, or else the one stated, or else a guess."""
        if self.stated_encoding in (
            "utf-16",
            "utf-32",
        ):  # The file says which byte comes first.
            return (
                self._mark[1]
                or f"{self.stated_encoding}-{'le' if self.opening[:1] != bytes(1) else 'be'}"
            )
        stated = self.stated_encoding and self.stated_encoding.removesuffix("-sig")
        return self._mark[1] or stated or self._guess.encoding

    @cached_property
    def _guess(self) -> EncodingGuess:
        return guess_encoding(self.opening)

    @cached_property
    def is_text(self) -> bool:
        """Whether the file is text, and not binary."""
        sample = self.opening[:4096].decode(self.encoding, "replace").rstrip("\0").encode()
        control = len(sample) - len(sample.translate(None, _CONTROL))
        few = control <= 2 + len(sample) // 20 and sample[:32].count(0) < 2
        return bool(sample) and few and not self._holds_packed_numbers()

    def _holds_packed_numbers(self) -> bool:
        """Return whether binary readings follow a header of text.

        Such readings use nearly every control code.
        """
        if self.encoding.startswith(("utf-16", "utf-32")):
            return False
        counts = np.bincount(np.frombuffer(self.opening, np.uint8), minlength=32)[
            list(_CONTROL[1:])
        ]
        return bool((counts > 0).mean() > 0.75 and counts.sum() > len(self.opening) / 50)

    @cached_property
    def head(self) -> list[str]:
        """Return the first lines: enough to get past any preamble, and all of a small file."""
        lines: list[str] = []
        for index, chunk in enumerate(self.chunks(size=_HEAD_BYTES)):
            lines += chunk.lines()
            if self.size > _HEAD_BYTES and (len(lines) >= _HEAD_LINES or index >= 16):
                break
        return lines

    @cached_property
    def tail(self) -> list[str]:
        """Return the last whole lines, where ``head`` may not reach them."""
        if self.size <= _HEAD_BYTES:
            return []
        with self.path.open("rb") as file:
            file.seek((self.size - _TAIL_BYTES) // 4 * 4)
            data = file.read(2 * _TAIL_BYTES).decode(self.encoding, "replace").encode()
        return Chunk(_plain_line_ends(data), 0).lines()[1:-1]

    def lines_to(self, last: int) -> list[str]:
        """Read the first lines of the file.

        Parameters
        ----------
        last : int
            The number of lines to read.

        Returns
        -------
        list of str
            The lines, without their ends.
        """
        every = (line for chunk in self.chunks(size=_HEAD_BYTES) for line in chunk.lines())
        return list(islice(every, last))

    def flags(self) -> list[Flag]:
        """Report an uncertain guess of the encoding.

        Returns
        -------
        list of Flag
            One note if the guess is uncertain, and otherwise none.
        """
        return [] if self.stated_encoding or self._mark[1] else encoding_flags(self._guess)

    def ends_in_zeros(self) -> bool:
        """Check for the zero bytes that a crash leaves at the end of a file.

        Returns
        -------
        bool
            Whether the last four bytes are zero.
        """
        with self.path.open("rb") as file:
            file.seek(max(self.size - 4, 0))
            return file.read() == bytes(4)

    def chunks(self, first_line: int = 1, size: int | None = None) -> Iterator[Chunk]:
        """Read the file in chunks of whole lines.

        Parameters
        ----------
        first_line : int, optional
            The line to start from, counted from 1.
        size : int, optional
            The rough size of a chunk in bytes. The default is 8 MiB.

        Returns
        -------
        iterator of Chunk
            The chunks, in order.
        """
        line, rest = 1, b""
        for block in self._blocks(size or CHUNK_BYTES):
            data = rest + _plain_line_ends(block)
            _check_line_lengths(data, line)
            end = _last_row_end(data)
            data, rest = data[:end], data[end:]
            count = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
            if line + count > first_line and data:
                skipped = max(first_line - line, 0)
                yield Chunk(data[_after_lines(data, skipped) :], line + skipped)
            line += count
        if rest.strip() and line + rest.count(b"\n") >= first_line:
            skipped = max(first_line - line, 0)
            yield Chunk(rest[_after_lines(rest, skipped) :], line + skipped)

    def _blocks(self, size: int) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.encoding)("replace")
        held, zeros = b"", 0
        with self.path.open("rb") as file:
            file.seek(len(self._mark[0]))
            while block := _read_to_a_line_end(file, size):
                zeros += 0 if block[0] or block.count(0) < len(block) else len(block)
                if zeros > _MOST_ZEROS:
                    raise InputError(
                        "it has megabytes of zero bytes in place of lines",
                        remedy="The file was not written or copied whole: copy or export it again",
                    )
                if self.encoding != "utf-8":
                    block = decoder.decode(block).encode(errors="replace")
                block, held = held + block, b""
                if block.endswith(b"\r"):  # Its LF may open the next block.
                    block, held = block.rstrip(b"\r"), b"\r"
                yield block
        yield held


def _read_to_a_line_end(file: BinaryIO, size: int) -> bytes:
    """Read about ``size`` bytes, up to a line end, so that no copy is needed to cut them."""
    start = file.tell()
    file.seek(start + size)
    more = len(file.readline(size // 16))
    file.seek(start)
    return file.read(size + more)


def _plain_line_ends(data: bytes) -> bytes:
    if b"\0" in data or b"\x1a" in data:
        # A crash leaves NULs; a space in their place keeps two half numbers from becoming one.
        data = re.sub(rb"[\0\x1a]+", b" ", data)
    if b"\r" not in data:
        return data
    codes = np.frombuffer(data, np.uint8)
    if data.endswith(b"\r") or (codes[np.flatnonzero(codes == ord("\r")) + 1] != ord("\n")).any():
        return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data


def _check_line_lengths(data: bytes, line: int) -> None:
    start = 0
    while len(data) - start > MOST_LINE_BYTES:
        end = data.rfind(b"\n", start, start + MOST_LINE_BYTES + 1)
        if end < 0:
            number = line + data.count(b"\n", 0, start)
            raise InputError(
                "a line may be 1 MB long at most",
                place=f"line {number}",
                remedy="Check that this is a log, with a line for each sample",
            )
        start = end + 1


def halves(chunk: Chunk) -> list[Chunk]:
    """Cut a chunk in two between its rows, if it has over half of the usual size."""
    data, line = chunk
    if len(data) <= CHUNK_BYTES // 2 or not (end := _last_row_end(data[: len(data) // 2])):
        return [chunk]
    return [Chunk(data[:end], line), Chunk(data[end:], line + data.count(b"\n", 0, end))]


def _last_row_end(data: bytes) -> int:
    """Return the position after the last line end that is not inside quotes."""
    last = end = data.rfind(b"\n") + 1
    quotes = data.count(b'"', 0, end) if b'"' in data else 0
    for _ in range(20):
        if quotes % 2 == 0:
            return end
        start = data.rfind(b"\n", 0, max(end - 1, 0)) + 1
        quotes, end = quotes - data.count(b'"', start, end), start
    return last


def _after_lines(data: bytes, count: int) -> int:
    start = 0
    for _ in range(count):
        start = data.index(b"\n", start) + 1
    return start
