"""Finds the unclaimed columns of a table that could change what its rows mean."""

import re
from collections.abc import Collection, Sequence

from pipeline.units import fits

SHAPE_WORDS = r"\b(square|rectang\w*|rect|[rse]hs|box|ellip\w*|oval|(poly|hexa|octa)gon\w*)(\b|\d)"
PUSH_OUT_WORDS = r"push[\s_-]*(out|through)"
_LOAD = r"(?:[npf](?:u|ue|exp|test|max|ult|peak|app|0|o)\w*|.*(?:load|force|axial|thrust|tons?$).*)"
_LOAD_RATIO = r"[np](over)?[np]\w{0,4}"
# What it may be, the field that would hold it, and patterns for its heading's key and its cells.
_SIGNS = (
    ("a cube strength", "fc_type", r".*cub(e|ic).*", r"\bcub(e|ic)|^cu\s?\d{2,3}"),
    ("a shape", "shape", r".*shape.*", SHAPE_WORDS),
    ("a push-out test", "test", r"$^", PUSH_OUT_WORDS),
)
_SIZES = (
    ("a width", "width", r"[bw]\d?|b[fow]|(b|h|d)(over)?b|b(over)?[thd]|.*(width|breadth|side).*"),
    ("a depth or a height", "depth", r"h[ow]?|h(over)?t|(section|tube|outer)(depth|height)|depth"),
    (
        "an eccentricity",
        "eccentricity",
        r"e[xyzotb\d]?|e(top|bot\w*)|e0?(over)?[rbdh]|.*(ecc|offset).*",
    ),
    ("a buckling length", "buckling_length", r"k|l[0ce]|kl.*|.*(effective|buckling)length.*"),
)


def doubt_about(
    key: str, units: Collection[str], cells: Sequence[str], claimed: Collection[str]
) -> tuple[str, str] | None:
    """What an unclaimed column may be, in words, and the field that would hold it.

    Parameters
    ----------
    key : str
        Its name in lower case, without spaces or signs.
    units : collection of str
        Those that its heading or its cells give.
    cells : sequence of str
        Those that are not empty.
    claimed : collection of str
        The fields that other columns fill.
    """
    if not cells:
        return None

    def measures(kind: str) -> bool:
        return any(fits(unit, kind) for unit in units)

    has_numbers = any(re.match(r"[-+−.\d]", cell) for cell in cells)
    for words, name, heading, content in _SIGNS:
        said = any(re.search(content, cell, re.IGNORECASE) for cell in set(cells))
        if (said or re.fullmatch(heading, key)) and name not in claimed:
            return words, "fcu" if measures("stress") and name == "fc_type" else name
    if measures("force") or (
        not units and has_numbers and re.fullmatch(_LOAD, key) and key != "no"
    ):
        return "a force", "axial_load"
    if has_numbers and not units and re.fullmatch(_LOAD_RATIO, key) and "axial_load" not in claimed:
        return "an axial load, as a ratio", "axial_load_ratio"
    if measures("moment") and "peak_moment" not in claimed and not re.search("energy|work", key):
        return "a moment", "peak_moment"
    if has_numbers and (measures("length") or not units):
        for words, name, heading in _SIZES:
            # A ratio such as B/t says nothing new once the width itself is known.
            known = name in claimed and not units and name != "eccentricity"
            if re.fullmatch(heading, key) and not known and not (units and key == "k"):
                return words, name
        if "width" in claimed and "corner_radius" not in claimed and re.fullmatch("r[oic]?", key):
            return "a corner radius", "corner_radius"
    return None
