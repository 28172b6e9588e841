"""Which of a table's columns feed which fields, and what has come of reading them."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from camfence._arrays import Mask
from camfence._messages import Assumption, column_option, counted, option, quoted
from camfence.io.tables import cells, companions, fields, headers
from camfence.io.tables.delimited import from_text
from camfence.io.tables.faults import report
from camfence.io.tables.forms import ungrouped
from camfence.io.tables.table import Table
from camfence.io.tables.units import FOREIGN, PERCENT
from camfence.io.tables.values import LARGE
from camfence.io.unread import READ, Contents

_DELAY = re.compile(r"\D{0,12}\d(?!\d*([-/.:])\d+\1\d)")
_NUMERIC = ("trigger", "night_range", "night_power", "solar")
"""A column of such a name may as well say yes or no, name a sensor, or hold a date."""
_NO_LAMP = ({"no"}, {"none"}, {"no", "none"})
_WHOLE = re.compile(r"(\d+)\.0+")
_FRACTION = re.compile(r"\d+\.\d*[1-9]\d*")


class Columns:
    """quantities.py parses the fields. This keeps the account, with what is wrong with each row."""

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
        if (names := ungrouped(table.header, mapping)) != table.header:
            table.passed.append("the form's groups before the names")
            table.header = names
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

    def _serves(self, field: str, column: fields.Column) -> bool:
        if field == "id" and column.rank >= headers.RARE:
            names = set(map(name_of, self.table.columns[column.at]))
            return len(names - {""}) == len(self.table)
        if field not in _NUMERIC:
            return fields.has_unit(field, column) and bool(self.table.sample(column.at))
        texts = {name_of(cell).lower() for cell in self.table.columns[column.at]}
        if field == "night_range" and texts - (cells.EMPTY - {"none"}) - cells.ENDLESS in _NO_LAMP:
            return True
        has_watts = not fields.has_unit(field, column) or any(text.endswith("w") for text in texts)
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
        uses = self._uses(self.read)
        return [at for at in self._filled if at not in uses]

    def _uses(self, read: Collection[str]) -> dict[int, str]:
        others = *self.consulted, *self.reference_at.values(), *self.unit_at.values()
        uses = dict.fromkeys(others, READ)
        for field, column in self.found.items():
            if field in read:
                uses |= {at: field for at in (column.at, column.fallback) if at is not None}
        return uses

    def contents(self) -> Contents:
        """What became of each column. That of the turns is used, though only by `aim`."""
        uses = self._uses({*self.read, "turn"})
        found: Contents = {}
        for at, header in enumerate(self.table.header):
            if (header or at in self._filled) and not found.get(name := header or "(unnamed)"):
                found[name] = uses.get(at, "")
        return found

    def unread(self) -> dict[str, set[str]]:
        """Some of the values of each of those, by its name."""
        return {self.table.header[at]: self.table.sample(at) for at in self.unused()}

    def doubt(self, note: str) -> None:
        """An assumption about what is not read, which the user can confirm for all at once."""
        if not self.is_confirmed:
            self.assume(f"{note}, or confirm with {column_option('unused', '')}")

    @property
    def is_confirmed(self) -> bool:
        return self.mapping.get("unused") == ""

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
        return report(self.table, self.faults, self.where)

    def error(self, advice: str = "") -> ValueError:
        lines, source = self.report(), self.table.source
        if len(lines) == 1:
            return ValueError(f"{source}, {lines[0]}" + f"\n{advice}" * bool(advice))
        count = counted(len(self.faults), f"bad {self.table.noun}")
        body = "".join(f"\n  {line}" for line in lines)
        return ValueError(f"{source} has {count}:{body}" + f"\n{advice}" * bool(advice))

    @cached_property
    def mark(self) -> str | None:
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


def name_of(cell: Any) -> str:
    """A cell as text, with a whole number written as one."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()
