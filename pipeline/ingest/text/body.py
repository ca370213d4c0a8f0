"""Gathers a table's blocks into a record, and says what was odd about them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.errors import InputError, counted
from pipeline.ingest.buffer import Buffer
from pipeline.ingest.messages import no_readings_error, option_remedy
from pipeline.ingest.names import bare_unit, name_key, same_unit, split_name_and_unit
from pipeline.ingest.record import Column, Record
from pipeline.ingest.text.block import Block, Occurrence
from pipeline.ingest.text.evidence import is_units_row
from pipeline.ingest.text.header import is_row_of_labels
from pipeline.ingest.text.layout import SMALL_TABLE, Layout
from pipeline.ingest.text.rows import Row, trimmed
from pipeline.results import Flag


@dataclass
class _Tally:
    """How often something was met, and where first."""

    count: int = 0
    first: Occurrence = field(default=Occurrence(0, 0))

    def add(self, spots: list[Occurrence], offset: int, end: int | None) -> None:
        kept = [spot for spot in spots if end is None or spot.sample + offset < end]
        if kept and not self.count:
            self.first = kept[0]
        self.count += len(kept)


class RepeatedHeader(NamedTuple):
    """A place where the table's header comes again."""

    sample: int
    line: int
    rows: list[Row]
    """All the rows of text that stand there."""


class Body:
    """The rows under one header. ``chosen`` says that the user picked this table."""

    def __init__(self, layout: Layout, expected_rows: int, chosen: bool = False) -> None:
        self._layout, self._chosen = layout, chosen
        self._buffer = Buffer(len(layout.numeric), expected_rows)
        self._stamps: list[list[str]] = [[] for _ in layout.stamped]
        self._empty: list[int] = []
        self._lines: list[NDArray[np.uint32]] = []
        self.headings: list[RepeatedHeader] = []
        self._notes: list[tuple[int, Row]] = []
        self._ragged, self._padded, self._comments = _Tally(), _Tally(), _Tally()
        self._unreadable: dict[int, _Tally] = {}
        self._thousands = _Tally()
        self._units: dict[int, dict[str, int]] = {}
        self._last_sound = 0
        self._other_table: Occurrence | None = None
        self._rows_beyond = 0

    @property
    def samples(self) -> int:
        return self._buffer.samples

    def extend(self, blocks: Iterable[Block]) -> None:
        for block in blocks:
            if self._other_table:
                self._rows_beyond += block.values.shape[1]
            else:
                self._add(block)

    def finish(self) -> Record:
        self._read_notes(self._notes)
        layout, samples = self._layout, self._last_sound
        if not samples:
            raise no_readings_error()
        if not layout.header.names and self._comments.count > 3 * max(samples, 3):
            raise InputError(
                f"it is no log: it has {counted(samples, 'row')} of numbers among "
                f"{self._comments.count:,} lines of something else",
                remedy="Export the readings from the logger's program as delimited text",
            )
        seen = [not (np.isnan(r[0]) and np.isnan(r).all()) for r in self._buffer.filled(samples)]
        keep = self._channels_to_keep(seen)
        kept = [layout.numeric[row] for row in keep]
        others = sorted(set(range(len(layout.kinds))) - set(kept))
        return Record(
            [self._with_cell_unit(index) for index in kept],
            self._buffer.finish(keep, samples),
            text_columns=[layout.columns[i] for i in others if layout.columns[i].name],
            stamps={
                layout.columns[index]: texts[:samples]
                for index, texts in zip(layout.stamped, self._stamps, strict=True)
            },
            flags=[*layout.flags, *self._row_flags(), *self._cell_flags(kept)],
            breaks=[each.sample for each in self.headings if 0 < each.sample < samples],
            lines=np.concatenate(self._lines)[:samples],
            empty_rows=[sample for sample in self._empty if 0 < sample < samples],
        )

    def _add(self, block: Block) -> None:
        offset, count = self.samples, block.values.shape[1]
        # The notes at a block's end may be the first rows of a header that the next completes.
        self._notes += [(sample + offset, row) for sample, row in block.notes]
        self._read_notes([note for note in self._notes if note[0] < offset + count])
        self._notes = [note for note in self._notes if note[0] == offset + count]
        end = self._other_table.sample if self._other_table else None
        if end is not None:
            self._rows_beyond, count, self._notes = offset + count - end, end - offset, []
        self._buffer.append(block.values[:, :count])
        self._lines.append(np.fromiter(block.lines, np.uint32, count))
        for texts, more in zip(self._stamps, block.stamps, strict=True):
            texts += more
        self._empty += [sample + offset for sample in block.empty]
        self._ragged.add(block.ragged, offset, end)
        self._padded.add(block.padded, offset, end)
        for column, spots in block.unreadable.items():
            self._unreadable.setdefault(column, _Tally()).add(spots, offset, end)
        for spots in block.thousands.values():
            self._thousands.add(spots, offset, end)
        for column, units in block.units.items():
            self._units[column] = units | self._units.get(column, {})
        ragged = {spot.sample for spot in block.ragged}
        sound = next((i + 1 for i in reversed(range(count)) if i not in ragged), None)
        self._last_sound = self._last_sound if sound is None else offset + sound

    def _read_notes(self, notes: list[tuple[int, Row]]) -> None:
        """Sort rows of words into the header again, comments, and another table's header."""
        layout = self._layout
        own = next((row.cells for row in layout.preamble if row.line == layout.header.line), [])
        for sample, group in groupby(notes, key=lambda note: note[0]):
            rows = [row for _, row in group]
            again = [row.line for row in rows if own and _keys(row.cells) == _keys(own)]
            if again:
                self.headings.append(RepeatedHeader(sample, again[0], rows))
            for row in rows:
                if is_units_row(row.cells) and len(trimmed(row.cells)) > 1:
                    other = row.line > max(again, default=0) and not self._same_units(row)
                else:
                    other = not again and self._is_header(row)
                if other:
                    self._other_table = Occurrence(sample, min(again, default=row.line))
                    return
            if not again:
                spots = [
                    Occurrence(sample, row.line, " ".join(trimmed(row.cells))[:40]) for row in rows
                ]
                self._comments.add(spots, 0, None)

    def _is_header(self, row: Row) -> bool:
        """Return whether a row is a header, and not a remark such as "Paused, photos taken"."""
        layout, cells = self._layout, trimmed(row.cells)
        if len(cells) < 2:
            return False
        pairs = [split_name_and_unit(cell) for cell in cells]
        known = {name_key(column.name) for column in layout.columns if column.name}
        shared = sum(name_key(name) in known for name, _ in pairs)
        if layout.delimiter == " ":
            return shared > 1
        terse = len(cells) >= layout.needed and all(len(name.split()) <= 2 for name, _ in pairs)
        with_units = sum(bool(unit) for _, unit in pairs) > 1
        return is_row_of_labels(cells, layout.valued) and (shared > 0 or terse or with_units)

    def _same_units(self, row: Row) -> bool:
        pairs = zip(row.cells, self._layout.columns, strict=False)
        return all(
            same_unit(bare_unit(cell), column.unit) for cell, column in pairs if column.unit
        ) or any(trimmed(row.cells) == trimmed(above.cells) for above in self._layout.preamble)

    def _channels_to_keep(self, seen: list[bool]) -> list[int]:
        """Return the columns to keep: not those of text, or of trailing separators."""
        layout = self._layout
        named = [bool(column.name or not layout.header.names) for column in layout.columns]
        keep = [
            row
            for row, index in enumerate(layout.numeric)
            if seen[row] or (named[index] and index not in self._unreadable)
        ]
        if not any(seen):
            raise no_readings_error()
        if not layout.header.names:  # Three empty columns may be a marker that was never seen.
            spare = sum(row > max(np.flatnonzero(seen)) for row in keep) % 3
            return keep[: len(keep) - spare]
        return keep

    def _with_cell_unit(self, index: int) -> Column:
        column = self._layout.columns[index]
        for unit, line in sorted(self._units.get(index, {}).items(), key=lambda item: item[1]):
            if column.unit and not same_unit(unit, column.unit):
                raise InputError(
                    f"column {column.position} has numbers in both {column.unit} and {unit}",
                    place=f"line {line}",
                    remedy="Export it with one unit for each column",
                )
            column = column._replace(unit=column.unit or unit)
        return column

    def _row_flags(self) -> list[Flag]:
        flags, fields = [], self._layout.fields
        if self._other_table and self._rows_beyond:
            flags.append(self._other_table_flag(self._other_table.line))
        if count := self._ragged.count:
            first = self._ragged.first
            problem = (
                f"{counted(count, 'row')} with the wrong number of cells, first at line "
                f"{first.line} ({first.text} in place of {fields})"
            )
            if count > max(SMALL_TABLE, self.samples // 4) or 2 * count > self.samples:
                remedy = "Export it again with the same columns in every row. If it has them: "
                raise InputError(
                    f"it has {problem}",
                    remedy=remedy + option_remedy("delimiter", '","', '";"', '"tab"'),
                )
            message = f"Left out {problem}, as their readings cannot be put under the right names."
            flags.append(Flag("warning", "ragged_rows", message, "Look at that line of the log."))
        if count := self._padded.count:
            message = (
                f"{counted(count, 'row')}, first at line {self._padded.first.line}, have fewer "
                f"than {fields} cells; the last columns were taken as the missing ones."
            )
            flags.append(Flag("warning", "short_rows", message, "Look at that line of the log."))
        if count := self._comments.count:
            first = self._comments.first
            message = (
                f"Skipped {counted(count, 'line')} of text among or after the readings, first at "
                f"line {first.line}: {first.text!r}."
            )
            flags.append(Flag("info", "text_lines", message))
        if self.headings:
            message = f"The header comes again {counted(len(self.headings), 'time')}."
            flags.append(Flag("info", "header_repeated", message))
        return flags

    def _other_table_flag(self, line: int) -> Flag:
        own = self._layout.header.line
        remedy = option_remedy(
            "header_row", f"{own} to read the first", f"{line} to read the second"
        )
        if not self._chosen and self._rows_beyond > min(SMALL_TABLE, self.samples // 4):
            problem = "a second table starts here, with other names or units than the first"
            raise InputError(problem, place=f"line {line}", remedy=remedy)
        message = (
            f"Another table of {counted(self._rows_beyond, 'row')} starts at line {line}; "
            "it was not read."
        )
        return Flag("info" if self._chosen else "warning", "other_table", message, f"{remedy}.")

    def _cell_flags(self, kept: list[int]) -> list[Flag]:
        flags = []
        for index, tally in self._unreadable.items():
            if index in kept and tally.count:
                name = self._layout.columns[index].name or f"column {index + 1}"
                message = (
                    f"{name} has {counted(tally.count, 'cell')} with no number to read, first "
                    f"{tally.first.text!r} at line {tally.first.line}; taken as missing."
                )
                remedy = "Look at that line of the log."
                flags.append(Flag("warning", "unreadable_cells", message, remedy, name))
        if self._thousands.count:
            first = self._thousands.first
            message = (
                f"The mark in {first.text!r} at line {first.line} was read as a thousands "
                f"separator, as other numbers have the decimal mark {self._layout.decimal!r}."
            )
            flags.append(
                Flag("info", "thousands", message, option_remedy("decimal", '"."', '","') + ".")
            )
        return flags


def _keys(cells: list[str]) -> list[str]:
    return [name_key(cell) for cell in trimmed(cells)]
