"""Camera fields, speeds, times and shares, as they are typed for an option."""

from __future__ import annotations

import math
from collections.abc import Collection

from camfence._messages import option, quoted
from camfence.io.tables import cells, headers
from camfence.io.tables.units import SPEEDS
from camfence.io.tables.values import parse_time
from camfence.model.clock import SECONDS
from camfence.model.target import MAX_SPEED

_CHOSEN = ("id", "x", "y", "longitude", "latitude", "heading")


def parse_fields(key: str, text: str, known: Collection[str], example: str) -> dict[str, str]:
    """The cells of FIELD=VALUE,... by field. A field goes by any header that a file may give it."""
    given: dict[str, str] = {}
    where = option(key)
    for part in filter(str.strip, text.split(",")):
        word, equals, value = (each.strip() for each in part.partition("="))
        if not equals or cells.clean(value) in cells.EMPTY:
            raise ValueError(f"{where}: {quoted(part)} is no FIELD=VALUE; write as in {example}")
        # A file's bare "tilt" may count either way, but here it means what its option does.
        name, _, unit = headers.recognise(word) or (headers.key(word), 0, "")
        name = next((field for field in headers.ELECTRICAL if headers.key(field) == name), name)
        if name not in known:
            why = "is for place to choose" if key == "new" else "is each camera's own"
            why = why if name in _CHOSEN else "is no field"
            raise ValueError(f"{where}: {quoted(word)} {why}; give any of {', '.join(known)}")
        if name in given:
            raise ValueError(f"{where} gives the {name} twice; give it once")
        given[name] = f"{value} {unit}" if unit and value[-1].isdigit() else value
    return given


def parse_speed(text: str) -> float:
    """In metres a second."""
    try:
        value, unit = cells.quantity(cells.clean(text), cells.Style(".", True))
        speed = value * SPEEDS[unit.replace(" ", "") or "m/s"]
    except (ValueError, KeyError):
        speed = -1
    if not 0 <= speed <= MAX_SPEED:
        raise ValueError(
            f"{option('speed', text)} is no speed; give metres a second from 0 to 1,000, or a "
            "number with km/h, mph, ft/s or knots"
        )
    return speed


def share_in(text: str) -> float:
    """A number or a percentage; nan if the text is neither."""
    digits = text.strip()
    try:
        return float(digits.removesuffix("%")) / (100 if digits.endswith("%") else 1)
    except ValueError:
        return math.nan


def duration(key: str, text: str, time_unit: str | None) -> float:
    """A time with or without a unit, in the run's."""
    value, unit = time_in(key, text)
    if not unit or unit == time_unit:
        return value
    if time_unit is None:
        raise ValueError(
            f"{option(key, text)} is in {unit}, but the lifetimes have no unit; name it with "
            f"{option('time_unit')}"
        )
    if not {unit, time_unit} <= SECONDS.keys():
        raise ValueError(
            f"{option(key, text)}: {unit} do not convert exactly; give it in {time_unit}"
        )
    return value * SECONDS[unit] / SECONDS[time_unit]


def time_in(key: str, text: str) -> tuple[float, str]:
    try:
        return parse_time(text)
    except ValueError as error:
        raise ValueError(f"{option(key, text)} {error}") from None
