"""A column's cells as numbers in metres, degrees and one unit of time."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from camfence._arrays import Floats, Mask
from camfence._messages import column_option, option, quoted
from camfence.io.tables import cells, fields, headers
from camfence.io.tables.columns import Columns, name_of
from camfence.io.tables.units import TIMES
from camfence.io.tables.values import LARGE, parse_cell
from camfence.model.clock import SECONDS

_THOUSANDTH = 0.001
"""Millimetres and milliseconds run into thousands too."""
_PLAIN = re.compile(r"[-\d.e\n]*", re.ASCII)
_THREE_DECIMALS = re.compile(r"\.\d{3}$", re.MULTILINE)


def read_numbers(
    columns: Columns, field: str, given: Sequence[Any] | None = None
) -> tuple[Floats, Mask]:
    """The values, NaN where a cell is empty or bad, and which cells are empty."""
    if given is None and field not in columns.found:
        return np.full(len(columns.table), np.nan), np.ones(len(columns.table), dtype=bool)
    unit = _header_unit(columns, field) if given is None else ""
    column = columns.cells(field) if given is None else given
    if given is None and field in columns.unit_at:
        column = _with_units(columns, field, column, unit)
    large = field in LARGE or fields.UNITS[field].get(unit) == _THOUSANDTH
    values = _plain(columns, column, large)
    units = {unit}
    if values is not None:
        empty, each = np.zeros(len(values), dtype=bool), None
    else:
        values, empty, each = _parse(columns, field, column, large)
        units = {name or unit for name in each[np.isfinite(values) & (values != 0)]} or units
    sizes = _time_sizes(columns, units, unit) if field == "lifetime" else fields.UNITS[field]
    for name in units - {""}:
        rows = slice(None) if each is None else (each == name) | ((each == "") & (name == unit))
        values[rows] *= sizes[name]
    if each is not None and field != "lifetime" and "" in units:
        other = [name for name in sorted(units) if name and sizes[name] != 1]
        bare = (each == "") & np.isfinite(values) & (values != 0)
        if other:
            why = f"its {field} has no unit, and others are in {other[0]}; add the unit"
            columns.fault(bare, why)
    if given is None:
        columns.stated[field] = max(units)
        usual = columns.time_unit if field == "lifetime" else next(iter(fields.UNITS[field]))
        shown = {
            usual if not name or (sizes[name] == 1 and field != "lifetime") else name
            for name in units
        }
        columns.read[field] = " and ".join(sorted(filter(None, shown)))
        if field in ("longitude", "latitude"):
            _apply_hemisphere(columns, field, values)
        if field == "heading" and unit:
            size = sizes[unit]
            columns.arcs = {at: (a * size, b * size) for at, (a, b) in columns.arcs.items()}
            columns.several = {at: [v * size for v in aims] for at, aims in columns.several.items()}
        if field == "heading":
            spans = columns.arcs.items()
            columns.arcs = {at: (a, 360 if b - a == 360 else (b - a) % 360) for at, (a, b) in spans}
    return values, empty


def _with_units(columns: Columns, field: str, column: Sequence[Any], header: str) -> list[Any]:
    known, merged = fields.UNITS[field], list(column)
    for at, cell in enumerate(columns.table.columns[columns.unit_at[field]]):
        if (unit := name_of(cell).lower().rstrip(".")) in cells.EMPTY:
            continue
        merged[at] = cells.Measured(column[at], unit)
        if header and known.get(unit) != known[header]:
            columns.fault(
                [at],
                f"its {field} is in {quoted(unit)}, but the header says {header}; mend one",
            )
    return merged


def _apply_hemisphere(columns: Columns, field: str, values: Floats) -> None:
    negative = {"s", "south"} if field == "latitude" else {"w", "west"}
    said = set(headers.words(columns.table.header[columns.found[field].at]))
    # A header such as "Lat (N/S)" names neither.
    if said & negative and not said & {"n", "north", "e", "east"}:
        values[:] = -np.abs(values)
    if (at := columns.reference_at.get(field)) is not None:
        rows = np.array([name_of(cell).lower() in negative for cell in columns.table.columns[at]])
        values[rows] = -np.abs(values[rows])


def _header_unit(columns: Columns, field: str) -> str:
    column = columns.found[field]
    if fields.has_unit(field, column):
        return TIMES[column.unit] if field == "lifetime" and column.unit else column.unit
    name = columns.table.header[column.at]
    is_capacity = field == "lifetime" and column.unit in ("wh", "ah", "mah")
    draw = f"give the draw in a column or with {option('watts')}, " * is_capacity
    raise ValueError(
        f"{columns.table.source}: in the column {quoted(name)}, {quoted(column.unit)} is not a "
        f"unit of {field}; {draw}convert it, take its numbers as they are with "
        f"{column_option(field, name)}, or leave it out with {column_option(field, '')}"
    )


def _time_sizes(columns: Columns, units: set[str], header: str) -> dict[str, float]:
    """Settles the one unit of the lifetimes, and gives each other's size in it."""
    stated = units - {""}
    if stated and "" in units and not columns.time_unit:
        raise ValueError(
            f"{columns.table.source}: some lifetimes are in {min(stated)} and some have no unit; "
            f"give theirs with {option('time_unit')}"
        )
    shortest = min(stated, key=lambda name: SECONDS.get(name, math.inf), default=None)
    target = columns.time_unit = columns.time_unit or header or shortest
    every = stated | {target or ""}
    if len(every) > 1 and not every <= SECONDS.keys():
        raise ValueError(
            f"{columns.table.source}: lifetimes in {' and '.join(sorted(every))} do not convert "
            "exactly; give them all in days"
        )
    return {name: SECONDS.get(name, 1) / SECONDS.get(target or "", 1) for name in stated}


def _plain(columns: Columns, column: Sequence[Any], large: bool) -> Floats | None:
    """The quick way, for a column of nothing but plain numbers."""
    kinds = set(map(type, column))
    if kinds == {str}:
        text = "\n".join(column)
        if not _PLAIN.fullmatch(text):
            return None
        if large and _THREE_DECIMALS.search(text) and columns.mark != ".":
            return None
    elif not kinds <= {int, float}:
        return None
    try:
        values = np.array(column, dtype=np.float64)
    except (ValueError, OverflowError):
        return None
    return values if np.isfinite(values).all() else None


def _parse(
    columns: Columns, field: str, column: Sequence[Any], large: bool
) -> tuple[Floats, Mask, Any]:
    style = cells.Style(columns.mark, not large)
    known: dict[str, tuple[list[float], str] | str] = {}
    values, empty = np.full(len(column), np.nan), np.zeros(len(column), dtype=bool)
    units = np.full(len(column), "", dtype=object)
    for at, cell in enumerate(column):
        if (result := known.get(token := repr(cell))) is None:
            try:
                result = parse_cell(field, cells.clean(cell), style)
            except ValueError as error:
                result = f"{field} {quoted(cell)} {error}"
            known[token] = result
        if isinstance(result, str):
            columns.fault([at], result)
        elif result[1] == "arc":
            columns.arcs[at] = result[0][0], result[0][1]
        elif not result[0]:
            empty[at] = True
        else:
            values[at], units[at] = result[0][0], result[1]
            if len(result[0]) > 1:
                columns.several[at] = result[0]
    return values, empty, units
