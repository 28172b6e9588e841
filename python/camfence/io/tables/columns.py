"""A table's columns as numbers in metres and degrees, with the rows that fail."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from camfence._arrays import Floats, Mask
from camfence._messages import Assumption, column_option, counted, option, quoted
from camfence.io.tables import cells, companions, fields, headers
from camfence.io.tables.delimited import from_text
from camfence.io.tables.table import Table
from camfence.io.tables.units import FOREIGN, PERCENT, TIMES
from camfence.io.tables.values import LARGE, parse_cell
from camfence.model.season import SECONDS

_SHOWN = 30
_ALIKE = 8
_VALUE = re.compile(r'".*"|[-+.\d]+')
_THOUSANDTH = 0.001
"""Millimetres and milliseconds run into thousands too."""
_PLAIN = re.compile(r"[-\d.e\n]*", re.ASCII)
_THREE_DECIMALS = re.compile(r"\.\d{3}$", re.MULTILINE)
_DELAY = re.compile(r"\D{0,12}\d(?!\d*([-/.:])\d+\1\d)")
_NUMERIC = ("trigger", "night_range", "night_power", "solar")
"""A column of such a name may as well say yes or no, name a sensor, or hold a date."""
_NO_LAMP = ({"no"}, {"none"}, {"no", "none"})
_WHOLE = re.compile(r"(\d+)\.0+")
_FRACTION = re.compile(r"\d+\.\d*[1-9]\d*")


class Columns:
    """Parses fields on demand, and gathers what is wrong with each row."""

    def __init__(
        self,
        table: Table,
        mapping: Mapping[str, str],
        decimal: str | None,
        given: Collection[str] = (),
    ) -> None:
        """`given` are the fields that the caller has a value for."""
        if decimal not in (None, ".", ","):
            raise ValueError(f"{option('decimal', str(decimal))} is unknown; give . or ,")
        self.table, self.decimal = table, decimal
        self.mapping = mapping
        self.found = fields.match(table.source, table.header, mapping, self._serves)
        for field, column in list(self.found.items()):
            # A voltage is another thing, and so is a charge beside a lifetime that is given.
            is_other = field in given or column.unit not in PERCENT
            is_other &= field not in headers.ELECTRICAL
            if (
                column.unit in FOREIGN
                and is_other
                and not headers.parts(table.header[column.at])[1]
            ) or (field in _NUMERIC and field not in mapping and not self._serves(field, column)):
                del self.found[field]
        self.unit_at = companions.unit_columns(table, self.found)
        self.reference_at = companions.references(table, self.found)
        self.read: dict[str, str] = dict.fromkeys(
            self.found.keys() & {"id", "status", "device"}, ""
        )
        """The fields that were read from a column, and in which units."""
        self.stated: dict[str, str] = {}
        """A unit that the file itself gives for each field that was read, or ""."""
        self.consulted: set[int] = set()
        """Other columns that had a say."""
        self.faults: dict[int, list[str]] = {at: [why] for at, why in table.faults.items()}
        self.several: dict[int, list[float]] = {}
        """Rows that list several headings."""
        self.arcs: dict[int, tuple[float, float]] = {}
        """Rows whose heading is an arc: where it starts, and its width clockwise."""
        self.time_unit: str | None = None

    @staticmethod
    def _has_unit(field: str, column: fields.Column) -> bool:
        return not column.unit or column.unit in fields.UNITS.get(field, (column.unit,))

    def _serves(self, field: str, column: fields.Column) -> bool:
        if field == "id" and column.rank >= headers.RARE:
            names = set(map(name_of, self.table.columns[column.at]))
            return len(names - {""}) == len(self.table)
        if field not in _NUMERIC:
            return self._has_unit(field, column) and bool(self.table.sample(column.at))
        texts = {name_of(cell).lower() for cell in self.table.columns[column.at]}
        if field == "night_range" and texts - (cells.EMPTY - {"none"}) - cells.ENDLESS in _NO_LAMP:
            return True
        has_watts = not self._has_unit(field, column) or any(text.endswith("w") for text in texts)
        if has_watts and field in ("night_power", "solar"):  # in watts, these are other fields
            return False
        return any(map(_DELAY.match, texts))

    def keep(self, rows: Sequence[int]) -> None:
        """Drops the other rows, before any is parsed."""
        self.table = self.table.take(rows)
        self.faults = {at: [why] for at, why in self.table.faults.items()}
        vars(self).pop("ids", None)

    def unused(self) -> list[int]:
        """The columns that hold something and have fed no field."""
        used = {*self.consulted, *self.reference_at.values(), *self.unit_at.values()}
        for field in self.read.keys() & self.found.keys():
            column = self.found[field]
            used |= {column.at, column.at if column.fallback is None else column.fallback}
        return [at for at in self._filled if at not in used]

    @cached_property
    def _filled(self) -> list[int]:
        columns = enumerate(self.table.columns)
        return [at for at, column in columns if any(cell not in (None, "") for cell in column)]

    def assume(self, note: str) -> None:
        if note not in self.table.notes:
            self.table.notes.append(Assumption(note))

    def cells(self, field: str) -> Sequence[Any]:
        column = self.found[field]
        first = self.table.columns[column.at]
        if column.fallback is None:
            return first
        second = self.table.columns[column.fallback]
        return [b if a in (None, "") else a for a, b in zip(first, second, strict=True)]

    @cached_property
    def ids(self) -> list[str] | None:
        if "id" not in self.found:
            return None
        names = list(map(name_of, self.cells("id")))
        if ".0" in "".join(names) and not any(map(_FRACTION.fullmatch, names)):
            whole = [found[1] if (found := _WHOLE.fullmatch(name)) else name for name in names]
            names = whole if len(set(whole)) == len(set(names)) else names
        return list(map(from_text, names) if self.table.separator else names)

    @property
    def north(self) -> str | None:
        """Which north the heading's header names: "true", "grid", "magnetic" or none."""
        if "heading" not in self.found:
            return None
        return headers.north(self.table.header[self.found["heading"].at])

    def fault(self, rows: Mask | Sequence[int], why: str) -> None:
        for at in np.flatnonzero(rows).tolist() if isinstance(rows, np.ndarray) else rows:
            if at not in self.table.faults:  # its cells may be in the wrong columns
                self.faults.setdefault(at, []).append(why)

    def bad(self) -> Mask:
        mask = np.zeros(len(self.table), dtype=bool)
        mask[list(self.faults)] = True
        return mask

    def where(self, at: int) -> str:
        name = f" (id {quoted(self.ids[at])})" if self.ids and self.ids[at] else ""
        return f"{self.table.noun} {self.table.numbers[at]}{name}"

    def report(self) -> list[str]:
        """The bad rows. Rows share a line if their faults are the same, or many and alike."""
        kinds: dict[str, dict[str, list[int]]] = {}
        for at in sorted(self.faults):
            for why in self.faults[at]:
                kinds.setdefault(_VALUE.sub("", why), {}).setdefault(why, []).append(at)
        groups: list[tuple[list[int], str, str]] = []
        for faults in kinds.values():
            if len(faults) > _ALIKE:
                rows = sorted(at for rows in faults.values() for at in rows)
                groups.append((rows, next(iter(faults)), "likewise"))
            else:
                groups += [(rows, why, "also") for why, rows in faults.items()]
        groups.sort(key=lambda group: group[0][0])
        lines = []
        for (first, *rest), why, word in groups[:_SHOWN]:
            others = ", ".join(str(self.table.numbers[at]) for at in rest[:_ALIKE])
            more = f" and {len(rest) - _ALIKE:,} more" if len(rest) > _ALIKE else ""
            noun = self.table.noun + "s" * (len(rest) > 1)
            lines.append(
                f"{self.where(first)}: {why}" + f" ({word} {noun} {others}{more})" * bool(rest)
            )
        if len(groups) > _SHOWN:
            lines.append(f"and {counted(len(groups) - _SHOWN, 'other fault')}")
        return lines

    def error(self, advice: str = "") -> ValueError:
        lines, source = self.report(), self.table.source
        if len(lines) == 1:
            return ValueError(f"{source}, {lines[0]}" + f"\n{advice}" * bool(advice))
        count = counted(len(self.faults), f"bad {self.table.noun}")
        body = "".join(f"\n  {line}" for line in lines)
        return ValueError(f"{source} has {count}:{body}" + f"\n{advice}" * bool(advice))

    def numbers(self, field: str, given: Sequence[Any] | None = None) -> tuple[Floats, Mask]:
        """The values, NaN where a cell is empty or bad, and which cells are empty."""
        if given is None and field not in self.found:
            return np.full(len(self.table), np.nan), np.ones(len(self.table), dtype=bool)
        unit = self._header_unit(field) if given is None else ""
        column = self.cells(field) if given is None else given
        if given is None and field in self.unit_at:
            column = self._with_units(field, column, unit)
        large = field in LARGE or fields.UNITS[field].get(unit) == _THOUSANDTH
        values = self._plain(column, large)
        units = {unit}
        if values is not None:
            empty, each = np.zeros(len(values), dtype=bool), None
        else:
            values, empty, each = self._parse(field, column, large)
            units = {name or unit for name in each[np.isfinite(values) & (values != 0)]} or units
        sizes = self._time_sizes(units, unit) if field == "lifetime" else fields.UNITS[field]
        for name in units - {""}:
            rows = slice(None) if each is None else (each == name) | ((each == "") & (name == unit))
            values[rows] *= sizes[name]
        if each is not None and field != "lifetime" and "" in units:
            other = [name for name in sorted(units) if name and sizes[name] != 1]
            bare = (each == "") & np.isfinite(values) & (values != 0)
            if other:
                why = f"its {field} has no unit, and others are in {other[0]}; add the unit"
                self.fault(bare, why)
        if given is None:
            self.stated[field] = max(units)
            usual = self.time_unit if field == "lifetime" else next(iter(fields.UNITS[field]))
            shown = {
                usual if not name or (sizes[name] == 1 and field != "lifetime") else name
                for name in units
            }
            self.read[field] = " and ".join(sorted(filter(None, shown)))
            if field in ("longitude", "latitude"):
                self._apply_hemisphere(field, values)
            if field == "heading" and unit:
                size = sizes[unit]
                self.arcs = {at: (a * size, b * size) for at, (a, b) in self.arcs.items()}
                self.several = {at: [v * size for v in aims] for at, aims in self.several.items()}
            if field == "heading":
                spans = self.arcs.items()
                self.arcs = {
                    at: (a, 360 if b - a == 360 else (b - a) % 360) for at, (a, b) in spans
                }
        return values, empty

    def _with_units(self, field: str, column: Sequence[Any], header: str) -> list[Any]:
        known, merged = fields.UNITS[field], list(column)
        for at, cell in enumerate(self.table.columns[self.unit_at[field]]):
            if (unit := name_of(cell).lower().rstrip(".")) in cells.EMPTY:
                continue
            merged[at] = cells.Measured(column[at], unit)
            if header and known.get(unit) != known[header]:
                self.fault(
                    [at],
                    f"its {field} is in {quoted(unit)}, but the header says {header}; mend one",
                )
        return merged

    def _apply_hemisphere(self, field: str, values: Floats) -> None:
        negative = {"s", "south"} if field == "latitude" else {"w", "west"}
        said = set(headers.words(self.table.header[self.found[field].at]))
        # A header such as "Lat (N/S)" names neither.
        if said & negative and not said & {"n", "north", "e", "east"}:
            values[:] = -np.abs(values)
        if (at := self.reference_at.get(field)) is not None:
            rows = np.array([name_of(cell).lower() in negative for cell in self.table.columns[at]])
            values[rows] = -np.abs(values[rows])

    def _header_unit(self, field: str) -> str:
        column = self.found[field]
        if self._has_unit(field, column):
            return TIMES[column.unit] if field == "lifetime" and column.unit else column.unit
        name = self.table.header[column.at]
        is_capacity = field == "lifetime" and column.unit in ("wh", "ah", "mah")
        draw = f"give the draw in a column or with {option('watts')}, " * is_capacity
        raise ValueError(
            f"{self.table.source}: in the column {quoted(name)}, {quoted(column.unit)} is not a "
            f"unit of {field}; {draw}convert it, take its numbers as they are with "
            f"{column_option(field, name)}, or leave it out with {column_option(field, '')}"
        )

    def _time_sizes(self, units: set[str], header: str) -> dict[str, float]:
        """Settles the one unit of the lifetimes, and gives each other's size in it."""
        stated = units - {""}
        if stated and "" in units and not self.time_unit:
            raise ValueError(
                f"{self.table.source}: some lifetimes are in {min(stated)} and some have no unit; "
                f"give theirs with {option('time_unit')}"
            )
        shortest = min(stated, key=lambda name: SECONDS.get(name, math.inf), default=None)
        target = self.time_unit = self.time_unit or header or shortest
        every = stated | {target or ""}
        if len(every) > 1 and not every <= SECONDS.keys():
            raise ValueError(
                f"{self.table.source}: lifetimes in {' and '.join(sorted(every))} do not convert "
                "exactly; give them all in days"
            )
        return {name: SECONDS.get(name, 1) / SECONDS.get(target or "", 1) for name in stated}

    def _plain(self, column: Sequence[Any], large: bool) -> Floats | None:
        """The quick way, for a column of nothing but plain numbers."""
        kinds = set(map(type, column))
        if kinds == {str}:
            text = "\n".join(column)
            if not _PLAIN.fullmatch(text):
                return None
            if large and _THREE_DECIMALS.search(text) and self._mark != ".":
                return None
        elif not kinds <= {int, float}:
            return None
        try:
            values = np.array(column, dtype=np.float64)
        except (ValueError, OverflowError):
            return None
        return values if np.isfinite(values).all() else None

    @cached_property
    def _mark(self) -> str | None:
        """The file's decimal mark, from the cells that can be read only one way."""
        if self.decimal:
            return self.decimal
        marks: set[str] = set()
        for field in self.found.keys() & fields.UNITS.keys():
            texts = [c for c in self.table.columns[self.found[field].at] if isinstance(c, str)]
            for mark in ".,":
                shown = (cells.clean(text) for text in texts if mark in text)
                if any(mark in cells.decimal_marks([text]) for text in shown):
                    marks.add(mark)
        if len(marks) == 1:
            return marks.pop()
        return None if marks or self.table.separator == ";" or self._has_commas() else "."

    def _has_commas(self) -> bool:
        columns = (self.table.columns[self.found[name].at] for name in LARGE if name in self.found)
        return any(isinstance(cell, str) and "," in cell for column in columns for cell in column)

    def _parse(self, field: str, column: Sequence[Any], large: bool) -> tuple[Floats, Mask, Any]:
        style = cells.Style(self._mark, not large)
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
                self.fault([at], result)
            elif result[1] == "arc":
                self.arcs[at] = result[0][0], result[0][1]
            elif not result[0]:
                empty[at] = True
            else:
                values[at], units[at] = result[0][0], result[1]
                if len(result[0]) > 1:
                    self.several[at] = result[0]
        return values, empty, units


def name_of(cell: Any) -> str:
    """A cell as text, with a whole number written as one."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()
