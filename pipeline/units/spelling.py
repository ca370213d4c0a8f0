"""Units as people type them, turned into names that pint knows.

Only listed spellings count. Pint alone would take a column called "a" for years, "Mpa" for
nothing and "mil" for an angle.
"""

import re
import unicodedata
from functools import lru_cache

Powers = tuple[tuple[str, int], ...]

_SPELLINGS = {
    "newton": "n newton newtons",
    "decanewton": "dan",
    "kilonewton": "kn kilonewton kilonewtons",
    "force_pound": "lb lbs lbf pound pounds",
    "kip": "k kip kips kipf klb klbs klbf",
    "force_kilogram": "kgf",
    "force_metric_ton": "tf tonnef tonnesf",
    "force_long_ton": "longton longtons",
    "micrometer": "um micron microns",
    "millimeter": "mm millimeter millimeters millimetre millimetres",
    "centimeter": "cm",
    "meter": "m meter meters metre metres",
    "inch": 'in ins inch inches " ″ ”',
    "thou": "mil mils thou",
    "foot": "ft foot feet '",
    "nanosecond": "nsec nanosecond nanoseconds",
    "microsecond": "us usec usecs microsecond microseconds",
    "millisecond": "ms msec msecs millisecond milliseconds",
    "second": "s sec secs second seconds",
    "minute": "min mins minute minutes",
    "hour": "h hr hrs hour hours",
    "day": "d day days",
    "hertz": "hz",
    "kilohertz": "khz",
    "pascal": "pa",
    "kilopascal": "kpa",
    "megapascal": "mpa",
    "gigapascal": "gpa",
    "bar": "bar",
    "psi": "psi",
    "ksi": "ksi",
    "joule": "j",
    "kilojoule": "kj",
    "dimensionless": "1 - strain ε",
    "ppm": "ue uε ustrain ustrains ustr microstrain microstrains microε ppm",
    "permille": "millistrain mε ‰",
    "percent": "% percent pct",
    "radian": "rad radian radians",
    "milliradian": "mrad",
    "degree": "deg degree degrees °",
    "degC": "c °c degc celsius",
    "degF": "f °f degf fahrenheit",
    "kelvin": "kelvin",
    "volt": "v volt volts",
    "millivolt": "mv millivolt millivolts",
    "microvolt": "uv",
    "standard_gravity": "g gs g's",
    "kilogram": "kg",
    "pound": "lbm",
    "metric_ton": "tonne tonnes",
}
_NAMES = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
# Here the case decides: by a factor of a thousand million, or since "NS" is north to south.
_CASED = {"MN": "meganewton", "mN": "millinewton", "MHz": "megahertz", "ns": "nanosecond"}
_RUN_TOGETHER = {
    "nm": "n*m",
    "nmm": "n*mm",
    "knm": "kn*m",
    "knmm": "kn*mm",
    "kncm": "kn*cm",
    "kipin": "kip*in",
    "kipft": "kip*ft",
    "kft": "kip*ft",
    "psf": "lbf/ft^2",
    "ksf": "kip/ft^2",
    "pcf": "lbm/ft^3",
    "sqin": "in^2",
    "sqmm": "mm^2",
    "microe": "ue",
    "kgscm": "kgf/cm^2",
    "ksc": "kgf/cm^2",
    "tscm": "tf/cm^2",
}
_MEANING_BY_KIND = {
    "temperature": {"kip": "kelvin"},
    "mass": {"force_pound": "pound"},
    "density": {"force_pound": "pound"},
    **{
        kind: {"kilogram": "force_kilogram", "metric_ton": "force_metric_ton"}
        for kind in ("force", "stress", "moment")
    },
}
_FACTOR = re.compile(r"(?P<word>[^\s*/^.\d-]+|1)(?:\^(?P<power>-?\d)|(?P<bare>\d|-\d))?")
_LONGEST = 40


@lru_cache(maxsize=4096)
def powers(text: str, kind: str | None = None) -> Powers | None:
    """Read ``"k-in"`` as ``(("kip", 1), ("inch", 1))``. Return None if ``text`` is no unit."""
    text = _tidy(text)
    if not text or len(text) > _LONGEST:
        return None
    found = _parse(_RUN_TOGETHER.get(re.sub(r"[\s.-]", "", text).lower(), text))
    if found is None:
        return None
    meaning = _MEANING_BY_KIND.get(kind or "", {})
    return tuple((meaning.get(name, name), power) for name, power in found)


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("″", '"').replace("º", "°")).strip()
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1].strip()
    text = re.sub("[−–‐]", "-", text).replace("**", "^").replace("μ", "u").replace("ϵ", "ε")
    text = re.sub(r"(?i)^(deg|°)\.? ?([cf])$", r"°\2", text)
    text = re.sub(r"(?i)long[ _-]ton", "longton", text)
    text = re.sub(r"(?i)^(micro|u)[ -]strain", "ustrain", text)
    return re.sub("[·⋅×•]", "*", text).rstrip(".")


def _parse(text: str) -> Powers | None:
    if text == "-":
        return (("dimensionless", 1),)
    found = []
    for index, part in enumerate(text.split("/")):
        words = [word for word in re.split(r"[\s*.]+|-(?!\d)", part) if word]
        if not words:
            return None
        for word in words:
            match = _FACTOR.fullmatch(word)
            name = match and (_CASED.get(match["word"]) or _NAMES.get(match["word"].lower()))
            if not match or not name:
                return None
            power = int(match["power"] or match["bare"] or 1)
            if match["bare"] and power > 0 and not (name in _LENGTHS and 2 <= power <= 4):
                return None  # "S1" and "V2" are channels, not units
            found.append((name, -power if index else power))
    return tuple(found)


_LENGTHS = {"millimeter", "centimeter", "meter", "inch", "foot", "second"}
