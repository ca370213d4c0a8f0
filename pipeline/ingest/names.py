"""Column names as people type them: their units, and when two are the same."""

import re
import unicodedata

from pipeline.errors import check_type
from pipeline.units import is_unit
from pipeline.units.spelling import powers

_BRACKETED = re.compile(r"(?P<name>.*?)[\s_,:/]*(?P<open>[(\[{])(?P<unit>[^()\[\]{}]*)[)\]}]")
# Without brackets only units that are no ordinary word count: "LVDT_N" is north, not newtons.
_SUFFIXED = re.compile(
    r"(?P<name>.*?\w)(?:\s+in\s+|\s*[,/]\s*|[\s_]+)(?P<unit>mm|cm|in|inch|inches|kn|kips?|lb[fs]?"
    r"|[kmg]pa|ksi|psi|secs?|ms|[uµμ][eε]|microstrain|mv|kn[-.*·]?m|mm/mm|in/in|%)",
    re.IGNORECASE,
)
_SHORT_UNIT = re.compile(
    r"(?P<name>(?i:time|t|zeit|temps)(?=[\s_,/]+[nuµμ]?s$)|(?i:load|force|kraft)(?=[\s_,/]+N$))"
    r"[\s_,/]+(?P<unit>..?)"
)
_IN_THE_MIDDLE = re.compile(
    r"(?P<name>[^()\[\]]*[^()\[\]\s_])[\s_]*[(\[](?P<unit>[^()\[\]]+)[)\]](?P<rest>.*\w.*)"
)
# Makers of strain gauges write microstrain as a lone μ. "Friction μ" has no unit.
_MICRO = re.compile(
    r"(?i)(?P<name>(?:.*(?:strain|gau?ge|dms|ε).*?|.*\b(?:sg|s|g|e|ch)[\W_]*\d\w*?))[\s_,/]+[µμ]"
)
_BRACKETS = str.maketrans("（）［］【】", "()[][]")
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\u200b-\u200f\u2060\ufeff]")
_LONGEST_HEADER = 300
_MICROSTRAIN = "µε"


def clean_text(text: str) -> str:
    """Return the text on one line, with single spaces and no invisible characters."""
    text = _INVISIBLE.sub("", unicodedata.normalize("NFC", text[:_LONGEST_HEADER]))
    return " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).translate(_BRACKETS).split())


def split_name_and_unit(header: str) -> tuple[str, str]:
    """Split a column's heading into its name and its unit.

    Parameters
    ----------
    header : str
        A heading such as ``"Load (kN)"``, ``"Load [kN]"`` or ``"Load_kN"``.

    Returns
    -------
    name : str
        The heading without its unit.
    unit : str
        The unit as it is written. It is empty if there is none.

    Examples
    --------
    >>> from pipeline.ingest import split_name_and_unit
    >>> split_name_and_unit("Load_kN")
    ('Load', 'kN')
    >>> split_name_and_unit("Strain (top)")
    ('Strain (top)', '')
    """
    check_type("header", header, str, "text")
    header = clean_text(header)
    if (match := _BRACKETED.fullmatch(header)) and match["name"]:
        unit = bare_unit(match["unit"])
        if not unit.isdigit() and (not unit or match["open"] == "[" or is_unit(unit)):
            return match["name"], unit
    elif match := _SUFFIXED.fullmatch(header) or _SHORT_UNIT.fullmatch(header):
        return match["name"], match["unit"]
    elif match := _MICRO.fullmatch(header):
        return match["name"], _MICROSTRAIN
    if match := _IN_THE_MIDDLE.fullmatch(header):
        unit, rest = bare_unit(match["unit"]), match["rest"]
        # One letter there is as often a place, as in "Pot (N) top"; "(kN)/m" is half a unit.
        plain = len(unit) > 1 or unit == "%" or _SHORT_UNIT.fullmatch(f"{match['name']} {unit}")
        scaled = re.match(r"\s*(?:[/*^×·]|x\s*\d|e[-+]?\d)", rest)
        if is_unit(unit) and not unit.isdigit() and plain and not scaled:
            return match["name"] + (f" {rest}" if rest[0].isalnum() else rest), unit
    return header, ""


def bare_unit(cell: str) -> str:
    """Return a cell of a units row, without its brackets."""
    cell = clean_text(cell)
    cell = cell[1:-1].strip() if cell[:1] + cell[-1:] in ("()", "[]", "{}") else cell
    if cell in ("µ", "μ"):
        return _MICROSTRAIN
    return "" if cell.casefold().rstrip(":") in ("unit", "units") else cell


def name_key(name: str) -> str:
    """Return a key that is equal for names that differ only in case, spaces, "_" or brackets."""
    folded = unicodedata.normalize("NFKC", clean_text(name)).casefold()
    folded = re.sub(r"(?<=\d)[\s_]+(?=\d)", "\0", folded)  # SG1_1 is not SG11
    return re.sub(r"[\s_()\[\]{}*]+", "", folded)


def same_unit(one: str, other: str) -> bool:
    """Return whether two spellings mean one unit."""
    if is_unit(one) or is_unit(other):
        return powers(one) == powers(other)
    return name_key(one) == name_key(other)
