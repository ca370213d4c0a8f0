"""Cuts a line of names into its names, where spaces both separate them and stand inside them."""

import re
from itertools import pairwise

QUANTITY = re.compile(
    r"(?i)(?:time|force|load|disp(?:l|lacement)?|stroke|strain|stress|deflection|extension|position"
    r"|rotation|angle|torque|moment|pressure|temp(?:erature)?|count|cycles?|segments?|drift|slip"
    r"|accel(?:eration)?|velocity|voltage|shear|lvdt|pot|gau?ge|extensometer|index|date"
    r"|\w*(?:zeit|kraft|weg|dehnung|verschiebung|spannung)|temps|charge|d[ée]placement|tiempo"
    r"|fuerza|carga|desplazamiento|tempo|forza|spostamento)\d*"
)
"""A word for what a channel measures. It ends a name more often than it begins one."""
_QUALIFIER = re.compile(r"(?i)command|cmd|error|cell|rate|stamp|min|max|raw|filtered|[\d.]+|\w")
_COMMENT_MARK = re.compile(r"^\s*(?:[#%!]+|//)\s*")


def regroup_words(line: str, width: int) -> list[str]:
    """Split ``line`` into ``width`` names, or return it whole if there is no clear way."""
    for text in dict.fromkeys([_COMMENT_MARK.sub("", line).strip(), line.strip()]):
        ways = (
            re.split(r"\s{2,}|\t", text),
            re.findall(r"\S+(?:\s+[(\[][^()\[\]]*[)\]])?", text),
            re.split(r"(?<=[)\]])\s+", text),
            re.findall(r"\S+(?:\s+[xyzXYZ]\b)?", text),
            text.split(),
        )
        for cells in ways:
            if len(cells) == width:
                return cells
        if cells := _cut_at_likeliest_gaps(text, width):
            return cells
    return [_COMMENT_MARK.sub("", line).strip()]


def _cut_at_likeliest_gaps(text: str, width: int) -> list[str]:
    """Split at the gaps with the most evidence, or return nothing if there is a tie."""
    words = list(re.finditer(r"[^\s(\[]*(?:[(\[][^()\[\]]*[)\]]\S*)|\S+", text[:5000]))
    if not 1 < width < len(words) <= 6 * width:
        return []
    texts = [word[0] for word in words]
    scores = [
        _gap_evidence(texts, index, text[before.end() : after.start()])
        for index, (before, after) in enumerate(pairwise(words), 1)
    ]
    ranked = sorted(range(len(scores)), key=lambda gap: -scores[gap])
    weakest, strongest_left = scores[ranked[width - 2]], scores[ranked[width - 1]]
    if weakest <= max(strongest_left, 0):
        return []
    edges = [0, *sorted(gap + 1 for gap in ranked[: width - 1]), len(words)]
    names = [texts[start:stop] for start, stop in pairwise(edges)]
    # Where no layout shows the cuts, they hold only if each name says what it measures.
    # Names that all begin alike, as "Ch 1" and "Ch 2" do, show their cuts too.
    long = [name for name in names if len(name) > 1]
    alike = len(long) > 1 and all(name[0] == texts[0] for name in long)
    if weakest < 4 and not alike and not all(any(map(QUANTITY.fullmatch, n)) for n in long):
        return []
    return [" ".join(name) for name in names]


def _gap_evidence(words: list[str], index: int, gap: str) -> int:
    """Return how likely it is that a name begins at ``words[index]``."""
    before, after = words[index - 1], words[index]
    if after[0] in "([":
        return -9
    # A qualifier belongs to the name that its quantity began, as in "Load cell 2".
    earlier = reversed(words[:index])
    last_noun = next((word for word in earlier if not _QUALIFIER.fullmatch(word)), "")
    return (
        6 * (gap != " ")
        + 4 * (before[-1] in ")]")
        + 2 * bool(QUANTITY.fullmatch(last_noun))
        + 2 * (after == words[0])
        - 4 * bool(_QUALIFIER.fullmatch(after))
        - 2 * (after.islower() and not words[0].islower())
    )
