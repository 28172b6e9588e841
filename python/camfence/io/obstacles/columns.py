"""An obstacle's height, and whether it is solid, from its properties."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from camfence._messages import listed, quoted
from camfence.io.geo.downloads import is_deleted
from camfence.io.tables import cells, fields
from camfence.io.tables.units import LENGTHS
from camfence.io.words import ground

_TRUTHS = dict.fromkeys(("true", "yes", "y", "t"), True) | dict.fromkeys(
    ("false", "no", "n", "f", *cells.EMPTY), False
)
_OF_HEIGHT = (
    "",
    "height",
    "h",
    "ht",
    "hgt",
    "z",
    "vertical",
    "length",
    "buildingheight",
    "hohe",
    "hoehe",
)
_BUILT_KEYS = ("building", "building:part", "barrier", "num_floors", "building:levels")
_LOWEST_STOP = 1.0
"""Metres. One steps over what is lower."""


def height_column(source: str, header: Iterable[str]) -> tuple[str | None, str]:
    """The column's name and unit. One that says more, as "height (a.s.l.)" does, is no height."""
    found = []
    for name in header:
        if re.search(r"units?$|uni$|uom$", fields.key(name)):
            continue
        bare = name.lower().removeprefix("building").removeprefix("obstacle")
        match = fields.recognise(bare) if fields.key(bare).startswith("height") else None
        if match and match[0] == "height" and match[2] in ("", *LENGTHS):
            found.append((name, match[2]))
    if len(found) > 1:
        names = listed([name for name, _ in found])
        raise ValueError(f"{source}: the columns {names} could each be the height; keep one")
    return found[0] if found else (None, "")


def height_of(cell: object, unit: str) -> float | None:
    """Metres: NaN for an empty cell, and None for one that cannot be read."""
    try:
        if (text := cells.clean(cell)) in cells.EMPTY:
            return math.nan
        if text in ("inf", "infinity", "infinite"):
            return math.inf
        if (metres := cells.feet_and_inches(text)) is not None:
            return metres
        value, stated = cells.quantity(text, cells.Style(None, unit != "mm"))
        return value * LENGTHS[stated or unit or "m"] if value >= 0 else None
    except (ValueError, KeyError):
        return None


def solid_of(cell: object) -> bool | None:
    """None for an empty cell."""
    text = cells.clean(cell)
    if text in cells.EMPTY:
        return None
    if text in _TRUTHS:
        return _TRUTHS[text]
    if cell in (0, 1, "0", "1"):
        return cell in (1, "1")
    raise ValueError(f"solid is {quoted(cell)}; give true or false")


def unit_column(records: Sequence[Mapping[str, Any]], header: Iterable[str]) -> str | None:
    """The column that gives each height's unit. A bare "unit" may be a flat's number."""
    for name in header:
        said = re.sub(r"units?|uni$|uom|einheit|of|measure(?:ment)?", " ", fields.key(name))
        if " " in said and (rest := said.replace(" ", "")) in _OF_HEIGHT:
            units = {cells.clean(each.get(name)) for each in records} - cells.EMPTY
            if rest or units <= LENGTHS.keys():
                return name
    return None


def height_in(cell: object, header: str, own: object) -> float | None:
    """As `height_of`, where a row may have its `own` unit beside the header's."""
    if (unit := cells.clean(own).rstrip(".")) in cells.EMPTY or cells.clean(cell) in cells.EMPTY:
        return height_of(cell, header)
    if unit not in LENGTHS or (header and LENGTHS[header] != LENGTHS[unit]):
        return None
    return height_of(cell, unit)


def _kind(tags: Mapping[str, Any], *, named: bool) -> str:
    """What a thing is said to be, in words. Its name is only a hint."""
    keys = ground.KINDS - {"" if named else "name"}
    said = (str(cell) for name, cell in tags.items() if name.lower() in keys and cell)
    return " ".join(said).lower().replace("_", " ")


def says_what_it_is(name: str) -> bool:
    """Whether a property has a say in what is built, is water, or stops an intruder."""
    keys = *ground.UNDERGROUND, *ground.SUNK, *ground.RAISED, "estheight", "wall", "sheltertype"
    return name.lower() in {*ground.KINDS, *_BUILT_KEYS, "action"} or fields.key(name) in keys


def is_built(tags: Mapping[str, Any]) -> bool:
    is_tagged = any(cells.clean(tags.get(key)) not in {"no", *cells.EMPTY} for key in _BUILT_KEYS)
    return is_tagged or bool(ground.BUILT.search(_kind(tags, named=True)))


def is_water(tags: Mapping[str, Any]) -> bool:
    """A name says so only by its first or last word, or "River Lodge" would be a river."""
    name = str(tags.get("name") or "").lower().split()
    said = [_kind(tags, named=False), *name[-1:], *name[:1] * (len(name) < 3)]
    return bool(ground.WATER.search(" ".join(said))) and not is_built(tags)


def why_no_stop(tags: Mapping[str, Any], height: float) -> str | None:
    """Why an obstacle cannot be taken as solid just because all of them are said to be."""
    said = {fields.key(name): cells.clean(cell) for name, cell in tags.items()}
    height = height if height < math.inf else height_of(said.get("estheight"), "") or math.inf
    if 0 < height < _LOWEST_STOP and not is_water(tags):
        return f"under {_LOWEST_STOP:g} m high"
    if any(_TRUTHS.get(said.get(key, "")) or said.get(key) == "1" for key in ground.UNDERGROUND):
        return "underground"
    if any(re.match(r"-\d", said.get(key, "")) for key in ground.SUNK):
        return "underground"
    if any(
        not re.fullmatch(r"[0.,]*(?: ?m)?", said.get(key, "")) and said[key] not in cells.EMPTY
        for key in ground.RAISED
    ):
        return "raised"
    if said.get("buildinglevels") == "0":
        return "underground"
    is_open = ground.OPEN.search(_kind(tags, named=False)) or said.get("wall") == "no"
    is_shelter = ground.OPEN_NAME.search(said.get("name", "")) or said.get("sheltertype")
    return "open, or not standing" if is_open or is_shelter or is_deleted(tags) else None
