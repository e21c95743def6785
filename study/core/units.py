"""Units as people write them, and conversion between those that measure the same thing."""

import functools
import re
import unicodedata
from collections import Counter
from typing import NamedTuple

_FOOT, _POUND, _GALLON, _DAY = 0.3048, 0.45359237, 0.003785411784, 86400.0
_IMPERIAL_GALLON = 0.00454609
_MILE, _ACRE, _YEAR = 5280 * _FOOT, 43560 * _FOOT**2, 365 * _DAY

# For each dimension, the spellings of its units and their size in SI.
_UNITS: dict[tuple[tuple[str, int], ...], dict[str, float]] = {
    (("length", 1),): {
        "m metre meter metro": 1,
        "km kilometre kilometer": 1e3,
        "cm": 0.01,
        "mm": 1e-3,
        "mi mile": _MILE,
        "ft foot feet": _FOOT,
        "in inch inches": _FOOT / 12,
        "yd yard": 3 * _FOOT,
    },
    (("length", 2),): {"ha hectare": 1e4, "ac acre": _ACRE, "sqmi": _MILE**2, "sqkm": 1e6},
    (("length", 3),): {
        "l litre liter litro": 1e-3,
        "millilitre": 1e-6,
        "kl cbm cum": 1,
        "megalitre megaliter": 1e3,
        "gl gigalitre gigaliter": 1e6,
        "hm3 mcm": 1e6,
        "dam3": 1e3,
        "dm3": 1e-3,
        "hl": 0.1,
        "acft": _ACRE * _FOOT,
        "impgal ukgal": _IMPERIAL_GALLON,
        "gal gallon usgal": _GALLON,
        "kgal": 1e3 * _GALLON,
        "mgal": 1e6 * _GALLON,
    },
    (("mass", 1),): {
        "kg kilogram": 1,
        "g gram": 1e-3,
        "mg milligram": 1e-6,
        "ug μg": 1e-9,
        "t tonne metricton tonelada": 1e3,
        "kt": 1e6,
        "lb pound": _POUND,
        "shortton uston": 2000 * _POUND,
    },
    (("time", 1),): {
        "s sec second": 1,
        "min minute": 60,
        "h hr hour hora heure std stunde": 3600,
        "d day dia día jour j tag giorno": _DAY,
        "wk week semana": 7 * _DAY,
        "mo month mes mês mois monat": _YEAR / 12,
        "a y yr year año ano any an jahr anno": _YEAR,
    },
    (("length", 3), ("time", -1)): {
        "mgd": 1e6 * _GALLON / _DAY,
        "gpd": _GALLON / _DAY,
        "gpm": _GALLON / 60,
        "mld": 1e3 / _DAY,
        "cfs": _FOOT**3,
        "lps": 1e-3,
        "cms cumec": 1,
        "cmd": 1 / _DAY,
        "cmh": 1 / 3600,
        "migd": 1e6 * _IMPERIAL_GALLON / _DAY,
    },
    (("length", 1), ("time", -1)): {"mph": _MILE / 3600, "kph kmh": 1 / 3.6, "kn knot kts": 1852 / 3600},
    (("length", -3), ("mass", 1)): {"ppm mgl": 1e-3, "ppb": 1e-6},  # In water.
    (("gas", 1),): {"nm3": 1},
    (("energy", 1),): {"kwh": 1, "mwh": 1e3, "gwh": 1e6, "mj": 1 / 3.6, "gj": 1e3 / 3.6},
    (("energy", 1), ("time", -1)): {"kw": 1 / 3600, "mw": 1e3 / 3600},
    (("money", 1),): {"¤": 1, "k¤": 1e3, "m¤": 1e6, "cent ct ¢": 0.01},
    (("angle", 1),): {"° deg degree": 1},
    (("share", 1),): {"% percent pct": 0.01, "‰": 1e-3, "fraction": 1},
    (): {
        "1 people person inhabitant inh hab habitant habitante pop capita pe eh ew": 1,
        "tenth": 0.1,
        "thousand millier tsd tausend": 1e3,
        "million millones milhões mio millionen": 1e6,
    },
}
_ATOMS = {
    spelling: (size, dimension)
    for dimension, units in _UNITS.items()
    for spellings, size in units.items()
    for spelling in spellings.split()
}
# Size and zero in kelvin.
_CELSIUS, _FAHRENHEIT = (1.0, 273.15), (5 / 9, 459.67 * 5 / 9)
_TEMPERATURES = {"c": _CELSIUS, "celsius": _CELSIUS, "f": _FAHRENHEIT, "fahrenheit": _FAHRENHEIT, "k": (1, 0)}
_CURRENCY = r"(?:[a-z]{0,2}\$|[€£¥₹₩₺₽¤]|zł|kč|kr\b|(?:euros?|eur|usd|gbp|brl|chf|cad|aud|inr|dollars?)\b)"
# Read before superscripts become plain digits.
_MULTIPLIERS = (
    (
        r"(?:\b[x×] ?|×|(?<![\w.,]))(?:10(?:⁶|\^6|\*\*6)|1[eE]\+?0?6|1[,. ]?000[,. ]?000)(?![\d.,])",
        " million ",
    ),
    (
        r"(?:\b[x×] ?|×|(?<![\w.,]))(?:10(?:³|\^3|\*\*3)|1[eE]\+?0?3|1[,. ]?000s?|'?000s?)(?![\d.,])",
        " thousand ",
    ),
    (r"^0[.,]1 ", "tenth "),
    (r"\bp\.e\.?", "pe"),
)
# Each has two readings in use, a thousand or more apart: Mt is a megatonne or a metric ton.
_AMBIGUOUS = re.compile(r"(?<![A-Za-z])(?:mm3|MM3|(?i:km3)|Mm(?!3))(?![A-Za-z])")
_REWRITES = (
    (r"\bM ?m\^?3", "hm3"),  # In this field Mm³ is a million cubic metres.
    (r"^MG(?=$| ?/ ?(?i:d|day|h|hr|mo|month|y|yr|year)$| (?i:per) )", "mgal"),
    (r"\bM (?=(?i:gal|l\b|lit))", "million "),
    (r"(?i)\b(imp(?:erial|\.)?|uk) gal(lon)?s?", "impgal"),
    (r"(?i)\bac(re)?[- ]f(ee|oo)?t", "acft"),
    (r"\bmL\b", "millilitre"),
    (r"\bMg(?=/(d|day|a|yr?|year|ha)$)|^Mg$", "t"),
    (r"(?i)\bml(?=\s*/| per )|^ml$", "megalitre"),
    (r"(?i)(short|us|metric) (ton|gal)", r"\1\2"),
    (r"(?i)\b(lbs?|pounds?)( ?/ ?| per )(dry |wet )?tons?\b", r"lb/\3shortton"),  # Pounds go with US tons.
    (r"(?i)\b(sq\.?|square) ([a-z]+)", r"\g<2>2"),
    (r"(?i)\b(cu\.?|cubic) ([a-z]+)", r"\g<2>3"),
    (r"(?i)\b(per|by|por|par|pro)\b", "/"),
    (r"(?i)(?<=g)(o2|caco3|cod|dqo)\b|\b(as|of|o2|caco3|cod|dqo|bod5?|dbo5?|tss|n|p)\b", " "),  # mg O2/L
    (r"(?i)\b(w/w|v/v)", " "),
    (r"(?i)(?<=.)\b(ds|ts|dm|dw|dry (weight|wt|solids|matter|basis))\b", "dry"),
    (r"(?i)(?<=[a-z]) ?\^? ?(-?[123])\b", r"\1"),
    (rf"(?i)\b([km])(?={_CURRENCY}){_CURRENCY}", r"\1¤"),
    (rf"(?i){_CURRENCY}", "¤"),
)
_MENU = (
    *(
        "m³/d",
        "m³/h",
        "m³/s",
        "m³/month",
        "m³/yr",
        "Mm³/yr",
        "L/d",
        "L/s",
        "ML/d",
        "gal/d",
        "gpm",
        "MGD",
        "ft³/s",
    ),
    *("mg/L", "g/L", "µg/L", "g/m³", "kg/m³", "lb/gal", "m", "km", "mm", "ft", "in", "mi"),
    *("m³", "L", "ML", "gal", "Mgal", "ft³", "yd³", "m²", "ha", "km²", "acre", "mi²", "ft²"),
    *("kg", "t", "lb", "short ton", "kg/d", "t/d", "t/yr", "lb/d", "short ton/d", "short ton/yr"),
    *("kg/t", "g/kg", "mg/kg", "lb/short ton", "t/ha", "kg/ha", "short ton/acre", "lb/acre"),
    *("°C", "°F", "K", "m/s", "km/h", "mph", "ft/s", "knot", "1/km²", "1/ha", "1/mi²", "%", "fraction"),
    *("Nm³/d", "Nm³/h", "Nm³/yr", "h", "d", "yr", "kWh", "MWh", "kW", "kWh/d", "MWh/yr"),
    *(
        "thousand",
        "¤",
        "k¤",
        "¤/km",
        "¤/mi",
        "¤/m³",
        "¤/gal",
        "¤/kgal",
        "¤/t",
        "¤/kg",
        "¤/short ton",
        "¤/d",
        "¤/yr",
    ),
)


class _Measure(NamedTuple):
    size: float
    dimension: frozenset[tuple[str, int]]
    basis: str = ""
    """`dry` or `wet`, where the unit says."""
    zero: float = 0.0
    is_mass_ratio: bool = False


def convert(value: float, from_unit: str, to_unit: str) -> float:
    """Return the value in another unit. A ValueError says that the two do not measure the same thing."""
    scale, shift = _conversion(from_unit, to_unit)
    if (scale, shift) == (1, 0):
        return value
    # Rounding gives 27.6 for 27,600 L in place of 27.600000000000005, and 0 °C for 32 °F.
    converted = float(f"{value * scale + shift:.13g}")
    return round(converted, 9) + 0.0 if shift else converted


def convertible_units(unit: str) -> tuple[str, ...]:
    """The usual units that convert to this one, itself first. Empty for a column with no unit."""
    return (unit, *(other for other in _MENU if other != unit and can_convert(other, unit))) if unit else ()


def can_convert(from_unit: str, to_unit: str) -> bool:
    try:
        _conversion(from_unit, to_unit)
    except ValueError:
        return False
    return True


def is_same_unit(first: str, second: str) -> bool:
    return can_convert(first, second) and _conversion(first, second) == (1, 0)


def usual_spelling(written: str, unit: str) -> str:
    """The entry of `convertible_units(unit)` that means the same as a written unit, if there is one."""
    menu = convertible_units(unit)
    return written if written in menu else next((u for u in menu if is_same_unit(written, u)), written)


def is_unit(text: str) -> bool:
    return bool(text.strip("0123456789.,/ eE+")) and _measure(text) is not None


@functools.lru_cache(maxsize=1024)
def _conversion(from_unit: str, to_unit: str) -> tuple[float, float]:
    if from_unit.casefold() == to_unit.casefold() and (from_unit == to_unit or not is_unit(to_unit)):
        return (1, 0)
    source, target = _measure(from_unit), _measure(to_unit or "1")
    if source is None and to_unit.startswith("¤"):
        # The currency is any label that a study gives it.
        source = _measure(re.sub(r"^[^\d/ ]{1,8}", "¤", from_unit))
    if source and target and target.is_mass_ratio:
        # Laboratories give what a solid holds in % or ppm of its mass.
        if re.search(r"(?i)\bppm\b", from_unit):
            source = source._replace(size=1e-6, dimension=target.dimension)
        elif source.dimension == {("share", 1)}:
            source = source._replace(dimension=target.dimension)
    if not (source and target and source.dimension == target.dimension) or (
        {source.basis, target.basis} == {"dry", "wet"}
    ):
        raise ValueError(f"{from_unit} cannot be converted to {to_unit or 'a plain number'}")
    return float(f"{source.size / target.size:.15g}"), (source.zero - target.zero) / target.size


@functools.lru_cache(maxsize=4096)
def _measure(unit: str) -> _Measure | None:
    if len(unit) > 60:
        return None
    for pattern, replacement in _MULTIPLIERS:
        unit = re.sub(pattern, replacement, unit)
    text = unicodedata.normalize("NFKC", unit.replace("º", "°")).replace("−", "-").replace("_", " ").strip()
    if scale := _TEMPERATURES.get(re.sub(r"^(tenth )?(°|deg(rees?)?)? ?", "", text.lower())):
        degree = scale[0] / 10 if text.startswith("tenth") else scale[0]
        return _Measure(degree, frozenset({("temperature", 1)}), zero=scale[1])
    if _AMBIGUOUS.search(re.sub(r" ?\^ ?", "", text)):
        return None
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    size, basis, found = 1.0, "", False
    powers: Counter[str] = Counter()
    for place, part in enumerate(text.lower().split("/")):
        for word in re.findall(r"[^\s·⋅*.()]+", part):
            if word in ("dry", "wet"):
                basis = word
                continue
            if not (atom := _atom(word)):
                return None
            power = -atom[1] if place else atom[1]
            size, found = size * _ATOMS[atom[0]][0] ** power, True
            powers.update({name: power * exponent for name, exponent in _ATOMS[atom[0]][1]})
    dimension = frozenset((name, power) for name, power in powers.items() if power)
    return (
        _Measure(size, dimension, basis, is_mass_ratio=not dimension and "mass" in powers) if found else None
    )


def _atom(word: str) -> tuple[str, int] | None:
    """Split `miles2` into `mile` and 2."""
    if word in _ATOMS:
        return word, 1
    match = re.fullmatch(r"(\D+?)(-?[123])", word)
    name, power = (match[1], int(match[2])) if match else (word, 1)
    if name not in _ATOMS and len(name) > 2:
        name = name.removesuffix("s")
    return (name, power) if name in _ATOMS else None
