"""Parses a chunk with pyarrow when every line is plain, and row by row when one is not."""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from weakref import WeakValueDictionary

import numpy as np

from pipeline.cores import cores
from pipeline.ingest.record import blank_sentinels
from pipeline.ingest.text.block import Block, parse_rows
from pipeline.ingest.text.layout import Layout
from pipeline.ingest.text.rows import rows_of
from pipeline.ingest.text.source import Chunk, halves
from pipeline.startup import give_way

_MOST_THREADS = 4
_BLANKS = ["NA", "N/A", "n/a", "#N/A", "null", "NULL", *(" " * width for width in range(25))]
"""The common ways to write no reading, besides NaN. Rarer ones are met row by row."""
_AS_SPACES = bytes.maketrans(b"\t\r", b"  ")
_WORTH_ARROW = 20_000
"""Below this many bytes, pyarrow's set-up takes longer than Python's parsing."""
_ROWS_AT_ONCE = 2048
"""pyarrow converts a column at a time. The rows that it walks through must stay in the cache."""
_LEAST_AT_ONCE = 2**19
"""This many bytes are worth pyarrow's set-up for each column, however short the rows are."""
_pools: WeakValueDictionary[int, ThreadPoolExecutor] = WeakValueDictionary()
"""Logs that are read at once share their threads, which end with the last of those logs."""


def parse_chunks(chunks: Iterable[Chunk], layout: Layout) -> Iterator[Block]:
    """Parse the chunks in order, a few at a time on threads, as pyarrow releases the GIL."""
    threads = min(cores(), _MOST_THREADS)
    # A thread that imports code meanwhile cannot use a second core, so it goes first.
    pool = _pools.setdefault(threads, ThreadPoolExecutor(threads, initializer=give_way))
    waiting: deque[Future[list[Block]]] = deque()
    for chunk in chunks:
        waiting.append(pool.submit(parse_chunk, chunk, layout))
        if len(waiting) > threads:
            yield from waiting.popleft().result()
    while waiting:
        yield from waiting.popleft().result()


def parse_chunk(chunk: Chunk, layout: Layout) -> list[Block]:
    """One odd line sends its chunk to the slower reader, so a large one is tried in halves."""
    if len(chunk.data) >= _WORTH_ARROW and (block := _parse_plain(chunk.data, layout)):
        block.lines = range(chunk.line, chunk.line + block.values.shape[1])
        return [block]
    if len(parts := halves(chunk)) > 1:
        return [block for part in parts for block in parse_chunk(part, layout)]
    return [parse_rows(rows_of(chunk.lines(), layout.delimiter, chunk.line), layout)]


def _parse_plain(data: bytes, layout: Layout) -> Block | None:
    """Parse with pyarrow. Return None if a line needs the slower reader, which can flag it."""
    if not data.endswith(b"\n"):
        return None
    numeric = [index for index in layout.numeric if index < layout.fields]
    quoted = b'"' in data  # pyarrow would cut its blocks at a line end inside quotes too.
    at_once = len(data) if quoted else max(_ROWS_AT_ONCE * data.find(b"\n"), _LEAST_AT_ONCE)
    try:
        block = _parse_cells(data, layout, numeric, min(at_once, len(data)) + 1)
    except ValueError:  # A row has the wrong number of cells, or a word in place of a number.
        return None
    if quoted and block.values.shape[1] != data.count(b"\n"):
        return None  # A stray quote has swallowed some lines.
    suspects = block.values[:, np.isnan(block.values[0])]
    if np.isnan(suspects).all(axis=0).any():  # It may be an empty line, or bare separators.
        return None
    if any(text[:1].isalpha() or '"' in text for texts in block.stamps for text in texts):
        return None  # It may be a row of totals.
    if absent := len(layout.numeric) - len(numeric):
        block.values = np.vstack([block.values, np.full((absent, len(block.values[0])), np.nan)])
    blank_sentinels(block.values)
    return block


def _parse_cells(data: bytes, layout: Layout, numeric: list[int], block_bytes: int) -> Block:
    import pyarrow as pa
    from pyarrow import csv

    data = _single_spaced(data) if layout.delimiter == " " else data
    types = {str(index): pa.float64() for index in numeric}
    types |= {str(index): pa.string() for index in layout.stamped}
    names = [str(index) for index in range(layout.fields)]
    table = csv.read_csv(
        pa.BufferReader(data),
        csv.ReadOptions(use_threads=False, block_size=block_bytes, column_names=names),
        csv.ParseOptions(delimiter=layout.delimiter, ignore_empty_lines=False),
        csv.ConvertOptions(
            column_types=types,
            include_columns=list(types),
            null_values=_BLANKS,
            decimal_point=layout.decimal,
        ),
    )
    parts = [
        batch.to_tensor(null_to_nan=True, row_major=False).to_numpy().T
        for batch in table.select(range(len(numeric))).to_batches()
    ]
    numbers = np.hstack(parts) if len(parts) > 1 else parts[0]
    stamps = [table[str(index)].to_pylist() for index in layout.stamped]
    return Block(numbers, [[text.lstrip() for text in texts] for texts in stamps])


def _single_spaced(data: bytes) -> bytes:
    """Return the lines with one space between their cells, and none at their ends."""
    codes = np.frombuffer(data.translate(_AS_SPACES), np.uint8)
    kept = codes != ord(" ")
    kept[1:] |= codes[:-1] > ord(" ")
    return bytes(codes[kept]).replace(b" \n", b"\n")
