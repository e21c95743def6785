"""Read the numbers in OSM tags. Each parser gives infinity for "no limit" and None for "unreadable"."""

import math
import re
from collections.abc import Callable, Iterator, Mapping

# The tags that an extract keeps on roads, barriers and turn restrictions.
ROUTING_KEYS = re.compile(
    r"(?:access|goods|hazmat|hgv|motor_vehicle|motorcar|vehicle|oneway|restriction"
    r"|maxaxleload|maxgcweight|maxheight|maxlength|maxspeed|maxweightrating|maxweight|maxwidth)(?::[^=,]*)?"
    r"|area|barrier|bicycle|bollard|bridge|except|foot|highway|junction|locked|motorroad|route|service"
    r"|smoothness|surface|tracktype|tunnel"
)

_NO_LIMIT = {"none", "no", "default", "unsigned", "no_sign", "no_indications", "unlimited", "unknown"}
_NUMBER = r"(\d+(?:[.,]\d+)?|[.,]\d+)"
_QUANTITY = re.compile(rf"{_NUMBER}\s*([a-z/ ]*)\.?")
_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:[., ]\d{3})+(?=\s*(?:kg|lb))")
_GROSS_WEIGHT = re.compile(r"\(?(?<![a-z])(m\.?g\.?w|gvwr?|gvm|mam|ptac|pma|zgg|zgm|mma|gross|max)\b\.?\)?")
"""What signs write beside a limit to say that it is on the whole vehicle."""
_FEET = re.compile(rf"{_NUMBER}\s*(?:'|ft\.?|feet|foot)[\s-]*(?:{_NUMBER}\s*(?:\"|''|in\.?|inch|inches)?)?")
_QUOTES = str.maketrans("’′\N{ACUTE ACCENT}`”″", "''''\"\"")
_TONNES = {
    **dict.fromkeys(("", "t", "to", "ton", "tons", "tonne", "tonnes", "mt"), 1.0),
    **dict.fromkeys(("st", "short tons"), 0.90718474),
    **dict.fromkeys(("lt", "long tons"), 1.0160469088),
    **dict.fromkeys(("lb", "lbs"), 0.00045359237),
    "kg": 0.001,
}
_METRES = {**dict.fromkeys(("", "m", "meter", "meters", "metre", "metres"), 1.0), "cm": 0.01, "mm": 0.001}
_KMH = {**dict.fromkeys(("", "km/h", "kmh", "kph", "kmph"), 1.0), "mph": 1.609344, "knots": 1.852}
# Assumed values for limits that are named and not stated.
_BELOW_DEFAULT_M = 3.5
_SPEED_ZONES_KMH = {"walk": 7.0, "living_street": 10.0, "urban": 50.0}


def parse_weight_t(value: str) -> float | None:
    """Tonnes from "7.5", "7,5 t", "3500 kg", "10 st" or "12,000 lbs"."""
    return _lowest(value, _weight)


def parse_length_m(value: str) -> float | None:
    """Metres from "3.8", "3,8m", "380 cm" or 12'6"."""
    return _lowest(value, _length)


def parse_speed_kmh(value: str) -> float | None:
    """Kilometres an hour from "50", "30 mph", "walk" or "DE:urban"."""
    return _lowest(value, _speed)


PARSERS: dict[str, Callable[[str], float | None]] = {
    "maxweight": parse_weight_t,
    "maxweightrating": parse_weight_t,
    "maxgcweight": parse_weight_t,
    "maxaxleload": parse_weight_t,
    "maxlength": parse_length_m,
    "maxheight": parse_length_m,
    "maxwidth": parse_length_m,
    "maxspeed": parse_speed_kmh,
}


def unreadable_limits(tags: Mapping[str, str]) -> Iterator[str]:
    """The keys of limits that would apply but cannot be read."""
    for key, value in tags.items():
        base, *qualifiers = key.split(":")
        applies = base in PARSERS and set(qualifiers) <= {"hgv", "physical", "forward", "backward"}
        if applies and PARSERS[base](value) is None:
            yield key


def _lowest(value: str, parse: Callable[[str], float | None]) -> float | None:
    parts = [part.strip() for part in value.lower().split(";")]
    limits = [math.inf if part in _NO_LIMIT else parse(part) for part in parts]
    return min((limit for limit in limits if limit), default=None)


def _quantity(text: str, units: Mapping[str, float]) -> float | None:
    match = _QUANTITY.fullmatch(text)
    if not match or match[2] not in units:
        return None
    return _number(match[1]) * units[match[2]]


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _weight(text: str) -> float | None:
    text = _GROSS_WEIGHT.sub("", text).strip()
    return _quantity(_THOUSANDS.sub(lambda match: re.sub(r"\D", "", match[0]), text), _TONNES)


def _length(text: str) -> float | None:
    if text == "below_default":
        return _BELOW_DEFAULT_M
    if feet := _FEET.fullmatch(text.translate(_QUOTES)):
        return _number(feet[1]) * 0.3048 + _number(feet[2] or "0") * 0.0254
    return _quantity(text, _METRES)


def _speed(text: str) -> float | None:
    if text in ("signals", "variable", "implicit", "national"):
        return math.inf
    if zone := re.fullmatch(r"[a-z]{2}(?:-[a-z]+)?:([a-z_]+):?(\d*)", text):
        return float(zone[2]) if zone[2] else _SPEED_ZONES_KMH.get(zone[1], math.inf)
    return _SPEED_ZONES_KMH.get(text) or _quantity(text, _KMH)
