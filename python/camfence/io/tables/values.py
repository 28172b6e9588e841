"""One value of a field, from a cell or from the caller."""

from __future__ import annotations

import math
import re

from camfence._messages import option, quoted
from camfence.io.tables import cells, fields, headers
from camfence.io.tables.units import TIMES

LARGE = (
    "x",
    "y",
    "range",
    "night_range",
    "lifetime",
    "pixels",
    "position_error",
    *headers.ELECTRICAL,
)
"""The fields whose numbers may run into thousands."""
_END = r"(-?\d+(?:\.\d+)?|[a-z]+) ?(?:°|deg)?"
_ARC = re.compile(rf"{_END} ?(?:-|\u2014|\.\.+|~| to | bis ) ?{_END}")


def parse_value(field: str, given: object) -> float:
    """One value that the caller gives for a whole column."""
    values, unit = parse_cell(field, cells.clean(given), cells.Style(".", field not in LARGE))
    if len(values) != 1:
        raise ValueError("is not a number; give one")
    if unit and field == "lifetime":
        raise ValueError(
            f"has a unit; give a plain number, and the unit with {option('time_unit')}"
        )
    return float(values[0] * (fields.UNITS[field][unit] if unit else 1))


def parse_time(given: str) -> tuple[float, str]:
    """A lifetime as in a cell, and its unit or ""."""
    values, unit = parse_cell("lifetime", cells.clean(given), cells.Style(".", False))
    if len(values) != 1 or values[0] < 0:
        raise ValueError("is not a time; give a number, 0 or more")
    return values[0], unit


def parse_cell(field: str, text: str, style: cells.Style) -> tuple[list[float], str]:
    """A cell's values (none if it is empty) and their unit."""
    if field == "turn":
        text = "0" if text in ("fixed", "none", "no") else re.sub(r"^(?:±|\+/?-) ?", "", text)
    if field in ("night_range", "solar", "panel_watts") and text in ("none", "no"):
        return [0.0], ""
    if text in cells.EMPTY:
        return [], ""
    if field == "heading":
        return _headings(text, style)
    if field in ("lifetime", "night_range", "watt_hours") and text in cells.ENDLESS:
        return [math.inf], ""
    if field in ("longitude", "latitude"):
        degrees = cells.sexagesimal(text, "ns" if field == "latitude" else "ew")
        if degrees is not None:
            return [degrees], ""
    if (
        field in ("height", "range", "night_range", "position_error")
        and (metres := cells.feet_and_inches(text)) is not None
    ):
        return [metres], "m"
    if field == "pixels":
        text = re.sub(r" ?[x\u00d7] ?\d+", "", text)
    value, unit = cells.quantity(text, style)
    if unit == "-":
        raise ValueError("ends in a minus sign; put the sign first")
    if unit and unit not in fields.UNITS[field]:
        raise ValueError(f"has the unknown unit {quoted(unit)}; give a plain number")
    return [value], TIMES[unit] if field == "lifetime" and unit else unit


def _headings(text: str, style: cells.Style) -> tuple[list[float], str]:
    if (point := cells.compass(text)) is not None:
        return [point], "deg"
    if arc := _ARC.fullmatch(text):
        ends = [cells.compass(end) if end.isalpha() else float(end) for end in arc.groups()]
        if len(known := [end for end in ends if end is not None and abs(end) <= 400]) == 2:
            return known, "arc"
    if re.fullmatch(r"\d+,[1-3]?\d\d", text) and style.mark == ".":
        raise ValueError("could be one bearing or two; use a decimal point, or ; between bearings")
    parts = re.split(r" ?; ?|, ", text)
    try:
        if len(parts) > 1:
            found = [_headings(part, style) for part in parts]
            if all(len(values) == 1 and unit in ("", "°", "deg") for values, unit in found):
                return [values[0] for values, _ in found], "deg"
        value, unit = cells.quantity(text, style)
        if not unit or unit in fields.UNITS["heading"]:
            return [value], unit
    except ValueError:
        pass
    raise ValueError("is not a bearing; use degrees or N, NE, ...")
