"""Dates, times and time zones, as people write them."""

from __future__ import annotations

import calendar
import difflib
import functools
import re
import zoneinfo
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo

from camfence._messages import option
from camfence.io.tables.units import TIMES
from camfence.model.clock import Clock
from camfence.model.season import Season

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_MONTH = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|"
    "sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?"
)
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_DATES = (
    r"(?P<year>\d{4})(?P<mark>[-/.:])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    rf"(?P<year>\d{{4}})[ -](?P<name>{_MONTH})[ -]{_DAY}",
    rf"{_DAY}(?: of |[ -]?)(?P<name>{_MONTH})\.?,?[ -]?(?P<year>\d{{4}})",
    rf"(?P<name>{_MONTH})\.? {_DAY},? (?P<year>\d{{4}})",
    r"(?P<one>\d\d?)(?P<mark>[-/.])(?P<other>\d\d?)(?P=mark)(?P<year>\d{4})",
    r"(?P<week>\d{4}-?w\d\d(?:-?\d)?)",
)
_TIME = re.compile(
    r"(?:(?:[t_/]|,? (?:at )?)(?P<hour>\d\d?)"
    r"(?:(?:[:.h]|(?<=\d\d))(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?P<part>[.,]\d+)?)?|h)?"
    r"(?: ?(?P<half>[ap])\.?m\.?| uhr)?"
    r"(?: ?(?P<utc>z|utc|gmt))?"
    r"(?: ?(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d)(?::?00)?)?)?)?"
)
_LIKE_A_DATE = re.compile(rf"\d{{4}}-\d\d-|\d+:|\d+([-/.])\d+\1\d|.*(?<![a-z])(?:{_MONTH})\b")


def is_like_date(text: str) -> bool:
    """Whether it is meant as a moment on the clock, and not as a length of time."""
    return _LIKE_A_DATE.match(text.strip().lower()) is not None


def readings(text: str) -> list[datetime]:
    """All that a text can mean: two moments for 01/03/2027, and none if it is no date."""
    text = " ".join(text.lower().split())
    text = re.sub(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", "", text)
    text = re.sub(r"^(\d\d?:\d\d(?: ?[ap]m)?),? (.+)", r"\2 \1", text)
    # After a hyphen, an hour that could be no offset from UTC is the time of day.
    text = re.sub(r"^(\d{4}-\d\d-\d\d)-(?=(?:1[3-9]|2\d):)", r"\1 ", text)
    for form in _DATES:
        if (day := re.match(form, text)) and (time := _TIME.fullmatch(text, day.end())):
            try:
                return [_at(each, time) for each in _days(day.groupdict())]
            except (ValueError, OverflowError):
                return []
    return []


def moment(name: str, given: datetime | date | str, zone: tzinfo | None = None) -> datetime:
    """The one moment that an option gives, on the clock of `zone` if there is one."""
    found = [given] if isinstance(given, datetime) else readings(str(given))
    if len(found) > 1:
        cures = " or ".join(each.date().isoformat() for each in found)
        raise ValueError(f"{option(name, given)} could be either of two days; write it as {cures}")
    if not found:
        raise ValueError(
            f"{option(name, given)} is not a date and time; write it as in 2030-06-01T18:00, with "
            "any zone as an offset such as +02:00"
        )
    if zone is None:
        return found[0]
    try:
        if found[0].tzinfo:
            return found[0].astimezone(zone)
    except OverflowError:
        raise ValueError(f"{option(name, given)} is out of bounds; check its year") from None
    first, second = (found[0].replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if first.utcoffset() != second.utcoffset():
        what = "comes twice" if first.timestamp() < second.timestamp() else "is skipped"
        raise ValueError(
            f"{option(name, given)} {what} when the clocks change in {zone}; write it as "
            f"{first.isoformat(timespec='minutes')} or {second.isoformat(timespec='minutes')}"
        )
    return first


def time_zone(name: str) -> zoneinfo.ZoneInfo:
    """By its name in the IANA database, in any letter case."""
    known = _zone_names()
    typed = name.strip().lower().replace(" ", "_")
    if typed in known:
        return zoneinfo.ZoneInfo(known[typed])
    if not known:
        raise ValueError("this system has no list of time zones; run: pip install tzdata")
    close = [each for each in known if each.endswith(f"/{typed}")]
    if "/" in typed:  # an abbreviation that is a letter off is hours off
        close = close or difflib.get_close_matches(typed, known, 1, 0.8)
    cure = f"did you mean {known[close[0]]}?" if close else "name it as in Europe/Zurich"
    raise ValueError(f"{option('time_zone', name)} is no time zone; {cure}")


@functools.cache
def _zone_names() -> dict[str, str]:
    """Without "localtime", which would mean another zone on the next computer."""
    return {name.lower(): name for name in sorted(zoneinfo.available_timezones() - {"localtime"})}


def zone_name(moment: datetime | None) -> str | None:
    """None for a moment with a bare offset, or with none."""
    return getattr(moment and moment.tzinfo, "key", None)


def clock_of(season: Season | None, unit: str | None, start: datetime | str | None) -> Clock:
    """A plan's clock. Any unit or start but its season's would put day shifts in the night."""
    unit = None if unit is None else TIMES.get(str(unit).lower(), str(unit))
    if season is not None:
        if unit and season.time_unit not in (None, unit):
            raise ValueError(
                f"{option('time_unit', unit)} is not the season's, {season.time_unit}; leave it out"
            )
        unit = unit or season.time_unit
    first = None if start is None else moment("start", start)
    if season is None or season.start is None:
        return Clock(unit, first)
    own = Clock(unit, season.start)
    if first is not None:
        first = first.replace(tzinfo=first.tzinfo or season.start.tzinfo)
        if bool(first.tzinfo) != bool(season.start.tzinfo) or own.time(first):
            raise ValueError(
                f"{option('start', str(start))} is not when the season starts, "
                f"{season.start.isoformat()}; leave it out, or plan a season from then"
            )
    return Clock(unit, first) if zone_name(first) else own


def _days(parts: dict[str, str]) -> list[date]:
    if "week" in parts:
        return [date.fromisoformat(parts["week"].upper())]
    year = int(parts["year"])
    if "one" not in parts:
        month = _MONTHS.index(parts["name"][:3]) + 1 if "name" in parts else int(parts["month"])
        return [date(year, month, int(parts["day"]))]
    one, other = int(parts["one"]), int(parts["other"])
    return [
        date(year, month, day)
        for day, month in dict.fromkeys([(one, other), (other, one)])
        if 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]
    ]


def _at(day: date, time: re.Match[str]) -> datetime:
    hour, minute, second = (int(time[name] or 0) for name in ("hour", "minute", "second"))
    if time["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(hour)
        hour = hour % 12 + 12 * (time["half"] == "p")
    zone = UTC if time["utc"] else None
    if time["sign"]:
        offset = timedelta(hours=int(time["hours"]), minutes=int(time["minutes"] or 0))
        # "18:00-19:00" and "6-8" are spans of time.
        is_short = len(time["hours"]) == 1 and not time["utc"]
        if is_short or offset > timedelta(hours=12 if time["sign"] == "-" else 14):
            raise ValueError(offset)
        zone = timezone(-offset if time["sign"] == "-" else offset)
    is_midnight = (hour, minute, second) == (24, 0, 0)
    micro = int((time["part"] or ".")[1:7].ljust(6, "0"))
    clock = 0 if is_midnight else hour, minute, second, micro
    return datetime(day.year, day.month, day.day, *clock, zone) + timedelta(days=is_midnight)
