"""What the heading of a meter file's column says: its unit, and whether it is load, solar or time."""

import re
from collections.abc import Iterable

KILOWATTS_PER_UNIT = {"kW": 1.0, "kWh": 1.0, "W": 1e-3, "Wh": 1e-3, "MW": 1e3, "MWh": 1e3}
UNITS_BY_LOWER_CASE = {unit.lower(): unit for unit in KILOWATTS_PER_UNIT}

_UNIT = re.compile(r"(?:(k)|(?<![^\W\d_])(?:([km])[ _-]?)?)w(?:[ _·.*-]?(h)r?)?(?![^\W\d_]|/m)")
_SPELLED_OUT = {"kilowatt": "kw", "megawatt": "mw", "watt": "w"}
_LOAD = re.compile(r"\b(gc|loads?|consum\w*|consommation|demand|usage|used?|\w*verbrauch|verbruik)\b")
_SOLAR = re.compile(r"\b(gg|solar\w*|pv\w*|photovoltai\w*|gen|generat\w*|produc\w*|\w*erzeugung|yield)\b")
_NOT_POWER = re.compile(r"\b(cost|price|tariff|rate|charges?|factor|irradiance|voltage|kvarh?|kva)\b|[$€£%]")
_TIME = re.compile(
    r"(date|time|datetime|timestamp|stamp|day|hours?|hr|period|interval|slot|step|index|t|h|unix|epoch"
    r"|datum|zeit|uhrzeit|stunde)"
)
_TIME_QUALIFIER = re.compile(
    r"(start\w*|begin\w*|end\w*|from|to|of|local|utc|settlement|trading|half|number|no|id|s|ms)"
)
_UNNAMED = re.compile(r"column \d+")


def unit_in(heading: str) -> str | None:
    """The one unit of power or energy that the heading names.

    >>> unit_in("load_kw"), unit_in("PV [Wh]"), unit_in("GC")
    ('kW', 'Wh', None)
    """
    text = re.sub(r"(?<=[a-z])(?<!k)(?=Wh?\b)", " ", heading).lower()
    for word, symbol in _SPELLED_OUT.items():
        text = re.sub(rf"{word}s?[ _-]?(?:(h)ours?)?", rf" {symbol}\1 ", text)
    units = {f"{joined or prefix}w{hour}" for joined, prefix, hour in _UNIT.findall(text)}
    return UNITS_BY_LOWER_CASE[units.pop()] if len(units) == 1 else None


def find_load(headings: Iterable[str]) -> str | None:
    return _only_match(headings, _LOAD, _SOLAR)


def find_solar(headings: Iterable[str]) -> str | None:
    return _only_match(headings, _SOLAR, _LOAD)


def is_unnamed(heading: str) -> bool:
    return bool(_UNNAMED.fullmatch(heading))


def names_time(heading: str) -> bool:
    """True for "Hour of day" and "period", but not for "kWh per hour"."""
    words = [word for word in _words(heading) if not _TIME_QUALIFIER.fullmatch(word)]
    return bool(words) and all(map(_TIME.fullmatch, words))


def names_period_end(heading: str) -> bool:
    words = set(_words(heading))
    return bool(words & {"end", "ending", "ende", "to", "until", "bis"}) and not words & {"start", "from"}


def names_utc(heading: str) -> bool:
    return "utc" in _words(heading)


def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z]|kW)", " ", heading)
    return re.findall(r"[^\W\d_]+|[$€£%]", spaced.lower())


def _only_match(headings: Iterable[str], wanted: re.Pattern[str], unwanted: re.Pattern[str]) -> str | None:
    """The one heading that fits. Among several, "Load" beats "Controlled load", and a tie gives None."""
    texts = {heading: " ".join(_words(heading)) for heading in headings}
    matches = [
        heading
        for heading, text in texts.items()
        if wanted.search(text) and not unwanted.search(text) and not _NOT_POWER.search(text)
    ]
    if len(matches) > 1:
        matches = [heading for heading in matches if wanted.fullmatch(_UNIT.sub("", texts[heading]).strip())]
    return matches[0] if len(matches) == 1 else None
