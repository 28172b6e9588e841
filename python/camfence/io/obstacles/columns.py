"""An obstacle's height, and whether it is solid, from its properties."""

from __future__ import annotations

import math
from collections.abc import Iterable

from camfence._messages import listed, quoted
from camfence.io.tables import cells, fields
from camfence.io.tables.units import LENGTHS

_TRUTHS = dict.fromkeys(("true", "yes", "y", "t"), True) | dict.fromkeys(
    ("false", "no", "n", "f", *cells.EMPTY), False
)


def height_column(source: str, header: Iterable[str]) -> tuple[str | None, str]:
    """The column's name and unit. One that says more, as "height (a.s.l.)" does, is no height."""
    found = []
    for name in header:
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
