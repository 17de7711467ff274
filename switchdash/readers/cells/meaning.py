"""What a heading or a label means, in English, German, French or Spanish."""

import re
import unicodedata
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from functools import lru_cache

from switchdash.readers.cells.units import ENERGY_KWH, LOAD_UNITS, TEMPERATURE_UNITS, unit_in


class Quantity(Enum):
    LOAD = auto()
    TEMPERATURE = auto()
    OTHER_WEATHER = auto()
    OTHER = auto()
    UNKNOWN = auto()


class Flow(IntEnum):
    """In order of preference, where one meter has several."""

    PLAIN = 0
    IMPORT = 1
    NET = 2
    EXPORT = 3


@dataclass(frozen=True)
class Meaning:
    """`identity` is what remains of the name without the common words: it tells meters apart."""

    quantity: Quantity
    unit: str | None = None
    flow: Flow = Flow.PLAIN
    identity: str = ""
    cumulative: bool = False
    outdoor: bool = False
    extreme: bool = False


def words(pattern: str) -> re.Pattern[str]:
    """Matches any of the space-separated words in `plain` text; * ends a stem, + is a space."""
    either = "|".join(pattern.replace("*", r"\w*").split()).replace("+", " ?")
    return re.compile(rf"\b(?:{either})\b")


_LOAD = words(
    "load usage use used consum* demand power energ* electric* elec verbrauch* *leistung "
    "*verbrauch last lastgang *energie *arbeit strom* puissance conso* charge potencia demanda "
    "carga verbruik"
)
_FILLER = words(
    "k+w+h k+w m+wh? wh w kilo* mega* watt* hours? hrs? h in en of the de der du la real active? "
    "activa wirk* values? wert valeur valor reading read interval avg average mean moyenne media "
    "mittel* total quantity amount volume menge grid meter ae"
)
_EXPORT = words(
    "export* outflow received rec rev reverse surplus* feed+in returned einspeis* *einspeisung "
    "lieferung inject* inyec* excedent* vertid* teruglever* as+kwh 2+8+0 2+29+0"
)
_GENERATION = words("genera[tcd]* solar pv produc* produktion erzeugung autocons*")
_IMPORT = words("import* inflow delivered del fwd forward *bezug soutir* afname 1+8+0 1+29+0")
_NET = words("net netto nette net[oa] saldo")
_CUMULATIVE = words(
    "cumul* acumul* accumul* kumul* register zahlerstand stand index counter totali[sz]er "
    "meter+read* lectura releve 1+8+0"
)
_EXTREME = words("max maxim* min minim* peak spitze* pointe high low")
_NOT_ENERGY = words(
    "[km]?va[rh]* va *kvar* reactiv* blind* schein* apparent* aparente costs? prices? credit "
    "kosten preis* prix cout precio coste importe eur euros? usd gbp cents? pence co2* carbon "
    "emission* factor pf cos cos+phi m2 sq+ft ft2 percent* flag* status quality qualit* calidad"
)
_OTHER = words(
    "volt* spannung tension current amps? ampere* frequen* hz therms? ccf m3 gal* litre* liter* "
    "gas gaz water wasser eau agua duration dauer duree duracion length pas year month day hour "
    "minute second week* jahr monat tag annee mois jour ano mes dia period* rate tarif* source "
    "lat latitude lon longitude elevation occupan* holiday dst offset count code type estimat*"
)
IDENTIFIER = words(
    "id uid no nr num number numero nummer *nummer serial mpan mprn mpr nmi esiid ean cups prm "
    "pdl pod account zahlpunkt malo identifi* station zip postcode"
)
METER_NAME = words(
    "meter zahler compteur contador site building gebaude batiment edificio point location"
)
TIME_WORD = words("*date* *time* *datum *zeit* epoch unix ts fecha horodat* start end")
_TEMPERATURE = words(
    "temp temps?+ext* tmp[cf]? temp[cf] *temperatur* *temp dry+bulb oat t2m tair t+air tt+tu "
    "t+out* t+ext*"
)
_OUTDOOR = words(
    "out* oat oa ext* aussen* *aussen ambient* dry+bulb 2+m t2m air luft* aire weather tt+tu"
)
_NOT_OUTDOOR = words(
    "dew* taupunkt* rosee rocio wet feels? apparent ressenti* gefuhlt* sensacion chill soil "
    "ground boden* sol suelo surface sea water wasser* eau agua chw* indoor* inside innen* "
    "interi* room raum* zone space supply return vorlauf* rucklauf* discharge mixed set+point "
    "daily monthly normal* days flag* quality code"
)
_WEATHER = words(
    "humid* hum rh relh *feuchte* humedad wind* vent viento gust press* *druck presion precip* "
    "rain* niederschlag* pluie lluvia snow* cloud* visib* *radiation irradi* ghi dni dhi dew* "
    "dwp[cf] hmdx sky sun* hdd cdd degree+days?"
)


@lru_cache(maxsize=16_384)
def plain(text: str) -> str:
    """Lower-case words without accents: "AußenTemp_1" is "aussen temp 1"."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-z]{3})(?=[A-Z])", " ", text[:300])
    letters = unicodedata.normalize("NFKD", text.casefold())
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", unaccented))


@lru_cache(maxsize=16_384)
def meaning_of(name: str) -> Meaning:
    text, unit = plain(name), unit_in(name)
    # The peak of power is another view of the same meter, but peak energy is a tariff's share.
    is_other_sense = unit in ENERGY_KWH or re.search(r"\d ?min|o(ff|n) ?peak", text)
    extreme = bool(_EXTREME.search(text)) and not is_other_sense
    identity = _EXTREME.sub("", text) if extreme else text
    for common in (_CUMULATIVE, _EXPORT, _GENERATION, _IMPORT, _NET, _LOAD, _FILLER):
        identity = common.sub("", identity)
    identity = " ".join(identity.split())
    return Meaning(
        quantity=_quantity(name, text, unit),
        unit=unit,
        flow=_flow(name, text, identity),
        identity=identity,
        cumulative=bool(_CUMULATIVE.search(text)),
        outdoor=bool(_OUTDOOR.search(text)),
        extreme=extreme,
    )


def _quantity(name: str, text: str, unit: str | None) -> Quantity:
    if unit not in LOAD_UNITS and (unit in TEMPERATURE_UNITS or _TEMPERATURE.search(text)):
        return Quantity.OTHER_WEATHER if _NOT_OUTDOOR.search(text) else Quantity.TEMPERATURE
    if _NOT_ENERGY.search(text) or re.search(r"[$€£%]|/\s*[km]wh", name.lower()):
        return Quantity.OTHER_WEATHER if _WEATHER.search(text) else Quantity.OTHER
    if unit:
        return Quantity.LOAD
    if _WEATHER.search(text):
        return Quantity.OTHER_WEATHER
    is_load = any(pattern.search(text) for pattern in (_LOAD, _IMPORT, _EXPORT, _NET))
    if _OTHER.search(re.sub(r"\d+ ?minutes?|per \w+|half hour", "", text)):
        return Quantity.OTHER
    if is_load:
        return Quantity.LOAD
    return Quantity.OTHER if IDENTIFIER.search(text) else Quantity.UNKNOWN


def _flow(name: str, text: str, identity: str) -> Flow:
    if _NET.search(text):
        return Flow.NET
    # "Solar" or "Production" may be part of a building's name; alone, it is generation.
    generated = _GENERATION.search(text) and not identity
    if _EXPORT.search(text) or generated or re.search(r"(?<!\w)(A-|-A)(?!\w)", name):
        return Flow.EXPORT
    return Flow.IMPORT if _IMPORT.search(text) else Flow.PLAIN
