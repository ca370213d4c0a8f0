"""Tells apart the code pages of languages that are written in Latin letters."""

import re
from typing import NamedTuple

# The letters beyond ASCII that each language has. A header is too short for statistics, but the
# wrong code page seldom gives the letters of one language alone.
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")
_ALPHABETS = {
    "cp1252": (
        *("äöüßé", "àâæçéèêëîïôœùûü", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åäöéæø"),
        *("àçèéíïòóúü", "áðéíóúýþæö"),
    ),
    "cp1250": _CENTRAL,
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
    "cp1254": ("çğıöşüâ",),
    "iso8859_2": _CENTRAL,
}
# Stems of the words for time, force, load and displacement, which settle a tie.
_STEMS = re.compile(
    "čas|sił|obciąż|ugię|odkszta|průh|zatíž|přetv|napět|zaťaž|idő|erő|forţ|opterećen"
    "|jėg|įlink|įtemp|spēk|pārvie|deformāc|değiş|şekil|basınç|ağırl|sıcak|açı"
    "|flèche|dépla|força|pressão|deformação|ação|tensão"
)
_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_SIGNS = re.compile(r"[°µ±§·×–—‘’“”„…€‰Ø\xa0®©]|(?<=m)[²³]$|(?<=^in)[²³]$|^[²³º½¼¾]|(?<=^[Nn])º")


class EncodingGuess(NamedTuple):
    encoding: str
    sure: bool


def latin_code_page(opening: bytes) -> EncodingGuess | None:
    """Return the likeliest code page, or None if the words are of no language in Latin letters."""
    words = list(dict.fromkeys(_WORD.findall(opening)))[:200]
    joined = b" ".join(words)
    texts = {name: joined.decode(name, "replace") for name in _ALPHABETS}
    fitting = [name for name in texts if _is_one_language(texts[name], _ALPHABETS[name])]
    if not fitting:
        return None
    best = max(fitting, key=lambda name: len(_STEMS.findall(texts[name].lower())))
    return EncodingGuess(
        best, best == "cp1252" and all(texts[name] == texts[best] for name in fitting)
    )


def _is_one_language(text: str, alphabets: tuple[str, ...]) -> bool:
    words = [_SIGNS.sub("", word) for word in text.replace("İ", "i").split(" ")]
    # Other scripts, read as Latin, give whole words of accented letters.
    if any(len(word) > 2 and not re.search("[A-Za-z]", word) for word in words):
        return False
    letters = {letter for word in words for letter in word.lower() if not letter.isascii()}
    return any(letters <= set(alphabet) for alphabet in alphabets)
