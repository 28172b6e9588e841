"""Numbers, places and users' words, for the terminal."""

from __future__ import annotations

import json
import math
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from camfence._arrays import Floats
from camfence.io.geo import crs as frames
from camfence.model.clock import Clock, spoken
from camfence.model.sites import Site

_MOST_LISTED = 50


def printable(text: str) -> str:
    """Control characters, with which a file could drive the terminal, become escapes."""
    return "".join(
        ascii(letter)[1:-1] if letter != "\n" and unicodedata.category(letter)[0] == "C" else letter
        for letter in text
    )


def show(lines: Iterable[str]) -> None:
    print(printable("\n".join(lines)))


def show_json(facts: Mapping[str, object]) -> None:
    print(json.dumps(facts, indent=1, allow_nan=False))


def finite(value: float) -> float | None:
    return None if value == math.inf else value


def table(rows: Iterable[Mapping[str, Any]], out: str) -> Iterator[str]:
    """The first rows under their names, words to the left and numbers to the right."""
    every, digits = list(rows), {"longitude": 7, "latitude": 7}
    texts = [list(every[0])] + [
        [v if isinstance(v, str) else f"{v:z.{digits.get(name, 2)}f}" for name, v in row.items()]
        for row in every[:_MOST_LISTED]
    ]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    sides = ["<" if isinstance(value, str) else ">" for value in every[0].values()]
    for row in texts:
        cells = zip(row, sides, widths, strict=True)
        yield "".join(f"  {text:{side}{width}}" for text, side, width in cells).rstrip()
    if len(every) > _MOST_LISTED:
        yield f"  and {len(every) - _MOST_LISTED:,} more; {out} has all"


def number(value: float, unit: str | None = None) -> str:
    return spoken(value, unit, lambda v: f"{v:.15g}" if v % 1 == 0 or v >= 1e6 else f"{v:.6g}")


def beside(value: float, other: float, unit: str | None) -> str:
    """A length of time, without its unit if that of the `other` serves for both."""
    digits, _, own = number(value, unit).partition(" ")
    is_shared = own.rstrip("s") == number(other, unit).partition(" ")[2].rstrip("s")
    return digits if is_shared or not value else number(value, unit)


def date_of(clock: Clock, time: float) -> str | None:
    date = clock.date(time)
    return date.isoformat(" ", "minutes") if date else None


def moment(clock: Clock, time: float) -> str:
    """A date, or else the time from the start."""
    return date_of(clock, time) or number(time, clock.unit)


def when(clock: Clock, time: float) -> str:
    return date_of(clock, time) or f"time {number(time, clock.unit)}"


def between(clock: Clock, start: float, end: float) -> str:
    first, last = date_of(clock, start), date_of(clock, end)
    if end == math.inf:
        return f"from {moment(clock, start)} on"
    if first and last:
        return f"for {number(end - start, clock.unit)} from {first} to {last}"
    return f"from {beside(start, end, clock.unit)} to {number(end, clock.unit)}"


def coordinates(site: Site, points: Floats) -> list[list[float]]:
    """Longitude and latitude where the site is on the map, else x and y."""
    moved = frames.convert(points, site.crs, frames.DEGREES).round(9) if site.crs else points
    return list(moved.tolist())


def places(site: Site, points: Floats) -> list[str]:
    form = "(lat {1:.6f}, lon {0:.6f})" if site.crs else "({0:z.1f}, {1:z.1f})"
    return [form.format(*point) for point in coordinates(site, points)]
