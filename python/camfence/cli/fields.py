"""Camera fields and the intruder's speed, as they are typed after a flag."""

from __future__ import annotations

from collections.abc import Collection

from camfence._messages import quoted
from camfence.io.tables import cells, headers
from camfence.io.tables.units import SPEEDS
from camfence.model.target import MAX_SPEED

_CHOSEN = ("id", "x", "y", "longitude", "latitude", "heading")


def parse_fields(flag: str, text: str, known: Collection[str], example: str) -> dict[str, str]:
    """The cells of FIELD=VALUE,... by field. A field goes by any header that a file may give it."""
    given: dict[str, str] = {}
    for part in filter(str.strip, text.split(",")):
        word, equals, value = (each.strip() for each in part.partition("="))
        if not equals or cells.clean(value) in cells.EMPTY:
            raise ValueError(f"{flag}: {quoted(part)} is no FIELD=VALUE; write as in {example}")
        # A file's bare "tilt" may count either way, but here it means what its flag does.
        name, _, unit = headers.recognise(word) or (headers.key(word), 0, "")
        name = next((field for field in headers.ELECTRICAL if headers.key(field) == name), name)
        if name not in known:
            why = "is for place to choose" if flag == "--new" else "is each camera's own"
            why = why if name in _CHOSEN else "is no field"
            raise ValueError(f"{flag}: {quoted(word)} {why}; give any of {', '.join(known)}")
        if name in given:
            raise ValueError(f"{flag} gives the {name} twice; give it once")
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
            f"--speed {quoted(text)} is no speed; give metres a second from 0 to 1,000, or a "
            "number with km/h, mph, ft/s or knots"
        )
    return speed
