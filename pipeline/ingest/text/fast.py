"""Parses a chunk with pandas when every line is plain, and row by row when one is not."""

import io
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from pipeline.cores import cores
from pipeline.ingest.record import blank_sentinels
from pipeline.ingest.text.block import Block, parse_rows
from pipeline.ingest.text.layout import Layout
from pipeline.ingest.text.rows import rows_of
from pipeline.ingest.text.source import Chunk

_MOST_THREADS = 4
_COMMON_BLANKS = ["NaN", "nan", "NAN", "-nan", "NA", "N/A", "n/a", "#N/A", "null", "NULL"]
_NO_SEPARATOR = "\x1f"
_WORTH_PANDAS = 20_000
"""In bytes; below this its set-up takes longer than Python's parsing."""


def parse_chunks(chunks: Iterable[Chunk], layout: Layout) -> Iterator[Block]:
    """In order, a few at a time on threads: pandas' parser releases the interpreter lock."""
    threads = min(cores(), _MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        waiting: deque[Future[Block]] = deque()
        for chunk in chunks:
            waiting.append(pool.submit(parse_chunk, chunk, layout))
            if len(waiting) > threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def parse_chunk(chunk: Chunk, layout: Layout) -> Block:
    block = _parse_plain(chunk.data, layout) if len(chunk.data) >= _WORTH_PANDAS else None
    if block is None:
        return parse_rows(rows_of(chunk.lines(), layout.delimiter, chunk.line), layout)
    block.lines = range(chunk.line, chunk.line + block.values.shape[1])
    return block


def _parse_plain(data: bytes, layout: Layout) -> Block | None:
    # pandas fills a short row with NaN and says nothing, so the cells are counted here.
    counts = _cells_per_line(data, layout.delimiter)
    if not data.endswith(b"\n") or (counts != layout.fields).any():
        return None
    numeric = [index for index in layout.numeric if index < layout.fields]
    only_numbers = len(numeric) == layout.fields and layout.delimiter != " " and b'"' not in data
    only_numbers &= _NO_SEPARATOR.encode() not in data
    try:
        block = _as_one_column(data, layout) if only_numbers else _as_table(data, layout, numeric)
    except (ValueError, OverflowError):
        return None
    if block.values.shape[1] != len(counts):  # a stray quote has swallowed some lines
        return None
    suspects = block.values[:, np.isnan(block.values[0])]
    if np.isnan(suspects).all(axis=0).any():  # a row of bare separators, perhaps
        return None
    if any(text[:1].isalpha() for texts in block.stamps for text in texts):  # totals, perhaps
        return None
    if absent := len(layout.numeric) - len(numeric):
        block.values = np.vstack([block.values, np.full((absent, len(counts)), np.nan)])
    blank_sentinels(block.values)
    return block


def _as_one_column(data: bytes, layout: Layout) -> Block:
    """With every cell a line of its own, which spares pandas' cost for each column of a chunk."""
    import pandas as pd

    frame = pd.read_csv(
        io.BytesIO(data.replace(b"\n", layout.delimiter.encode())),
        lineterminator=layout.delimiter,
        sep=_NO_SEPARATOR,
        names=[0],
        dtype=np.float64,
        decimal=layout.decimal,
        na_values=_blanks(data),
        keep_default_na=False,
        skip_blank_lines=False,
        skipinitialspace=b" " in data,
    )
    return Block(frame.to_numpy().reshape(-1, layout.fields).T.copy(), [])


def _as_table(data: bytes, layout: Layout, numeric: list[int]) -> Block:
    import pandas as pd

    frame = pd.read_csv(
        io.BytesIO(data),
        sep=r"\s+" if layout.delimiter == " " else layout.delimiter,
        header=None,
        usecols=sorted(numeric + layout.stamped),
        dtype=dict.fromkeys(layout.stamped, object) or None,
        decimal=layout.decimal,
        na_values=_blanks(data),
        keep_default_na=False,
        skipinitialspace=True,
        low_memory=False,
        encoding_errors="replace",
    )
    stamps = [frame[index].fillna("").tolist() for index in layout.stamped]
    frame = frame.drop(columns=layout.stamped) if stamps else frame
    if any(dtype.kind not in "fiu" for dtype in frame.dtypes):
        raise ValueError("a column of numbers has words in it")
    return Block(frame.to_numpy(np.float64, copy=True).T, stamps)


def _blanks(data: bytes) -> list[str]:
    """As few as may occur, since each slows pandas. Rarer spellings are met row by row."""
    words = ["", *(_COMMON_BLANKS if b"N" in data or b"n" in data else [])]
    return words + [f"{word}\r" for word in words]


def _cells_per_line(data: bytes, delimiter: str) -> np.ndarray:
    codes = np.frombuffer(data, np.uint8)
    if delimiter == " ":
        marks = codes > ord(" ")
        marks[1:] &= codes[:-1] <= ord(" ")
    else:
        marks = codes == ord(delimiter)
    if b'"' in data:
        marks &= ~np.logical_xor.accumulate(codes == ord('"'))
    starts = np.concatenate([[0], np.flatnonzero(codes[:-1] == ord("\n")) + 1])
    # Sixteen bits add up fastest. A line that overflowed them would not fit the block's shape.
    counts = np.add.reduceat(marks.view(np.uint8), starts, dtype=np.uint16)
    return np.asarray(counts + (delimiter != " "))
