"""Where the year, month, day, time and zone stand in the shape of a cell."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from switchdash.readers.cells.meaning import plain
from switchdash.readers.cells.shapes import LONGEST_VALUE, Span

_MONTH_NAMES = (
    "january januar janner janvier enero",
    "february februar fevrier febrero",
    "march marz maerz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_WORD = r"[^\W\d_]"
_YEAR = r"(?P<year>0000|00)(?![0:])"
_NAME = rf"(?P<name>{_WORD}{{3,10}})\.?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|er)?"
_DATES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?P<year>0000)[-/.年 ](?P<month>00?)[-/.月 ](?P<day>00?)(?!0)[.日]?",
        rf"(?P<first>00?)(?P<mark>[-/.]) ?(?P<second>00?)(?P=mark) ?{_YEAR}",
        rf"{_DAY}[-/. ]*(?:de )?{_NAME}[-/, ]*(?:de )?(?P<year>0000|00)(?!0)",
        rf"{_NAME}[-/ ]*{_DAY}[-/, ]+{_YEAR}",
        rf"(?P<year>0000)[-/ ]{_NAME}[-/ ]{_DAY}(?!0)",
        r"(?P<year>0000)(?P<month>00)(?P<day>00)(?=[T _:-]+00)",
    )
]
_HALF_DAY = r" ?(?P<half>[ap])\.? ?m\b\.?"
_TIME = re.compile(
    rf"(?P<hour>00?)(?:(?::| ?h ?)(?P<minute>00)(?::(?P<sec>00)(?:[.,:]0+)?)?|(?= ?[ap]\.? ?m\b))"
    rf"(?:{_HALF_DAY})?(?: ?(?:uhr|hrs?|h)\b)?",
    re.IGNORECASE,
)
# Only after a date is "13.45", "1345" or "13" known to be a time.
_TERSE_TIME = re.compile(
    rf"(?P<hour>00|0(?!0))(?:[.-]?(?P<minute>00)(?:[.-]?(?P<sec>00))?)?(?!0)h?(?:{_HALF_DAY})?",
    re.IGNORECASE,
)
_ZONE = re.compile(
    r" ?\(?(?:(?:UTC|GMT)? ?(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?(?![0:/.-])"
    r"(?: ?\(?(?![AP]\.?M)[A-Z][\w/ ]*)?"
    r"|(?P<zone>Z|(?!TO\b|BIS\b)[A-Za-z]{1,4}[TCZ]|[A-Z]\w+/[A-Z]\w+)\b)\)?"
    r"(?:\[[\w/]+\])?"
)
_WEEKDAY = re.compile(rf"{_WORD}{{2,10}}[., ]+")
_BETWEEN = re.compile(r"[ ,T_:@/-]*(?:(?:at|um|à|a las) )?", re.IGNORECASE)
_UNTIL = re.compile(r" *(?:-|/|~|to|bis|à|a|au|hasta) *", re.IGNORECASE)
_EDGE = re.compile(r"""[\s"'=\[\]]*""")
_YEAR_LAST = re.compile(
    rf"{_WORD}{{3}} {_NAME} +{_DAY} (?P<hour>00):(?P<minute>00):(?P<sec>00)"
    r"(?: (?P<zone>[A-Z]{3,4}))? (?P<year>0000)"
)


@dataclass
class TimePattern:
    """`spans` locates the digits of each part; `texts` has the parts that are not digits."""

    spans: dict[str, Span] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    month: int | None = None
    until: "TimePattern | None" = None

    @property
    def has_date(self) -> bool:
        return "year" in self.spans

    @property
    def has_time(self) -> bool:
        return "hour" in self.spans

    def absorb(self, match: re.Match[str]) -> int:
        for part, text in match.groupdict().items():
            if text and text[0] == "0":
                self.spans[part] = match.span(part)
            elif text:
                self.texts[part] = text
        if "name" in self.texts:
            self.month = _month_number(self.texts["name"])
        return match.end()


@lru_cache(maxsize=4096)
def time_pattern(template: str) -> TimePattern | None:
    """The pattern of a date, a time, both, or a range of them; None for anything else."""
    if "0" not in template or len(template) > LONGEST_VALUE:
        return None
    start = _skip(_EDGE, template, 0)
    if match := _YEAR_LAST.match(template, start):
        pattern = TimePattern()
        pattern.absorb(match)
        return pattern if pattern.month else None
    pattern, end = _moment(template, start)
    if pattern.has_time and (until := _UNTIL.match(template, end)):
        pattern.until, end = _moment(template, until.end())
        if not pattern.until.has_time:
            return None
    return pattern if pattern.spans and _EDGE.fullmatch(template, end) else None


def _moment(template: str, position: int) -> tuple[TimePattern, int]:
    pattern = TimePattern()
    if date := _date(template, position):
        position = pattern.absorb(date)
        after = _skip(_BETWEEN, template, position)
        if time := _TIME.match(template, after) or _TERSE_TIME.match(template, after):
            position = pattern.absorb(time)
    elif time := _TIME.match(template, position):
        position = pattern.absorb(time)
        if date := _date(template, _skip(_BETWEEN, template, position)):
            position = pattern.absorb(date)
    zone = _ZONE.match(template, position)
    if pattern.has_time and zone and not re.match(r" ?[AaPp]\.? ?[Mm]", template[zone.end() :]):
        position = pattern.absorb(zone)
    return pattern, position


def _date(template: str, position: int) -> re.Match[str] | None:
    for start in (_skip(_WEEKDAY, template, position), position):  # "mar." may be Tuesday
        for date in _DATES:
            match = date.match(template, start)
            if match and ("name" not in date.groupindex or _month_number(match["name"])):
                return match
    return None


def _skip(filler: re.Pattern[str], template: str, position: int) -> int:
    match = filler.match(template, position)
    return match.end() if match else position


def _month_number(name: str) -> int | None:
    start = plain(name.lower())
    months = [
        number
        for number, names in enumerate(_MONTH_NAMES, start=1)
        if any(full.startswith(start) for full in names.split())
    ]
    return months[0] if len(months) == 1 else None
