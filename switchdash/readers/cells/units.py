"""Units of load and temperature: how they are spelled, and their size."""

import re
from functools import lru_cache

import numpy as np

POWER_KW = {"kW": 1.0, "W": 1e-3, "MW": 1e3}
ENERGY_KWH = {"kWh": 1.0, "Wh": 1e-3, "MWh": 1e3}
LOAD_UNITS = {
    unit: f"{unit} ({'power' if unit in POWER_KW else 'energy'})"
    for unit in ("kWh", "kW", "Wh", "W", "MWh", "MW")
}
TEMPERATURE_UNITS = {"C": "°C", "F": "°F", "K": "kelvin"}

_WATT = "(?:watts?|vatios?)"
_HOUR = r"[-·*./ _]?(?:h(?:rs?|ours?|eures?|oras?)?|stunden?)(?![a-z])"
_DEGREES = r"(?:[°º˚]|deg(?:rees?|res?)?|grados?|grad)[ ._]?"
# A lone letter is a unit only in brackets, at the end of a heading such as temp_c, or by itself.
_LETTER = (
    r"(?:^|[(\[]\s*|(?:_|\b(?:in|en|unit|power|leistung|puissance|potencia|temp[a-zé]*)\b)[ :,/]*)"
    r"{0}\s*(?:[)\]]|$)"
)
_SPELLINGS = {
    "MWh": rf"(?<![a-z])mw{_HOUR}|mwh|m[eé]ga ?{_WATT}{_HOUR}",
    "kWh": rf"kw{_HOUR}|kwh(?!ourly)|kilo[- ]?{_WATT}{_HOUR}",
    "Wh": rf"(?<![a-z])(?:wh(?:rs?)?|w[-·]hr?)(?![a-z])|{_WATT}{_HOUR}",
    "MW": rf"(?<![a-z])mw(?![a-z])|m[eé]ga ?{_WATT}",
    "kW": rf"kw(?![a-z])|(?<![a-z])kw(?:avg|max|del|demand)|kilo[- ]?{_WATT}",
    "W": rf"(?<![a-z]){_WATT}(?![a-z])|{_LETTER.format('w')}",
    "C": rf"{_DEGREES}c(?![a-z])|℃|celsius|centigrad|{_LETTER.format('c')}|^(?:tmp|temp)c$",
    "F": rf"{_DEGREES}f(?![a-z])|℉|fahrenheit|{_LETTER.format('f')}|^(?:tmp|temp)f$",
    "K": r"kelvin|[(\[]k[)\]]",
}
_PATTERNS = {unit: re.compile(spelling) for unit, spelling in _SPELLINGS.items()}
_PARTED_PREFIX = re.compile(r"(?<![a-z0-9])([km]|kilo|mega)[\s_.-]+(?=w(h|att|(?![a-z])))")
_WORD_BREAK = re.compile(r"(?<=[a-z][a-jlmn-z])(?=(?:Wh|MWh?|W|C|F)(?![A-Za-z]))")


@lru_cache(maxsize=4096)
def unit_in(text: str) -> str | None:
    """The unit that a heading names."""
    text = _lower(_WORD_BREAK.sub("_", text[:300]))
    return next((unit for unit, pattern in _PATTERNS.items() if pattern.search(text)), None)


def bare_unit(text: str) -> str | None:
    """The unit, if the text is that and nothing else."""
    text = _lower(text[:40]).strip("()[] ")
    return next((unit for unit, pattern in _PATTERNS.items() if pattern.fullmatch(text)), None)


def _lower(text: str) -> str:
    """With a prefix put back on its unit: read as Wh, "k Wh" would be a thousand times out."""
    return _PARTED_PREFIX.sub(r"\1", text.lower().strip())


def to_celsius(values: np.ndarray, unit: str) -> np.ndarray:
    if unit == "F":
        return (values - 32) / 1.8
    return values - 273.15 if unit == "K" else values
