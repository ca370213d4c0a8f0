"""Guesses the encoding of text that does not state one, and decodes it."""

import codecs
import re

from pipeline.ingest.messages import option_remedy
from pipeline.ingest.text.latin import EncodingGuess, latin_code_page
from pipeline.results import Flag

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
"""Microstrain and degrees in each encoding. They may be all that a header has beyond ASCII."""


def decode(data: bytes) -> str:
    """Decode UTF-8, taking a stray byte for the Windows letter that an editor left there."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return re.sub(
            "[\udc80-\udcff]",
            lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"),
            data.decode(errors="surrogateescape"),
        )


def decode_labels(labels: list[bytes], stated: str | None) -> tuple[list[str], list[Flag]]:
    """Return the names in a binary file that does not say their encoding."""
    labels = [label.rstrip(b"\0") for label in labels]
    guess = EncodingGuess(stated, True) if stated else guess_encoding(b"\n".join(labels))
    return [label.decode(guess.encoding, "replace") for label in labels], encoding_flags(guess)


def encoding_flags(guess: EncodingGuess) -> list[Flag]:
    if guess.sure:
        return []
    message = f"The file does not say its encoding; its text was read as {guess.encoding}."
    remedy = "If names look garbled: " + option_remedy("encoding", '"cp1250"', '"gbk"', "another")
    return [Flag("info", "encoding_guessed", message, remedy + ".")]


def guess_encoding(opening: bytes) -> EncodingGuess:
    sample = opening[:2048].rstrip(b"\0")
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) <= len(sample) / 50:
        return EncodingGuess("utf-16-le" if odd > even else "utf-16-be", True)
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(opening)
    strays = text.count("\ufffd")
    if not strays or len(text) - len(text.encode("ascii", "ignore")) >= 2 * strays:
        return EncodingGuess("utf-8", True)
    for encoding, word in _WORDS_FOR_TIME.items():  # A header is too short for statistics.
        if word.encode(encoding) in opening:
            return EncodingGuess(encoding, False)
    for encoding, units in _UNITS_IN.items():
        if re.search(rb"(?<![A-Za-z\x80-\xff])(?:%s)(?![A-Za-z\x80-\xff])" % units, opening):
            return EncodingGuess(encoding, encoding not in _OTHER_SCRIPTS)
    if latin := latin_code_page(opening):
        return latin
    # Names in Latin letters have an accent here and there; other scripts come in runs.
    words = re.findall(rb"[\x80-\xff]{3}[\x40-\xff]*", opening)
    if words and b"\0" not in sample:
        from charset_normalizer import from_bytes

        if best := from_bytes(b" ".join(words[:200]), cp_isolation=_OTHER_SCRIPTS).best():
            return EncodingGuess(best.encoding, False)
    return EncodingGuess("cp1252", False)
