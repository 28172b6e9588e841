"""Which rows of a table of points make which line, and in what order."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from typing import Any

import numpy as np

from camfence._arrays import Floats
from camfence._messages import Assumption, listed, quoted
from camfence.io.tables import fields
from camfence.io.tables.columns import Columns
from camfence.io.unread import all_of, notes_on

_POINT = "(?:shapept|point|pt|vertex|node|corner|post|waypoint|wpt|tracksegpoint)"
_NUMBER = "(?:id|fid|no|nr|num|number|index|idx|ind)"
_ORDER = re.compile(
    rf"(?:{_POINT}|sort|path|draw)?(?:order|seq|sequence){_NUMBER}?|vertex{_NUMBER}?|{_POINT}index"
)
_COUNT = re.compile(rf"{_POINT}?{_NUMBER}?")
"""Numbers that may be an order, or mere names."""
_LINE = re.compile(
    "(?:line|(?:vertex)?part|seg|segment|section|fence|path|track|trackseg|route|shape|ring|polygon"
    f"|feature|group|layer|site|boundary|way|orig)(?:name|{_NUMBER})?|name|label|id|fid"
)


def lines_of(
    columns: Columns, points: Floats, sides: list[str]
) -> list[tuple[dict[str, Any], Floats]]:
    """Each line's properties and points. `sides` has a word for each row, which may be empty."""
    table = columns.table
    free = {
        *columns.unused(),
        *(column.at for field, column in columns.found.items() if field == "id"),
    }
    spare = {
        name: ["" if cell is None else str(cell).strip() for cell in table.columns[at]]
        for at, name in enumerate(table.header)
        if at in free and name.lower() != "side"
    }
    keys: list[tuple[str, ...]] = [(side,) for side in sides]
    used, doubtful = [], []
    for name, given in spare.items():
        if not _LINE.fullmatch(fields.key(name)) or not any(given):
            continue
        spellings: dict[str, str] = {}
        cells = [spellings.setdefault(_folded(cell), cell) for cell in given]
        finer = [(*key, cell) for key, cell in zip(keys, cells, strict=True)]
        if all(cells) and min(Counter(finer).values()) > 1:
            keys = finer
            used.append(name)
        elif len(set(cells) - {""}) > 1 and len(set(finer)) < len(finer) - (finer[0] == finer[-1]):
            doubtful.append(name)
            table.notes.append(
                Assumption(
                    f"{table.source}: {quoted(name)} is taken to name points and not lines; for "
                    "several lines, give every row its line's name"
                )
            )
    groups: dict[tuple[str, ...], list[int]] = {}
    for at, key in enumerate(keys):
        groups.setdefault(key, []).append(at)

    orders = [name for name in spare if _ORDER.fullmatch(fields.key(name)) and any(spare[name])]
    for rows in groups.values():
        try:
            rows[:] = _sorted(columns, orders, spare, rows, points) if orders else rows
        except ValueError as error:
            why = (
                f" ({listed(doubtful)} names no lines: a cell is empty, or its name is on one row)"
            )
            raise ValueError(f"{error}{why * bool(doubtful)}") from None
    for name in [] if orders else [name for name in spare if _COUNT.fullmatch(fields.key(name))]:
        lists = [_numbers(spare[name], rows) for rows in groups.values()]
        steps = [np.diff(each[:-1] if each[0] == each[-1] else each) for each in lists]
        if any((step < 0).any() and (step > 0).any() for step in steps):
            table.notes.append(
                Assumption(
                    f"{table.source}: the points are joined as the rows stand, though "
                    f"{quoted(name)} runs otherwise; call it order if it gives their order"
                )
            )
    columns.consulted.update(map(table.header.index, (*used, *orders)))
    roles = [f"a line for each {quoted(name)}" for name in used]
    roles += [f"points in the order of {quoted(name)}" for name in orders[:1]]
    if rest := [name for name in spare if name not in (*used, *orders) and any(spare[name])]:
        roles.append(f"passed over the columns {all_of(rest)}")
    table.notes += [f"{table.source}: {'; '.join(roles)}"] * bool(roles)
    said = {name: {cell.lower() for cell in spare[name]} - {""} for name in rest}
    table.notes += [n for n in notes_on(table.source, said, "site") if isinstance(n, Assumption)]
    return [
        ({"side": side, **{f"name {n}": name for n, name in enumerate(names)}}, points[rows])
        for (side, *names), rows in groups.items()
    ]


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _numbers(cells: list[str], rows: list[int]) -> Floats:
    found = (
        re.fullmatch(r"[^\W\d]{0,9}[ #]?(-?\d{1,15}(?:[.,]\d+)?)\.?", cells[at]) for at in rows
    )
    return np.array([float(each[1].replace(",", ".")) if each else np.nan for each in found])


def _sorted(
    columns: Columns, names: list[str], cells: dict[str, list[str]], rows: list[int], points: Floats
) -> list[int]:
    results = []
    for name in names:
        order, where = _numbers(cells[name], rows), f"{columns.table.source}, "
        if np.isnan(order).any():
            at = rows[int(np.isnan(order).argmax())]
            raise ValueError(f"{where}{columns.where(at)}: its {name} is no number; give its place")
        if order[0] == order[-1] and (points[rows[0]] == points[rows[-1]]).all():
            ranks = np.argsort(order[:-1], kind="stable")  # the last row closes a ring
            closing = ranks[:1]
        else:
            ranks, closing = np.argsort(order, kind="stable"), np.zeros(0, dtype=int)
        if (same := np.diff(order[ranks]) == 0).any():
            raise ValueError(
                f"{where}{columns.where(rows[ranks[same.argmax() + 1]])}: its {name} is another "
                "row's too; give each point its own, or each line its name in a column called name"
            )
        results.append([rows[at] for at in (*ranks, *closing)])
    if any(result != results[0] for result in results):
        raise ValueError(f"{columns.table.source}: {listed(names)} give different orders; keep one")
    return results[0]
