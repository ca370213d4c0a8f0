"""The parts that pages are made of: tables, figures and the sections that hold them."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from markupsafe import Markup
from matplotlib.axes import Axes

from pipeline.errors import StoreError
from pipeline.report.drawing import in_unit, unit_text
from pipeline.report.markup import MISSING, number, sentence, without_trailing_zeros
from pipeline.report.saving import PANEL, inline_svg
from pipeline.units import KINDS, UnitSystem

_LONGEST_WORD = 24


class Cell(NamedTuple):
    text: str
    value: float | None = None
    """What a number is sorted by."""
    tone: str = ""
    """``good``, ``warning`` or ``error`` make it a coloured tag; ``note`` makes it faint."""
    link: str = ""
    tag: str = ""
    """A label after the text, such as "simulated"."""

    @property
    def unbroken(self) -> bool:
        """Whether it is an id or a date, which a browser would otherwise break at its hyphens."""
        return "-" in self.text and " " not in self.text and len(self.text) <= _LONGEST_WORD


class PageColumn(NamedTuple):
    key: str
    title: str
    kind: str = "text"
    """A kind of quantity, "count" or "text"."""


@dataclass
class PageTable:
    title: str
    headings: list[tuple[str, str]]
    """Each heading has its unit. With no headings, each row is a label and its value."""
    rows: list[list[Cell]]
    note: str = ""
    folded: bool = False
    sortable: bool = False

    @property
    def numeric(self) -> list[bool]:
        return [any(c.value is not None for c in column) for column in zip(*self.rows, strict=True)]


class Picture(NamedTuple):
    name: str
    title: str
    svg: Markup | None
    note: str = ""
    wide: bool = False


@dataclass
class Part:
    """A titled section of a page."""

    name: str
    title: str
    pictures: list[Picture] = field(default_factory=list)
    tables: list[PageTable] = field(default_factory=list)
    text: list[str] = field(default_factory=list)
    items: list[str] = field(default_factory=list)
    """A list that follows the text."""
    html: Markup | None = None
    """The whole section, if it has been rendered already."""

    def __bool__(self) -> bool:
        return bool(self.html or self.pictures or self.text or any(t.rows for t in self.tables))


def cell(value: Any, kind: str, units: UnitSystem) -> Cell:
    """Return a stored value, in the unit that ``unit_text`` names."""
    if isinstance(value, Cell):
        return value
    if isinstance(value, str):
        return Cell(value)
    if value is None or value != value:
        return Cell(MISSING)
    if isinstance(value, int) or kind not in KINDS:
        return Cell(number(value), value)
    return Cell(number(value := in_unit(value, kind, units)), value)


def ratio_cell(ratio: float | None, at_least: bool = False) -> Cell:
    if ratio is None or ratio != ratio:
        return Cell(MISSING)
    return Cell(f"{'≥ ' * at_least}{ratio:.2f}", ratio)


def named_columns(*keys: str) -> list[PageColumn]:
    """Return columns of text or of ready cells, each headed by its key."""
    return [PageColumn(key, key.replace("_", " ")) for key in keys]


def table(
    title: str,
    columns: Sequence[PageColumn],
    rows: Iterable[Mapping[str, Any]],
    units: UnitSystem,
    **options: Any,
) -> PageTable:
    """Return a table. A column with nothing in it is left out."""
    cells = [[cell(row.get(c.key), c.kind, units) for c in columns] for row in rows]
    kept = [i for i in range(len(columns)) if any(r[i].text not in ("", MISSING) for r in cells)]
    headings = [(sentence(c.title), unit_text(c.kind, units)) for c in (columns[i] for i in kept)]
    return PageTable(title, headings, [[row[i] for i in kept] for row in cells], **options)


def listing(title: str, entries: Iterable[tuple[str, Any, str]], units: UnitSystem) -> PageTable:
    """Return a row for each label, value and kind that has a value."""
    rows = []
    for label, value, kind in entries:
        found = cell(value, kind, units)
        if found.value is not None:
            found = Cell(f"{without_trailing_zeros(found.value)} {unit_text(kind, units)}".strip())
        if value not in (None, ""):
            rows.append([Cell(sentence(label)), found])
    return PageTable(title, [], rows)


def picture(
    name: str,
    title: str,
    draw: Callable[[Axes], object],
    note: str = "",
    size: tuple[float, float] = PANEL,
) -> Picture:
    """A figure that cannot be drawn says so in its place: the page's numbers are still wanted."""
    try:
        return Picture(name, title, inline_svg(draw, name, size), note, size[0] > PANEL[0])
    except (StoreError, OSError, RuntimeError, MemoryError):  # RuntimeError: netCDF's, on damage
        raise
    except Exception as error:
        logging.getLogger(__name__).debug("Drawing %s failed", name, exc_info=True)
        fault = f"This figure could not be drawn ({type(error).__name__}: {error})."
        return Picture(name, title, None, f"{fault} Please report this.")
