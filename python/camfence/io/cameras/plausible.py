"""Values within their field's bounds that probably mean something else."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from camfence._arrays import Floats, Mask
from camfence._messages import column_option, counted, option, quoted
from camfence.io.tables.columns import Columns, name_of
from camfence.io.tables.headers import UNITS

CODES = (999, 999.9, 999.99, 9998, 9999, 9999.9, 9999.99, 99999, 999999, 32767, 65535)
"""What registers write for "unknown"."""

TALL = 60.0
"""Few masts are higher, in metres, and few heights in centimetres lower."""


def check(columns: Columns, values: Mapping[str, Floats]) -> None:
    """`values` are the table's own, before any cell is filled."""
    for field in ("height", "range", "night_range", "lifetime"):
        if field in columns.found:
            _check_codes(columns, field, values[field])
    tall = (values["height"] > TALL) & ~columns.bad()
    if "height" not in columns.found or columns.found["height"].unit or "height" in columns.unit_at:
        return
    cells = columns.cells("height")
    if rows := [at for at in np.flatnonzero(tall).tolist() if _is_bare(cells[at])]:
        columns.assume(
            f"A height of {values['height'][rows[0]]:g}, in {columns.where(rows[0])}, is taken as "
            "metres above the ground; if it is in centimetres or above the sea, mend it, or else "
            "write its unit"
        )


def _is_bare(cell: object) -> bool:
    return re.search(r"[^\W\d]\.?$", str(cell)) is None


def _check_codes(columns: Columns, field: str, values: Floats) -> None:
    size = UNITS[field].get(columns.found[field].unit, 1) if field != "lifetime" else 1
    coded = np.isin((values / size).round(6), CODES) & (values > TALL)
    if not coded.any():
        return
    usual = values[~coded & np.isfinite(values)].max(initial=0)
    cells = columns.cells(field)
    for at in np.flatnonzero(coded & (values > 2 * usual)).tolist():
        if not _is_bare(cells[at]):
            continue
        what = f"{field} {values[at] / size:g} looks like a code for unknown; leave the cell empty"
        if field == "lifetime":
            columns.assume(f"In {columns.where(at)}, {what} if it is. It is taken as a lifetime")
            return
        columns.fault([at], f"{what}, or write its unit after it if it is real")


def check_headings(columns: Columns, headings: Floats, aimed: Mask) -> None:
    if "heading" not in columns.found:
        return
    wild = aimed & ((np.abs(headings) >= 720) | np.isin(np.abs(headings), (444, 555, 666)))
    for at in np.flatnonzero(wild).tolist():
        why = "is not a bearing; give 0 to 360, or leave the cell empty if it is unknown"
        columns.fault([at], f"heading {headings[at]:g} {why}")
    odd = aimed & ~wild & (np.abs(headings) > 360)
    if np.isin(headings[headings < 0], (-1, -9, -99)).all():
        odd |= aimed & (headings < 0)
    for at in np.flatnonzero(odd)[:1].tolist():
        columns.assume(
            f"The heading {headings[at]:g}, in {columns.where(at)}, is taken as "
            f"{headings[at] % 360:g}; if it is a code for unknown, leave the cell empty"
        )
    magnetic = np.full(len(headings), columns.north == "magnetic")
    if (told := columns.reference_at.get("heading")) is not None:
        magnetic |= [name_of(cell).lower().startswith("m") for cell in columns.table.columns[told]]
    if count := int((magnetic & aimed & ~np.isnan(headings)).sum()):
        name = columns.table.header[columns.found["heading"].at]
        what = f"the column {quoted(name)} is from magnetic north for {counted(count, 'camera')}"
        allow = f"allow for it with {option('heading_error')}"
        if "heading" not in columns.mapping:
            raise ValueError(
                f"{columns.table.source}: {what}; add the declination and call it true, or take it "
                f"as it is with {column_option('heading', name)} and {allow}"
            )
        columns.assume(f"No declination is added, though {what}; add it, or {allow}")


def apply_arcs(columns: Columns, values: Mapping[str, Floats], own_fov: Mask) -> None:
    """An arc is a fixed camera's view. One that turns holds it only if it is said to see it all."""
    if not columns.arcs:
        return
    table, fov = columns.table, values["fov"]
    kinds = [
        table.columns[at]
        for at, name in enumerate(table.header)
        if re.search("type|ptz", name, re.I)
    ]
    used, guessed = [], []
    for at, (start, width) in columns.arcs.items():
        kind = " ".join(name_of(column[at]).lower() for column in kinds)
        turns = re.search("dome|pan|ptz", kind) or (width > 180 and "fixed" not in kind)
        if not width or (not fov[at] >= width and (turns or own_fov[at])):
            columns.fault(
                [at],
                "its heading is an arc that it can turn through; "
                "give the one bearing that it holds",
            )
            continue
        if turns or ("fixed" not in kind and fov[at] < width):
            guessed.append(at)
        values["heading"][at], fov[at] = (start + width / 2) % 360, width
        used.append(at)
    if used:
        note = f"An arc, read clockwise, gives heading and fov in {counted(len(used), table.noun)}"
        table.notes.append(note)
    if guessed:
        columns.assume(
            f"{counted(len(guessed), 'camera')} that may turn, as in {columns.where(guessed[0])}, "
            "taken to see a whole arc at once; if not, give each its heading and fov"
        )
