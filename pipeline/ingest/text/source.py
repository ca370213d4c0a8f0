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
from pipeline.ingest.record import settle
from pipeline.ingest.text.latin import Guess, latin_code_page
from pipeline.results import Flag

CHUNK_BYTES = 4 * 2**20
_HEAD_BYTES = 2**18
_HEAD_LINES = 400
_TAIL_BYTES = 2**17
_MOST_ZEROS = 2**25
"""A crash leaves some, where the disk had room set aside."""
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_OTHER_SCRIPTS = ["gbk", "cp932", "cp949", "cp950", "cp1251", "cp1253"]
_WORDS_FOR_TIME = {
    "gbk": "时间",
    "cp932": "時間",
    "cp949": "시간",
    "cp950": "時間",
    "cp1251": "ремя",
}
_UNITS_IN = {
    "cp437": rb"\xe6(?:\xee|e|m|strain)?|\xf8[CF]",
    "cp1253": rb"[\xb5\xec]\xe5|\xec",
    "gbk": rb"\xa6\xcc(?:\xa6\xc5|e|m)?",
    "cp932": rb"\x83\xca(?:\x83\xc3|e|m)?",
}
"""Microstrain and degrees, which may be all that a header has beyond ASCII."""
_CONTROL = bytes([*range(9), *range(14, 26), *range(28, 32)])


class Chunk(NamedTuple):
    data: bytes
    """Whole lines, each ending in LF or CRLF; only the file's very last line may lack its end."""
    line: int
    """The number of the first."""

    def lines(self) -> list[str]:
        return decode(self.data).replace("\r", "").removesuffix("\n").split("\n")


def decode(data: bytes) -> str:
    """UTF-8, taking a stray byte for the Windows letter that an editor left there."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return re.sub(
            "[\udc80-\udcff]",
            lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"),
            data.decode(errors="surrogateescape"),
        )


class Source:
    """A file that may or may not be text; nothing is decoded until it is asked for."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path, self.size = path, path.stat().st_size
        with path.open("rb") as file:
            self.opening = file.read(_HEAD_BYTES)
        self.stated_encoding = encoding
        self._mark = next((pair for pair in _MARKS if self.opening.startswith(pair[0])), (b"", ""))

    @cached_property
    def encoding(self) -> str:
        if self.stated_encoding in (
            "utf-16",
            "utf-32",
        ):  # which end comes first is for the file to say
            return (
                self._mark[1]
                or f"{self.stated_encoding}-{'le' if self.opening[:1] != bytes(1) else 'be'}"
            )
        stated = self.stated_encoding and self.stated_encoding.removesuffix("-sig")
        return self._mark[1] or stated or self._guess.encoding

    @cached_property
    def _guess(self) -> Guess:
        return _guess_encoding(self.opening)

    @cached_property
    def is_text(self) -> bool:
        sample = self.opening[:4096].decode(self.encoding, "replace").rstrip("\0").encode()
        control = len(sample) - len(sample.translate(None, _CONTROL))
        few = control <= 2 + len(sample) // 20 and sample[:32].count(0) < 2
        return bool(sample) and few and not self._holds_packed_numbers()

    def _holds_packed_numbers(self) -> bool:
        """Many loggers put binary readings under a header of text. Those use every control code."""
        if self.encoding.startswith(("utf-16", "utf-32")):
            return False
        counts = np.bincount(np.frombuffer(self.opening, np.uint8), minlength=32)[
            list(_CONTROL[1:])
        ]
        return bool((counts > 0).mean() > 0.75 and counts.sum() > len(self.opening) / 50)

    @cached_property
    def head(self) -> list[str]:
        """The first lines: enough to get past any preamble, and all of a small file."""
        lines: list[str] = []
        for index, chunk in enumerate(self.chunks(size=_HEAD_BYTES)):
            lines += chunk.lines()
            if self.size > _HEAD_BYTES and (len(lines) >= _HEAD_LINES or index >= 16):
                break
        return lines

    @cached_property
    def tail(self) -> list[str]:
        """The last whole lines, where ``head`` may not reach them."""
        if self.size <= _HEAD_BYTES:
            return []
        with self.path.open("rb") as file:
            file.seek((self.size - _TAIL_BYTES) // 4 * 4)
            data = file.read(2 * _TAIL_BYTES).decode(self.encoding, "replace").encode()
        return Chunk(_plain_line_ends(data), 0).lines()[1:-1]

    def lines_to(self, last: int) -> list[str]:
        """The first ``last`` lines."""
        every = (line for chunk in self.chunks(size=_HEAD_BYTES) for line in chunk.lines())
        return list(islice(every, last))

    def flags(self) -> list[Flag]:
        return [] if self.stated_encoding or self._mark[1] else _encoding_flags(self._guess)

    def ends_in_zeros(self) -> bool:
        with self.path.open("rb") as file:
            file.seek(max(self.size - 4, 0))
            return file.read() == bytes(4)

    def chunks(self, first_line: int = 1, size: int | None = None) -> Iterator[Chunk]:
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
                if block.endswith(b"\r"):  # its LF may open the next block
                    block, held = block.rstrip(b"\r"), b"\r"
                yield block
        yield held


def _read_to_a_line_end(file: BinaryIO, size: int) -> bytes:
    """About ``size`` bytes. A block that ends with a line need not be copied to be cut."""
    start = file.tell()
    file.seek(start + size)
    more = len(file.readline(size // 16))
    file.seek(start)
    return file.read(size + more)


def decode_labels(labels: list[bytes], stated: str | None) -> tuple[list[str], list[Flag]]:
    """The names in a binary file that does not say their encoding."""
    labels = [label.rstrip(b"\0") for label in labels]
    guess = Guess(stated, True) if stated else _guess_encoding(b"\n".join(labels))
    return [label.decode(guess.encoding, "replace") for label in labels], _encoding_flags(guess)


def _encoding_flags(guess: Guess) -> list[Flag]:
    if guess.sure:
        return []
    message = f"The file does not say its encoding; its text was read as {guess.encoding}."
    remedy = "If names look garbled: " + settle("encoding", '"cp1250"', '"gbk"', "another")
    return [Flag("info", "encoding_guessed", message, remedy + ".")]


def _guess_encoding(opening: bytes) -> Guess:
    sample = opening[:2048].rstrip(b"\0")
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) <= len(sample) / 50:
        return Guess("utf-16-le" if odd > even else "utf-16-be", True)
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(opening)
    strays = text.count("\ufffd")
    if not strays or len(text) - len(text.encode("ascii", "ignore")) >= 2 * strays:
        return Guess("utf-8", True)
    for encoding, word in _WORDS_FOR_TIME.items():  # a header is too short for statistics
        if word.encode(encoding) in opening:
            return Guess(encoding, False)
    for encoding, units in _UNITS_IN.items():
        if re.search(rb"(?<![A-Za-z\x80-\xff])(?:%s)(?![A-Za-z\x80-\xff])" % units, opening):
            return Guess(encoding, encoding not in _OTHER_SCRIPTS)
    if latin := latin_code_page(opening):
        return latin
    # Names in Latin letters have an accent here and there; other scripts come in runs.
    words = re.findall(rb"[\x80-\xff]{3}[\x40-\xff]*", opening)
    if words and b"\0" not in sample:
        from charset_normalizer import from_bytes

        if best := from_bytes(b" ".join(words[:200]), cp_isolation=_OTHER_SCRIPTS).best():
            return Guess(best.encoding, False)
    return Guess("cp1252", False)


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


def _last_row_end(data: bytes) -> int:
    """After the last line end, or a little earlier if that one is inside quotes."""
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
