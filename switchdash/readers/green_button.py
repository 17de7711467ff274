"""Green Button (ESPI) XML: an Atom feed whose entries are tied together by their links."""

import re
from array import array
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from switchdash.errors import InputError
from switchdash.readers import limits
from switchdash.readers.cells.meaning import Flow, Meaning, Quantity
from switchdash.readers.channel import LOCAL, Channel, Stamps, Trace
from switchdash.readers.series.zones import COMMON_ZONES, offset_name, standard_offset

_UNITS = {"72": "Wh", "38": "W"}
_FLOWS = {"1": Flow.IMPORT, "4": Flow.NET, "19": Flow.EXPORT}
_ELECTRICITY = ("", "0", "1", "2")
_EUROPEAN_SUMMER_TIME = "3E0E"
_FACTS = {"uom", "powerOfTenMultiplier", "flowDirection", "commodity", "intervalLength"}
_FACTS |= {"tzOffset", "dstOffset", "dstStartRule", "title"}
_RESOURCES = {"ReadingType", "MeterReading", "LocalTimeParameters", "IntervalBlock"}
_DEEPEST = 40
_MOST_ENTRIES = 200_000
_CHUNK = 1 << 20
_DAMAGED = "This XML file is damaged or cut short. Download it again."


@dataclass
class _Entry:
    resource: str = ""
    links: list[tuple[str, str]] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    readings: array = field(default_factory=lambda: array("d"))  # start, duration, value, ...

    def hrefs(self, *relations: str) -> set[str]:
        return {href for relation, href in self.links if relation in relations}


class _Collector:
    """A parser target that keeps only what is needed, so that no tree is built."""

    def __init__(self) -> None:
        self.entries: list[_Entry] = []
        self._entry = _Entry()
        self._depth = 0
        self._text = ""
        self._reading: dict[str, str] | None = None
        self._count = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name, self._text = tag.rpartition("}")[2], ""
        self._depth += 1
        if self._depth > _DEEPEST:
            raise InputError(_DAMAGED)
        if name == "IntervalReading":
            self._reading = {}
        elif name == "entry":
            self._entry = _Entry()
        elif name == "link" and len(self._entry.links) < 100:
            link = attributes.get("rel", ""), attributes.get("href", "").strip("/")[-300:]
            self._entry.links.append(link)
        elif name in _RESOURCES and not self._entry.resource:
            self._entry.resource = name
            self.entries.append(self._entry)
            if len(self.entries) > _MOST_ENTRIES:
                raise limits.TooLarge(f"{_MOST_ENTRIES:,} blocks of readings")

    def data(self, text: str) -> None:
        self._text = (self._text + text.strip())[:200]

    def end(self, tag: str) -> None:
        name = tag.rpartition("}")[2]
        self._depth -= 1
        if self._reading is None:
            if name in _FACTS:
                self._entry.facts[name] = self._text
        elif name == "IntervalReading":
            parts = (self._reading.get(part) for part in ("start", "duration", "value"))
            self._entry.readings.extend(map(_number, parts))
            self._reading = None
            self._count += 1
            limits.check_readings(self._count)
        elif name in ("start", "duration", "value"):
            self._reading[name] = self._text


def parse_feed(text: str) -> list[_Entry]:
    if _has_endless_tag(text):
        raise InputError(_DAMAGED)
    collector = _Collector()
    parser = DefusedXMLParser(target=collector, forbid_dtd=True)
    text = re.sub(r"^\s*<\?xml [^>]*>", "", text.lstrip(), count=1)  # it is already decoded
    try:
        for first in range(0, len(text), _CHUNK):
            parser.feed(text[first : first + _CHUNK])
        parser.close()
    except DefusedXmlException as error:
        raise InputError(
            "This XML file defines entities of its own, which Green Button files never do, and "
            "which can exhaust a server. Download it again from the utility."
        ) from error
    except ParseError as error:
        raise InputError(_DAMAGED) from error
    if not any(entry.readings for entry in collector.entries):
        raise InputError(
            "This XML file has no Green Button interval readings. Download the interval data "
            "(not the bills), or export CSV."
        )
    return collector.entries


def green_button_channels(entries: list[_Entry]) -> list[Channel]:
    types = {href: e for e in entries if e.resource == "ReadingType" for href in e.hrefs("self")}
    owners = {
        href: entry
        for entry in entries
        if entry.resource == "MeterReading"
        for href in entry.hrefs("self", "related")
    }
    blocks: dict[int, list[_Entry]] = defaultdict(list)
    about: dict[int, tuple[_Entry, _Entry]] = {}
    owner, latest_type = _Entry(), next((e for e in entries if e.resource == "ReadingType"), None)
    for entry in entries:
        # Where links are missing or broken, a block follows the entries that describe it.
        owner = entry if entry.resource == "MeterReading" else owner
        latest_type = entry if entry.resource == "ReadingType" else latest_type
        if entry.readings:
            parents = {href.partition("/IntervalBlock")[0] for href in entry.hrefs("self", "up")}
            mine = next((owners[h] for h in (*entry.hrefs("up"), *parents) if h in owners), owner)
            kind = next((types[h] for h in mine.hrefs("related") if h in types), latest_type)
            about.setdefault(id(mine), (mine, kind or _Entry()))
            blocks[id(mine)].append(entry)
    local = next((e.facts for e in entries if e.resource == "LocalTimeParameters"), {})
    return [_channel(n, *about[key], blocks[key], local) for n, key in enumerate(blocks, start=1)]


def _channel(
    number: int, owner: _Entry, kind: _Entry, blocks: list[_Entry], local: dict[str, str]
) -> Channel:
    facts = kind.facts
    unit = _UNITS.get(facts.get("uom", ""))
    is_electric = facts.get("commodity", "") in _ELECTRICITY and (unit or "uom" not in facts)
    is_interval = not blocks[0].readings[1] > 3600
    point = re.search(r"UsagePoint/([^/]+)", " ".join(sorted(owner.hrefs("self", "up"))))
    meaning = Meaning(
        Quantity.LOAD if is_electric else Quantity.OTHER,
        unit=unit,
        flow=_FLOWS.get(facts.get("flowDirection", ""), Flow.PLAIN),
        identity=point[1] if point else "",
        extreme=not is_interval,  # daily totals beside the intervals are the last resort
    )
    title = owner.facts.get("title") or kind.facts.get("title") or "Readings"
    name = f"{number}: {title}" + (f", usage point {point[1]}" if point else "")
    read = partial(_read, blocks, facts, local)
    return Channel(name, meaning, read, aliases=(str(number), title, meaning.identity))


def _read(blocks: list[_Entry], facts: dict[str, str], local: dict[str, str]) -> Trace:
    starts, seconds, values = np.concatenate([block.readings for block in blocks]).reshape(-1, 3).T
    power = np.nan_to_num(_number(facts.get("powerOfTenMultiplier")))
    if not np.all((starts > 3.2e7) & (starts < 4.1e9)) or abs(power) > 12:
        raise InputError(_DAMAGED)
    seconds = np.where(seconds > 0, seconds, _number(facts.get("intervalLength")))
    offset = _number(local.get("tzOffset"))
    # No offset, yet not Europe's summer time: the utility wrote its wall clock as if it were UTC.
    is_wall = offset == 0 and not local.get("dstStartRule", "").startswith(_EUROPEAN_SUMMER_TIME)
    site = None if is_wall or not abs(offset) < 54_000 else _site_zone(offset, local, starts[0])
    stamps = Stamps(
        starts.astype(np.int64), None, seconds, "start", LOCAL if is_wall else "UTC", site
    )
    return Trace(stamps, values * 10.0**power, is_register=False)


def _site_zone(offset: float, local: dict[str, str], time: float) -> str:
    changes = _number(local.get("dstOffset")) > 0 and local.get("dstStartRule") != "FFFFFFFF"
    zones = [zone for zone in COMMON_ZONES if standard_offset(zone, int(time)) == offset]
    return zones[0] if zones and changes else offset_name(offset)


def _has_endless_tag(text: str) -> bool:
    """The parser holds a whole tag in memory, several times over."""
    return any(
        text.find(">", first, first + _CHUNK) < 0 for first in range(0, len(text) - _CHUNK, _CHUNK)
    )


def _number(text: str | None) -> float:
    try:
        number = float(text or "nan")
    except ValueError:
        return np.nan
    return number if abs(number) < 1e18 else np.nan
